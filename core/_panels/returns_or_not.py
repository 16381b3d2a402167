"""Whether a dataset holds returns, which can be compounded and added into portfolios."""

import numpy as np

from factorscope.core._base import listed
from factorscope.core._panels.checked import as_panel
from factorscope.core._panels.dataset import Dataset
from factorscope.core._panels.doubts import prices_warning

# A typical move of half the value, row after row, is no return written as a fraction.
_TOO_LARGE = 0.5
_MOST_ROWS = 500


def why_not_returns(dataset: Dataset) -> str | None:
    """None for returns written as fractions, and otherwise the cause and the remedy."""
    if dataset.kind == "changes":
        return "These are changes in economic series, each in a unit of its own, not returns."
    if dataset.kind == "values":
        return "These values were kept as they are, and are not returns. Read prices or returns."
    values = as_panel(dataset.returns).values
    if prices := prices_warning(values[-60:]):
        return prices[0]
    sizes = np.abs(values[:: len(values) // _MOST_ROWS + 1])
    moves, large = (sizes > 0).sum(axis=0), (sizes > _TOO_LARGE / 2).sum(axis=0)
    if large.sum() > moves.sum() / 2:
        return (
            f"A typical value is {np.median(sizes[sizes > 0]):.2g}, too large for a return "
            "written as a fraction. If these are returns in percent, read the file as percent."
        )
    odd = (sizes > _TOO_LARGE).sum(axis=0) > moves / 2
    if odd.mean() > 0.1:
        return (
            f"{odd.sum()} series are far too large to be returns like the rest: "
            f"{listed(dataset.returns.columns[odd])}. Drop them, or put all in one unit."
        )
    return None

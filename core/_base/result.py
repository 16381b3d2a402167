"""What every result offers: a summary as text and as HTML, its warnings, and a plot."""

import html
import unicodedata
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

import pandas as pd


class Result:
    """What every result offers: `summary()`, HTML in a notebook, `warnings` and `plot()`.

    Attributes:
        warnings: Reasons to doubt the numbers, each a sentence.

    Example:
        >>> import factorscope as fs
        >>> result = fs.edge_test(fs.simulate_panel(60, 120, p=3, seed=1))
        >>> isinstance(result, fs.Result), result.warnings, str(result) == result.summary()
        (True, (), True)
    """

    if TYPE_CHECKING:
        # A real default here would become the default of each dataclass's own field.
        warnings: tuple[str, ...]

    def summary(self) -> str:
        """The answer, its evidence and its warnings, as text."""
        parts = [part if isinstance(part, str) else aligned(part) for part in self._parts()]
        return "\n\n".join(parts)

    def plot(self) -> Any:
        """The dashboard's figure for this result, as a `plotly.graph_objects.Figure`."""
        # Imported on use, so that the mathematics never loads plotly.
        return import_module("factorscope.app._notebook.plots").plot_result(self)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        answer, *rest = self._parts()
        return f"<p><b>{html.escape(str(answer))}</b></p>" + "".join(
            f"<p>{html.escape(part)}</p>"
            if isinstance(part, str)
            else part.to_html(index=False, header=any(part.columns))
            for part in rest
        )

    def _sections(self) -> Sequence[str | pd.DataFrame]:
        """The answer in a sentence, then short tables of formatted text and more sentences."""
        raise NotImplementedError

    def _parts(self) -> list[str | pd.DataFrame]:
        shown = [section for section in self._sections() if len(section)]
        return [*shown, *(f"Warning: {doubt}" for doubt in self.warnings)]


def aligned(table: pd.DataFrame) -> str:
    """Columns of numbers to the right, and of words to the left. Blank headings are left out."""
    columns = []
    for heading, values in table.items():
        cells = [str(value) for value in values]
        numbers = all(cell.lstrip("+-−")[:1] in "0123456789" for cell in cells)
        cells = [str(heading), *cells] if any(table.columns) else cells
        width = max(map(_width, cells))
        pads = [(cell, " " * (width - _width(cell))) for cell in cells]
        columns.append([pad + cell if numbers else cell + pad for cell, pad in pads])
    return "\n".join("   ".join(row).rstrip() for row in zip(*columns, strict=True))


def _width(text: str) -> int:
    """In a terminal's columns: the hat of p̂ takes none, and a Chinese character two."""
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in letters)

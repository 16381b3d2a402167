"""What the leading components are made of: the paper's eigenvector table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.core._base import whole_number
from factorscope.core._panels import UNKNOWN_SECTOR, Panel, Returns, complete_panel
from factorscope.core._spectra import Components


@dataclass(frozen=True, eq=False)
class Eigenvector:
    """One principal component of the correlation matrix.

    Attributes:
        share: Its share of the standardised panel's variance.
        members: By ticker, largest first: name, sector, component, and contribution, which is
            the component over the sum of all components' sizes.
        sectors: Each sector's `long` and `short` contribution, largest in total first.
        returns: The portfolio that holds component/deviation of each series, gross weight 1.
    """

    share: float
    members: pd.DataFrame
    sectors: pd.DataFrame
    returns: pd.Series


def eigenvectors(
    returns: Returns, count: int = 10, sectors: pd.DataFrame | None = None
) -> list[Eigenvector]:
    """The first `count` components of (T, N) returns, signed so that their main names are long.

    Args:
        sectors: The columns `name` and `sector` by ticker, as `read_sectors` gives them.
    """
    panel = complete_panel(returns)
    return leading_vectors(panel, Components(panel.values), count, sectors)


def leading_vectors(
    panel: Panel, components: Components, count: int, sectors: pd.DataFrame | None
) -> list[Eigenvector]:
    """`eigenvectors` for callers that hold the components already."""
    labels = _labels(panel.columns, sectors)
    found = []
    for k in range(min(whole_number("count", count, 1), components.rank)):
        vector = components.vectors[:, k]
        contribution = vector / np.abs(vector).sum()
        members = labels.assign(component=vector, contribution=contribution)
        sides = labels.assign(long=contribution.clip(min=0), short=contribution.clip(max=0))
        totals = sides.groupby("sector")[["long", "short"]].sum()
        weights = vector / components.scale
        found.append(
            Eigenvector(
                share=float(components.eigenvalues[k] / components.n_series),
                members=members.sort_values("component", key=np.abs, ascending=False),
                sectors=totals.iloc[np.argsort((totals["short"] - totals["long"]).to_numpy())],
                returns=pd.Series(panel.values @ weights / np.abs(weights).sum(), panel.index),
            )
        )
    return found


def known_tickers(tickers: pd.Index, sectors: pd.DataFrame) -> int:
    return int(_spelled(tickers).isin(_spelled(sectors.index)).sum())


def _labels(tickers: pd.Index, sectors: pd.DataFrame | None) -> pd.DataFrame:
    names = pd.Index([str(ticker) for ticker in tickers])
    labels = pd.DataFrame({"name": names, "sector": UNKNOWN_SECTOR}, tickers)
    if sectors is not None:
        known = sectors.set_axis(_spelled(sectors.index))
        known = known[~known.index.duplicated()].reindex(_spelled(names))
        for column in labels.columns.intersection(known.columns):
            given = known[column].fillna("").to_numpy()
            labels[column] = np.where(given == "", labels[column], given)
    return labels


def _spelled(tickers: pd.Index) -> pd.Index:
    """Vendors write BRK.B, BRK-B and brk/b for one share."""
    return tickers.astype(str).str.strip().str.upper().str.replace(r"[./]", "-", regex=True)

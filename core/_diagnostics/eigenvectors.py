"""What the leading components are made of: the paper's eigenvector table."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, Result, listed, whole_number
from factorscope.core._diagnostics.naming import distinct_names
from factorscope.core._diagnostics.rotation import market_turn, varimax_turn
from factorscope.core._panels import Panel, plain_ticker, series_labels
from factorscope.core._spectra import Components

_ROWS_SHOWN = 12


@dataclass(frozen=True, eq=False, repr=False)
class Eigenvector(Result):
    """One principal component of the correlation matrix.

    Attributes:
        share: Its share of the standardised panel's variance.
        members: By ticker, largest first: name, sector, component, and contribution, which is
            the component over the sum of all components' sizes.
        sectors: Each sector's `long` and `short` contribution, largest in total first.
        returns: The portfolio that holds component/deviation of each series, gross weight 1.
        name: A suggestion, from its sectors or its main series, such as "Energy against Utilities".
        warnings: Reasons to doubt the panel.

    Example:
        >>> import factorscope as fs
        >>> (first,) = fs.eigenvectors(fs.simulated_market().returns.loc["2023"], 1)
        >>> first.name, bool((first.loadings > 0).all())
        ('All series together', True)
    """

    share: float
    members: pd.DataFrame
    sectors: pd.DataFrame
    returns: pd.Series
    name: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def loadings(self) -> pd.Series:
        """Each series' correlation with the factor, in the order of `members`."""
        return self.members["component"].rename("loading") * np.sqrt(self.share * len(self.members))

    def _sections(self) -> list[str | pd.DataFrame]:
        main = self.members.assign(loading=self.loadings.to_numpy()).head(5)
        shown = {"Series": main["name"], "Loading": main["loading"].map("{:+.2f}".format)}
        title = f"{self.name or 'A component'}: {self.share:.1%} of the variance."
        return [title, pd.DataFrame({key: list(cells) for key, cells in shown.items()})]


class Eigenvectors(Result, list[Eigenvector]):
    """The result of `eigenvectors`: a list of `Eigenvector` that prints as one short table.

    Example:
        >>> import factorscope as fs
        >>> factors = fs.eigenvectors(fs.simulate_panel(60, 120, p=3, seed=1), 3)
        >>> isinstance(factors, list), len(factors[:2]), factors.warnings
        (True, 2, ())
    """

    @property
    def warnings(self) -> tuple[str, ...]:  # type: ignore[override]
        """Reasons to doubt the panel."""
        return tuple(dict.fromkeys(doubt for factor in self for doubt in factor.warnings))

    def __getitem__(self, place: Any) -> Any:
        found = super().__getitem__(place)
        return Eigenvectors(found) if isinstance(place, slice) else found

    def _sections(self) -> list[str | pd.DataFrame]:
        rows = [
            (place, factor.name, f"{factor.share:.1%}", listed(factor.members.index[:3]))
            for place, factor in enumerate(self[:_ROWS_SHOWN])
        ]
        count = "1 component holds" if len(self) == 1 else f"{len(self)} components hold"
        return [
            f"{count} {sum(factor.share for factor in self):.1%} of the variance.",
            pd.DataFrame(rows, columns=["", "Name", "Share", "Main series"]),
            f"And {len(self) - len(rows)} more." * (len(self) > len(rows)),
        ]


class Named(NamedTuple):
    """As much of an `Eigenvector` as a headline needs."""

    name: str
    share: float


def leading_vectors(
    panel: Panel,
    components: Components,
    count: int,
    sectors: pd.DataFrame | None,
    rotate: bool = False,
) -> list[Eigenvector]:
    """The first `count` components under the panel's labels, turned by varimax if `rotate`."""
    labels = series_labels(panel.columns, sectors)
    found, values = [], components.filled(panel.values)
    count = min(whole_number("count", count, 1), components.rank)
    vectors, size = components.vectors[:, :count], np.sqrt(components.eigenvalues[:count])
    turn = _turn(vectors * size) if rotate else np.eye(count)
    columns = {name: labels[name].array for name in labels}
    codes, groups = pd.factorize(labels["sector"], sort=True)
    turned = vectors * size @ turn
    for loadings, holdings, (name, share) in zip(
        turned.T, (vectors / size @ turn).T, _named(turned, labels), strict=True
    ):
        vector = loadings / np.linalg.norm(loadings)
        contribution = vector / np.abs(vector).sum()
        members = pd.DataFrame(columns | {"component": vector, "contribution": contribution})
        members = members.set_axis(labels.index).take(np.argsort(-np.abs(vector), kind="stable"))
        long, short = (
            np.bincount(codes, side(contribution, 0)) for side in (np.maximum, np.minimum)
        )
        totals = pd.DataFrame({"long": long, "short": short}, groups.rename("sector"))
        weights = holdings / components.scale
        found.append(
            Eigenvector(
                share=share,
                members=members,
                sectors=totals.take(np.argsort(short - long)),
                returns=pd.Series(values @ weights / np.abs(weights).sum(), panel.index),
                name=name,
                warnings=panel.doubts,
            )
        )
    return found


def leading_names(components: Components, count: int, labels: pd.DataFrame) -> list[Named]:
    """Those of the turned `leading_vectors`, without the cost of their tables."""
    loadings = components.vectors[:, :count] * np.sqrt(components.eigenvalues[:count])
    return _named(loadings @ _turn(loadings), labels) if count else []


def _named(loadings: Floats, labels: pd.DataFrame) -> list[Named]:
    shares = np.square(loadings).mean(axis=0).tolist()
    return list(map(Named, distinct_names(loadings.T, labels), shares))


def _turn(loadings: Floats) -> Floats:
    turn = market_turn(loadings)
    if turn is None:
        return varimax_turn(loadings)
    turn[:, 1:] = turn[:, 1:] @ varimax_turn(loadings @ turn[:, 1:])
    return turn


def known_tickers(tickers: pd.Index, sectors: pd.DataFrame) -> int:
    known = {plain_ticker(ticker) for ticker in sectors.index}
    return sum(plain_ticker(ticker) in known for ticker in tickers)

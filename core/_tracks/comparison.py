"""Two periods' factors side by side, matched as tracks are."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, TableResult
from factorscope.core._diagnostics import Eigenvector
from factorscope.core._tracks.matching import best_pairs, likeness

# A smaller change in a share is within what chance gives two periods of a year or two.
_LEAST_CHANGE = 1.3
_ORDER = ("new", "gone", "stronger", "weaker", "same")


def compare_factors(before: Sequence[Eigenvector], after: Sequence[Eigenvector]) -> pd.DataFrame:
    """Match two periods' factors by their members, whatever their order and sign.

    Args:
        before: One period's factors, from `eigenvectors(returns, count, rotate=True)`.
        after: Another's. Series are matched by name, and need not all be in both.

    Returns:
        A row for each factor: its `name`; `change`, which is new, gone, stronger, weaker or same;
        its shares of the variance `before` and `after`; `likeness`, from 0.5 to 1 for a pair; and
        `first` and `second`, its places in the two lists. What does not apply is missing. It is a
        plain DataFrame, with the `summary()`, `warnings` and `plot()` of a `Result`.

    Raises:
        InputError: If the two periods have no series in common.

    Example:
        >>> import factorscope as fs
        >>> market = fs.simulated_market(changing=True)
        >>> early, late = (
        ...     fs.eigenvectors(market.returns.loc[first:last], 6, market.sectors, rotate=True)
        ...     for first, last in [("2011", "2012"), ("2022", "2023")]
        ... )
        >>> fs.compare_factors(early, late)[["name", "change"]].head(2).to_numpy().tolist()
        [['Consumer', 'new'], ['Utilities', 'gone']]
    """
    lists = before, after
    if not all(
        isinstance(own, Sequence) and all(isinstance(factor, Eigenvector) for factor in own)
        for own in lists
    ):
        raise InputError(
            "compare_factors takes two lists of factors. Give each period's "
            "eigenvectors(returns, count, rotate=True)."
        )
    pairs, alike = [], np.zeros((len(before), len(after)))
    if before and after:
        if not before[0].members.index.isin(after[0].members.index).any():
            raise InputError("The two periods share no series. Give both the same column names.")
        if not all(own[0].members.index.is_unique for own in lists):
            raise InputError("Some series share a name, so they cannot be matched. Rename them.")
        both = pd.concat([factor.loadings for own in lists for factor in own], axis=1, sort=False)
        alike = np.abs(likeness(*np.split(both.to_numpy().T, [len(before)])))
        pairs = best_pairs(alike)
    rows: list[tuple[object, ...]] = []
    for i, j in pairs:
        old, new = before[i].share, after[j].share
        change = "stronger" if new > old else "weaker"
        change = change if max(new / old, old / new) >= _LEAST_CHANGE else "same"
        rows.append((after[j].name, change, old, new, min(alike[i, j], 1.0), i, j))
    for j in sorted(set(range(len(after))) - {j for _, j in pairs}):
        rows.append((after[j].name, "new", np.nan, after[j].share, np.nan, None, j))
    for i in sorted(set(range(len(before))) - {i for i, _ in pairs}):
        rows.append((before[i].name, "gone", before[i].share, np.nan, np.nan, i, None))
    columns = ["name", "change", "before", "after", "likeness", "first", "second"]
    table = pd.DataFrame(rows, columns=columns).astype({"first": "Int64", "second": "Int64"})
    moved = (table["after"].fillna(0) - table["before"].fillna(0)).abs().to_numpy(float)
    table = table.iloc[np.lexsort((-moved, table["change"].map(_ORDER.index)))]
    doubts = dict.fromkeys(doubt for own in lists for factor in own for doubt in factor.warnings)
    return FactorChanges(table.reset_index(drop=True), tuple(doubts)).attached()


class FactorChanges(TableResult):
    def _sections(self) -> list[str | pd.DataFrame]:
        counts = self.table["change"].value_counts()
        told = ", ".join(f"{counts[change]} {change}" for change in _ORDER if change in counts)
        main = self.table.head(10)
        shares = main[["before", "after"]].map(lambda x: f"{x:.1%}" if pd.notna(x) else "")
        shown = main[["name", "change"]].join(shares).rename(columns=str.title)
        return [f"The two periods' factors: {told or 'none'}.", shown]

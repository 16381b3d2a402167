"""What a walk forward found: risk predicted and realised, and how sure the differences are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from factorscope.core._base import Result, cached_property
from factorscope.core._runs.risk_window import CLEANED, risk_estimators

_CALENDARS = np.array([1, 4, 12, 52, 252, 365])
_MOST_BATCHES, _FEWEST_BATCHES, _SHORTEST_BATCH = 20, 4, 10


@dataclass(frozen=True, eq=False, repr=False)
class CovarianceComparison(Result):
    """What each estimator's portfolio earned, walking forward. Frames have one column an estimator.

    Attributes:
        earned: The portfolios' returns, on rows that their fit had not seen.
        held, n_series: By refit, the rows that it was held for and the series in it.
        variances, counts, turnover: By refit, the variance predicted for one row, the number of
            factors, and the sum of absolute changes in the weights.
        window, hold: The rows that each fit saw, and the rows between refits.
        yearly: Rows in a year, or None without dates, and then risk is that of one row.
        warnings: Reasons to doubt the numbers, each a sentence.

    Example:
        >>> import factorscope as fs
        >>> returns = fs.simulate_panel(20, 200, p=2) / 100
        >>> walk = fs.compare_covariances(returns, window=100, hold=50)
        >>> walk.held.tolist(), walk.earned["sample"].shape
        ([50, 50], (100,))
    """

    earned: pd.DataFrame
    held: pd.Series
    n_series: pd.Series
    variances: pd.DataFrame
    counts: pd.DataFrame
    turnover: pd.DataFrame
    window: int
    hold: int
    yearly: float | None
    warnings: tuple[str, ...]

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row an estimator, least realised risk first.

        `excess` is its realised risk over the cleaned matrix's, less 1, with a 95% interval.
        """
        earned, periods = self.earned.dropna(axis=1), self.yearly or 1
        realised = np.sqrt(periods * earned.var(ddof=0))
        predicted = self.variances.mul(self.held.to_numpy(), axis=0).sum() / self.held.sum()
        ratio, margin = realised / realised[CLEANED], risk_margin(earned, earned[CLEANED])
        columns = {
            "label": pd.Series(risk_estimators()),
            "factors": self.counts.mean(),
            "predicted": np.sqrt(periods * predicted),
            "realised": realised,
            "excess": ratio - 1,
            "excess_low": ratio * np.exp(-margin) - 1,
            "excess_high": ratio * np.exp(margin) - 1,
            "turnover": self.turnover.mean(),
        }
        table = pd.DataFrame(columns, earned.columns).rename_axis("estimator")
        return table.sort_values("realised", kind="stable")

    @cached_property
    def by_refit(self) -> pd.DataFrame:
        """One row a refit and estimator. Realised risk is the root mean square while held."""
        refit, periods = np.repeat(np.arange(len(self.held)), self.held), self.yearly or 1
        squares = np.square(self.earned).groupby(refit).mean().set_axis(self.held.index)
        columns = {
            "factors": self.counts,
            "predicted": np.sqrt(periods * self.variances),
            "realised": np.sqrt(periods * squares),
            "turnover": self.turnover,
        }
        table = pd.DataFrame({name: frame.stack() for name, frame in columns.items()})
        table.insert(0, "n_series", self.n_series.repeat(self.counts.shape[1]).to_numpy())
        dated = isinstance(self.held.index, pd.DatetimeIndex)
        return table.rename_axis(["date" if dated else "row", "estimator"])

    def _lead_is_real(self, rival: str) -> bool | None:
        """Whether the best estimator beats `rival` by more than chance. None on too few rows.

        Any of the others might have come first, so the 5% is shared among them all.
        """
        best, realised = self.table.index[0], self.table["realised"]
        if rival == best:
            return False
        others = max(realised.nunique() - 1, 1)
        margin = risk_margin(self.earned[[rival]], self.earned[best], 0.05 / others).iloc[0]
        return None if np.isnan(margin) else bool(np.log(realised[rival] / realised[best]) > margin)

    def _sections(self) -> list[str | pd.DataFrame]:
        table, unit = self.table, "a year" if self.yearly else "a row"
        shown = table.iloc[
            sorted({*range(min(4, len(table))), *table.index.get_indexer([CLEANED, "sample"])})
        ]
        sure = "more than chance" if self._lead_is_real(table.index[1]) else "within chance"
        cells = {
            name.title(): shown[name].map("{:.2%}".format) for name in ("predicted", "realised")
        }
        return [
            f"Of {len(table)} estimators, {table['label'].iloc[0]} gave the least risk: "
            f"{table['realised'].iloc[0]:.2%} {unit}. Its lead over the next is {sure}.",
            pd.DataFrame({"Covariance": shown["label"], **cells}),
        ]


def risk_margin(earned: pd.DataFrame, base: pd.Series, level: float = 0.05) -> pd.Series:
    """Half the interval of the log of each column's deviation over that of `base`.

    Both are measured on the same rows, in long batches because volatility clusters.
    """
    count = min(len(base) // _SHORTEST_BATCH, _MOST_BATCHES)
    if count < _FEWEST_BATCHES:
        return pd.Series(np.nan, earned.columns)
    squares, base_squares = np.square(earned - earned.mean()), np.square(base - base.mean())
    change = (squares / squares.mean()).sub((base_squares / base_squares.mean()).to_numpy(), axis=0)
    batches = change.groupby(np.arange(len(base)) * count // len(base)).mean()
    return stdtrit(count - 1, 1 - level / 2) * batches.sem() / 2


def rows_a_year(dates: pd.DatetimeIndex | None) -> float | None:
    """The usual number for daily, weekly or monthly rows, and otherwise the one observed."""
    if dates is None or not dates.max() > dates.min():
        return None
    steps = dates.dropna().to_series().diff().dropna() / pd.Timedelta(days=365.25)
    # A hole in the calendar says nothing about the frequency.
    if not (step := steps[steps <= max(10 * steps.median(), 5 / 365)].mean()) > 0:
        return None
    found = 1 / step
    usual = _CALENDARS[np.abs(np.log(_CALENDARS / found)).argmin()]
    return float(usual if 0.9 < usual / found < 1.1 else round(found, 1))

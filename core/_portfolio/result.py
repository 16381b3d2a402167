"""One portfolio's risk, and the sentences that say it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factorscope.core._base import Result, cached_property, listed, row_label
from factorscope.core._portfolio.record import Record

SPECIFIC = "Specific"
NO_ADVICE = "This ignores costs and any limit on short selling, and it is not investment advice."
# With fewer forecasts, a tenth of them is not even one.
_FEWEST_FOR_A_BAND = 9
_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False)
class PortfolioRisk(Result):
    """The forecast risk of a portfolio whose weights stay as they are.

    Attributes:
        volatility: The deviation of one row's return, on average over the next `horizon` rows.
        horizon: The rows that are forecast.
        rows_a_year: From the spacing of the dates. None without dates.
        weights: By series, as given.
        shares: Each factor's share of the variance, and last the specific share. They sum to 1.
        exposures: By factor, the portfolio's return when that factor alone rises by one deviation.
        contributions: Each held series' share of the variance, largest first. They sum to 1, and
            a hedge's is negative.
        warnings: Reasons to doubt the numbers, each a sentence.

    Example:
        >>> import factorscope as fs
        >>> returns = fs.simulated_market().returns.iloc[-252:, :30]
        >>> risk = fs.portfolio_risk(returns, dict.fromkeys(returns.columns[:4], 0.25))
        >>> risk.horizon, len(risk.contributions), risk.yearly_volatility > risk.volatility
        (21, 4, True)
    """

    volatility: float
    horizon: int
    rows_a_year: float | None
    weights: pd.Series
    shares: pd.Series
    exposures: pd.Series
    contributions: pd.Series
    warnings: tuple[str, ...]
    _last: pd.Index
    _find_record: Callable[[], Record]

    @property
    def yearly_volatility(self) -> float | None:
        """`volatility` for a year of rows. None without dates."""
        return self.rows_a_year and self.volatility * self.rows_a_year**0.5

    @property
    def table(self) -> pd.DataFrame:
        """`exposure` and `share` by factor, then by series, whose exposure is its weight."""
        parts = {
            "factor": pd.DataFrame(
                {"exposure": self.exposures, "share": self.shares}, self.shares.index
            ),
            "series": pd.DataFrame(
                {"exposure": self.weights, "share": self.contributions}, self.contributions.index
            ),
        }
        return pd.concat(parts, names=["kind", "name"])

    @property
    def record(self) -> pd.DataFrame:
        """Earlier forecasts for these weights, by the last row that each had seen.

        `predicted` and `realised` are deviations of one row. It is worked out on first use.
        """
        return self._record.table

    @property
    def omitted(self) -> int:
        """How many earlier forecasts `record` leaves out, for gaps in the held series."""
        return self._record.omitted

    @property
    def bias(self) -> float:
        """The root mean square of realised over predicted risk: 1 if right, NaN with no record."""
        return float(np.square(self._ratios).mean() ** 0.5)

    @property
    def band(self) -> tuple[float, float] | None:
        """Where realised `volatility` lies 8 times in 10, by the record. None if that is short."""
        if len(self.record) < _FEWEST_FOR_A_BAND:
            return None
        # Of the usual quantiles, Weibull's cover a new draw as often as they claim.
        low, high = self.volatility * np.quantile(self._ratios, [0.1, 0.9], method="weibull")
        return float(low), float(high)

    @cached_property
    def _record(self) -> Record:
        return self._find_record()

    @property
    def _ratios(self) -> pd.Series:
        return self.record["realised"] / self.record["predicted"]

    # The pages show the same words.

    @property
    def _unit(self) -> tuple[float, str]:
        """What a row's deviation is multiplied by to be shown, and the words for that."""
        return (self.rows_a_year**0.5, "a year") if self.rows_a_year else (1.0, "a row")

    @property
    def _span(self) -> str:
        months = 12 * self.horizon / (self.rows_a_year or np.inf)
        if 0.65 < months < 1.1:
            return "month"
        return "row" if self.horizon == 1 else f"{self.horizon:,} rows"

    @property
    def _answer(self) -> str:
        scale, unit = self._unit
        return f"Risk over the next {self._span}: {percent(scale * self.volatility)} {unit}"

    @property
    def _drivers(self) -> str:
        factors, specific = self.shares.iloc[:-1], self.shares.iloc[-1]
        if factors.empty:
            return "No factor stands out, so all of the variance is specific."
        return (
            f"The largest factor, “{factors.idxmax()}”, makes {factors.max():.1%} of the variance, "
            f"and {specific:.1%} is specific to the series."
        )

    @property
    def _range(self) -> str:
        if not (band := self.band):
            return "There are too few earlier rows to say how far off this may be."
        low, high = (percent(self._unit[0] * end) for end in band)
        wide = ", a wide band since it is judged on a single return" * (self.horizon == 1)
        return f"By its record, 8 times in 10 it turns out between {low} and {high}{wide}."

    @property
    def _verdict(self) -> str:
        (table, omitted, partial, lacking), ratios = self._record, self._ratios
        if table.empty:
            young = listed(lacking, 3) or "the held series"
            return f"No earlier forecast could be made: that takes a longer history of {young}."
        short = [f"{partial:,} left out a small part of the portfolio"] * bool(partial)
        short += [f"{omitted:,} more could not be made"] * bool(omitted)
        more = f" {', and '.join(short)}, for gaps in {listed(lacking, 3)}."
        if len(table) == 1:
            found = f"After the one earlier forecast, risk was {self.bias:.2f} times the predicted."
        else:
            first, last = (row_label(table.index[i]) for i in (0, -1))
            worst = table.iloc[int(ratios.argmax())] * self._unit[0]
            found = (
                f"In {len(table):,} earlier forecasts, {first} to {last}, "
                f"realised risk was {self.bias:.2f} times the predicted overall. The worst miss "
                f"was after {row_label(worst.name)}: {percent(worst['predicted'])} predicted, "
                f"{percent(worst['realised'])} realised."
            )
        return found + more * bool(short)

    def _sections(self) -> list[str | pd.DataFrame]:
        factors = self.shares.iloc[:-1].nlargest(2 * _SHOWN)
        by_factor = [
            [name, f"{self.exposures[name]:+z.2%}", f"{share:.1%}"]
            for name, share in factors.items()
        ]
        if len(others := self.shares.iloc[:-1].drop(factors.index)):
            by_factor.append([f"{len(others)} more", "", f"{others.sum():.1%}"])
        by_factor.append([SPECIFIC, "", f"{self.shares.iloc[-1]:.1%}"])
        shares, weights = self.contributions, self.weights[self.contributions.index]
        by_series = [
            [str(name), f"{weights[name]:.1%}", f"{share:z.1%}"]
            for name, share in shares.iloc[:_SHOWN].items()
        ]
        if len(shares) > _SHOWN:
            rest = (f"{column.iloc[_SHOWN:].sum():.1%}" for column in (weights, shares))
            by_series.append([f"{len(shares) - _SHOWN:,} more", *rest])
        row = f", or {percent(self.volatility)} a row" if self.rows_a_year else ""
        return [
            f"{self._answer}{row}. {self._range}",
            pd.DataFrame(by_factor, columns=["Factor", "Exposure", "Share of variance"]),
            pd.DataFrame(by_series, columns=["Series", "Weight", "Share of variance"]),
            self._verdict,
            NO_ADVICE,
        ]


def percent(risk: float) -> str:
    """With enough digits for a bond fund's daily risk too."""
    return f"{risk:,.{1 if risk >= 0.01 else 4 if 1e-6 < risk < 0.001 else 2}%}"

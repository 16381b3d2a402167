"""What `assess` found, and what it means in words."""

from dataclasses import dataclass

import pandas as pd

from factorscope.core._base import Result
from factorscope.core._estimators import count_methods

# A count outside the range nearly holds up if it keeps this share of the best R².
_NEARLY = 0.98


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Result):
    """The result of `assess`.

    Attributes:
        dominant: The factors above the largest gap between eigenvalues, as a ratio.
        useful: The fewest factors that predict held-out days as well as any number does.
        useful_range: From the fewest that give 95% of what `useful` adds to the first factor,
            to the most that are within two standard errors of the best.
        curve: Held-out R² by k, which is 0 at k = 0.
        curve_se: Its standard error. The differences between neighbouring k are far surer.
        in_sample: The share of variance that k factors explain on the days that they came from.
        counts: By method, its `count`, the `r2` there, the R² that it `gives_up` against the
            best k, and whether it stopped `at_cap`.
        turned: False if the panel was too small to follow the curve past its top.
        max_factors: The cap on the counts.
        notes: What to keep in mind about this panel.
        warnings: Reasons to doubt the fit.
    """

    dominant: int
    useful: int
    useful_range: tuple[int, int]
    curve: pd.Series
    curve_se: pd.Series
    in_sample: pd.Series
    counts: pd.DataFrame
    turned: bool
    max_factors: int
    n_series: int
    n_obs: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def p(self) -> int:
        """The spectral distance's count, p̂."""
        return int(self.counts["count"]["sd"])

    @property
    def holds_up(self) -> bool:
        """Whether p̂ is in the useful range, or predicts within 2% as well as the best k."""
        low, high = self.useful_range
        return low <= self.p <= high or bool(self._r2 >= _NEARLY * self.curve.max() > 0)

    @property
    def headline(self) -> str:
        """One sentence on whether p̂ holds up."""
        (low, high), p = self.useful_range, self.p
        if p == self.useful == 0:
            return "p̂ = 0 holds up: no factor helps to predict held-out days."
        if p == self.useful:
            return f"p̂ = {p} holds up: no other count predicts held-out days clearly better."
        best = int(self.curve.to_numpy().argmax())
        scores = f"R² {self._r2:.1%}, against {self.curve[best]:.1%} with {best}"
        if low <= p <= high:
            return f"p̂ = {p} holds up on held-out days{'' if p == best else f': {scores}'}."
        if self.holds_up:
            side = "few" if p < low else "many"
            return f"p̂ = {p} is slightly too {side} on held-out days, at little cost: {scores}."
        return f"p̂ = {p} is too {'few' if p < low else 'many'} on held-out days: {scores}."

    @property
    def verdict(self) -> str:
        """The headline, then how many factors dominate and how many are useful."""
        return f"{self.headline} {self.findings}"

    @property
    def findings(self) -> str:
        """The verdict without its headline."""
        low, high = self.useful_range
        text = {0: "No factor dominates", 1: "One factor dominates"}.get(
            self.dominant, f"{self.dominant} factors dominate"
        )
        helping = {0: "none helps", 1: "one helps"}.get(self.useful, f"{self.useful} help")
        text += f", and {helping} to predict days that the model has not seen"
        text += "." if low == high else f"; any count from {low} to {high} does about as well."
        if not self.turned and self.useful:
            text += f" The curve ends at {self.curve.index[-1]}, before it clearly turns down."
        return text

    def _sections(self) -> list[str | pd.DataFrame]:
        capped = "+ marks a count that stopped at its cap." * bool(self.counts["at_cap"].any())
        return [self.verdict, pd.DataFrame(self._rows(), columns=_HEADS), capped, *self.notes]

    @property
    def _r2(self) -> float:
        return float(self.counts["r2"]["sd"])

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (count_methods()[name].label, f"{count}{'+' if capped else ' '}", *map(_share, shares))
            for name, count, *shares, capped in self.counts.itertuples(name=None)
        ]


_HEADS = ["Method", "Count", "Held-out R²", "Gives up"]


def _share(value: float) -> str:
    return "" if pd.isna(value) else f"{value:.1%}"

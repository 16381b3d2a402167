"""What `assess` found, and what it means in words."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from factorscope.core._base import Result, counted
from factorscope.core._estimators import count_methods

# A count outside the range nearly holds up if it keeps this share of the best R².
_NEARLY = 0.98
# The factors above the largest gap dominate only if they give this share of the best R².
_MOST = 0.5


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
        n_series, n_obs: N and T.
        notes: What to keep in mind about this panel.
        warnings: Reasons to doubt the fit.
        row: What the sentences call a row, such as "day" or "month".

    Example:
        >>> import factorscope as fs
        >>> seen = fs.assess(fs.simulate_panel(60, 120, p=3, seed=1))
        >>> seen.recommended, int(seen.counts.loc["robust", "count"])
        (3, 3)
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
    row: str = "day"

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
    def recommended(self) -> int:
        """The count to use: p̂ if it holds up, and otherwise `useful`."""
        return self.p if self.holds_up else self.useful

    @property
    def headline(self) -> str:
        """One sentence on whether p̂ holds up."""
        (low, high), p, unseen = self.useful_range, self.p, f"held-out {self.row}s"
        if p == self.useful == 0:
            return f"p̂ = 0 holds up: no factor helps to predict {unseen}."
        if p == self.useful:
            return f"p̂ = {p} holds up: no other count predicts {unseen} clearly better."
        best = int(self.curve.to_numpy().argmax())
        own, top = f"{self._r2:z.1%}", f"{self.curve[best]:.1%}"
        scores = f": R² {own}, against {top} with {counted(best, 'factor')}"
        if own == top:
            scores = f": R² {own}, as high as with any count"
        # The best mean error and the test on each row's error can disagree.
        scores *= p != best and not pd.isna(self._r2)
        if low <= p <= high:
            return f"p̂ = {p} holds up on {unseen}{scores}."
        side = "few" if p < low else "many"
        if self.holds_up:
            return f"p̂ = {p} is slightly too {side} on {unseen}, at little cost{scores}."
        return f"p̂ = {p} is too {side} on {unseen}{scores}."

    @property
    def advice(self) -> str:
        """What to use where p̂ does not hold up, and the counts that do about as well."""
        low, high = self.useful_range
        use = [f"Use {counted(self.useful, 'factor')}."] * (not self.holds_up)
        if low < high:
            return " ".join([*use, f"Any count from {low} to {high} does about as well."])
        if self.recommended != low:
            return f"The best count is {low}."
        return " ".join([*use, "Every other count does worse."])

    @property
    def verdict(self) -> str:
        """The headline and the advice, then how many factors dominate and how many are useful."""
        return f"{self.headline} {self.advice} {self.findings}"

    @property
    def findings(self) -> str:
        """How many factors dominate, and how many are useful."""
        text = {0: "No factor dominates", 1: "One factor dominates"}.get(
            self.dominant, f"{self.dominant} factors dominate"
        )
        theirs, best = self.curve.get(self.dominant, self.curve.max()), self.curve.max()
        if 0 < self.dominant < self.useful and theirs < _MOST * best:
            first = "first gives" if self.dominant == 1 else f"first {self.dominant} give"
            text = f"No factor dominates (the {first} R² {theirs:z.0%} of a possible {best:.0%})"
        helping = {0: "none helps", 1: "one helps"}.get(self.useful, f"{self.useful} help")
        text += f", and {helping} to predict {self.row}s that the model has not seen."
        if not self.turned and self.useful:
            text += f" The curve ends at {self.curve.index[-1]}, before it clearly turns down."
        return text

    def _sections(self) -> list[str | pd.DataFrame]:
        return [self.verdict, counts_table(self, self.counts.index), *self.notes]

    @property
    def _r2(self) -> float:
        return float(self.counts["r2"]["sd"])


def counts_table(seen: Assessment, methods: Iterable[str]) -> pd.DataFrame:
    """These methods' counts and held-out scores, as text."""
    rows = {
        name: (count_methods()[name].label, f"{count}{' (cap)' * capped}", *map(_share, shares))
        for name, count, *shares, capped in seen.counts.loc[list(methods)].itertuples(name=None)
    }
    return pd.DataFrame(rows, ["Estimator", "Count", "Held-out R²", "Gives up"]).T


def _share(value: float) -> str:
    return "" if pd.isna(value) else f"{value:.1%}"

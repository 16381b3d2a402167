"""The answer that leads the explorer, the report and the command, and the evidence under it."""

from collections.abc import Collection, Sequence

import pandas as pd

from factorscope.core._base import counted
from factorscope.core._diagnostics import Assessment, Eigenvector, Named
from factorscope.core._estimators import TOO_LOW, FitResult
from factorscope.core._window import CLIP, Variant

# The paper's count, the one that predicts best, and the two that are most cited beside them.
MAIN_COUNTS = ("sd", "holdout", "ed", "er")
LEADING = "Leading factors: "
_NAMED = 4


def count_title(
    p: int, share: float, p_hat: int, aside: str = "", *, fit: FitResult | None = None
) -> tuple[str, str]:
    """A headline whose first number is the count, and a note if that is not p̂."""
    note = "" if p == p_hat else f"Your choice{aside}. The best fit is p̂ = {p_hat}."
    if p:
        verb = "explains" if p == 1 else "explain"
        return f"{counted(p, 'factor')} {verb} {share:.0%} of the variance", note
    if note:
        return "0 factors removed", note
    if fit and fit.n_series < 3:
        return f"0 factors removed, since {fit.n_series} series are too few to fit one", note
    if fit and fit.max_factors == 0:
        return "0 factors removed, since the cap on p allows none", note
    if fit and any(TOO_LOW in doubt for doubt in fit.warnings):
        return "0 factors found, but that count is in doubt", note
    return "No factor stands out from the noise (p̂ = 0)", note


def fit_title(result: FitResult) -> str:
    share = result.variance_explained
    title, own = count_title(result.p, share, result.p_hat, fit=result)
    return f"{title} (your choice; p̂ = {result.p_hat})" if own else title


def check_sentence(seen: Assessment, p: int | None = None) -> str:
    """Whether the count holds up, what to use if not, and the range that does about as well."""
    if p is None or p == seen.p:
        return f"{seen.headline} {seen.advice}"
    return own_check(seen, p)[1]


def own_check(seen: Assessment, p: int) -> tuple[bool, str]:
    """Whether a count of the user's own does about as well as the best, and the sentences."""
    low, high = seen.useful_range
    verdict = "holds up" if low <= p <= high else f"is too {'few' if p < low else 'many'}"
    best, curve = int(seen.curve.to_numpy().argmax()), seen.curve
    scores = f": R² {curve[p]:z.1%}" if p in curve.index else ""
    if scores and p != best:
        scores += f", against {curve[best]:z.1%} with {counted(best, 'factor')}"
    counts = f"Counts from {low} to {high} do" if low < high else f"A count of {low} does"
    return (
        low <= p <= high,
        f"Your p = {p} {verdict} on held-out {seen.row}s{scores}. {counts} best.",
    )


def leading_parts(
    factors: Sequence[Eigenvector | Named], most: int = _NAMED
) -> list[tuple[str, str]]:
    """What follows `LEADING`: each name, and the words up to the next."""
    rest = f" · and {len(factors) - most} more" if len(factors) > most else ""
    shown = factors[:most]
    return [
        (factor.name, f" {_share(factor.share)}{rest if factor is shown[-1] else ' · '}")
        for factor in shown
    ]


def leading_sentence(factors: Sequence[Eigenvector]) -> str:
    return LEADING * bool(factors) + "".join(map("".join, leading_parts(factors)))


def held_out_caption(seen: Assessment) -> str:
    return (
        f"Each series is predicted from the others, on {seen.row}s that the factors were not "
        "fitted on. The curve rises while factors are real, and falls once they are noise."
    )


def notes_on(seen: Assessment, methods: Collection[str]) -> list[str]:
    """The assessment's notes, less those about the robust count where that is not shown."""
    return [note for note in seen.notes if "robust" in methods or "robust count" not in note]


def variants_sentence(variants: Sequence[Variant], row: str) -> str:
    own = next(variant.p for variant in variants if variant.change == "none")
    periods = [variant for variant in variants if variant.change != "clipped"]
    counts, parts = [variant.p for variant in periods], []
    if len(periods) > 1:
        span = f"{periods[0].n_obs:,} to {periods[-1].n_obs:,} {row}s"
        moves = f"stays {own}" if len({*counts}) == 1 else f"is {min(counts)} to {max(counts)}"
        parts.append(f"On periods of {span} that end together, p̂ {moves}.")
    if (last := variants[-1]).change == "clipped":
        moves = f"stays {own}" if last.p == own else f"goes from {own} to {last.p}"
        parts.append(f"With outliers clipped at {CLIP} robust standard deviations, p̂ {moves}.")
    return " ".join(parts)


def variants_table(variants: Sequence[Variant], row: str) -> pd.DataFrame:
    lines = []
    for change, n_obs, n_series, p, at_cap in variants:
        which = {"none": ", as selected", "clipped": ", clipped"}.get(change, "")
        lines.append((f"Last {n_obs:,} {row}s{which}", f"{n_series:,}", f"{p}{' (cap)' * at_cap}"))
    return pd.DataFrame(lines, columns=["Period", "Series", "p̂"])


def _share(share: float) -> str:
    return f"{share:.0%}" if share >= 0.095 else f"{share:.1%}"

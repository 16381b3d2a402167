"""Which count of factors holds up on days that the model has not seen."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from factorscope.core._diagnostics.assessment import Assessment
from factorscope.core._estimators import (
    FIRST_CAP,
    TWINS,
    Counted,
    FitResult,
    HeldOut,
    count_methods,
    held_out,
    held_out_count,
)
from factorscope.core._panels import Panel, row_word
from factorscope.core._spectra import Components

# The range starts where this share of the gain beyond the first factor is in.
_MOST_OF_THE_GAIN = 0.95
_REGIME_YEARS = 5


def assess_fit(
    panel: Panel,
    components: Components,
    result: FitResult,
    max_factors: int | None,
    seen: HeldOut | None = None,
    brief: bool = False,
) -> Assessment:
    """Set the p̂ of `result`, and every other count, against the held-out curve.

    Args:
        seen: The curve, if it is known as far as p̂ and its turn.
        brief: For the headline and the advice alone. A curve that reaches the cap is all that any
            count could ask for, so the slow counts and their doubts are then left out.
    """
    cap = max(result.max_factors, FIRST_CAP) if max_factors is None else max_factors
    brief = brief and seen is not None and len(seen.errors) > cap
    found = {"sd": Counted(result.p_hat, result.max_factors)}
    for name in ("er",) if brief else count_methods():
        if name not in ("sd", "holdout"):
            found[name] = count_methods()[name].run(components, cap)
    most = max(counted.p for counted in found.values())
    if seen is None or len(seen.errors) <= most:
        seen = held_out(components, at_least=most)
    # Unless the user set the cap, this count is `useful` itself.
    found["holdout"] = held_out_count(
        seen, max(cap, seen.useful + 1) if max_factors is None else cap
    )
    capped = {name: counted.p == counted.cap > 0 for name, counted in found.items()}
    capped["holdout"] &= seen.useful > found["holdout"].p or not seen.turned

    k = pd.RangeIndex(len(seen.errors), name="k")
    curve = pd.Series(seen.r2, k, name="held-out R²")
    rows = [(name, found[name].p, capped[name]) for name in count_methods() if name in found]
    counts = pd.DataFrame(rows, columns=["method", "count", "at_cap"]).set_index("method")
    counts.insert(1, "r2", curve.reindex(counts["count"]).to_numpy())
    counts.insert(2, "gives_up", curve.max() - counts["r2"])
    explained = np.r_[0, np.cumsum(components.eigenvalues)][k] / components.n_series
    notes = [regimes_note(panel.index), *found["holdout"].doubts]
    twins: Sequence[str] = ()
    if robust := found.get("robust"):
        notes += robust.doubts
        # Twins move the robust count most, and the fit has named them if they moved p̂.
        twins = count_methods()["robust"].twin_doubts(panel, components, robust.p, cap)
    named = any(TWINS in doubt for doubt in result.warnings)
    return Assessment(
        dominant=found["er"].p,
        useful=seen.useful,
        useful_range=(_enough(curve, seen.useful), int(seen.near_best(2)[-1])),
        curve=curve,
        curve_se=pd.Series(seen.r2_error, k, name="standard error"),
        in_sample=pd.Series(explained, k, name="in-sample R²"),
        counts=counts,
        turned=seen.turned,
        max_factors=cap,
        n_series=components.n_series,
        n_obs=components.n_obs,
        notes=tuple(dict.fromkeys(filter(None, notes))),
        warnings=result.warnings if named else (*result.warnings, *twins),
        row=row_word(panel.index),
    )


def _enough(curve: pd.Series, useful: int) -> int:
    """The fewest factors that give nearly all that `useful` adds to the first one."""
    if useful <= 1:
        return useful
    gain = curve.to_numpy()[1 : useful + 1] - curve[1]
    return 1 + int(np.argmax(gain >= min(_MOST_OF_THE_GAIN * gain[-1], gain[-1])))


def regimes_note(index: pd.Index) -> str:
    """A caution for dates that span several years, and otherwise nothing."""
    dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    if not isinstance(dates, pd.DatetimeIndex) or pd.isna(dates.max()):
        return ""
    years = (dates.max() - dates.min()).days / 365.25
    if years < _REGIME_YEARS:
        return ""
    return (
        f"These {years:.0f} years are long enough to mix regimes. A factor that mattered for a "
        "while counts for the whole period, so shorter windows usually have fewer."
    )

"""What the page and the command say of a walk forward."""

import numpy as np

from factorscope.app._wording.sentences import signed
from factorscope.core._base import counted, row_label
from factorscope.core._estimators import count_methods
from factorscope.core._portfolio import percent
from factorscope.core._runs import CLEANED, CovarianceComparison, risk_estimators

NO_ADVICE = (
    "This compares estimators. It ignores costs and any limit on short selling, and it is not "
    "investment advice."
)
RISK_NAMES = {
    name: f"Factors: {label}" if name in count_methods() else label
    for name, label in risk_estimators().items()
}
RISK_COLUMNS = ("Covariance", "Factors", "Predicted", "Realised", "Against cleaned", "Turnover")
_IN_A_SENTENCE = {
    CLEANED: "the cleaned matrix",
    "sample": "the sample matrix",
    "nonlinear": "nonlinear shrinkage",
    "clip": "clipping",
}


def risk_unit(result: CovarianceComparison) -> str:
    return "a year" if result.yearly else "a row"


def risk_title(result: CovarianceComparison, finished: bool = True) -> str:
    words = ("" if finished else "so far, ") + _named(result, result.table.index[0])
    risk = percent(result.table["realised"].iloc[0])
    return f"{words[0].upper()}{words[1:]} gave the least risk: {risk} {risk_unit(result)}"


def risk_sentence(result: CovarianceComparison) -> str:
    """The winner never appears without how sure its lead is."""
    table = result.table
    best, *others = table.index
    rival = others[0] if best == CLEANED else CLEANED
    gap = table.loc[rival, "realised"] / table.loc[best, "realised"] - 1
    sure = {
        None: "on too few rows to rule out chance",
        False: f"which could be chance for the best of {len(table)}",
        True: f"which is unlikely to be chance, even for the best of {len(table)}",
    }[result._lead_is_real(rival)]
    if best == CLEANED:
        lead = f"The next best, {_named(result, rival)}, had {gap:.1%} more, {sure}."
    else:
        lead = f"The cleaned matrix had {gap:.1%} more, {sure}."
    if "nonlinear" in (best, rival) and (abs(result.n_series / result.window - 1) < 0.1).any():
        lead += " Nonlinear shrinkage is unreliable with about as many series as rows."
    predicted, realised = table.loc["sample", ["predicted", "realised"]]
    return (
        f"{lead} The sample matrix predicted {percent(predicted)} and "
        f"delivered {percent(realised)}."
    )


def risk_method(result: CovarianceComparison) -> str:
    fewest, most = result.n_series.min(), result.n_series.max()
    series = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    first, last = (row_label(result.earned.index[i]) for i in (0, -1))
    return (
        f"Minimum-variance portfolios of {series} series, each fitted on {result.window:,} rows "
        f"and held for the next {result.hold:,}: {counted(len(result.held), 'refit')}, tested "
        f"from {first} to {last}. Risk is the standard deviation {risk_unit(result)}. In brackets, "
        "95% intervals, each taken alone. Turnover is the sum of the changes in weights at a refit."
    )


def risk_cells(result: CovarianceComparison) -> dict[str, list[str]]:
    """Each estimator's words under `RISK_COLUMNS`."""
    cells = {}
    for row in result.table.itertuples():
        against = f"{signed(100 * row.excess, 1)}%"
        if np.isfinite(row.excess_low):
            low, high = (signed(100 * end, 1) for end in (row.excess_low, row.excess_high))
            against += f" ({low} to {high})"
        cells[row.Index] = [
            RISK_NAMES[row.Index],
            "" if np.isnan(row.factors) else f"{row.factors:.1f}",
            f"{row.predicted:,.2%}",
            f"{row.realised:,.2%}",
            "" if row.Index == CLEANED else against,
            "" if np.isnan(row.turnover) else f"{row.turnover:,.0%}",
        ]
    return cells


def _named(result: CovarianceComparison, estimator: str) -> str:
    label = risk_estimators()[estimator]
    if estimator in count_methods():
        mean = result.counts[estimator].mean()
        about = "" if mean.is_integer() else "about "
        return f"a model of {about}{counted(round(mean), 'factor')} ({label})"
    return _IN_A_SENTENCE.get(estimator, label)

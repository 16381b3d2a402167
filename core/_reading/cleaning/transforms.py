"""Each series' transform, and what can be asked beyond it: a longer period, logs, clipped tails."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from factorscope.core._panels import SeriesPlan
from factorscope.core._reading.cleaning.rows import Mask, holes_in
from factorscope.core._reading.options import Options, ReadingError
from factorscope.core._reading.report import Report, row_name

PERIODS = {"weekly": "W", "monthly": "M"}
_LONGEST_STEP = {"weekly": 10, "monthly": 34}  # Days, where a holiday ends the period.
_HISTORY, _REFRESH = 500, 20  # Two years of days give a tail of 1%, and a month little changes it.
# What each transform takes of the values, and how often it differences that.
_RECIPES: dict[str | None, tuple[str, int]] = {
    "none": ("level", 0),
    "difference": ("level", 1),
    "second difference": ("level", 2),
    "log": ("log", 0),
    "log difference": ("log", 1),
    "second log difference": ("log", 2),
    "return": ("return", 0),
    "return difference": ("return", 1),
}


def as_fractions(
    frame: pd.DataFrame, plans: Sequence[SeriesPlan], options: Options, report: Report
) -> pd.DataFrame:
    """Returns with 1% as 0.01, and out of logs if they are to be compounded or logged."""
    simple = bool(options.log_returns or options.frequency)
    for code, chosen, convert in (
        ("percent", [plan.unit == "percent" for plan in plans], lambda x: x / 100),
        ("gross", [plan.unit == "gross" for plan in plans], lambda x: x - 1),
        ("were_logs", [plan.log and simple for plan in plans], np.expm1),
    ):
        if any(chosen):
            report.note(code)
            frame = frame.mask(np.broadcast_to(chosen, frame.shape), convert(frame))
    return frame


def in_domain(frame: pd.DataFrame, plans: Sequence[SeriesPlan], report: Report) -> pd.DataFrame:
    """Without the values that have no return or no logarithm, where a series takes one."""
    values = frame.to_numpy()
    positive = np.array(
        [plan.transform == "return" or "log" in str(plan.transform) for plan in plans]
    )
    bad = ((values <= 0) | (values == np.inf)) & positive
    report.tally("not_positive", frame.columns, bad.sum(axis=0))
    return frame.mask(bad) if bad.any() else frame


@np.errstate(over="ignore", divide="ignore", invalid="ignore")
def transformed(
    frame: pd.DataFrame, plans: Sequence[SeriesPlan], frequency: str | None, report: Report
) -> pd.DataFrame:
    """Without the first rows, which returns and differences use up."""
    recipes, dates = [_RECIPES[plan.transform] for plan in plans], frame.index
    lost = max(times + (base == "return") for base, times in recipes)
    holes = np.zeros(len(dates) - 1, dtype=bool)
    if lost and isinstance(dates, pd.DatetimeIndex):
        holes = holes_in(dates)
        if frequency:
            holes = holes & (np.diff(dates.to_period(PERIODS[frequency]).asi8) > 1)
        spans = (f"{row_name(dates[t])} to {row_name(dates[t + 1])}" for t in np.flatnonzero(holes))
        report.note("holes", spans)
    groups = []
    for base, times in dict.fromkeys(recipes):
        group = frame.loc[:, [recipe == (base, times) for recipe in recipes]]
        values = np.log(group.to_numpy()) if base == "log" else group.to_numpy()
        for step in [base] * (base == "return") + ["difference"] * times:
            values = values[1:] / values[:-1] if step == "return" else values[1:] - values[:-1]
            values -= step == "return"
            values[holes[len(holes) - len(values) :]] = np.nan
            values[np.isinf(values)] = np.nan
        values = values[lost - times - (base == "return") :]
        groups.append(pd.DataFrame(values, dates[lost:], group.columns, copy=False))
    return groups[0] if len(groups) == 1 else pd.concat(groups, axis=1)[frame.columns]


def _require_fractions(returns: pd.DataFrame, bad: np.ndarray, purpose: str) -> None:
    for t, j in np.argwhere(bad)[:1]:
        raise ReadingError(
            f"{returns.columns[j]} has a return of {returns.iat[t, j]:g} on "
            f"{row_name(returns.index[t])}, a loss of everything or more, so it has no {purpose}. "
            "Are the values in percent?",
            "percent",
        )


def compound(
    returns: pd.DataFrame, traded: Mask, frequency: str, start: pd.Timestamp | None, report: Report
) -> pd.DataFrame:
    """Over weeks or months, by their last row. Series that are not `traded` are differences.

    `start` is the date of the first price.
    """
    if not isinstance(returns.index, pd.DatetimeIndex):
        raise ReadingError(f"{frequency.title()} returns need dates.", "frequency")
    if returns.index.diff().median() > pd.Timedelta(days=_LONGEST_STEP[frequency]):
        raise ReadingError(f"The rows are too far apart for {frequency} returns.", "frequency")
    values, periods = returns.to_numpy(), returns.index.to_period(PERIODS[frequency])
    _require_fractions(returns, (values < -1) & traded, f"{frequency} return")
    firsts = np.flatnonzero(~periods.duplicated())
    longer = np.add.reduceat(values, firsts)
    longer[:, traded] = np.multiply.reduceat(1 + values[:, traded], firsts) - 1
    result = pd.DataFrame(longer, returns.index[~periods.duplicated(keep="last")], returns.columns)
    report.note("compounded", frequency=frequency)
    partial = start is not None and start.to_period(PERIODS[frequency]) == periods[0]
    return result.iloc[int(partial) :]


def logarithms(returns: pd.DataFrame, traded: Mask, report: Report) -> pd.DataFrame:
    _require_fractions(returns, (returns.to_numpy() <= -1) & traded, "log return")
    report.note("logs")
    return returns.mask(np.broadcast_to(traded, returns.shape), np.log1p(returns * traded))


def winsorized(returns: pd.DataFrame, share: float, report: Report) -> pd.DataFrame:
    """Each series clipped to quantiles of its own past, so that no window sees its future."""
    values = returns.to_numpy()
    clipped = values.copy()
    series = np.arange(values.shape[1])
    for start in range(_REFRESH, len(values), _REFRESH):
        # NaN sorts last. np.nanquantile would go through the columns one by one.
        past = np.sort(values[max(0, start - _HISTORY) : start], axis=0)
        n = (~np.isnan(past)).sum(axis=0)
        rank = (share * np.maximum(n - 1, 0)).astype(int)
        low, high = past[rank, series], past[n - 1 - rank, series]
        known = (n >= _REFRESH) & (low < high)
        rows = clipped[start : start + _REFRESH]
        rows[:, known] = rows[:, known].clip(low[known], high[known])
    counts = ((clipped != values) & ~np.isnan(values)).sum(axis=0)
    rule = {"percent": 100 * share, "history": _HISTORY, "least": _REFRESH}
    report.tally("winsorized", returns.columns, counts, **rule)
    return pd.DataFrame(clipped, returns.index, returns.columns, copy=False)


def filled_returns(
    returns: pd.DataFrame, carried: pd.DataFrame | None, priced: pd.Index, frequency: str | None
) -> pd.DataFrame | None:
    """The returns that start or end at a carried price, or that hold a filled return."""
    if carried is None:
        return None
    closing = within = carried = carried.loc[:, carried.columns.isin(returns.columns)]
    if frequency:
        periods = carried.index.to_period(PERIODS[frequency])
        closing = carried[~periods.duplicated(keep="last")]
        within = carried.groupby(periods).any().set_axis(closing.index)
    ends = closing | closing.shift(fill_value=False)
    cells = np.where(carried.columns.isin(priced), ends, within)
    filled = pd.DataFrame(cells, closing.index, carried.columns).loc[returns.index]
    filled &= returns[carried.columns].notna()
    return filled.loc[:, filled.any()] if filled.to_numpy().any() else None

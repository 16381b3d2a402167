"""The cleaning policy: from each series' values, by its plan, to the panel that is analysed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, listed
from factorscope.core._panels import FAULTY, UNDONE_WITHIN, Dataset, Flag, SeriesPlan, find_moves
from factorscope.core._reading.cleaning.kind import LARGE, typical
from factorscope.core._reading.cleaning.rows import (
    Mask,
    bridge_gaps,
    drop_idle_rows,
    without_padding,
    without_stray_rows,
)
from factorscope.core._reading.cleaning.transforms import Panel
from factorscope.core._reading.options import AmbiguousInput, Options, ReadingError
from factorscope.core._reading.report import Report, row_name

_RARER_SIGN = 0.2  # Changes fall and rise. Rain, with fewer of either, is a value in its own right.
_SAME = 1e-10  # Of their range, so that a price in pence equals the same price in pounds.
_LATEST = 50  # Rows that tell most pairs of series apart.
_MANY_ZEROS, _MANY_ZEROS_IN_ONE, _FEWEST_ZEROS = 0.1, 0.25, 5  # Beyond what rounded prices give.


def clean(
    raw: pd.DataFrame, plans: Sequence[SeriesPlan], adjusted: bool, options: Options, report: Report
) -> Dataset:
    """A dataset with no name yet, from a frame in date order and a plan for each of its series.

    `adjusted` where splits are known to have been taken out.
    """
    for unused in (plan for plan in plans if plan.role == "unused"):
        report.note("series", [unused.name], reason=unused.reason)
    if not (series := [plan for plan in plans if plan.role == "panel"]):
        raise InputError("Every series is left out. Put some in the panel.")
    panel = Panel(raw, series, options, report)
    priced, stated = panel.priced, panel.traded & ~panel.priced
    fractions, kind = _are_fractions(panel, stated), _kind(panel)
    stated &= _are_changes(panel.frame.to_numpy()[:, stated])
    panel.keep_in_domain()
    rows, told = _trading_rows(panel, stated), Report() if options.gaps == "use" else report
    panel.frame, carried = bridge_gaps(rows, priced, stated, told)
    panel.transform()
    panel.frame = _informative(panel.frame, report)
    jumps = _flag_jumps(panel.frame, panel.traded if fractions else panel.priced, adjusted, report)
    if options.frequency:
        panel.compound(rows.index[0] if priced.any() else None)
        # A flag goes to its week or month, unless that was left out.
        first = panel.periods(_with_rows(panel.frame, 1).index[0]).start_time
        jumps = [jump for jump in jumps if jump.date >= first]
    filled = None if carried is None else panel.filled(carried)
    if options.gaps == "use" and filled is not None:
        filled = filled.reindex(columns=panel.frame.columns, fill_value=False)
        panel.frame, filled = panel.frame.mask(filled), None
    if kind != "values":
        panel.frame = drop_idle_rows(panel.frame, None, report)
    _flag_zeros(_with_rows(panel.frame, 1), panel.traded, report)
    if options.log_returns:
        panel.take_logarithms()
    if options.winsorize:
        panel.winsorize(options.winsorize)
    frame, times = panel.frame, panel.frame.index
    report.tally("ragged", frame.columns, np.isnan(frame.to_numpy()).sum(axis=0))
    report.note("market", (plan.name for plan in plans if plan.role == "market"))
    market = _market(raw, [plan for plan in plans if plan.role == "market"], options)
    if not isinstance(times, pd.DatetimeIndex):
        frame = frame.set_axis(pd.RangeIndex(1, len(times) + 1))
        market = None if market is None else market.reindex(times).set_axis(frame.index)
    filled = None if filled is None else filled.loc[times].set_axis(frame.index)
    places = ((jump.series, int(times.searchsorted(jump.date)), jump.reason) for jump in jumps)
    flags = [Flag(name, frame.index[t], why) for name, t, why in places if t < len(times)]
    flags = [flag for flag in dict.fromkeys(flags) if pd.notna(frame.at[flag.date, flag.series])]
    return Dataset("", frame, market=market, kind=kind, filled=filled, flags=tuple(flags))


def _are_fractions(panel: Panel, stated: Mask) -> bool:
    """If not, they cannot be compounded, and no size among them is suspect."""
    size, options = typical(panel.frame.to_numpy()[:, stated]), panel.options
    if size >= LARGE and options.percent is None:
        if options.log_returns or options.frequency:
            cause = f"A typical value is {size:.2g}, too large for a return written as a fraction."
            raise AmbiguousInput(cause, "percent")
        panel.report.note("large", size=size)
    return size < LARGE


def _kind(panel: Panel) -> str:
    """What the dataset holds, if its series allow the options."""
    traded, options = panel.traded, panel.options
    # Beside returns, differences add up over a longer period. Other series do not.
    adding = panel.which(lambda s: s.transform == "difference") & traded.any()
    odd = panel.frame.columns[~(traded | adding)].tolist()
    if odd and (options.frequency or (options.log_returns and not traded.any())):
        cause = f"{panel.plans[odd[0]].kind} cannot be compounded or logged: {listed(odd)}."
        raise ReadingError(cause, "frequency" if options.frequency else "log_returns")
    if panel.which(lambda s: s.kind == "values" and s.transform == "none").all():
        return "values"
    return "returns" if traded.all() else "changes"


def _are_changes(values: np.ndarray) -> bool:
    """Whether zero means that nothing happened."""
    falls, rises = (values < 0).sum(), (values > 0).sum()
    return bool(min(falls, rises) > _RARER_SIGN * (falls + rises))


def _trading_rows(panel: Panel, stated: Mask) -> pd.DataFrame:
    """The rows on which the market was open, by the prices or the returns if they are most."""
    frame, priced, report = _with_rows(panel.frame, 2), panel.priced, panel.report
    kind, lead = ("prices", priced) if priced.sum() >= stated.sum() else ("returns", stated)
    if lead.mean() < 1 / 2:
        kept = panel.which(lambda s: s.transform == "none").all()
        return frame if kept else _with_rows(drop_idle_rows(frame, None, report), 2)
    led = without_padding(frame if lead.all() else frame.loc[:, lead], kind, report)
    led = without_stray_rows(_with_rows(drop_idle_rows(led, kind, report), 2), report)
    # A price beside returns starts from the row before theirs.
    before = frame.index[frame.index < led.index[0]][-1:] if kind == "returns" else []
    others = frame.loc[led.index.union(before) if len(before) else led.index, ~lead]
    return led if lead.all() else others.join(led)[frame.columns]


def _with_rows(frame: pd.DataFrame, least: int) -> pd.DataFrame:
    if len(frame) < least or frame.empty:
        raise InputError("There are too few rows with values to give returns. Add more dates.")
    return frame


def _market(raw: pd.DataFrame, plans: list[SeriesPlan], options: Options) -> pd.DataFrame | None:
    """Levels, which for an index given as returns start from 100."""
    if not plans:
        return None
    levels = Panel(raw, plans, options, Report()).frame.dropna(how="all")
    for name in (plan.name for plan in plans if plan.kind == "returns"):
        scale = 100 if typical(levels[[name]].to_numpy()) >= LARGE else 1
        levels = levels.assign(**{name: 100 * (1 + levels[name] / scale).cumprod()})
    return levels


def _informative(returns: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Without empty, constant and duplicated series."""
    values, names = _with_rows(returns, 1).to_numpy(), returns.columns
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    empty = np.isnan(low)
    constant = (low == high) & ((low == 0) | (len(values) > 1))
    report.note("empty_series", names[empty], values="returns")
    report.note("constant", names[constant])
    keep = ~(empty | constant)
    # Equal series share their extremes, so few pairs need comparing.
    originals: dict[str, list[int]] = {}
    for j in np.flatnonzero(keep).tolist() if len(values) > 2 else ():
        alike = originals.setdefault(f"{low[j]:.6g} {high[j]:.6g}", [])
        same = (i for i in alike if _equal(values[:, i], values[:, j], _SAME * (high[j] - low[j])))
        if (original := next(same, None)) is None:
            alike.append(j)
        else:
            keep[j] = False
            report.note("duplicated", [f"{names[j]} repeats {names[original]}"])
    if not keep.any():
        raise InputError("Every series is empty or constant. Choose data that varies over time.")
    return returns if keep.all() else returns.loc[:, keep]


def _equal(a: np.ndarray, b: np.ndarray, slack: float) -> bool:
    differ = (abs(a[-_LATEST:] - b[-_LATEST:]) > slack).any()
    return not differ and np.allclose(a, b, rtol=0, atol=slack, equal_nan=True)


def _flag_jumps(returns: pd.DataFrame, judged: Mask, adjusted: bool, report: Report) -> list[Flag]:
    """Each doubtful return among the `judged` series."""
    moves = find_moves(returns, judged, adjusted)
    for move in moves:
        item = f"{move.series}, {row_name(move.dates[0])}: {move.size:+.0%}"
        faulty = {"faulty": FAULTY} if move.reason == "small tick" else {}
        report.note(move.reason, [item], None, rows=UNDONE_WITHIN, **faulty)
    return [flag for move in moves for flag in move.flags]


def _flag_zeros(returns: pd.DataFrame, judged: Mask, report: Report) -> None:
    values = returns.to_numpy()
    zeros = (values == 0).sum(axis=0) * judged
    known = np.maximum((~np.isnan(values)).sum(axis=0), 1)
    shares, overall = zeros / known, float(zeros.sum() / known.sum())
    least = _MANY_ZEROS if overall > _MANY_ZEROS else _MANY_ZEROS_IN_ONE
    stale = np.flatnonzero((shares > least) & (zeros >= _FEWEST_ZEROS))
    items = (f"{returns.columns[j]}: {shares[j]:.0%}" for j in stale[np.argsort(-shares[stale])])
    report.note("zeros", items, least=least, share=overall)

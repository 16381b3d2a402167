"""Which rows and cells were traded: each series' life, holidays, holes in the dates, and gaps."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import bdtr, betaln

from factorscope.core._reading.report import Report, row_name

Mask = NDArray[np.bool_]

_SHORTEST_PADDING = 3  # Any series may stand still for two rows.
_PADDING_CHANCE = 1e-4  # So that among thousands of series hardly one is cut in error.
_MOST_STRAY, _MINORITY = 3, 0.2  # Rows by which downloads differ, and the series that reach them.
_NEARBY = 31  # Rows, so that a week of holidays leaves their median alone.
_FALSE_HOLIDAYS = 0.01  # The share of dropped rows that may be quiet trading days.
_LIQUID, _IDLE = 0.75, 0.2  # Where fewer usually trade, a quiet day may halve the quotes; few move.
_FEWEST_STILL, _FEWEST_IDLE = 3, 5  # Series that show a holiday by all, or nearly all, standing.
_LONGER, _SCATTERS = 1.75, 12  # A hole is nearly twice the usual step, and far outside its scatter.
# Exchanges shut for up to two weeks at the lunar new year, and for four days at Easter.
_LONGEST_CLOSURE, _LONGEST_INTRADAY_CLOSURE = 14, 5
_LONGEST_FILL = 5  # Rows: a week's suspension. A longer one is no time of zero returns.
_TIME_A_ROW = np.timedelta64(2, "D")  # A missing month is no short gap.
_THIN, _THINNEST = 0.25, 0.9  # The share of its rows that a thinly traded series skips.
_RARE_GAP, _RARE_SILENCE = 1e-4, 1e-3  # Chances below which a pause is a gap, or an ending.


def _movements(values: np.ndarray, kind: str) -> Mask:
    """Where a return is not zero, or a price differs from the last one known."""
    moved = ~np.isnan(values)
    if kind != "prices":
        return moved & (values != 0)
    known = values if moved.all() else pd.DataFrame(values).ffill().to_numpy()
    moved[1:] &= values[1:] != known[:-1]
    return moved


def _ends(mask: Mask) -> tuple[np.ndarray, np.ndarray]:
    """The first and last row on which each column is set. With none, the last is -1."""
    return mask.argmax(axis=0), np.where(mask.any(axis=0), len(mask) - 1 - mask[::-1].argmax(0), -1)


def without_padding(frame: pd.DataFrame, kind: str, report: Report) -> pd.DataFrame:
    """Without the repeats of a last price, or a first one, with which vendors square a table.

    A run counts only if it is too long for chance, given how often that series stands still.
    """
    values = frame.to_numpy()
    edges = (values[: _SHORTEST_PADDING + 1], values[-_SHORTEST_PADDING - 1 :])
    if all(_all_move(edge, kind) for edge in edges):
        return frame
    quoted, moved = ~np.isnan(values), _movements(values, kind)
    if kind == "prices":
        moved[quoted.argmax(axis=0), np.arange(values.shape[1])] = False
    # Rows on which nothing moves are holidays, and say nothing of any one series.
    still = quoted & ~moved & (moved.any(axis=1, keepdims=True) | (values.shape[1] < 3))
    first, last = _ends(moved)
    rows = np.arange(len(values))[:, None]
    head, tail = slice(first.max()), slice(last.min() + 1, None)
    leading = (still[head] & (rows[head] < first)).sum(axis=0)
    trailing = (still[tail] & (rows[tail] > last)).sum(axis=0)
    moves, pauses = moved.sum(axis=0), still.sum(axis=0) - leading - trailing

    def padded(run: np.ndarray) -> Mask:
        # The chance of the run under Jeffreys' prior for the share of still rows.
        a, b = np.maximum(pauses, 0) + 0.5, moves + 0.5
        unlikely = betaln(a + run, b) - betaln(a, b) < np.log(_PADDING_CHANCE)
        return (moves > 0) & (run >= _SHORTEST_PADDING) & unlikely

    late, dead = padded(leading - (kind == "prices")), padded(trailing)
    if not (late.any() or dead.any()):
        return frame
    if kind == "prices":
        # The last of the repeats is the first true price.
        first = _ends(quoted & (rows < first))[1]
    what = "price is only repeated" if kind == "prices" else "returns are all zero"
    for found, at, code in ((dead, last, "ended"), (late, first, "started")):
        items = (f"{frame.columns[j]}: {row_name(frame.index[at[j]])}" for j in found.nonzero()[0])
        report.note(code, items, padding=what)
    return frame.mask((late & (rows < first)) | (dead & (rows > last)))


def _all_move(rows: np.ndarray, kind: str) -> bool:
    """Whether every series moves on the rows between the first and the last."""
    return not np.isnan(rows).any() and bool(_movements(rows, kind)[1:-1].any(axis=0).all())


def without_stray_rows(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Without a few first or last rows that only a small minority of the series reach."""
    if not np.isnan(frame.to_numpy()[[0, -1]]).any():
        return frame
    first, last = _ends(~np.isnan(frame.to_numpy()))
    near = np.arange(min(_MOST_STRAY + 1, len(frame) // 4))[:, None]
    begun = ((first <= near) & (last >= 0)).sum(axis=1)
    left = (last >= len(frame) - 1 - near).sum(axis=1)
    leaps = (np.flatnonzero(count[:-1] <= _MINORITY * count[1:]) + 1 for count in (begun, left))
    head, tail = (rows.max(initial=0) for rows in leaps)
    stray = [*frame.index[:head], *frame.index[len(frame) - tail :]]
    report.note("stray_rows", map(row_name, stray))
    return frame.iloc[head : len(frame) - tail]


def drop_idle_rows(frame: pd.DataFrame, kind: str | None, report: Report) -> pd.DataFrame:
    """Without the empty rows and, given a `kind` that shows them, the market's holidays."""
    values = frame.to_numpy()
    shut = np.isnan(values).all(axis=1)
    if kind and isinstance(frame.index, pd.DatetimeIndex) and not shut.all():
        shut[~shut] = _shut(values[~shut] if shut.any() else values, kind)
    report.note("holidays" if kind else "empty_rows", map(row_name, frame.index[shut]))
    return frame[~shut] if shut.any() else frame


def _shut(values: np.ndarray, kind: str) -> Mask:
    """The rows on which far fewer of the living series trade than on the rows nearby."""
    quoted, moved = ~np.isnan(values), _movements(values, kind)
    if (2 * moved.sum(axis=1) >= moved.shape[1]).all():
        return np.zeros(len(values), dtype=bool)
    varies = moved.sum(axis=0) > (kind == "prices")
    if not varies.all():
        quoted, moved = quoted[:, varies], moved[:, varies]
    first, last = _ends(quoted)
    rows = np.arange(len(values))
    alive = np.sort(first).searchsorted(rows, "right") - np.sort(last).searchsorted(rows)
    quotes, moves = quoted.sum(axis=1), moved.sum(axis=1)
    usual_quotes, usual_moves = _usual_share(quotes, alive), _usual_share(moves, alive)
    absent = (2 * quotes < usual_quotes * alive) & (usual_quotes >= _LIQUID)
    idle = moves <= _IDLE * usual_moves * alive + 1e-9
    idle &= alive >= np.where(moves, _FEWEST_IDLE, _FEWEST_STILL)
    shut = _beyond_chance(absent, quotes, alive, usual_quotes)
    # A table may be padded past its last day, however few series are left by then.
    after = rows > (np.flatnonzero(moves)[-1] if moves.any() else len(rows))
    shut |= after & (after.sum() >= _FEWEST_STILL)
    return shut | _beyond_chance(idle, moves, alive, usual_moves)


def _usual_share(count: np.ndarray, alive: np.ndarray) -> np.ndarray:
    share = pd.Series(count / np.maximum(alive, 1))
    usual = share[count > 0].rolling(_NEARBY, center=True, min_periods=1).median()
    return usual.reindex(share.index).ffill().bfill().fillna(0).to_numpy()


def _beyond_chance(low: Mask, count: np.ndarray, alive: np.ndarray, usual: np.ndarray) -> Mask:
    """The low counts that series trading independently would not give, by Benjamini-Hochberg."""
    chance = np.where(low, bdtr(count, alive, np.minimum(usual, 0.999)), 1.0)
    ranked = np.sort(chance)
    passed = ranked[ranked <= _FALSE_HOLIDAYS * np.arange(1, len(low) + 1) / len(low)]
    return chance <= passed.max(initial=-1.0)


def holes_in(dates: pd.DatetimeIndex) -> Mask:
    """For each step between rows, whether it is far longer than those nearby and any holiday."""
    days = pd.Series(np.diff(dates.to_numpy()) / np.timedelta64(1, "D"))
    closure = _LONGEST_INTRADAY_CLOSURE if days.median() < 0.5 else _LONGEST_CLOSURE
    usual = days.rolling(_NEARBY, center=True, min_periods=1).median()
    # Dates that are irregular anyway have no holes. A change of frequency is no irregularity.
    scatter = (days - usual).abs().rolling(_NEARBY, center=True, min_periods=1).median()
    longest = np.maximum(_LONGER * usual, usual + _SCATTERS * scatter)
    return (days > np.maximum(closure, longest)).to_numpy()


def bridge_gaps(
    frame: pd.DataFrame, priced: Mask, stated: Mask, report: Report
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Carry a price, or a `stated` return of zero, over the first rows of each gap.

    Also gives the cells that were filled, for the series that have any.
    """
    values = frame.to_numpy()
    missing = np.isnan(values) & (priced | stated)
    if not missing.any():
        return frame, None
    dates = frame.index.to_numpy() if isinstance(frame.index, pd.DatetimeIndex) else None
    daily = dates is None or np.median(np.diff(dates)) <= _TIME_A_ROW
    longest, end = _reach(~missing, daily)
    rows = np.arange(len(values), dtype=np.int32)[:, None]
    last = np.maximum.accumulate(np.where(missing, np.int32(-1), rows), axis=0)
    at, series = np.nonzero(missing & (last >= 0) & (rows - last <= longest) & (rows <= end))
    source = last[at, series]
    if dates is not None:
        short = dates[at] - dates[source] <= _TIME_A_ROW * longest[series]
        at, series, source = at[short], series[short], source[short]
    values = values.copy(order="K")
    values[at, series] = np.where(priced[series], values[source, series], 0.0)
    carried = missing & ~np.isnan(values)
    counts, thin = carried.sum(axis=0), longest > _LONGEST_FILL
    for which, fill in ((priced, "the last price"), (stated, "a return of zero")):
        own = counts * which
        report.tally("gaps", frame.columns, own * ~thin, fill=fill, longest=_LONGEST_FILL)
        report.tally("pauses", frame.columns, own * thin, fill=fill)
    cells = pd.DataFrame(carried, frame.index, frame.columns).loc[:, counts > 0]
    return pd.DataFrame(values, frame.index, frame.columns, copy=False), cells


def _reach(quoted: Mask, daily: bool) -> tuple[np.ndarray, np.ndarray]:
    """For each series, the most rows to fill in a gap, and the last row of its life.

    A series that often skips a row will by chance skip many, at the end of the file too.
    """
    first, last = _ends(quoted)
    quotes = np.maximum(quoted.sum(axis=0), 1)
    gaps = (quoted[1:] & ~quoted[:-1]).sum(axis=0) - (first > 0)
    # The two agree for random skips. One long gap raises only the second, a timetable the first.
    skip = np.minimum(gaps / quotes, 1 - quotes / np.maximum(last - first + 1, 1))
    thin = daily & (gaps >= _LONGEST_FILL) & (skip >= _THIN) & (skip <= _THINNEST)
    rarity = -np.log(np.clip(skip, _THIN, _THINNEST))
    longest = np.where(thin, np.log(np.maximum(gaps, 1) / _RARE_GAP) / rarity, _LONGEST_FILL)
    pausing = thin & ((len(quoted) - 1 - last) * rarity <= -np.log(_RARE_SILENCE))
    return longest.astype(int), np.where(pausing, len(quoted) - 1, last)

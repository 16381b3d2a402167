"""Rows on which the market was shut, and holes in the dates."""

import numpy as np
import pandas as pd
from scipy.special import bdtr

from factorscope.core._reading.cleaning.life import Mask, ends, movements
from factorscope.core._reading.terms import Report, row_name

_NEARBY = 31  # Rows, so that a week of holidays leaves their median alone.
_FALSE_HOLIDAYS = 0.01  # The share of dropped rows that may be quiet trading days.
_LIQUID, _IDLE = 0.75, 0.2  # Where fewer usually trade, a quiet day may halve the quotes; few move.
_FEWEST_STILL, _FEWEST_IDLE = 3, 5  # Series that show a holiday by all, or nearly all, standing.
_LONGER, _SCATTERS = 1.75, 12  # A hole is nearly twice the usual step, and far outside its scatter.
# Exchanges shut for up to two weeks at the lunar new year, and for four days at Easter.
_LONGEST_CLOSURE, _LONGEST_INTRADAY_CLOSURE = 14, 5


def drop_empty_rows(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    return _drop(frame, np.isnan(frame.to_numpy()).all(axis=1), "empty_rows", report)


def drop_holidays(frame: pd.DataFrame, kind: str, report: Report) -> pd.DataFrame:
    """Without the empty rows, and those on which the market was shut."""
    values = frame.to_numpy()
    shut = np.isnan(values).all(axis=1)
    if isinstance(frame.index, pd.DatetimeIndex) and not shut.all():
        shut[~shut] = _shut(values[~shut] if shut.any() else values, kind)
    return _drop(frame, shut, "holidays", report)


def _shut(values: np.ndarray, kind: str) -> Mask:
    """The rows on which far fewer of the living series trade than on the rows nearby."""
    quoted, moved = ~np.isnan(values), movements(values, kind)
    if (2 * moved.sum(axis=1) >= moved.shape[1]).all():
        return np.zeros(len(values), dtype=bool)
    varies = moved.sum(axis=0) > (kind == "prices")
    if not varies.all():
        quoted, moved = quoted[:, varies], moved[:, varies]
    first, last = ends(quoted)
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


def _drop(frame: pd.DataFrame, shut: Mask, code: str, report: Report) -> pd.DataFrame:
    report.note(code, map(row_name, frame.index[shut]))
    return frame[~shut] if shut.any() else frame


def holes_in(dates: pd.DatetimeIndex) -> Mask:
    """For each step between rows, whether it is far longer than those nearby and any holiday."""
    days = pd.Series(np.diff(dates.to_numpy()) / np.timedelta64(1, "D"))
    closure = _LONGEST_INTRADAY_CLOSURE if days.median() < 0.5 else _LONGEST_CLOSURE
    if not (days > closure).any():
        return np.zeros(len(days), dtype=bool)
    nearby = days.rolling(_NEARBY, center=True, min_periods=1)
    usual = nearby.median()
    # Dates that are irregular anyway have no holes. A change of frequency is no irregularity.
    scatter = (days - usual).abs().rolling(_NEARBY, center=True, min_periods=1).median()
    longest = np.maximum(_LONGER * usual, usual + _SCATTERS * scatter)
    return (days > np.maximum(closure, longest)).to_numpy()

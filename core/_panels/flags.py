"""Returns that may be errors in the data: finding them, and naming those to mask."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factorscope.core._base import Floats, counted, listed, row_label
from factorscope.core._panels.tickers import find_names

_SPLITS = np.log([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50, 100])
_NEAR_SPLIT = 0.03  # The day's own move, on top of a split.
_LARGE, _TIMES_USUAL = 0.3, 15  # Smaller moves are common enough to be news.
# A series with this many bad ticks has a faulty source, so its smaller ones are doubted too.
FAULTY, _SMALL, _SMALL_TIMES_USUAL = 3, 0.1, 10
# A wrong price lasts a few rows, and leaves little of its jump.
UNDONE_WITHIN, _UNDONE_TO = 3, 0.2
_CRASH = 0.02  # The share of series that fall together in a crash, and never in a split.
# The words that name many moves at once, and the reasons that each takes.
GROUPS = {
    "all": ("bad tick", "small tick", "split", "jump"),
    "ticks": ("bad tick", "small tick"),
}


@dataclass(frozen=True)
class Flag:
    """A return that may be an error in the data.

    Attributes:
        series: Its column's name.
        date: Its row's label: a date, or a number from 1.
        reason: "bad tick", "small tick", "split" or "jump". Each row of a tick, out and back,
            has a flag.

    Example:
        >>> import factorscope as fs
        >>> import pandas as pd
        >>> data = fs.Dataset("Mine", pd.DataFrame({"A": [0.01, 9.0]}, [1, 2]))
        >>> data.masked(flags=[fs.Flag("A", 2, "jump")])["A"].tolist()
        [0.01, nan]
    """

    series: str
    date: pd.Timestamp | int
    reason: str


class Move(NamedTuple):
    """Flags that are kept or masked together, since half a tick would leave a lasting jump.

    Attributes:
        size: The return on the first of `dates`.
    """

    series: str
    dates: tuple[Any, ...]
    reason: str
    size: float

    @property
    def name(self) -> str:
        return f"{self.series}@{row_label(self.dates[0]).replace(' ', 'T')}"

    @property
    def flags(self) -> list[Flag]:
        return [Flag(self.series, date, self.reason) for date in self.dates]


def find_moves(returns: pd.DataFrame, judged: NDArray[np.bool_], adjusted: bool) -> list[Move]:
    """The doubtful moves of the `judged` series. `adjusted` where splits were taken out."""
    values, names, moves = returns.to_numpy(), returns.columns.tolist(), []
    extremes = np.fmax(np.fmax.reduce(values), -np.fmin.reduce(values))
    for j in np.flatnonzero((extremes > _LARGE) & judged).tolist():
        own, found = values[:, j].copy(), []
        known = np.abs(own[~np.isnan(own)])
        usual = np.partition(known, len(known) // 2)[len(known) // 2]
        for t, rows in _jumps(own, max(_LARGE, _TIMES_USUAL * usual)):
            jump = _logs(own[t : t + 1])[0]
            # Prices often gain half by themselves, but seldom lose exactly a third.
            split = np.abs(abs(jump) - (_SPLITS if jump < 0 else _SPLITS[1:])).min() < _NEAR_SPLIT
            if rows:
                found.append((t, rows, "bad tick"))
            elif split and not adjusted and _alone(values[t][judged], own[t]):
                found.append((t, 1, "split"))
            elif abs(jump) > np.log(2):
                found.append((t, 1, "jump"))
        if sum(reason == "bad tick" for *_, reason in found) >= FAULTY:
            for t, rows, _ in found:
                own[t : t + rows] = np.nan
            smaller = _jumps(own, max(_SMALL, _SMALL_TIMES_USUAL * usual))
            found += [(t, rows, "small tick") for t, rows in smaller if rows]
        moves += [
            Move(names[j], tuple(returns.index[t : t + rows]), reason, values[t, j])
            for t, rows, reason in sorted(found)
        ]
    return moves


def moves_of(returns: pd.DataFrame, flags: Iterable[Flag]) -> list[Move]:
    """The flags that lie in `returns`, with the rows of each tick put together again."""
    moves: list[Move] = []
    sizes: list[float] = []
    last = -1
    for flag in flags:
        if flag.date not in returns.index or flag.series not in returns.columns:
            continue
        row = returns.index.get_loc(flag.date)
        size = float(returns.iat[row, returns.columns.get_loc(flag.series)])
        follows = row == last + 1 and flag.reason in GROUPS["ticks"] and bool(moves)
        follows = follows and (moves[-1].series, moves[-1].reason) == (flag.series, flag.reason)
        if follows and not _undone_after(np.array(sizes)):
            moves[-1] = moves[-1]._replace(dates=(*moves[-1].dates, flag.date))
        else:
            moves.append(Move(flag.series, (flag.date,), flag.reason, size))
            sizes = []
        sizes.append(size)
        last = row
    return moves


def named_moves(
    moves: Sequence[Move], series: Iterable[object], mask: Iterable[str], unmask: Iterable[str] = ()
) -> tuple[list[Move], list[str]]:
    """The moves that `mask` names and `unmask` does not, and the names that match nothing."""
    # Every series is known, so that the ticker ALL is not taken for the word.
    known = [*GROUPS, *map(str, series), *(move.name for move in moves)]
    (masked, unknown), (kept, more) = (find_names(names, known) for names in (mask, unmask))
    both = set(masked), set(kept)
    chosen = [move for move in moves if _names(move) & both[0] and not _names(move) & both[1]]
    return chosen, unknown + more


def shortest_names(moves: Sequence[Move], masked: Iterable[Move]) -> tuple[list[str], list[str]]:
    """A `mask` and an `unmask` for `named_moves` that give just these, and keep a link short."""

    def spelled(some: set[Move], others: set[Move]) -> list[str]:
        partly = {str(move.series) for move in others} | GROUPS.keys()
        names = (m.name if str(m.series) in partly else str(m.series) for m in moves if m in some)
        return [*dict.fromkeys(names)]

    chosen = set(masked)
    rest = set(moves) - chosen
    ways: list[tuple[list[str], list[str]]] = [(spelled(chosen, rest), [])]
    for word, reasons in GROUPS.items():
        group = {move for move in moves if move.reason in reasons}
        ways.append(([word, *spelled(chosen - group, rest)], spelled(group - chosen, chosen)))
    return min(ways, key=lambda way: len(",".join(way[0] + way[1])))


def moves_in(moves: Iterable[Move], rows: pd.DataFrame, *, standing: bool = False) -> list[Move]:
    """Those that touch these rows and series. `standing` leaves out any that are masked there."""
    return [
        move
        for move in moves
        if move.series in rows.columns
        and any(
            date in rows.index and (not standing or abs(rows.at[date, move.series]) > 0)
            for date in move.dates
        )
    ]


def moves_words(moves: Sequence[Move]) -> str:
    """Such as "3 flagged moves in A, B", with the series that has most first."""
    series = pd.Series([str(move.series) for move in moves]).value_counts().index
    return f"{counted(len(moves), 'flagged move')} in {listed(series, 3)}"


def _names(move: Move) -> set[str]:
    groups = (word for word, reasons in GROUPS.items() if move.reason in reasons)
    return {move.name, str(move.series), *groups}


def _jumps(values: Floats, least: float) -> Iterator[tuple[int, int]]:
    """The row of each move larger than `least`, and the rows until it is undone, or else 0."""
    free = 0
    for t in np.flatnonzero(np.abs(values) > least).tolist():
        if t >= free:
            rows = _undone_after(values[t : t + UNDONE_WITHIN + 1])
            free = t + rows
            yield t, rows


def _undone_after(values: Floats) -> int:
    logs = _logs(values)
    back = np.abs(logs.cumsum()) < _UNDONE_TO * abs(logs[0])
    return int(back.argmax()) + 1 if back.any() else 0


def _logs(values: Floats) -> Floats:
    return np.log1p(np.maximum(values, -1 + 1e-12))


def _alone(row: Floats, move: float) -> bool:
    """A split is one firm's affair. In a crash others move at least half as far the same way."""
    known, halfway = row[~np.isnan(row)], np.sqrt(max(1 + move, 0)) - 1
    others = (known <= halfway if move < 0 else known >= halfway).sum() - 1
    return bool(others < max(2, _CRASH * len(known)))

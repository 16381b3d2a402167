"""A panel of returns with everything that travels beside it."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, listed
from factorscope.core._panels.flags import Flag, moves_of, named_moves
from factorscope.core._panels.plan import Plan

# The fewest and most days between rows at each frequency. Other steps have no name.
_FREQUENCIES = (
    (0, 0.75, "intraday"),
    (0.75, 4, "daily"),
    (6, 8, "weekly"),
    (27, 33, "monthly"),
    (88, 94, "quarterly"),
    (360, 370, "yearly"),
)
_ROWS = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "yearly": "year",
}


@dataclass(frozen=True)
class Note:
    """One thing that reading did or saw: a plain sentence, and the series or dates it is about.

    Attributes:
        kind: "detected", "dropped", "filled", "converted" or "flagged".
        text: The sentence.
        items: The series or dates that it is about.
        code: What happened, for programs, such as "holidays". Empty in a plain remark.
        values: The numbers and names in the sentence, such as its count `n`.
        option: The option of `read_panel` that would change it. `text` then ends with advice
            in the words of the library and the command.
        finding: The sentence without that advice, for a page that has controls of its own.

    Example:
        >>> import factorscope as fs
        >>> import pandas as pd
        >>> prices = pd.DataFrame({"Nestlé": [100, 110, 99], "Ørsted": [50, 51, 51]})
        >>> print(fs.read_panel(prices).notes[-1].text)
        There are no dates, so rows are numbered and taken as oldest first.
    """

    kind: Literal["detected", "dropped", "filled", "converted", "flagged"]
    text: str
    items: tuple[str, ...] = ()
    _: KW_ONLY
    code: str = ""
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    option: str | None = None
    finding: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "finding", self.finding or self.text)


class Words(NamedTuple):
    """What to call a dataset's rows and values.

    Attributes:
        row, rows: Such as "month" and "months".
        value, values: Such as "change" and "changes".

    Example:
        >>> import factorscope as fs
        >>> fs.simulated_market().words
        Words(row='day', rows='days', value='return', values='returns')
    """

    row: str
    rows: str
    value: str
    values: str


@dataclass(frozen=True, eq=False)
class Dataset:
    """Returns ready for analysis, as `read_panel` gives them.

    Attributes:
        name: What the pages call it.
        returns: (T, N) floats, oldest row first, NaN where a series has no data. The index
            holds dates without a time zone, or row numbers from 1 when the file had no dates.
        notes: What was detected, dropped, filled, converted or flagged on the way in.
        market: Levels of market series, such as SPX and VIX, by date or row number.
        sectors: The columns `name` and `sector`, by ticker.
        simulated: True when the numbers come from a generator.
        kind: "returns" if every series is one, "values" if none was transformed, and otherwise
            "changes", as in a panel of economic series.
        plan: How its files were read.
        filled: For the series that had gaps, True where the return comes from filling one: each
            zero, and after a gap in prices the move across it. None if nothing was filled.
        flags: The returns that may be errors. They were left as they are.

    Example:
        >>> import factorscope as fs
        >>> import pandas as pd
        >>> prices = pd.DataFrame({"Nestlé": [100, 110, 99], "Ørsted": [50, 51, 51]})
        >>> data = fs.read_panel(prices)
        >>> data.kind, data.returns["Nestlé"].round(2).tolist()
        ('returns', [0.1, -0.1])
    """

    name: str
    returns: pd.DataFrame = field(repr=False)
    notes: tuple[Note, ...] = field(default=(), repr=False)
    market: pd.DataFrame | None = field(default=None, repr=False)
    sectors: pd.DataFrame | None = field(default=None, repr=False)
    simulated: bool = False
    _: KW_ONLY
    kind: str = field(default="returns", repr=False)
    plan: Plan | None = field(default=None, repr=False)
    filled: pd.DataFrame | None = field(default=None, repr=False)
    flags: tuple[Flag, ...] = field(default=(), repr=False)

    @property
    def frequency(self) -> str | None:
        """From "intraday" and "daily" to "yearly". None without dates, or for other steps."""
        return frequency_of(self.returns.index)

    @property
    def words(self) -> Words:
        """What to call the rows and the values."""
        row = row_word(self.returns.index)
        return Words(row, f"{row}s", self.kind.removesuffix("s"), self.kind)

    def masked(
        self,
        *,
        fills: bool = False,
        flags: str | Iterable[Flag | str] = (),
        unmask: str | Iterable[str] = (),
        value: float = np.nan,
    ) -> pd.DataFrame:
        """The returns with gaps in place of doubtful values. The dataset stays as it is.

        Args:
            fills: Whether to open the gaps that reading filled, as `gaps="use"` does.
            flags: Those of `flags` to mask, or names for them: "all", "ticks", a series, or one
                move as "SERIES@2015-02-27", which takes every row of a tick.
            unmask: Names of moves to leave as they are, though `flags` names them.
            value: What stands for a masked flag. A gap needs `gaps="use"` to be fitted, and
                0 holds the price.

        Returns:
            A table like `returns`.

        Example:
            >>> import factorscope as fs
            >>> import pandas as pd
            >>> returns = pd.DataFrame({"A": [0.01, 9.0]}, [1, 2])
            >>> fs.Dataset("Mine", returns).masked(flags=[fs.Flag("A", 2, "jump")])["A"].tolist()
            [0.01, nan]
        """
        returns, flags = self.returns, self._named_flags(flags, unmask)
        if not flags and not (fills and self.filled is not None):
            return returns
        mask = np.zeros(returns.shape, dtype=bool)
        for flag in flags:
            if flag.date in returns.index and flag.series in returns.columns:
                mask[returns.index.get_loc(flag.date), returns.columns.get_loc(flag.series)] = True
        returns = returns.mask(mask, value) if flags else returns
        if fills and self.filled is not None:
            filled = self.filled.reindex(returns.index, fill_value=False)
            filled = filled.reindex(columns=returns.columns, fill_value=False)
            returns = returns.mask(filled.to_numpy(bool))
        return returns

    def _named_flags(
        self, flags: str | Iterable[Flag | str], unmask: str | Iterable[str]
    ) -> list[Flag]:
        given = [flags] if isinstance(flags, str) else list(flags)
        unmask = [unmask] if isinstance(unmask, str) else list(unmask)
        own = [flag for flag in given if isinstance(flag, Flag)]
        if len(own) == len(given) and not unmask:
            return own
        names = [str(name) for name in given if not isinstance(name, Flag)]
        moves, series = moves_of(self.returns, self.flags), self.returns.columns
        chosen, unknown = named_moves(moves, series, names, unmask)
        if unknown:
            raise InputError(
                f'No flagged move is named {listed(unknown)}. Give "all", "ticks", a series, or '
                "SERIES@DATE with the first date of a move in `flags`."
            )
        kept = {flag for move in named_moves(moves, series, unmask)[0] for flag in move.flags}
        return [flag for flag in own if flag not in kept] + [f for m in chosen for f in m.flags]


def row_word(index: pd.Index) -> str:
    """What one row is, such as "month", or else "row"."""
    return _ROWS.get(frequency_of(index) or "", "row")


def frequency_of(index: pd.Index) -> str | None:
    """The name of the usual step between dates."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return None
    days = np.median(np.diff(index.values) / np.timedelta64(1, "D"))
    return next((name for least, most, name in _FREQUENCIES if least < days <= most), None)

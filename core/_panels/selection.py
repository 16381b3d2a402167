"""Which rows and series of a dataset a question is about."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from threading import Lock
from typing import Any, NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from cachetools import cached
from numpy.typing import NDArray

from factorscope.core._base import InputError, counted, listed, one_of
from factorscope.core._panels.checked import MIN_ROWS, MIN_SERIES, check_size
from factorscope.core._panels.dataset import Dataset
from factorscope.core._panels.flags import (
    Move,
    moves_in,
    moves_of,
    moves_words,
    named_moves,
    shortest_names,
)
from factorscope.core._panels.gaps import GAPS, fittable
from factorscope.core._panels.period import (
    choose_period,
    exact_label,
    period_flags,
    row_range,
    span_words,
)
from factorscope.core._panels.tickers import UNKNOWN_SECTOR, find_names, series_labels

# The fields that a link calls otherwise.
_IN_LINKS = {"start": "from", "end": "to", "most_series": "n"}


class SelectionError(InputError):
    """The selection cannot be read, or leaves too little."""


class Selected(NamedTuple):
    """Returns by date and series, and sentences on what was left out of them."""

    returns: pd.DataFrame
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Selection:
    """A period, some series, and what to do with gaps. It is hashable, and its own cache key.

    Attributes:
        start, end: A year, a month, a day or a row number, both included. Empty is no bound.
        sectors, keep: The series of these sectors and these named ones. With neither, all.
        drop: Series to leave out, whatever else is chosen.
        gaps: "drop" leaves out each series with a gap in the period, and "use" keeps it.
        most_series: Beyond this many, series are taken evenly spaced.
        mask, unmask: The flagged moves to mask and the exceptions, as `Dataset.masked` names them.
            A masked value is treated as reading treats a short gap: it is open where gaps are
            used, and otherwise no change, so that it never costs its series.
    """

    start: str = ""
    end: str = ""
    sectors: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    gaps: str = "drop"
    most_series: int | None = None
    mask: tuple[str, ...] = ()
    unmask: tuple[str, ...] = ()

    @classmethod
    def of(cls, start: Any = None, end: Any = None, gaps: str = "drop", **lists: Any) -> Self:
        """From a user's arguments, in which None is no choice and one name needs no list."""
        names: dict[str, Any] = {name: _texts(value) for name, value in lists.items()}
        start, end = ("" if bound is None else str(bound).strip() for bound in (start, end))
        return cls(start, end, gaps=one_of("gaps", gaps, GAPS), **names)

    def over(self, index: pd.Index, rows: range) -> Self:
        """The same series on these rows, by position."""
        return replace(self, start=exact_label(index, rows[0]), end=exact_label(index, rows[-1]))

    @property
    def all_rows(self) -> Self:
        """The whole history of the same series."""
        return replace(self, start="", end="", most_series=None)

    def with_period_for(self, dataset: Dataset) -> tuple[Self, list[str]]:
        """On all rows, unless a shorter period keeps far more data, and a note if one might."""
        if self.gaps == "use":
            return self, []
        choice = choose_period(self.table(dataset).returns)
        rows = range(choice.chosen.first, choice.chosen.last + 1)
        return self.over(dataset.returns.index, rows), [choice.note] * bool(choice.note)

    @property
    def period_flags(self) -> str:
        """The commands' flags for the period."""
        return period_flags(self.start, self.end)

    def rows(self, index: pd.Index) -> range:
        """The period's rows, by position."""
        try:
            return row_range(index, self.start, self.end)
        except InputError as error:
            raise SelectionError(str(error)) from None

    def columns(self, dataset: Dataset) -> tuple[NDArray[np.intp], list[str]]:
        """The chosen series by position, whatever their gaps, and notes on unknown names."""
        if not (self.sectors or self.keep or self.drop):
            return np.arange(dataset.returns.shape[1]), []
        labels = labels_of(dataset)
        sectors, notes = self._sectors(dataset)
        keep, unknown = find_names(self.keep, labels.index)
        drop, more = find_names(self.drop, labels.index)
        if unknown or more:
            notes.append(f"Not in this dataset: {listed([*unknown, *more], 12)}.")
        chosen = labels["sector"].isin(sectors).to_numpy() | labels.index.isin(keep)
        chosen = (chosen | (not self.sectors and not self.keep)) & ~labels.index.isin(drop)
        if (count := int(chosen.sum())) < MIN_SERIES:
            left = f"The selection leaves {'only one' if count else 'no'} series"
            remedy = "Add a sector or more series, or leave fewer out."
            raise SelectionError(
                " ".join([f"{left}, and factors are what many share.", *notes, remedy])
            )
        return np.flatnonzero(chosen), notes

    def table(self, dataset: Dataset) -> Selected:
        """The chosen series in the period with their gaps, for a walk through time."""
        return self._selected(dataset, self._period(dataset), *self.columns(dataset))

    def masks(self, dataset: Dataset) -> tuple[list[Move], list[str]]:
        """The masked moves on all rows, and a note on unknown names."""
        if not (self.mask or self.unmask):
            return [], []
        moves, series = moves_of_dataset(dataset), dataset.returns.columns
        masked, unknown = named_moves(moves, series, self.mask, self.unmask)
        return masked, [f"No flagged move is named {listed(unknown)}."] * bool(unknown)

    def gain(self, dataset: Dataset) -> str:
        """What using gaps would fit, such as "all 98". Empty if that is no more series."""
        columns = self.columns(dataset)[0]
        if (whole := replace(self, gaps="drop")._count(dataset, columns)) == len(columns):
            return ""
        count = replace(self, gaps="use")._count(dataset, columns)
        if (count := min(count, self.most_series or count)) <= whole:
            return ""
        return f"all {count:,}" if count == len(columns) else f"{count:,} of {len(columns):,}"

    def window(self, dataset: Dataset) -> Selected:
        """The chosen series that can be fitted together in the period."""
        check_size(*dataset.returns.shape)
        period, (columns, notes) = self._period(dataset), self.columns(dataset)
        span = span_words(period.index, "from ")
        if len(period) < MIN_ROWS:
            raise SelectionError(
                f"The period {span} has {counted(len(period), 'row')}. Choose a longer "
                f"one: at least {MIN_ROWS} rows, ideally 50 or more."
            )
        usable, whole = self._usable(period, columns), self.gaps == "drop"
        if not usable.all():
            notes.append(
                f"Left out {(~usable).sum()} of {usable.size} series that have "
                f"{'gaps' if whole else 'too few values'} or do not move {span}: "
                f"{listed(period.columns[columns[~usable]])}."
            )
        return self._selected(dataset, period, columns[usable], notes)

    def among(self, dataset: Dataset) -> str:
        """What follows the number of series, such as " (Financials, plus XOM)"."""
        chosen = self._sectors(dataset)[0], find_names(self.keep, labels_of(dataset).index)[0]
        which = [listed(names, 3) for names in chosen if names]
        return f" ({', plus '.join(which)})" if which else ""

    def words(self, dataset: Dataset) -> str:
        """What `window` holds and lacks, beginning with its number of series."""
        returns, (columns, notes) = self.window(dataset).returns, self.columns(dataset)
        (t, n), usable = returns.shape, self._count(dataset, columns)
        dropped = find_names(self.drop, labels_of(dataset).index)[0]
        out = [listed(dropped, 3)] if dropped else []
        lack = "gaps" if self.gaps == "drop" else "too few values"
        out += [f"{len(columns) - usable:,} with {lack} or no movement"] * (usable < len(columns))
        out += [f"{usable - n:,} to keep {n:,}, evenly spaced"] * (n < usable)
        length = f", {t:,} rows" * isinstance(returns.index, pd.DatetimeIndex)
        text = f"{n:,} series{self.among(dataset)}, {span_words(returns.index)}{length}."
        notes += self.masks(dataset)[1]
        return " ".join([text, *[f"Left out: {'; '.join(out)}."] * bool(out), *notes])

    def link(self) -> dict[str, Any]:
        """What a link holds of it. A list has commas, unless a name has one and stands alone."""
        parts = {}
        for field in fields(self):
            if (value := getattr(self, field.name)) != field.default:
                joined = isinstance(value, tuple) and not any("," in name for name in value)
                parts[_IN_LINKS.get(field.name, field.name)] = ",".join(value) if joined else value
        return parts

    def python(self, dataset: Dataset, name: str, *, window: bool = True) -> list[str]:
        """Lines of pandas that give `name` from `returns`, as `window` does, or else `table`."""
        returns, rows = dataset.returns, self.rows(dataset.returns.index)
        columns, first = self.columns(dataset)[0], "returns"
        if len(rows) < len(returns) and isinstance(returns.index, pd.DatetimeIndex):
            exact = self.over(returns.index, rows)
            first += f'.loc["{exact.start}":"{exact.end}"]'
        elif len(rows) < len(returns):
            first += f".iloc[{rows.start}:{rows.stop}]"
        lines = []
        masking = ["fills=True"] * (self.gaps == "use" and dataset.filled is not None)
        if masked := self.masks(dataset)[0]:
            mask, unmask = shortest_names(moves_of_dataset(dataset), masked)
            masking.append(f"flags={_literal(pd.Index(mask))}")
            masking += [f"unmask={_literal(pd.Index(unmask))}"] * bool(unmask)
            masking += ["value=0"] * (self.gaps == "drop")
        if masking:
            lines.append(f"returns = data.masked({', '.join(masking)}).loc[returns.index]")
        if self.sectors or self.keep:
            lines.append(f"series = {_literal(returns.columns[columns])}")
            first += "[series]"
        elif len(columns) < returns.shape[1]:
            first += f".drop(columns={_literal(returns.columns.delete(columns))})"
        count, more = len(columns), []
        if window:
            period = self._period(dataset)
            usable = self._usable(period, columns)
            gappy = period.isna().any().to_numpy()[columns] & (self.gaps == "drop")
            first += ".dropna(axis=1)" * bool(gappy.any())
            if len(unfit := returns.columns[columns[~usable & ~gappy]]):
                more.append(f"{name} = {name}.drop(columns={_literal(unfit)})")
            count = int(usable.sum())
        if self.most_series and count > self.most_series:
            places = f"np.linspace(0, {count - 1}, {self.most_series}).astype(int)"
            more.append(f"{name} = {name}.iloc[:, {places}]")
        return [*lines, f"{name} = {first}", *more]

    @property
    def arguments(self) -> str:
        """What the Python lines add to each call of the library."""
        return ', gaps="use"' if self.gaps == "use" else ""

    def _period(self, dataset: Dataset) -> pd.DataFrame:
        """To be used, the gaps that reading filled are opened again."""
        rows = self.rows(dataset.returns.index)
        flags = [flag for move in self.masks(dataset)[0] for flag in move.flags]
        used, period = self.gaps == "use", dataset.returns.iloc[rows.start : rows.stop]
        # Only the period is copied.
        part = replace(dataset, returns=period)
        return part.masked(fills=used, flags=flags, value=np.nan if used else 0.0)

    def _sectors(self, dataset: Dataset) -> tuple[list[str], list[str]]:
        if not self.sectors:
            return [], []
        known = sectors_of(dataset)
        if not known:
            raise SelectionError(
                "This dataset has no sectors to choose from. Give it a file of tickers and "
                "sectors, or choose series by name."
            )
        found, unknown = find_names(self.sectors, known)
        note = f"No sector is named {listed(unknown)}: there are {listed(known, 20)}."
        return found, [note] * bool(unknown)

    def _usable(self, period: pd.DataFrame, columns: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Which of these series can be fitted in the period."""
        rows = period if len(columns) == period.shape[1] else period.iloc[:, columns]
        span = span_words(rows.index, "from ")
        try:
            return fittable(rows.to_numpy(), self.gaps, names=rows.columns, where=span)[1]
        except InputError as error:
            raise SelectionError(str(error)) from None

    def _count(self, dataset: Dataset, columns: NDArray[np.intp]) -> int:
        """How many of these series can be fitted together."""
        period = self._period(dataset)
        try:
            return int(self._usable(period, columns).sum())
        except SelectionError:
            return 0

    def _selected(
        self, dataset: Dataset, rows: pd.DataFrame, columns: NDArray[np.intp], notes: list[str]
    ) -> Selected:
        if self.most_series and len(columns) > self.most_series:
            notes.append(
                f"{self.most_series:,} of {len(columns):,} series are used, evenly spaced."
            )
            # By position, since a choice by coverage would look ahead.
            columns = columns[np.linspace(0, len(columns) - 1, self.most_series).astype(int)]
        rows = rows if len(columns) == rows.shape[1] else rows.iloc[:, columns]
        masked, unknown = self.masks(dataset)
        if here := moves_in(masked, rows):
            notes.append(self.masked_words(here))
        return Selected(rows, (*notes, *unknown))

    def masked_words(self, moves: list[Move]) -> str:
        how = "as gaps" if self.gaps == "use" else "as no change in the price"
        return f"Masked {moves_words(moves)}, {how}."


@cached(WeakKeyDictionary(), key=lambda dataset: dataset, lock=Lock())
def moves_of_dataset(dataset: Dataset) -> list[Move]:
    return moves_of(dataset.returns, dataset.flags)


def flag_warning(dataset: Dataset, rows: pd.DataFrame) -> str:
    """For an answer about these rows, if they hold flags that are not masked."""
    if not (moves := moves_in(moves_of_dataset(dataset), rows, standing=True)):
        return ""
    size = max((move.size for move in moves), key=abs)
    how, doubt = ("up to", "They may be errors") if moves[1:] else ("of", "It may be an error")
    return f"The answer rests on {moves_words(moves)}, {how} {size:+.0%}. {doubt} in the data."


@cached(WeakKeyDictionary(), key=lambda dataset: dataset, lock=Lock())
def labels_of(dataset: Dataset) -> pd.DataFrame:
    """Each series' name and sector, by its ticker as text."""
    return series_labels(dataset.returns.columns.map(str), dataset.sectors)


def sectors_of(dataset: Dataset) -> list[str]:
    """In alphabetical order. Empty where no series has one."""
    sectors = sorted(set(map(str, labels_of(dataset)["sector"])))
    return [] if sectors == [UNKNOWN_SECTOR] else sectors


def _texts(value: Any) -> tuple[str, ...]:
    if value is None:
        return ()
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(text for text in map(str, value if several else [value]) if text.strip())


def _literal(names: pd.Index) -> str:
    """A list in Python, in lines that need no scrolling."""
    lines = [""]
    for name in names.tolist():
        item = json.dumps(name, ensure_ascii=False) if isinstance(name, str) else repr(name)
        if lines[-1] and len(lines[-1] + item) > 80:
            lines.append("")
        lines[-1] += f"{item}, "
    if len(lines) == 1:
        return f"[{lines[0][:-2]}]"
    return "\n".join(["[", *(f"    {line.rstrip()}" for line in lines), "]"])

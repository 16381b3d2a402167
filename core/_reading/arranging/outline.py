"""A table with its part of the plan, which detection fills in and extraction follows."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, listed
from factorscope.core._panels import ColumnPlan, TablePlan
from factorscope.core._reading.opening import stem
from factorscope.core._reading.options import Options
from factorscope.core._reading.parsing import Table, later
from factorscope.core._reading.report import Report
from factorscope.core._reading.vocabulary import names_a_ticker

# Why a column is unused. The last two need no note of their own.
TEXT, BLANK, OTHER_FIELD = "text", "blank", "another field"


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each row.

    Attributes:
        labels: Dates and times as written, or plain numbers such as seconds.
        parts: The column that holds each part, such as "date" and "clock".
        offsets: Seconds east of UTC, where the table names zones.
    """

    labels: pd.Index
    parts: dict[str, int] = field(default_factory=dict)
    offsets: np.ndarray | None = None

    @property
    def dated(self) -> bool:
        return isinstance(self.labels, pd.DatetimeIndex)

    @property
    def instants(self) -> pd.Index:
        return self.labels if self.offsets is None else later(self.labels, -self.offsets)


@dataclass(eq=False)
class Outline:
    """The attributes of a `TablePlan`, by position, with the reading's options and report.

    Attributes:
        title: The name of its series, if it has only one and does not name it.
        roles: For the file's whole table, which its pieces share.
        times: One for each row, or, if transposed, for each column of values.
        pieces: One for each series, where each has its own column of dates.
    """

    table: Table
    options: Options
    report: Report
    title: str
    roles: list[ColumnPlan]
    layout: str | None
    field: str | None
    one_series: bool
    times: Times | None = None
    pieces: tuple["Outline", ...] = ()

    def column(self, j: int) -> ColumnPlan:
        return self.roles[self.table.first + j]

    def at(self, *roles: str | None) -> list[int]:
        """The positions of the columns with any of these roles. None stands for an open one."""
        own = self.roles[self.table.first :][: len(self.table.names)]
        return [j for j, column in enumerate(own) if column.role in roles]

    def assign(self, columns: Iterable[int], role: str, why: str, part: str | None = None) -> None:
        """Settle columns. One that has a role keeps it, and the reason."""
        for j in (self.table.first + j for j in columns):
            if (old := self.roles[j]).role is None or (old.role == role and part):
                self.roles[j] = ColumnPlan(old.name, role, old.reason or why, part)

    def numeric(self) -> list[int]:
        return [j for j in self.at(None, "value", "unused") if self.table.may_be_values(j)]

    @property
    def index(self) -> pd.Index:
        """The rows' times, or else their numbers."""
        return self.times.labels if self.times else pd.RangeIndex(1, len(self.table) + 1)

    @property
    def keys(self) -> list[int]:
        """In the file's order, but a ticker first."""
        return sorted(self.at("key"), key=lambda j: not names_a_ticker(self.table.names[j]))

    def in_time(self, j: int) -> np.ndarray:
        """A column's values, oldest first."""
        return self.table.floats(j)[self.index.argsort(kind="stable")]


def outline_tables(
    tables: list[Table], options: Options, report: Report, tentative: bool
) -> list[Outline]:
    """Each table with the roles that the plan gives its columns. `tentative` for detection."""
    plans = [_plan_for(table, options.tables) for table in tables]
    if options.tables and not any(plans):
        absent = listed([*map(repr, _lacking(tables[0], options.tables[0]))])
        cause = f"{tables[0].file}: it has no column {absent}, which the plan needs"
        raise InputError(f"{cause}. Rename the column, or read the file without the plan.")
    # Detection's findings count, but its notes on the way are not told.
    outlines, told = [], Report(report.choices, report.seen) if tentative else report
    for table, plan in zip(tables, plans, strict=True):
        if options.tables and not plan:
            report.note("new_table", [table.file])
        plan = plan or TablePlan()
        known = {column.name: column for column in plan.columns}
        roles = [known.get(title) or ColumnPlan(title) for title in table.titles]
        settled = roles, plan.layout, plan.field, plan.one_series
        outlines.append(Outline(table, options, told, stem(table.file), *settled))
    return outlines


def table_plans(outlines: list[Outline]) -> tuple[TablePlan, ...]:
    """What is settled so far, once for all the files that are read alike."""
    files: dict[TablePlan, list[str]] = {}
    for outline in outlines:
        pieces = outline.pieces or (outline,)
        field, one = pieces[0].field, any(piece.one_series for piece in pieces)
        plan = TablePlan((), pieces[0].layout, tuple(outline.roles), field, one)
        files.setdefault(plan, []).append(outline.table.file)
    return tuple(replace(plan, files=tuple(names)) for plan, names in files.items())


def _plan_for(table: Table, plans: tuple[TablePlan, ...]) -> TablePlan | None:
    """Of the plans that lack no column, the one nearest in its header, and then in its name."""
    titles = set(table.titles)
    own = [plan for plan in plans if table.file in plan.files and not _lacking(table, plan)]
    fitting = own or [plan for plan in plans if not _lacking(table, plan)]

    def nearness(plan: TablePlan) -> tuple[int, float]:
        alike = SequenceMatcher(None, table.file, plan.file).ratio()
        return -len(titles.symmetric_difference(c.name for c in plan.columns)), alike

    return max(fitting, key=nearness, default=None)


def _lacking(table: Table, plan: TablePlan) -> list[str]:
    """The columns without which a plan cannot be followed. A lost series is not among them."""
    titles, values = set(table.titles), plan.named("value")
    dates = [c.name for c in plan.columns if c.part == "date"]
    needed = dates[:1] if len(dates) > 1 else [*plan.named("time", "key", "class")]
    if plan.layout != "transposed" and titles.isdisjoint(values):
        needed += values[:1]
    return [name for name in needed if name not in titles]

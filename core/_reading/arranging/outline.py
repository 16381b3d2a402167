"""A table with its part of the plan, which detection fills in and extraction follows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

import numpy as np

from factorscope.core._panels import ColumnPlan, TablePlan
from factorscope.core._reading.arranging.times import Times
from factorscope.core._reading.opening import stem
from factorscope.core._reading.parsing import Table

# Why a column is unused. The last two need no note of their own.
TEXT, BLANK, OTHER_FIELD = "text", "blank", "another field"


@dataclass(eq=False)
class Outline:
    """The attributes of a `TablePlan`, by position.

    Attributes:
        roles: For the file's whole table, which its pieces share.
        title: The name of its series, if it has only one and does not name it.
        times: One for each row, or, if transposed, for each column of values.
        pieces: One for each series, where each has its own column of dates.
    """

    table: Table
    title: str
    roles: list[ColumnPlan]
    layout: str | None = None
    field: str | None = None
    one_series: bool = False
    times: Times | None = None
    pieces: tuple["Outline", ...] = ()

    @classmethod
    def of(cls, table: Table, plan: TablePlan | None) -> "Outline":
        plan = plan or TablePlan()
        known = {column.name: column for column in plan.columns}
        roles = [known.get(title) or ColumnPlan(title) for title in table.titles]
        return cls(table, stem(table.file), roles, plan.layout, plan.field, plan.one_series)

    def column(self, j: int) -> ColumnPlan:
        return self.roles[self.table.first + j]

    def at(self, *roles: str | None) -> list[int]:
        """The positions of the columns with any of these roles. None stands for an open one."""
        own = self.roles[self.table.first :][: len(self.table.names)]
        return [j for j, column in enumerate(own) if column.role in roles]

    def assign(self, columns: Iterable[int], role: str, why: str, part: str | None = None) -> None:
        """Settle columns. One that has a role keeps it, and the reason."""
        for j in columns:
            if (old := self.column(j)).role is None or (old.role == role and part):
                self.roles[self.table.first + j] = ColumnPlan(
                    old.name, role, old.reason or why, part
                )

    def numeric(self) -> list[int]:
        """What may be values: no text, and none of the blanks that margins and separators leave."""
        table = self.table
        columns = [j for j in self.at(None, "value", "unused") if table.names[j] or table.sample(j)]
        return [j for j in columns if not (table.is_text(j) and table.holds_text(j))]

    def in_time(self, j: int) -> np.ndarray:
        """A column's values, oldest first."""
        values = self.table.floats(j)
        return values[self.times.labels.argsort(kind="stable")] if self.times else values


def table_plans(outlines: list[Outline]) -> tuple[TablePlan, ...]:
    """What is settled so far, once for all the files that are read alike."""
    files: dict[TablePlan, list[str]] = {}
    for outline in outlines:
        pieces = outline.pieces or (outline,)
        field, one = pieces[0].field, any(piece.one_series for piece in pieces)
        plan = TablePlan((), pieces[0].layout, tuple(outline.roles), field, one)
        files.setdefault(plan, []).append(outline.table.file)
    return tuple(replace(plan, files=tuple(names)) for plan, names in files.items())


def plan_for(table: Table, plans: tuple[TablePlan, ...]) -> TablePlan | None:
    """Of the plans that lack no column, the one nearest in its header, and then in its name."""
    titles = set(table.titles)
    own = [plan for plan in plans if table.file in plan.files and not lacking(table, plan)]
    fitting = own or [plan for plan in plans if not lacking(table, plan)]

    def nearness(plan: TablePlan) -> tuple[int, float]:
        alike = SequenceMatcher(None, table.file, plan.file).ratio()
        return -len(titles.symmetric_difference(c.name for c in plan.columns)), alike

    return max(fitting, key=nearness, default=None)


def lacking(table: Table, plan: TablePlan) -> list[str]:
    """The columns without which a plan cannot be followed. A lost series is not among them."""
    titles, values = set(table.titles), plan.named("value")
    dates = [c.name for c in plan.columns if c.part == "date"]
    needed = dates[:1] if len(dates) > 1 else [*plan.named("time", "key", "class")]
    if plan.layout != "transposed" and titles.isdisjoint(values):
        needed += values[:1]
    return [name for name in needed if name not in titles]

"""The dataset that the dropped files and the visitor's changes would make."""

from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from factorscope.app._pages.data.edits import edits_of, latest
from factorscope.app._pages.data.settings import COMPANIONS, options, typed
from factorscope.app._services import Visit
from factorscope.core._base import InputError, listed, row_label
from factorscope.core._diagnostics import known_tickers
from factorscope.core._panels import CHOICES, Dataset, Note, Plan, between, check_size
from factorscope.core._reading import Preview, Reading, inspect_panel, read_market, read_sectors

_LARGEST_PLAN = 5_000_000  # Bytes. A plan for as many series as an upload may have takes 1 MB.
_READERS = {"market": read_market, "sectors": read_sectors}
# The options that a companion can be asked about.
ASKED = {
    "market": ("dayfirst", "decimal", "encoding", "table", "layout", "time", "key", "field"),
    "sectors": ("encoding", "table"),
}


class AdditionError(InputError):
    """The panel can do without `setting`, which `what` names, and which `error` refuses."""

    def __init__(self, setting: str, what: str, error: InputError) -> None:
        super().__init__(f"The {what} cannot be used. {getattr(error, 'cause', error)}")
        self.setting, self.what, self.error = setting, what, error


class Attempt(NamedTuple):
    """A reading or its refusal, and the plan as far as it got."""

    plan: Plan
    reading: Reading | None = None
    error: InputError | None = None

    @property
    def preview(self) -> Preview | None:
        return getattr(self.reading or self.error, "preview", None)


def attempt(visit: Visit) -> Attempt | None:
    """The loaded plan, then the options, the columns' roles and the series' treatments."""
    if not visit.text("upload"):
        return None
    edits = edits_of(visit)
    found = _read(visit, loaded_plan(visit).with_options(**options(visit)))
    found = _with_roles(visit, found, latest(edits, "role"))
    plan, known = found.plan, {series.name for series in found.plan.series}
    for what in ("use", "treatment"):
        chosen = latest(edits, what)
        for value in dict.fromkeys(chosen.values()):
            part = "role" if what == "use" else "kind" if value in CHOICES["kind"] else "transform"
            names = [name for name in chosen if chosen[name] == value and name in known]
            plan = plan.with_series(names, **{part: value})
    return found if plan == found.plan else _read(visit, plan)


def _with_roles(visit: Visit, found: Attempt, roles: dict[str, str]) -> Attempt:
    """A chosen time, or field of values, takes the place of the one that was only detected."""
    plan = found.plan
    known = {column.name for table in plan.tables for column in table.columns}
    roles = {name: role for name, role in roles.items() if name in known}
    for table in plan.tables:
        values, fields = table.named("value"), table.layout == "long" or table.one_series
        others = (name for name in table.named("unused") if roles.get(name) == "value")
        if fields and len(values) == 1 and any(others):
            roles = {values[0]: "unused"} | roles
    for name, role in roles.items():
        # To the market go series, which come later.
        plan = plan.with_role(name, "value" if role == "market" else role)
    tried = found if plan == found.plan else _read(visit, plan)
    # Two columns may also make one time, as a day and its hour do.
    former = [name for table in found.plan.tables for name in table.named("time")]
    former = [name for name in former if name not in roles and "time" in roles.values()]
    if former and getattr(tried.error, "option", None) == "time":
        return _with_roles(visit, found, dict.fromkeys(former, "unused") | roles)
    return tried


def _read(visit: Visit, plan: Plan) -> Attempt:
    try:
        reading = visit.library.readings.read(inspect_panel, visit.text("upload"), plan=plan)
    except InputError as error:
        return Attempt(getattr(error, "plan", None) or plan, None, error)
    return Attempt(reading.dataset.plan or plan, reading)


def loaded_plan(visit: Visit) -> Plan:
    if not (token := visit.text("plan")):
        return Plan()
    drafts = visit.library.drafts
    try:
        if (file := drafts.get(token)).size > _LARGEST_PLAN:
            raise InputError(f"{file.names[0]} is too large to be one.")
        return Plan.from_json(drafts.files(file)[0].content)
    except InputError as error:
        raise AdditionError("plan", "plan", error) from error


def draft(visit: Visit, found: Attempt | None) -> Dataset:
    """What was `found`, or else the current dataset, cut to the period and with its companions."""
    if found and found.error:
        raise found.error
    dataset = found.reading.dataset if found and found.reading else visit.source.dataset
    try:
        check_size(*dataset.returns.shape)
    except InputError as error:
        also = " Drop one file a ticker all at once, or drop this one as a market series."
        raise InputError(f"{dataset.name}: {error}{also * bool(found)}") from error
    if period := visit.text("period"):
        dataset = _cut(dataset, *period.partition("/")[::2])
    for name, what in COMPANIONS.items():
        if token := visit.text(name):
            try:
                table = visit.library.readings.read(_READERS[name], token, **answers(visit, name))
                read = {"file": visit.library.drafts.get(token).names[0], **answers(visit, name)}
                dataset = _with_companion(dataset, name, table, read, bool(found))
            except InputError as error:
                raise AdditionError(name, what, error) from error
    return dataset


def answers(visit: Visit, companion: str) -> dict[str, Any]:
    """A companion's own options. It may be spelled otherwise than the panel."""
    given = visit.values.get(f"{companion}_answers")
    given = given if isinstance(given, dict) else {}
    return {name: typed(name, str(given[name])) for name in ASKED[companion] if name in given}


def _cut(dataset: Dataset, start: str, end: str) -> Dataset:
    try:
        rows = between(dataset.returns, start, end)
        check_size(*rows.shape)
    except InputError as error:
        raise AdditionError("period", "chosen period", error) from error
    span = f"{row_label(rows.index[0])} to {row_label(rows.index[-1])}"
    text = f"Kept {len(rows):,} of the {len(dataset.returns):,} rows, as chosen: {span}."
    notes = (*dataset.notes, Note("dropped", text))
    return replace(dataset, name=f"{dataset.name}, {span}", returns=rows, notes=notes)


def _with_companion(
    dataset: Dataset, name: str, table: pd.DataFrame, read: dict[str, Any], fresh: bool
) -> Dataset:
    """The table and its notes take the place of an earlier file's.

    Args:
        read: The file's name and options, which the first note keeps for the Python lines.
    """
    own = [replace(_match(name, table, dataset.returns), values=read), *table.attrs["notes"]]
    notes = [note for note in dataset.notes if note.values.get("companion") != name]
    notes += [replace(note, values={**note.values, "companion": name}) for note in own]
    if name == "sectors":
        return replace(dataset, notes=tuple(notes), sectors=table)
    if fresh and dataset.market is not None:
        # Columns that the panel's own file gave to the market stay there.
        others = dataset.market.drop(columns=table.columns, errors="ignore")
        table = table.join(others, how="outer") if others.shape[1] else table
    return replace(dataset, notes=tuple(notes), market=table)


def _match(name: str, table: pd.DataFrame, returns: pd.DataFrame) -> Note:
    if name == "sectors":
        count, total = known_tickers(returns.columns, table), returns.shape[1]
        if not count:
            raise InputError(
                f"It names {listed(table.index, 3)}, and none of the panel's series, such as "
                f"{listed(returns.columns, 3)}. Spell the tickers as the panel does."
            )
        text = f"The sector file names {count:,} of the panel's {total:,} series."
    else:
        dates = returns.index
        if dates.dtype.kind != "M" or table.index[0] > dates[-1] or table.index[-1] < dates[0]:
            span = " to ".join(map(row_label, table.index[[0, -1]]))
            raise InputError(f"It runs from {span}, where the panel has no dates.")
        count, total = int(dates.isin(table.index).sum()), len(returns)
        names = ", ".join(map(str, table.columns[:4]))
        text = f"The market file ({names}) has {count:,} of the panel's {total:,} dates."
    return Note("detected" if 2 * count > total else "flagged", text)

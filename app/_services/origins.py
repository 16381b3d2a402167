"""How Python gets the data that a page shows."""

from dataclasses import dataclass, fields, replace

import pandas as pd

from factorscope.core._panels import CHOSEN, Dataset, Plan, ReadingOptions, exact_label


@dataclass(frozen=True)
class Origin:
    """Names to import, the lines that give `data` or `returns`, and expressions for their parts.

    Attributes:
        rows: What follows `data.returns` to give the dataset's rows, if that has more.
    """

    imports: tuple[str, ...]
    line: str
    sectors: str = ""
    rows: str = ""


EXPORTED = Origin(
    ("read_panel",),
    '# "Download returns" on the Data page gives the returns as this file.\n'
    'data = read_panel("returns.csv", kind="returns", percent=False)',
)


def own_files(dataset: Dataset) -> Origin | None:
    """The user's files, options and corrections. None where a file's name is not known."""
    plan, index = dataset.plan, dataset.returns.index
    if plan is None or not (sectors := _sectors(dataset)):
        return None
    # A member of an archive is named after it.
    files = [*dict.fromkeys(name.split("/")[0] for table in plan.tables for name in table.files)]
    if not files:
        return None
    call, imports, lines = [repr(files if len(files) > 1 else files[0])], ["read_panel"], []
    if corrections := _corrections(plan):
        lines += ["plan = Plan.from_json(", *(f"    {line!r}" for line in corrections), ")"]
        call.append("plan=plan")
        imports.append("Plan")
    else:
        for option in fields(ReadingOptions):
            if (value := getattr(plan, option.name)) != option.default:
                call.append(f"{option.name}={value!r}")
    lines.append(f"data = read_panel({', '.join(call)})")
    # The Data page may have kept a period only, and the file may have grown since.
    first, last = exact_label(index, 0), exact_label(index, -1)
    dated = isinstance(index, pd.DatetimeIndex)
    rows = f'.loc["{first}":"{last}"]' if dated else f".loc[{first}:{last}]"
    return Origin(tuple(imports), "\n".join(lines), sectors, rows)


def _corrections(plan: Plan) -> list[str]:
    """The lines of a plan with what the user chose, if anything. The rest is detected again."""
    series = tuple(own for own in plan.series if own.reason == CHOSEN)
    tables = []
    if any(column.reason == CHOSEN for table in plan.tables for column in table.columns):
        for table in plan.tables:
            kept = (c for c in table.columns if c.reason == CHOSEN or c.role != "value")
            tables.append(replace(table, columns=tuple(kept)))
    if not tables and not series:
        return []
    return replace(plan, tables=tuple(tables), series=series, complete=False).to_json().splitlines()


def _sectors(dataset: Dataset) -> str:
    """The expression for the sectors. Empty if they came from a file whose name was not kept."""
    said = [note.values for note in dataset.notes if note.values.get("companion") == "sectors"]
    if not said:
        return "data.sectors"
    if "file" not in said[0]:
        return ""
    options = (f"{name}={said[0][name]!r}" for name in ("encoding", "table") if name in said[0])
    return f"read_sectors({', '.join([repr(said[0]['file']), *options])})"

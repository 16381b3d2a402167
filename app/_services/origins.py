"""How Python gets the data that a page shows."""

from dataclasses import dataclass, fields

import pandas as pd

from factorscope.core._panels import CHOSEN, Dataset, ReadingOptions, exact_label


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
    """The user's files and options. None without files, or where options cannot say the plan."""
    plan, index = dataset.plan, dataset.returns.index
    if plan is None:
        return None
    # A member of an archive is named after it.
    files = [*dict.fromkeys(name.split("/")[0] for table in plan.tables for name in table.files)]
    columns = (column for table in plan.tables for column in table.columns)
    if not files or any(part.reason == CHOSEN for part in (*columns, *plan.series)):
        return None
    call = [repr(files if len(files) > 1 else files[0])]
    for option in fields(ReadingOptions):
        if (value := getattr(plan, option.name)) != option.default:
            call.append(f"{option.name}={value!r}")
    # The Data page may have kept a period only, and the file may have grown since.
    first, last = exact_label(index, 0), exact_label(index, -1)
    dated = isinstance(index, pd.DatetimeIndex)
    rows = f'.loc["{first}":"{last}"]' if dated else f".loc[{first}:{last}]"
    return Origin(("read_panel",), f"data = read_panel({', '.join(call)})", rows=rows)

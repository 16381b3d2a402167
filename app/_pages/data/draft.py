"""The dataset that the dropped files and the chosen options would make."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from factorscope.app._pages.data.settings import FILES, options
from factorscope.app._services import Visit, read_companion
from factorscope.core._base import InputError, row_label
from factorscope.core._diagnostics import known_tickers
from factorscope.core._panels import Dataset, Note, between, check_size
from factorscope.core._reading import Reading, inspect_panel, read_market, read_sectors


class AdditionError(InputError):
    """The panel is sound, and can do without `setting`, which `what` names."""

    def __init__(self, setting: str, what: str, error: InputError) -> None:
        super().__init__(f"The {what} cannot be used. {error}")
        self.setting, self.what = setting, what


def is_changed(visit: Visit) -> bool:
    return any(visit.text(name) for name in (*FILES, "period"))


def reading(visit: Visit) -> Reading | None:
    token = visit.text("upload")
    return visit.library.readings.read(inspect_panel, token, **options(visit)) if token else None


def draft(visit: Visit, found: Reading | None) -> Dataset:
    """What was `found`, or else the current dataset, cut to the period and with its companions."""
    dataset = found.dataset if found else visit.source.dataset
    try:
        check_size(*dataset.returns.shape)
    except InputError as error:
        also = "Drop one file a ticker all at once, or drop this one as a market series."
        raise InputError(f"{dataset.name}: {error} {also}") from error
    if period := visit.text("period"):
        dataset = _cut(dataset, *period.partition("/")[::2])
    for name, reader in (("market", read_market), ("sectors", read_sectors)):
        if token := visit.text(name):
            read = partial(visit.library.readings.read, reader)
            try:
                table = read_companion(read, token, options(visit))
            except InputError as error:
                raise AdditionError(name, f"{name} file", error) from error
            notes = (*dataset.notes, _match(name, table, dataset.returns), *table.attrs["notes"])
            added: dict[str, Any] = {name: table}
            dataset = replace(dataset, notes=notes, **added)
    return dataset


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


def _match(name: str, table: pd.DataFrame, returns: pd.DataFrame) -> Note:
    if name == "sectors":
        count, total = known_tickers(returns.columns, table), returns.shape[1]
        text = f"The sector file names {count:,} of the panel's {total:,} series."
    else:
        count, total = int(returns.index.isin(table.index).sum()), len(returns)
        names = ", ".join(map(str, table.columns[:4]))
        text = f"The market file ({names}) has {count:,} of the panel's {total:,} dates."
    return Note("detected" if 2 * count > total else "flagged", text)

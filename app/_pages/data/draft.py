"""The dataset that the dropped files and the chosen options would make."""

import threading
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
from cachetools import TTLCache, cached

from factorscope.app._services import Visit, read_companion, staged
from factorscope.core._base import InputError
from factorscope.core._diagnostics import known_tickers
from factorscope.core._panels import Dataset, Note, check_size
from factorscope.core._reading import (
    UPLOAD_LIMITS,
    Reading,
    inspect_panel,
    read_market,
    read_sectors,
)

FILES = ("upload", "market", "sectors")


class CompanionError(InputError):
    """The market or sector file is at fault, and the panel is not."""

    def __init__(self, setting: str, error: InputError) -> None:
        super().__init__(f"The {setting} file cannot be read. {error}")
        self.setting = setting


class Option(NamedTuple):
    """One of `read_panel`'s options. With no `values`, the file supplies them."""

    label: str
    values: dict[Any, str]
    unset: str = "Detect"


_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gbk", "big5", "euc_kr")
OPTIONS = {
    "kind": Option("Values are", {"prices": "Prices", "returns": "Returns"}),
    "percent": Option("A return of 1.5 is", {True: "1.5%", False: "150%"}),
    "dayfirst": Option("Dates", {True: "Day first", False: "Month first"}),
    "decimal": Option("Decimal mark", {".": "Point", ",": "Comma"}),
    "layout": Option(
        "Layout", {"wide": "Wide", "long": "Long", "transposed": "Dates across the top"}
    ),
    "encoding": Option("Encoding", {name: name for name in _ENCODINGS}),
    "table": Option("Sheet or table", {}),
    "field": Option("Column of values", {}),
    "frequency": Option("Frequency", {"weekly": "Weekly", "monthly": "Monthly"}, "As it is"),
    "log_returns": Option("Returns", {True: "Log returns"}, "As they are"),
    "winsorize": Option("Winsorise", {x: f"{x:.1%} a tail" for x in (0.001, 0.01, 0.05)}, "No"),
}

# Reading takes several times a file's size in memory, so visitors take turns.
_reading = threading.Lock()


def options(visit: Visit) -> dict[str, Any]:
    chosen = {}
    for name, option in OPTIONS.items():
        if text := visit.text(name, longest=1000):
            chosen[name] = {str(value): value for value in option.values}.get(text, text)
    return chosen


def reading(visit: Visit) -> Reading | None:
    token = visit.text("upload")
    return _read(token, tuple(options(visit).items())) if token else None


def draft(visit: Visit) -> Dataset:
    """The uploaded panel, or else the current dataset, with any market and sector files."""
    found = reading(visit)
    dataset = found.dataset if found else visit.source.dataset
    try:
        check_size(*dataset.returns.shape)
    except InputError as error:
        also = "Drop one file a ticker all at once, or drop this one as a market series."
        raise InputError(f"{dataset.name}: {error} {also}") from error
    for name, read in (("market", read_market), ("sectors", read_sectors)):
        if token := visit.text(name):
            try:
                table = read_companion(read, staged(token), options(visit), limits=UPLOAD_LIMITS)
            except InputError as error:
                raise CompanionError(name, error) from error
            notes = (*dataset.notes, _match(name, table, dataset.returns), *table.attrs["notes"])
            added: dict[str, Any] = {name: table}
            dataset = replace(dataset, notes=notes, **added)
    return dataset


@cached(TTLCache(2, 600), condition=threading.Condition())
def _read(token: str, chosen: tuple[tuple[str, Any], ...]) -> Reading:
    with _reading:
        return inspect_panel(staged(token), limits=UPLOAD_LIMITS, **dict(chosen))


def _match(name: str, table: pd.DataFrame, returns: pd.DataFrame) -> Note:
    if name == "sectors":
        count, total = known_tickers(returns.columns, table), returns.shape[1]
        text = f"The sector file names {count:,} of the panel's {total:,} series."
    else:
        count, total = int(returns.index.isin(table.index).sum()), len(returns)
        names = ", ".join(map(str, table.columns[:4]))
        text = f"The market file ({names}) has {count:,} of the panel's {total:,} dates."
    return Note("detected" if 2 * count > total else "flagged", text)

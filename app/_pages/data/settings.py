"""The Data page's settings. None is part of its link."""

from typing import Any, NamedTuple

from factorscope.app._components import Gate, Settings, ids
from factorscope.app._services import Visit


class Option(NamedTuple):
    """One of `read_panel`'s options. With no `values`, the file supplies them."""

    label: str
    values: dict[Any, str]
    unset: str = "Detect"


_KINDS = {
    "prices": "Prices",
    "returns": "Returns",
    "levels": "Levels: take differences",
    "values": "Other: keep as they are",
}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gbk", "big5", "euc_kr")
OPTIONS = {
    "kind": Option("Values are", _KINDS),
    "percent": Option("A return of 1.5 is", {True: "1.5%", False: "150%"}),
    "dayfirst": Option("Dates", {True: "Day first", False: "Month first"}),
    "decimal": Option("Decimal mark", {".": "Point", ",": "Comma"}),
    "encoding": Option("Encoding", {name: name for name in _ENCODINGS}),
    "table": Option("Sheet or table", {}),
    "layout": Option(
        "Layout", {"wide": "Wide", "long": "Long", "transposed": "Dates across the top"}
    ),
    "time": Option("Column of times", {}),
    "key": Option("Column of names", {}),
    "field": Option("Column of values", {}),
    "frequency": Option("Frequency", {"weekly": "Weekly", "monthly": "Monthly"}, "As it is"),
    "log_returns": Option("Returns", {True: "Log returns"}, "As they are"),
    "winsorize": Option("Winsorise", {x: f"{x:.1%} a tail" for x in (0.001, 0.01, 0.05)}, "No"),
}
# The tokens of the dropped files.
FILES = ("upload", "market", "sectors")
# What a new panel starts from.
UNSET = dict.fromkeys([*OPTIONS, "period"], None) | {"name": ""}

CONTROLS = ids("data", *OPTIONS, "name", "new_name")
FORM = ids("yahoo", "tickers", "index", "start", "end", "refresh")
_STORED = (*FILES, "period", "renaming", "deleting", "order", "show")
SETTINGS = Settings("data", CONTROLS | FORM, _STORED, unlinked=(*CONTROLS, *FORM, *_STORED))

PREVIEW = Gate("data-preview", SETTINGS, (*FILES, *OPTIONS, "period"))
SAVED = Gate("data-saved", SETTINGS, ())
DOWNLOAD = Gate("data-download", SETTINGS, ("order",), drawn=True)


def options(visit: Visit) -> dict[str, Any]:
    """The options that the visitor has set, as the reader takes them."""
    chosen = {}
    for name, option in OPTIONS.items():
        if text := visit.text(name, longest=1000):
            chosen[name] = {str(value): value for value in option.values}.get(text, text)
    return chosen


def link(visit: Visit, path: str, **settings: Any) -> str:
    """`Visit.link` on the default dataset, because the one in use may be damaged or gone."""
    return Visit({}, visit.site, visit.owner).link(path, **settings)

"""The Data page's settings. None is part of its link, so the tab keeps them instead."""

from typing import Any, NamedTuple

from dash import ClientsideFunction, Input, State, dcc

from factorscope.app._components import Gate, Settings, clientside_callback, ids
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
_HEADERS = {n: f"{n} line{'s' * (n > 1)} up" for n in range(1, 10)} | {0: "None"}
OPTIONS = {
    "kind": Option("Values are", _KINDS),
    "percent": Option("A return of 1.5 is", {True: "1.5%", False: "150%"}),
    "table": Option("Sheet or table", {}),
    "header": Option("Headings, from the data", _HEADERS),
    "layout": Option(
        "Layout", {"wide": "Wide", "long": "Long", "transposed": "Dates across the top"}
    ),
    "field": Option("Field of values", {}),
    "dayfirst": Option("Dates", {True: "Day first", False: "Month first"}),
    "decimal": Option("Decimal mark", {".": "Point", ",": "Comma"}),
    "encoding": Option("Encoding", {name: name for name in _ENCODINGS}),
    "gaps": Option("Short gaps", {"use": "Leave open"}, "Fill"),
    "frequency": Option("Frequency", {"weekly": "Weekly", "monthly": "Monthly"}, "As it is"),
    "log_returns": Option("Returns", {True: "Log returns"}, "As they are"),
    "winsorize": Option("Winsorise", {x: f"{x:.1%} a tail" for x in (0.001, 0.01, 0.05)}, "No"),
}
MISSING = "Marks for no value"
# The tokens of the dropped files, and the answers to the questions about each companion.
COMPANIONS = {"market": "market file", "sectors": "sector file"}
FILES = ("upload", *COMPANIONS)
_ANSWERS = tuple(f"{name}_answers" for name in COMPANIONS)
_CORRECTIONS = (*OPTIONS, "missing", "edits", "period")
# What a new panel or plan starts from, and the page with nothing unsaved.
UNSET = dict.fromkeys(_CORRECTIONS, None) | dict.fromkeys(("missing", "name"), "")
UNSET |= dict.fromkeys(("find_columns", "find_series"), "")
EMPTY = UNSET | dict.fromkeys((*FILES, *_ANSWERS, "plan"), None)

_BROWSING = ("find_columns", "find_series", "page_columns", "page_series")
CONTROLS = ids("data", *OPTIONS, "missing", "name", "new_name", *_BROWSING[:2])
FORM = ids("yahoo", "tickers", "index", "start", "end", "refresh")
_STORED = (*FILES, *_ANSWERS, *_BROWSING[2:], "plan", "edits", "period", "request")
_STORED += ("renaming", "deleting", "show")
SETTINGS = Settings("data", CONTROLS | FORM, _STORED, unlinked=(*CONTROLS, *FORM, *_STORED))

PREVIEW = Gate("data-preview", SETTINGS, (*FILES, *_ANSWERS, *_CORRECTIONS, "plan"))
BROWSE = Gate("data-browse", SETTINGS, _BROWSING, drawn=True)
SAVED = Gate("data-saved", SETTINGS, ())
DOWNLOAD = Gate("data-download", SETTINGS, ("request",))

# What outlasts a reload or a visit to another page, in the browser's storage for this tab.
_KEPT = [name for name in (*EMPTY, *FORM, "request") if name not in _BROWSING]
clientside_callback(
    ClientsideFunction("factorscope", "keepData"),
    SETTINGS.opened,
    *(Input(*SETTINGS.fields[name]) for name in _KEPT),
    State("data-kept", "data"),
    State("visit", "data"),
)


def kept() -> dcc.Store:
    # A dropdown forgets a value that is not among its options, so those of a file are marked.
    own = [name for name, option in OPTIONS.items() if not option.values]
    return dcc.Store("data-kept", data=[[n, *SETTINGS.fields[n], n in own] for n in _KEPT])


def options(visit: Visit) -> dict[str, Any]:
    """The options that the visitor has set, as the reader takes them."""
    chosen = {
        name: typed(name, text) for name in OPTIONS if (text := visit.text(name, longest=1000))
    }
    return chosen | ({"missing": tuple(marks)} if (marks := visit.text("missing").split()) else {})


def typed(option: str, text: str) -> Any:
    values = OPTIONS[option].values if option in OPTIONS else ()
    return {str(value): value for value in values}.get(text, text)


def is_changed(visit: Visit) -> bool:
    return any(visit.text(name) for name in (*FILES, "period"))


def link(visit: Visit, path: str, **settings: Any) -> str:
    """`Visit.link` on the default dataset, because the one in use may be damaged or gone."""
    return Visit({}, visit.site, visit.owner).link(path, **settings)

"""Files in, a look at what was read, and the button that keeps it."""

import json
from dataclasses import replace
from typing import Any

from dash import html

from factorscope.app._components import (
    button,
    caption,
    card,
    dropdown,
    entry,
    graph,
    notices,
    python_lines,
    row,
    stat,
    table,
)
from factorscope.app._export import script
from factorscope.app._figures import coverage_figure
from factorscope.app._pages.data.draft import (
    FILES,
    OPTIONS,
    CompanionError,
    draft,
    options,
    reading,
)
from factorscope.app._services import File, Props, Reply, Visit, ids
from factorscope.core._base import InputError, listed, row_label
from factorscope.core._panels import Dataset, Note, csv_text
from factorscope.core._reading import UPLOAD_LIMITS, AmbiguousInput
from factorscope.core._store import datasets

CONTROLS = ids("data", *OPTIONS, "name")
_UNSET = dict.fromkeys([*OPTIONS], None) | {"name": ""}
_LIMIT = f"{UPLOAD_LIMITS.bytes // 10**6} MB"


def drop_zones() -> html.Section:
    formats = f"CSV, text, Excel or Parquet, zipped or not, in any layout. Up to {_LIMIT}."
    return card(
        "From files",
        _zone("upload", "Drop prices or returns here, or choose files", formats, _UNSET),
        row(
            _zone("market", "Add market series", "such as SPX and VIX, by date", {}),
            _zone("sectors", "Add names and sectors", "ticker, name, sector", {}),
            kind="pair",
        ),
    )


def _zone(setting: str, title: str, hint: str, resets: dict[str, Any]) -> html.Label:
    data: dict[str, Any] = {
        "data-upload": setting,
        "data-resets": json.dumps(resets),
        "data-limit": UPLOAD_LIMITS.bytes,
        "data-too-large": f"over the limit of {_LIMIT}. Zip it, or use factorscope serve FILE.",
    }
    return html.Label([html.Strong(title), html.Small(hint)], id=f"drop-{setting}", **data)


def layout() -> html.Section:
    choices = [
        dropdown(CONTROLS[name], option.label, None, _as_text(option.values), option.unset)
        for name, option in OPTIONS.items()
    ]
    keep = row(
        entry(CONTROLS["name"], "Name", "", kind="long"),
        button("Save and explore", run="save", primary=True, id="data-save"),
        button("Discard", sets=dict.fromkeys(FILES, None) | _UNSET),
        id="data-keep",
        hidden=True,
    )
    picture = [graph("coverage", "low"), caption("Grey has data, and gold has none.")]
    return card(
        None,
        html.H2(id="preview-title"),
        html.Div(id="preview-problem"),
        keep,
        row(*choices, kind="options", id="data-options", hidden=True),
        row(
            row(id="preview-stats", kind="stats"),
            row(html.Ul(id="preview-report", className="report"), html.Div(picture), kind="pair"),
            html.Div(id="preview-rows"),
            row(
                row(
                    html.A("Explore it", id="preview-open", className="button primary"),
                    button("Download returns", file="returns"),
                ),
                python_lines("data-code"),
                kind="stack",
                id="preview-saved",
            ),
            kind="stack",
            id="preview-body",
        ),
        view="preview",
        id="preview",
    )


def draw(visit: Visit) -> Reply:
    changed = any(visit.text(name) for name in FILES)
    props: Props = {
        "data-keep": {"hidden": not changed},
        "data-options": {"hidden": not changed},
        "preview-saved": {"hidden": changed},
    }
    try:
        dataset = draft(visit)
    except InputError as error:
        return Reply(props | _refusal(error), scroll="preview")
    props |= _detected(visit) | _contents(dataset)
    code = script(visit.source.origin, [], "print(returns)")
    title = f"Not saved yet: {dataset.name}" if changed else f"In use: {dataset.name}"
    props |= {
        "preview-title": {"children": title},
        "preview-problem": {"children": ""},
        "preview-body": {"hidden": False},
        "preview-open": {"href": visit.link("/")},
        "data-options": {"hidden": not visit.text("upload")},
        "data-save": {"hidden": False},
        "data-name": {"placeholder": dataset.name},
        "data-code": {"children": code},
    }
    return Reply(props, scroll="preview" if changed or visit.text("show") else "")


def save(visit: Visit) -> Reply:
    dataset = draft(visit)
    name = (
        visit.text("name", longest=datasets.MAX_NAME).strip() or dataset.name[: datasets.MAX_NAME]
    )
    # Adding a market or sector file to one's own dataset changes it. Anything else makes a new one.
    own = not visit.text("upload") and any(
        saved.id == visit.source.id for saved in datasets.listing(visit.owner)
    )
    id = visit.library.add(
        replace(dataset, name=name), visit.owner, visit.source.id if own else None
    )
    return Reply(go=visit.link("/", data=id))


def returns_file(visit: Visit) -> File:
    returns = visit.source.returns
    dated = returns.index.dtype.kind == "M"
    text = csv_text(returns.rename_axis("Date"), index=dated)
    return File(visit.source.file_name("returns.csv"), text)


def _refusal(error: InputError) -> Props:
    parts: list[Any] = notices([f"{error} Nothing that was loaded has changed."])
    props: Props = {}
    if isinstance(error, AmbiguousInput) and error.option in OPTIONS:
        names = OPTIONS[error.option].values
        choices = {str(value): names.get(value, str(value)) for value in error.choices[:50]}
        answers = [button(text, sets={error.option: value}) for value, text in choices.items()]
        parts.append(row(*answers, kind="row answers"))
        if not names:
            props[CONTROLS[error.option]] = {"options": list(choices), "disabled": False}
    title = "One question first" if len(parts) > 1 else "These files cannot be used"
    if isinstance(error, CompanionError):
        without = button(f"Go on without the {error.setting} file", sets={error.setting: None})
        parts.append(row(without, kind="row answers"))
    return props | {
        "preview-title": {"children": title},
        "preview-problem": {"children": parts},
        "preview-body": {"hidden": True},
        "data-save": {"hidden": True},
    }


def _detected(visit: Visit) -> Props:
    found = reading(visit)
    if found is None:
        return {}
    chosen = options(visit)
    props: Props = {}
    for name, option in OPTIONS.items():
        value, shown = found.detected.get(name), option.unset
        if option.unset == "Detect" and name not in chosen:
            detected = f"{option.values.get(value, value)} (detected)"
            shown = "Not needed" if value is None else detected
        props[CONTROLS[name]] = {"placeholder": shown}
        if not option.values:
            offered = [str(choice) for choice in found.choices.get(name, ())]
            props[CONTROLS[name]] |= {"options": offered, "disabled": not offered}
    return props


def _contents(dataset: Dataset) -> Props:
    returns = dataset.returns
    (t, n), corner = returns.shape, returns.iloc[:5, :8]
    market = "" if dataset.market is None else listed(dataset.market.columns, 3)
    stats = [
        stat("Series", f"{n:,}"),
        stat("Rows", f"{t:,}", f"{row_label(returns.index[0])} to {row_label(returns.index[-1])}"),
        stat("Missing", f"{returns.isna().to_numpy().mean():.1%}", "of all cells"),
        stat("Market series", "Yes" if market else "None", market),
        stat("Sectors", "None" if dataset.sectors is None else dataset.sectors["sector"].nunique()),
    ]
    rows = [
        [row_label(label), *("" if value != value else f"{value:.5f}" for value in values)]
        for label, *values in corner.itertuples()
    ]
    return {
        "preview-stats": {"children": stats},
        "preview-report": {"children": [_note(note) for note in dataset.notes]},
        "coverage": {"figure": coverage_figure(returns)},
        "preview-rows": {"children": table(["First returns", *map(str, corner.columns)], rows)},
    }


def _note(note: Note) -> html.Li:
    parts: list[Any] = [html.P(note.text)]
    if not all(item in note.text for item in note.items):
        every = html.P(listed(note.items, 500, " · "), className="caption")
        parts.append(html.Details([html.Summary("Which"), every]))
    return html.Li([html.Span(note.kind, className=f"tag {note.kind}"), html.Div(parts)])


def _as_text(values: dict[Any, str]) -> dict[str, str]:
    return {str(value): label for value, label in values.items()}

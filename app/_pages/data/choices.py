"""The reader's options: what it detected for each, and the questions that it asks."""

from typing import Any

from dash import html, set_props

from factorscope.app._components import dropdown, entry, notices, row
from factorscope.app._pages.data.columns import ROLES
from factorscope.app._pages.data.draft import ASKED, AdditionError, Attempt, answers
from factorscope.app._pages.data.edits import Edit, action, edits_of
from factorscope.app._pages.data.settings import CONTROLS, MISSING, OPTIONS, options
from factorscope.app._services import Visit
from factorscope.core._base import InputError
from factorscope.core._reading import AmbiguousInput, ReadingError

_MOST_ANSWERS = 50


def layout() -> html.Div:
    controls = [
        dropdown(CONTROLS[name], label, None, {str(k): v for k, v in values.items()}, unset)
        for name, (label, values, unset) in OPTIONS.items()
    ]
    controls.insert(-4, entry(CONTROLS["missing"], MISSING, "", "such as -200 x", kind="long"))
    return row(*controls, kind="options")


def show(visit: Visit, found: Attempt) -> None:
    """Put in each control what was detected, and offer what the file has."""
    chosen, reading, plan = options(visit), found.reading, found.plan
    choices = reading.choices if reading else {}
    if isinstance(found.error, ReadingError):
        choices = {found.error.option: found.error.choices}
    kinds = {series.kind for series in plan.series if series.role == "panel"}
    units = {series.unit for series in plan.series if series.kind == "returns"}
    detected = {
        "kind": _only(kinds),
        "percent": _only({unit == "percent" for unit in units}),
        "layout": _only({table.layout for table in plan.tables}),
        "field": _only({t.field or _only({*t.named("value")}) for t in plan.tables}),
    }
    mixed = len({(s.kind, s.transform) for s in plan.series if s.role == "panel"}) > 1
    # Options of returns mean nothing for other data.
    idle = {"percent"} if "returns" not in kinds else set()
    idle |= {"frequency", "log_returns"} if kinds - {"prices", "returns"} else set()
    for name, option in OPTIONS.items():
        props: dict[str, Any] = {"placeholder": option.unset, "disabled": False}
        value = detected.get(name, getattr(plan, name))
        if option.unset == "Detect" and name not in chosen and (reading or value is not None):
            shown = f"{option.values.get(value, value)} (detected)"
            props["placeholder"] = "Not needed" if value is None else shown
        elif value and name not in chosen:
            props["placeholder"] = f"{option.values.get(value, value)} (in the plan)"
        if name == "kind" and mixed:
            props["placeholder"] = "Each series its own"
        if not option.values:
            # A dropdown forgets a value that is not among its options.
            values = [*choices.get(name, ()), *([chosen[name]] if name in chosen else [])]
            offered = list(dict.fromkeys(map(str, values)))
            props |= {"options": offered, "disabled": not offered}
        if reading and name in idle and name not in chosen:
            props["disabled"] = True
        set_props(CONTROLS[name], props)


def _only(values: set[Any]) -> Any:
    return next(iter(values)) if len(values) == 1 else None


def advice(option: str | None) -> str:
    """Which of this page's controls sets an option."""
    if option in ROLES:
        return f"Under “Columns”, give the role “{ROLES[option]}” to the right column."
    label = MISSING if option == "missing" else OPTIONS[option].label if option in OPTIONS else ""
    return f"“{label}” changes that." if label else ""


def in_own_words(error: InputError) -> str:
    """Without the names of the library's arguments and the command's flags."""
    return (
        f"{error.cause} {advice(error.option)}" if isinstance(error, ReadingError) else str(error)
    )


def refusal(visit: Visit, error: InputError, found: Attempt | None) -> tuple[str, list[Any]]:
    """A title, and the error with a button for each way on."""
    title, text, ways = "These files cannot be used", in_own_words(error), []
    if isinstance(error, AdditionError):
        title, name, inner = f"The {error.what} cannot be used", error.setting, error.error
        text = getattr(inner, "cause", str(inner))
        if isinstance(inner, ReadingError) and inner.option in ASKED.get(name, ()):
            title, given = f"One question about the {error.what}", answers(visit, name)
            ways = [
                action(label, **{f"{name}_answers": given | {inner.option: value}})
                for value, label in _labelled(inner).items()
            ]
        ways.append(action(f"Go on without the {error.what}", **{name: None}))
    elif isinstance(error, AmbiguousInput) and found:
        title, text, ways = "One question first", error.cause, _answers(error, found)
    elif found and (edits_of(visit) or options(visit)):
        title = "The files cannot be read this way"
    if found and not isinstance(error, AdditionError) and (edits := edits_of(visit)):
        ways.append(action("Undo the last change", edits=edits[:-1] or None))
    parts = notices([text if ways else f"{text} Nothing that was loaded has changed."])
    return title, [*parts, row(*ways, kind="row answers")] if ways else parts


def _labelled(error: ReadingError) -> dict[str, str]:
    names = OPTIONS[error.option].values if error.option in OPTIONS else {}
    return {str(value): names.get(value, str(value)) for value in error.choices[:_MOST_ANSWERS]}


def _answers(error: AmbiguousInput, found: Attempt) -> list[html.Button]:
    choices, option = _labelled(error).items(), error.option
    if option in ROLES:
        return [action(f"{ROLES[option]}: {x}", [Edit("role", [x], option)]) for x, _ in choices]
    unsettled = [series.name for series in found.plan.series if series.kind is None]
    if option == "kind" and 0 < len(unsettled) < len(found.plan.series):
        return [action(label, [Edit("treatment", unsettled, kind)]) for kind, label in choices]
    return [action(label, **{option: value}) for value, label in choices]

"""The reader's options: what it detected for each, and the questions that it asks."""

from typing import Any

from dash import html, set_props

from factorscope.app._components import button, dropdown, notices, row
from factorscope.app._pages.data.draft import AdditionError
from factorscope.app._pages.data.settings import CONTROLS, OPTIONS, options
from factorscope.app._services import Visit
from factorscope.core._base import InputError
from factorscope.core._reading import AmbiguousInput, Reading

_MOST_ANSWERS = 50


def layout() -> html.Div:
    controls = [
        dropdown(CONTROLS[name], label, None, {str(k): v for k, v in values.items()}, unset)
        for name, (label, values, unset) in OPTIONS.items()
    ]
    return row(*controls, kind="options")


def show(visit: Visit, found: Reading | None, error: InputError | None) -> None:
    """Put in each control what was detected, and offer what the file has."""
    chosen = options(visit)
    detected, choices = (found.detected, found.choices) if found else ({}, {})
    if isinstance(error, AmbiguousInput):
        choices = {error.option: error.choices}
    for name, option in OPTIONS.items():
        props: dict[str, Any] = {"placeholder": option.unset}
        if found and option.unset == "Detect" and name not in chosen:
            value = detected.get(name)
            shown = f"{option.values.get(value, value)} (detected)"
            props["placeholder"] = "Not needed" if value is None else shown
        if not option.values:
            # A dropdown forgets a value that is not among its options.
            values = [*choices.get(name, ()), *([chosen[name]] if name in chosen else [])]
            offered = list(dict.fromkeys(map(str, values)))
            props |= {"options": offered, "disabled": not offered}
        set_props(CONTROLS[name], props)


def refusal(error: InputError) -> tuple[str, list[Any]]:
    """A title, and the error with a button for each way on."""
    parts: list[Any] = notices([f"{error} Nothing that was loaded has changed."])
    title, answers = "These files cannot be used", []
    if isinstance(error, AmbiguousInput) and error.option in OPTIONS:
        title, names = "One question first", OPTIONS[error.option].values
        answers = [
            button(names.get(value, str(value)), sets={error.option: str(value)})
            for value in error.choices[:_MOST_ANSWERS]
        ]
    if isinstance(error, AdditionError):
        answers = [button(f"Go on without the {error.what}", sets={error.setting: None})]
    return title, [*parts, row(*answers, kind="row answers")] if answers else parts

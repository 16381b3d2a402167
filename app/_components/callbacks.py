"""Dash's `callback` and `clientside_callback`, for every app that the factory makes.

Those of `dash` go to the first app that serves a request and to no other, and a notebook or a
test makes several.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from dash import Dash

F = TypeVar("F", bound=Callable[..., Any])
_registrations: list[Callable[[Dash], object]] = []


def callback(*dependencies: Any, **options: Any) -> Callable[[F], F]:
    def record(function: F) -> F:
        _registrations.append(lambda app: app.callback(*dependencies, **options)(function))
        return function

    return record


def clientside_callback(function: Any, *dependencies: Any, **options: Any) -> None:
    _registrations.append(lambda app: app.clientside_callback(function, *dependencies, **options))


def add_callbacks(app: Dash) -> None:
    for register in _registrations:
        register(app)

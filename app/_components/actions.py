"""What a callback can make the browser do: open a link, save a file or show a refusal."""

import logging
import secrets
from collections.abc import Callable
from typing import Any, NamedTuple

from dash import Input, Output, dcc, set_props

from factorscope.app._components.callbacks import callback
from factorscope.app._components.gate import answer, visit_of
from factorscope.app._components.settings import Settings
from factorscope.app._services import BusyError, Visit
from factorscope.core._base import InputError, StorageError
from factorscope.core._panels import SelectionError

BROKEN = "Something went wrong inside factorscope. The server's log has the cause."
_log = logging.getLogger(__name__)


class File(NamedTuple):
    name: str
    text: str


Maker = Callable[[Visit], File]


def downloads(button: str, settings: Settings) -> Callable[[Maker], Maker]:
    """Make the button with this id download what the decorated function returns."""

    def register(make: Maker) -> Maker:
        @callback(
            Output("download", "data", allow_duplicate=True),
            Input(button, "n_clicks"),
            settings.state,
            running=[(Output(button, "aria-busy"), "true", "false")],
        )
        def send(_: int, values: Any) -> Any:
            file = make(visit_of(values))
            return dcc.send_string(file.text, file.name)

        return make

    return register


def go(href: str) -> None:
    """Open a link from `Visit.link`, afresh if it is the page that is open."""
    set_props("go", {"data": {"href": href, "because": secrets.token_hex(4)}})


def refuse(error: Exception) -> None:
    """The app's `on_error`: the outputs stay as they are, and a notice says why."""
    message = explain_error(error)
    # The selection's bar says what is wrong with it, so its gates only turn grey.
    quiet = {"quiet": True} if isinstance(error, SelectionError) else {}
    if not answer(error=message, **quiet):
        set_props("refusal", {"data": {"error": message, "because": secrets.token_hex(4)}})


def explain_error(error: Exception) -> str:
    if isinstance(error, InputError | StorageError | BusyError):
        return str(error)
    _log.error("A callback failed", exc_info=error)
    return BROKEN

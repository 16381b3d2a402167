"""The Run button of a simulation, without which none starts."""

from collections.abc import Callable, Hashable
from typing import Any

from dash import Input, html, set_props

from factorscope.app._components import Gate, JobBar, button, callback, visit_of
from factorscope.app._pages.lab.settings import SETTINGS
from factorscope.app._services import Visit


class RunButton:
    """Remembers which request it was pressed for, so that other settings need another press.

    Args:
        read: The request that a visit's settings make.
    """

    def __init__(self, bar: JobBar, gate: Gate, read: Callable[[Visit], Hashable]) -> None:
        self._bar, self._read = bar, read
        self._id, self._setting = f"{bar.kind}-run", f"{bar.kind}_started"

        @callback(Input(self._id, "n_clicks"), SETTINGS.state)
        def press(_: int, values: Any) -> None:
            visit = visit_of(values)
            visit.jobs.resume(bar.kind, visit.tab)
            SETTINGS.set(**{self._setting: repr(read(visit))})
            gate.again()

    def layout(self) -> html.Div:
        run = button("Run", id=self._id, primary=True)
        return html.Div([run, self._bar.layout(hidden=True)], className="run")

    def pressed(self, visit: Visit, draws: int) -> bool:
        """Whether these settings were asked for. If not, offer them and leave any earlier job."""
        asked = visit.text(self._setting) == repr(self._read(visit))
        set_props(self._id, {"hidden": asked, "children": f"Run {draws:,} simulations"})
        if not asked:
            self._bar.stop(visit)
            SETTINGS.set(**{self._setting: None} if visit.text(self._setting) else {})
        return asked

"""A page's settings: which component holds each, and the link that holds them all."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import ClientsideFunction, Input, State, dcc, html, set_props

from factorscope.app._components.callbacks import clientside_callback
from factorscope.app._services import LISTS

# For a gate's `reads`: the settings that choose the series, and those of the whole selection.
SERIES = (*LISTS, "gaps")
MASKS = ("mask", "unmask")
SELECTION = ("from", "to", "n", *SERIES)


class Settings:
    """Keeps the address in step with the controls, through `assets/shell.js`.

    Args:
        controls: The id of the component whose `value` is each setting.
        stored: Settings that no control shows. Each lives in a store with the id NAME-SETTING.
        unlinked: Settings that stay out of the link.
        selects: Add the settings of a `SelectionBar`, and the p that travels with them.

    Attributes:
        fields: Each setting's component and property.
        state: Every setting as one argument of a callback, for `visit_of`.
        opened: Fires as the page appears. Dash would not run a callback then that has no output.
        gates: What each of the page's gates needs in the browser, by its name.
    """

    def __init__(
        self,
        name: str,
        controls: Mapping[str, str],
        stored: Sequence[str] = (),
        unlinked: Sequence[str] = (),
        *,
        selects: bool = False,
    ) -> None:
        if selects:
            shown = (setting for setting in SERIES if setting not in MASKS)
            controls = ids(f"{name}-choose", "from", "to", *shown) | dict(controls)
            stored = [*stored, *MASKS, *(other for other in ("n", "p") if other not in controls)]
        self.name, self._stored, self._unlinked = name, ids(name, *stored), list(unlinked)
        self.fields = {setting: (id, "value") for setting, id in controls.items()}
        self.fields |= {setting: (id, "data") for setting, id in self._stored.items()}
        self.state = {setting: State(*field) for setting, field in self.fields.items()}
        self.state["visit"] = State("visit", "data")
        self.opened = Input(f"{name}-settings", "modified_timestamp")
        self.gates: dict[str, dict[str, Any]] = {}
        clientside_callback(
            ClientsideFunction("factorscope", "link"),
            self.opened,
            *(Input(*field) for field in self.fields.values()),
            State(f"{name}-settings", "data"),
            State("visit", "data"),
        )

    def layout(self, **stored: Any) -> html.Div:
        """The page's stores, given the first value of each stored setting that has one."""
        fields = [[setting, *field] for setting, field in self.fields.items()]
        data: dict[str, Any] = {id: stored.get(setting) for setting, id in self._stored.items()}
        data[f"{self.name}-settings"] = {"fields": fields, "unlinked": self._unlinked}
        for name, gate in self.gates.items():
            data[f"{name}-gate"] = gate
            data |= dict.fromkeys(f"{name}-{part}" for part in ("asked", "answered", "again"))
        # A store that is given None changes as it appears, which would fire its callbacks.
        stores = [dcc.Store(id) if v is None else dcc.Store(id, data=v) for id, v in data.items()]
        return html.Div(stores, hidden=True)

    def set(self, **values: Any) -> None:
        """From a callback: change these settings, and so the controls that show them."""
        for setting, value in values.items():
            id, prop = self.fields[setting]
            set_props(id, {prop: value})


def ids(prefix: str, *settings: str) -> dict[str, str]:
    return {setting: f"{prefix}-{setting}" for setting in settings}

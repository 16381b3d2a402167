"""The run's table as a file, and as lines of Python."""

import json
from contextlib import suppress
from typing import Any

from dash import Output, html

from factorscope.app._components import File, Gate, callback, downloads, python_lines, visit_of
from factorscope.app._export import script
from factorscope.app._pages.rolling.settings import RUN, SETTINGS, read_settings
from factorscope.app._pages.rolling.timeline import BAR
from factorscope.app._services import Visit
from factorscope.core._base import InputError
from factorscope.core._runs import rolling_csv

CODE = Gate("rolling-code", SETTINGS, (*RUN, "show"), lazy=True)


def layout() -> html.Details:
    return python_lines("rolling-code", gate=CODE)


@callback(Output("rolling-code", "children"), CODE.input)
def code(asked: Any) -> str:
    settings = read_settings(visit_of(asked))
    lines = settings.selection.python(settings.source.dataset, "rows", window=False)
    choices = f"window={settings.window_rows}, step={settings.step}, max_factors={settings.cap}"
    how = f"{settings.selection.arguments}, n_jobs=-1, cache=True"
    if settings.counts:
        choices += f", counts={json.dumps(settings.counts)}"
    lines += [f"table = rolling(rows, {choices}{how})", "print(table)"]
    origin, imports = settings.source.origin, ["rolling"]
    with suppress(InputError):
        settings.tracks_run()  # Too few series or rows for tracks leave the lines above.
        choices = f"window={settings.window_rows}, step={settings.tracks_step}"
        choices += f", max_factors={settings.cap}"
        choices += f", sectors={origin.sectors}" * bool(origin.sectors)
        lines += [f"history = track_factors(rows, {choices}{how})", "print(history)"]
        imports.append("track_factors")
    return script(origin, imports, *lines)


@downloads("rolling-csv", SETTINGS)
def results(visit: Visit) -> File:
    settings = read_settings(visit)
    progress, name = BAR.results(visit, settings.run_key, settings.run, "rolling")
    return File(settings.file_name(name), rolling_csv(progress.run.table(progress.rows)))

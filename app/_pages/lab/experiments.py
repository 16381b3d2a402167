"""The paper's experiments, filling in as their draws finish."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dash import Output, html, no_update, set_props

from factorscope.app._components import (
    File,
    Gate,
    JobBar,
    button,
    callback,
    caption,
    card,
    downloads,
    entry,
    explained,
    graph,
    keyed,
    python_lines,
    row,
    segments,
    switches,
    table,
    visit_of,
)
from factorscope.app._figures import AXIS_NAMES, METHOD_LINES, experiment_figure
from factorscope.app._pages.lab.settings import EXPERIMENT, POOLINGS, SETTINGS
from factorscope.app._pages.lab.start import RunButton
from factorscope.app._services import Visit, csv_text, draws
from factorscope.app._wording import METHOD_NAMES, PAPER, PAPER_ID, PAPER_TITLE
from factorscope.core._runs import MAX_DRAWS, PRESETS, STRUCTURES, Design, ExperimentRun, printed

GATE = Gate("experiment", SETTINGS, (*EXPERIMENT, "experiment_started"), lazy=True)
BAR = JobBar("experiment", "draws", GATE)
_SLOTS = 8
_PANEL_TITLES = {"n_series": "{0:g} series × {0:g} rows", "inverse_snr": "Noise {:g} × the signal"}
_STRUCTURES = {"white": "Plain", "auto": "With memory", "cross": "Shared", "both": "Both"}
_NOISES = {
    "white": "independent",
    "auto": "half carried over from each row to the next (ρ = 0.5)",
    "cross": "shared between neighbouring series (β = 0.5)",
    "both": "carried over between rows (ρ = 0.5) and shared between neighbouring series (β = 0.5)",
}
_ERROR = "The error is the root mean square of the count's distance from 4, so lower is better. "
_WEAK = _ERROR + (
    "With both kinds of noise, Yeo and Papanicolaou find their estimator, the spectral distance, "
    "the best. They print no values, so the strengths and the noise level of 0.25 are ours."
)
_ABOUT = {
    "table": "Diamonds are the means that Yeo and Papanicolaou print, and the dashed line is the "
    "truth. In the plots of memory, the pink line is the edge test's measured autocorrelation.",
    "size": _ERROR + "With shared noise, Yeo and Papanicolaou find that every count gains by size.",
    "noise": _ERROR + "Yeo and Papanicolaou find their estimator, the spectral distance, the "
    "least sensitive to noise at 100 series.",
    "weak3": _WEAK,
    "weak4": _WEAK,
}
_POOLED = {
    "sum": " Summed, as their paper prints it, the neighbours' noise is strong enough to "
    "count as factors, so the results differ from theirs. Try Averaged.",
    "mean": " Averaging the neighbours' noise comes close to their table. That they "
    "did so is our inference: their formula sums it.",
}


class Request(NamedTuple):
    preset: str
    structure: str
    draws: int
    seed: int
    pooling: str

    def designs(self) -> list[Design]:
        return PRESETS[self.preset].designs([self.structure], self.pooling)

    def run(self) -> ExperimentRun:
        return ExperimentRun(self.designs(), self.draws, self.seed)


def _read(visit: Visit) -> Request:
    return Request(
        visit.choice("preset", "table", PRESETS),
        visit.choice("structure", "auto", STRUCTURES),
        visit.whole("draws", 20, 2, 1000),
        visit.whole("run_seed", 0, 0, draws.MAX_SEED),
        visit.choice("run_pooling", "sum", POOLINGS),
    )


RUN = RunButton(BAR, GATE, _read)


def _methods(visit: Visit) -> list[str]:
    return visit.flags("methods", ["sd", "robust", "edge", "bic3", "ed", "er"], METHOD_NAMES)


def layout(visit: Visit) -> html.Section:
    request = _read(visit)
    titles = {name: preset.title for name, preset in PRESETS.items()}
    slots = [
        html.Div(
            [html.H3(id=f"slot-{i}-title"), graph(f"slot-{i}-plot", "small")],
            id=f"slot-{i}",
            hidden=True,
        )
        for i in range(_SLOTS)
    ]
    legend = {name: keyed(METHOD_NAMES[name], look) for name, look in METHOD_LINES.items()}
    counts = row(
        entry(EXPERIMENT["draws"], "Repeats", request.draws, kind="short"),
        entry(EXPERIMENT["run_seed"], "Seed", request.seed, kind="short"),
    )
    return card(
        "How accurate is each count?",
        caption(f"The experiments of {PAPER}, “{PAPER_TITLE}”, {PAPER_ID}."),
        row(
            segments(EXPERIMENT["preset"], "Experiment", request.preset, titles),
            segments(EXPERIMENT["structure"], "Noise", request.structure, _STRUCTURES),
            segments(EXPERIMENT["run_pooling"], "Shared noise is", request.pooling, POOLINGS),
            counts,
        ),
        switches(EXPERIMENT["methods"], "Counts shown", _methods(visit), legend),
        caption(id="experiment-about"),
        row(RUN.layout(), button("Results (CSV)", id="experiment-csv"), kind="row apart"),
        row(*slots, kind="panels"),
        html.Details([html.Summary("The numbers"), html.Div(id="experiment-table")]),
        python_lines("experiment-code"),
        gate=GATE,
        kind="instant",
    )


@callback(
    *(Output(f"experiment-{part}", "children") for part in ("about", "code", "table")),
    GATE.input,
)
def draw(asked: Any) -> Any:
    visit = visit_of(asked)
    request, methods = _read(visit), _methods(visit)
    run = request.run()
    results, done = run.table({}), False
    if RUN.pressed(visit, run.total):
        if not (progress := BAR.follow(visit, request, request.run)):
            return no_update
        results, done = run.table(progress.rows), progress.state not in ("waiting", "running")
    for id, props in _panels(results, request, methods).items():
        set_props(id, props)
    # A table is slow to render, so it waits for the end.
    numbers = _numbers(results, request, methods) if done else "They appear when a run ends."
    return explained(_about(request)), _code(request), numbers


def _about(request: Request) -> str:
    about = f"Four true factors, in noise that is {_NOISES[request.structure]}. "
    pooled = _POOLED[request.pooling] if STRUCTURES[request.structure][1] else ""
    return f"{about}Bars are 95% intervals. {_ABOUT[request.preset]}{pooled}"


@downloads("experiment-csv", SETTINGS)
def results(visit: Visit) -> File:
    request = _read(visit)
    name = f"simulated-{request.preset}-{request.structure}"
    progress, name = BAR.results(visit, request, request.run, name)
    return File(name, csv_text(progress.run.table(progress.rows), index=False))


def _panels(results: pd.DataFrame, request: Request, methods: list[str]) -> dict[str, Any]:
    preset, rho = PRESETS[request.preset], STRUCTURES[request.structure][0]
    name, values = preset.panels
    designs, shown = request.designs(), results[results["method"].isin(methods)]
    measures = {"mean_p": 4.0, "mean_b": rho} if request.preset == "table" else {"rmse": None}
    props: dict[str, Any] = {f"slot-{i}": {"hidden": True} for i in range(_SLOTS)}
    for k, (measure, truth) in enumerate(measures.items()):
        for j, value in enumerate(values):
            own = [design for design in designs if getattr(design, name) == value]
            paper = [printed(design)[k] for design in own] if request.preset == "table" else []
            rows = shown[shown[name] == value]
            top = float(
                np.nanmax([*rows[measure], {"mean_p": 5, "mean_b": 0.6, "rmse": 1}[measure]])
            )
            span = -0.06 * top, 1.08 * top
            figure = experiment_figure(rows, preset.x, measure, methods, span, truth, paper)
            slot = f"slot-{k * len(values) + j}"
            props[slot] = {"hidden": False}
            props[f"{slot}-title"] = {"children": _PANEL_TITLES[name].format(value)}
            props[f"{slot}-plot"] = {"figure": figure}
    return props


def _numbers(results: pd.DataFrame, request: Request, methods: list[str]) -> html.Div:
    preset = PRESETS[request.preset]
    cell = [preset.panels[0], preset.x[0]]
    if request.preset == "table":
        names = {
            "mean_p": "Count, p̂",
            "paper_p": "Published p̂",
            "mean_b": "Memory, b̂",
            "paper_b": "Published b̂",
        }
        found = results[results["method"] == "sd"].set_index(cell)
    else:
        names = {method: METHOD_NAMES[method] for method in methods}
        found = results.pivot(index=cell, columns="method", values="rmse")
    rows = [
        [*(f"{x:g}" for x in where), *(f"{x:.3f}" for x in values)]
        for where, *values in found.reindex(columns=list(names)).itertuples()
    ]
    return table([*(AXIS_NAMES[name] for name in cell), *names.values()], rows)


def _code(request: Request) -> str:
    design = request.designs()[0]
    first = request.seed * MAX_DRAWS
    return "\n".join(
        [
            "# All of it, from a shell:",
            f"# factorscope simulate {request.preset} --structure {request.structure} "
            f"--pooling {request.pooling} --draws {request.draws} --seed {request.seed} "
            "--out results.csv",
            "# Its first cell:",
            "import numpy as np",
            "from factorscope.core import count_factors, simulate_panel",
            "",
            f"seeds = range({first}, {first + request.draws})",
            f"panels = [{draws.draw_call(design, 'seed')} for seed in seeds]",
            'counts = np.array([count_factors(panel, "sd") for panel in panels])',
            'print("mean", counts.mean(), "RMSE", np.sqrt(np.mean((counts - 4) ** 2)))',
        ]
    )

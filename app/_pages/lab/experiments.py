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
from factorscope.app._pages.lab.settings import EXPERIMENT, SETTINGS
from factorscope.app._services import Visit, draws
from factorscope.app._wording import METHOD_NAMES
from factorscope.core._base import InputError
from factorscope.core._panels import csv_text
from factorscope.core._runs import MAX_DRAWS, PRESETS, STRUCTURES, ExperimentRun, printed

GATE = Gate("experiment", SETTINGS, tuple(EXPERIMENT), lazy=True)
BAR = JobBar("experiment", "draws", GATE)
_SLOTS = 8
_STRUCTURES = {"white": "White", "auto": "Memory", "cross": "Cross-correlated", "both": "Both"}
_WEAK = (
    "The paper runs this with both kinds of correlation, and finds its estimator the best. It "
    "prints no values, so the deviations and 1/SNR = 0.25 are ours."
)
_ABOUT = {
    "table": "Diamonds are the paper's printed means, and the dashed line is the truth. Under b̂, "
    "the pink line is the edge test's signed autocorrelation.",
    "size": "The paper runs this with cross-correlated noise, and finds that every estimator "
    "converges. It prints no values.",
    "noise": "The paper finds its estimator the least sensitive to noise at N = 100. It prints no "
    "values.",
    "weak3": _WEAK,
    "weak4": _WEAK,
}
_CROSS = (
    " With β = 0.5 the paper's generator, as printed, puts large eigenvalues in the noise itself. "
    "They count as factors here, so these results differ from the paper's."
)


class Order(NamedTuple):
    preset: str
    structure: str
    draws: int
    seed: int

    def run(self) -> ExperimentRun:
        return ExperimentRun(PRESETS[self.preset].designs([self.structure]), self.draws, self.seed)


def _read(visit: Visit) -> Order:
    return Order(
        visit.choice("preset", "table", PRESETS),
        visit.choice("structure", "auto", STRUCTURES),
        visit.whole("draws", 20, 2, 1000),
        visit.whole("run_seed", 0, 0, draws.MAX_SEED),
    )


def _methods(visit: Visit) -> list[str]:
    return visit.flags("methods", ["sd", "robust", "edge", "bic3", "ed", "er"], METHOD_NAMES)


def layout(visit: Visit) -> html.Section:
    order = _read(visit)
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
        entry(EXPERIMENT["draws"], "Draws", order.draws, kind="short"),
        entry(EXPERIMENT["run_seed"], "Seed", order.seed, kind="short"),
    )
    return card(
        "The paper's experiments",
        row(
            segments(EXPERIMENT["preset"], "Experiment", order.preset, titles),
            segments(EXPERIMENT["structure"], "Noise", order.structure, _STRUCTURES),
            counts,
        ),
        switches(EXPERIMENT["methods"], "Estimators", _methods(visit), legend),
        caption(id="experiment-about"),
        row(*slots, kind="panels"),
        row(BAR.layout(), button("Results (CSV)", id="experiment-csv"), kind="row apart"),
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
    order, methods = _read(visit), _methods(visit)
    progress = visit.jobs.follow(BAR.kind, order, visit.tab, order.run)
    running = progress.state in ("waiting", "running")
    if not BAR.show(visit, progress):
        return no_update
    results = progress.run.table(progress.rows)
    for id, props in _panels(results, order, methods).items():
        set_props(id, props)
    # A table is slow to render, so it waits for the end.
    return _about(order), _code(order), "" if running else _numbers(results, order, methods)


def _about(order: Order) -> str:
    rho, beta = STRUCTURES[order.structure]
    about = f"Four true factors, ρ = {rho:g}, β = {beta:g}. Bars are 95% intervals. "
    return about + _ABOUT[order.preset] + _CROSS * bool(beta)


@downloads("experiment-csv", SETTINGS)
def results(visit: Visit) -> File:
    order = _read(visit)
    progress = visit.jobs.peek(BAR.kind, order)
    if progress is None:
        raise InputError("The server no longer holds these results. Reload the page.")
    text = csv_text(progress.run.table(progress.rows), index=False)
    return File(f"simulated-{order.preset}-{order.structure}.csv", text)


def _panels(results: pd.DataFrame, order: Order, methods: list[str]) -> dict[str, Any]:
    preset, rho = PRESETS[order.preset], STRUCTURES[order.structure][0]
    name, values = preset.panels
    designs, shown = preset.designs([order.structure]), results[results["method"].isin(methods)]
    measures = {"mean_p": 4.0, "mean_b": rho} if order.preset == "table" else {"rmse": None}
    props: dict[str, Any] = {f"slot-{i}": {"hidden": True} for i in range(_SLOTS)}
    for k, (measure, truth) in enumerate(measures.items()):
        for j, value in enumerate(values):
            own = [design for design in designs if getattr(design, name) == value]
            paper = [printed(design)[k] for design in own] if order.preset == "table" else []
            rows = shown[shown[name] == value]
            top = float(
                np.nanmax([*rows[measure], {"mean_p": 5, "mean_b": 0.6, "rmse": 1}[measure]])
            )
            span = -0.06 * top, 1.08 * top
            figure = experiment_figure(rows, preset.x, measure, methods, span, truth, paper)
            slot = f"slot-{k * len(values) + j}"
            props[slot] = {"hidden": False}
            props[f"{slot}-title"] = {"children": f"{AXIS_NAMES[name]} = {value:g}"}
            props[f"{slot}-plot"] = {"figure": figure}
    return props


def _numbers(results: pd.DataFrame, order: Order, methods: list[str]) -> html.Div:
    preset = PRESETS[order.preset]
    cell = [preset.panels[0], preset.x[0]]
    if order.preset == "table":
        names = {"mean_p": "Mean p̂", "paper_p": "Paper", "mean_b": "Mean b̂", "paper_b": "Paper"}
        found = results[results["method"] == "sd"].set_index(cell)
    else:
        names = {method: METHOD_NAMES[method] for method in methods}
        found = results.pivot(index=cell, columns="method", values="rmse")
    rows = [
        [*(f"{x:g}" for x in where), *(f"{x:.3f}" for x in values)]
        for where, *values in found.reindex(columns=list(names)).itertuples()
    ]
    return table([*(AXIS_NAMES[name] for name in cell), *names.values()], rows)


def _code(order: Order) -> str:
    design = PRESETS[order.preset].designs([order.structure])[0]
    first = order.seed * MAX_DRAWS
    return "\n".join(
        [
            "# All of it, from a shell:",
            f"# factorscope simulate {order.preset} --structure {order.structure} "
            f"--draws {order.draws} --seed {order.seed} --out results.csv",
            "# Its first cell:",
            "import numpy as np",
            "from factorscope.core import count_factors, simulate_panel",
            "",
            f"seeds = range({first}, {first + order.draws})",
            f"panels = [{draws.draw_call(design, 'seed')} for seed in seeds]",
            'counts = np.array([count_factors(panel, "sd") for panel in panels])',
            'print("mean", counts.mean(), "RMSE", np.sqrt(np.mean((counts - 4) ** 2)))',
        ]
    )

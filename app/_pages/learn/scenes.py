"""What each lesson draws and measures."""

from typing import Any

import numpy as np

from factorscope.app._components import ink, stat
from factorscope.app._export import script, window_lines
from factorscope.app._figures import Frame, frame_for
from factorscope.app._pages.explorer.settings import read_settings
from factorscope.app._pages.learn import panels
from factorscope.app._pages.learn.lesson import Scene, panel_code, simulated
from factorscope.app._services import Visit
from factorscope.app._wording import signed
from factorscope.core._spectra import Overlay, autocorrelation

PAPER_B = (0.35, 0.5, 0.65)


def noise(_: Visit, seed: int, c: float) -> Scene:
    window = simulated(panels.pure_noise, c, seed)
    shown = window.overlay(0, 0.0)
    (t, n), found = window.rows.shape, shown.eigenvalues[shown.eigenvalues > 0]
    stats = [
        stat("Series by rows", f"{n} × {t:,}"),
        stat("The law's edges", f"{shown.mp.low[0]:.2f} to {shown.mp.high[0]:.2f}", tone="mp"),
        stat("Eigenvalues above 0", f"{found[-1]:.2f} to {found[0]:.2f}"),
    ]
    return Scene(shown, Frame(6.5, 1.5, 0), stats, panel_code(panels.pure_noise, c, seed), None)


def spikes(_: Visit, seed: int, strength: float) -> Scene:
    shown, c = simulated(panels.one_factor, strength, seed).overlay(0, 0.0), 0.5
    visible = strength > np.sqrt(c)
    expected = (1 + strength) * (1 + c / strength) if visible else float(shown.mp.high[0])
    stats = [
        stat("Largest eigenvalue", f"{shown.eigenvalues[0]:.2f}", tone="factor"),
        stat(
            "Theory", f"{expected:.2f}", "a spike" if visible else "the edge: the factor has sunk"
        ),
        stat("Edge of the noise", f"{shown.mp.high[0]:.2f}", tone="mp"),
    ]
    code = panel_code(panels.one_factor, strength, seed)
    return Scene(shown, Frame(6.5, 1.1, 0), stats, code, None, {"Theory": expected})


def removal(visit: Visit, seed: int, p: int, panel: str) -> Scene:
    if panel == "textbook":
        window, name = simulated(panels.textbook, seed), "The paper's simulated panel"
        code = panel_code(panels.textbook, seed, max_factors=20)
    else:
        settings = read_settings(visit.without_settings())
        window, name = settings.window, visit.source.dataset.name
        lines = window_lines(settings.source, settings.cut)
        code = script(visit.source.origin, ["fit"], *lines, "result = fit(window)", "print(result)")
    p = window.components.most_factors(p)
    shown, (t, n) = window.overlay(p, 0.0), window.rows.shape
    stats = [
        stat(name, f"{n} × {t:,}", f"series by rows, {p} removed"),
        _distance("Marchenko–Pastur", shown.divergence_mp, "mp"),
        stat("Beyond its edge", int((shown.eigenvalues > shown.mp.high[0]).sum()), tone="factor"),
    ]
    made_up = panel == "textbook" or visit.source.dataset.simulated
    return Scene(shown, frame_for(window.components), stats, code, None, simulated=made_up)


def memory(_: Visit, seed: int, b: float) -> Scene:
    window = simulated(panels.remembering, b, seed)
    shown = window.overlay(0, b)
    stats = [*_distances(shown), _measured(window.components.z)]
    return Scene(shown, Frame(10, 1.5, 0, 64), stats, panel_code(panels.remembering, b, seed))


def mean_field(_: Visit, seed: int, b: float) -> Scene:
    window = simulated(panels.many_memories, seed)
    shown, result = window.overlay(0, b), window.fit(0)
    curve = result.surface.loc[0]
    stats = [
        _distance(f"b = {b:.2f}", shown.divergence, "law"),
        *(stat(f"from b = {value}", f"{curve[value]:.5f}") for value in PAPER_B),
        stat("Closest b", f"{result.b:.2f}", f"divergence {result.divergence:.5f}"),
    ]
    return Scene(shown, Frame(8, 2, 100), stats, panel_code(panels.many_memories, seed))


def puzzle(_: Visit, seed: int, p: int, b: float, answer: str) -> Scene:
    rng = np.random.default_rng([seed, 6])
    hidden = int(rng.integers(2, 8)), int(rng.integers(25, 71)) / 100
    window = simulated(panels.puzzle, *hidden, seed)
    shown = window.overlay(p, b)
    stats, code = [_distance("your law", shown.divergence, "law")], "# Show the answer first."
    if answer == "shown":
        result = window.fit()
        stats += [
            stat("The truth", "p = {}, b = {:.2f}".format(*hidden)),
            stat(
                "The estimator",
                f"p̂ = {result.p}, b̂ = {result.b:.2f}",
                f"divergence {result.divergence:.5f}",
            ),
        ]
        code = panel_code(panels.puzzle, *hidden, seed, max_factors=20)
    return Scene(shown, Frame(8, 1.5, 100), stats, code, "Your law")


def misreading(_: Visit, seed: int, b: float, n: int, volatility: float) -> Scene:
    window = simulated(panels.misleading, b, n, volatility, seed)
    result = window.fit(0)
    stats = [
        stat("True b", signed(b)),
        stat("Fitted b̂", f"{result.b:.2f}", tone="law"),
        _measured(window.components.z),
    ]
    frame = Frame(8, 2, 100, int(np.clip(4 * np.sqrt(n), 24, 56)))
    code = panel_code(panels.misleading, b, n, volatility, seed)
    return Scene(window.overlay(0, result.b), frame, stats, code, "Fitted law")


def _distances(shown: Overlay) -> list[Any]:
    return [
        _distance("the FRV law", shown.divergence, "law"),
        _distance("Marchenko–Pastur", shown.divergence_mp, "mp"),
    ]


def _distance(name: str, divergence: float, tone: str) -> Any:
    return stat(["Divergence from ", ink(name, tone)], f"{divergence:.5f}", "0 is a perfect match")


def _measured(z: np.ndarray) -> Any:
    return stat("Measured lag-1", signed(float(autocorrelation(z).mean())), tone="measured")

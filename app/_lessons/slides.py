"""What the lessons on the spectrum draw and measure."""

from typing import Any

import numpy as np
import pandas as pd

from factorscope.app._export import script
from factorscope.app._figures import (
    Frame,
    frame_for,
    seen_and_unseen_figure,
    spectrum_figure,
    spectrum_scene,
)
from factorscope.app._lessons import panels
from factorscope.app._lessons.code import Panel, panel_code
from factorscope.app._lessons.lesson import SIMULATED, Room, Slide, Stat
from factorscope.app._services import Sample, Window, remembered, shared_window, usual_period
from factorscope.app._wording import counted, signed
from factorscope.core._estimators import held_out, quick_fit
from factorscope.core._spectra import Overlay, autocorrelation

PAPER_B = (0.35, 0.5, 0.65)
PUZZLE_CAP, MOST_GUESSED = 12, 30
_PERFECT, _HIDDEN = "0 is a perfect match", "# Show the answer first."
_FIT = (
    "result = fit(returns, max_factors={})\n"
    "print(result)  # result.spectra[p] holds the histogram's eigenvalues."
)


def noise(room: Room, seed: int, c: float) -> Slide:
    window = _simulated(panels.pure_noise, c, seed)
    shown = window.overlay(0, 0.0)
    (t, n), found = window.rows.shape, shown.eigenvalues[shown.eigenvalues > 0]
    stats = [
        Stat("Series by rows", f"{n} × {t:,}"),
        Stat("The law's edges", f"{shown.mp.low[0]:.2f} to {shown.mp.high[0]:.2f}", tone="mp"),
        Stat("Eigenvalues above 0", f"{found[-1]:.2f} to {found[0]:.2f}"),
    ]
    figure = spectrum_figure(shown, Frame(6.5, 1.5, 0), law_name=None, size=room.size)
    return Slide(figure, stats, _code(panels.pure_noise, c, seed))


def spikes(room: Room, seed: int, strength: float) -> Slide:
    shown, c = _simulated(panels.one_factor, strength, seed).overlay(0, 0.0), 0.5
    visible = strength > np.sqrt(c)
    expected = (1 + strength) * (1 + c / strength) if visible else float(shown.mp.high[0])
    stats = [
        Stat("Largest eigenvalue", f"{shown.eigenvalues[0]:.2f}", tone="factor"),
        Stat(
            "Theory", f"{expected:.2f}", "a spike" if visible else "the edge: the factor has sunk"
        ),
        Stat("Edge of the noise", f"{shown.mp.high[0]:.2f}", tone="mp"),
    ]
    marks = {"Theory": expected}
    figure = spectrum_figure(shown, Frame(6.5, 1.1, 0), law_name=None, marks=marks, size=room.size)
    return Slide(figure, stats, _code(panels.one_factor, strength, seed))


def removal(room: Room, seed: int, p: int, panel: str) -> Slide:
    if panel == "textbook":
        window, name = _simulated(panels.textbook, seed), ""
        code, origin = _code(panels.textbook, seed, then=_FIT.format(20)), SIMULATED
    else:
        (window, code, origin), name = _loaded(room, "fit"), f"{room.source.dataset.name}, "
    p, capped = _at_most(p, window.components.most_factors(p))
    shown, (t, n) = window.overlay(p, 0.0), window.rows.shape
    stats = [
        Stat("Series by rows", f"{n} × {t:,}", f"{name}{p} removed{capped}"),
        _from_mp(shown),
        Stat("Beyond its edge", str((shown.eigenvalues > shown.mp.high[0]).sum()), tone="factor"),
    ]
    figure = spectrum_figure(shown, frame_for(window.components), law_name=None, size=room.size)
    return Slide(figure, stats, code, *origin)


def memory(room: Room, seed: int, b: float) -> Slide:
    window = _simulated(panels.remembering, b, seed)
    shown = window.overlay(0, b)
    stats = [
        Stat("Divergence from the FRV law", f"{shown.divergence:.5f}", _PERFECT, "law"),
        _from_mp(shown),
        _measured(window),
    ]
    figure = spectrum_figure(shown, Frame(10, 1.5, 0, 64), size=room.size)
    return Slide(figure, stats, _code(panels.remembering, b, seed))


def mean_field(room: Room, seed: int) -> Slide:
    window = _simulated(panels.many_memories, seed)
    result = window.fit(0)
    stats = [
        Stat("Divergence at your b", None, _PERFECT, "law"),
        *(Stat(f"at b = {b}", f"{result.surface.loc[0, b]:.5f}") for b in PAPER_B),
        Stat("Closest b", f"{result.b:.2f}", f"divergence {result.divergence:.5f}"),
    ]
    scene = spectrum_scene(window.remainders(0), Frame(8, 2, 100), size=room.size)
    return Slide(scene, stats, _code(panels.many_memories, seed))


def puzzle(room: Room, seed: int, answer: str) -> Slide:
    rng = np.random.default_rng([seed, 6])
    hidden = int(rng.integers(2, 8)), int(rng.integers(25, 71)) / 100
    window = _simulated(panels.puzzle, *hidden, seed)
    stats, code = [Stat("Divergence from your law", None, _PERFECT, "law")], _HIDDEN
    if answer == "shown":
        result = window.fit()
        found = f"p̂ = {result.p}, b̂ = {result.b:.2f}"
        stats += [
            Stat("The truth", "p = {}, b = {:.2f}".format(*hidden)),
            Stat("The estimator", found, f"divergence {result.divergence:.5f}"),
        ]
        code = _code(panels.puzzle, *hidden, seed, then=_FIT.format(20))
    left = window.remainders(PUZZLE_CAP)
    return Slide(
        spectrum_scene(left, Frame(8, 1.5, 100), law_name="Your law", size=room.size), stats, code
    )


def misreading(room: Room, seed: int, b: float, n: int, volatility: float) -> Slide:
    window = _simulated(panels.misleading, b, n, volatility, seed)
    # A whole fit would also look for reasons to doubt it, at twice the cost.
    *_, result = quick_fit(window.rows.to_numpy(), 0)
    stats = [
        Stat("True b", signed(b)),
        Stat("Fitted b̂", f"{result.b:.2f}", tone="law"),
        _measured(window),
    ]
    frame = Frame(8, 2, 100, int(np.clip(4 * np.sqrt(n), 24, 56)))
    figure = spectrum_figure(
        window.overlay(0, result.b), frame, law_name="Fitted law", size=room.size
    )
    return Slide(figure, stats, _code(panels.misleading, b, n, volatility, seed))


def holding_up(room: Room, seed: int, k: int, panel: str, answer: str) -> Slide:
    truth, shown = int(np.random.default_rng([seed, 8]).integers(3, 9)), answer == "shown"
    if panel == "textbook":
        window = _simulated(panels.fading_factors, truth, seed)
        then = "result = assess(returns)\nprint(result, result.in_sample, result.curve)"
        code, origin = _code(panels.fading_factors, truth, seed, then=then), SIMULATED
    else:
        window, code, origin = _loaded(room, "assess")
    seen, unseen, useful = _curves(window)
    k, capped = _at_most(k, len(seen) - 1)
    explained = f"explained by {counted(k, 'factor')}{capped}"
    stats = [Stat("On the days it saw", f"{seen[k]:.1%}", explained)]
    if shown:
        held = f"{unseen[k]:.1%}".replace("-", "−") if unseen[k] > -1 else "below −100%"
        stats.append(Stat("On held-out days", held, f"at best {unseen.max():.1%}", "measured"))
        hint = f"the truth is {truth}" if panel == "textbook" else "on held-out days"
        stats.append(Stat("Factors that help", str(useful), hint, "factor"))
    figure = seen_and_unseen_figure(seen, unseen if shown else None, k, room.size)
    return Slide(figure, stats, code if shown else _HIDDEN, *origin)


@remembered
def _simulated(panel: Panel, *arguments: float) -> Window:
    return shared_window(pd.DataFrame(panel(*arguments)))


@remembered
def _curves(window: Window) -> tuple[Any, Any, int]:
    found = held_out(window.components, at_least=MOST_GUESSED)
    unseen = found.r2[: MOST_GUESSED + 1]
    seen = np.array([window.components.variance_explained(k) for k in range(len(unseen))])
    return seen, unseen, found.useful


@remembered
def _loaded(room: Room, call: str) -> tuple[Window, str, tuple[bool, str, str]]:
    """The explorer's first window, the lines that pass it to `call`, and its slide's origin."""
    sample = Sample(room.source, usual_period(room.source))
    lines = sample.limited.python(room.source.dataset, "window")
    lines += [f"result = {call}(window)", "print(result)"]
    dataset = room.source.dataset
    about = f"{dataset.name}{' (simulated)' * dataset.simulated}: {sample.words}"
    origin = dataset.simulated, sample.file_name("PLOT"), about
    return sample.window, script(room.source.origin, [call], *lines), origin


def _code(panel: Panel, *arguments: float, then: str = _FIT.format(0)) -> str:
    return panel_code(panel, *arguments, then=then)


def _at_most(asked: int, most: int) -> tuple[int, str]:
    """A slider's count on a panel that may be too small for it, and the words if it is."""
    return min(asked, most), ", the most that this panel allows" * (asked > most)


def _from_mp(shown: Overlay) -> Stat:
    return Stat("Divergence from Marchenko–Pastur", f"{shown.divergence_mp:.5f}", _PERFECT, "mp")


def _measured(window: Window) -> Stat:
    lag1 = float(autocorrelation(window.components.z).mean())
    return Stat("Measured lag-1", signed(lag1), tone="measured")

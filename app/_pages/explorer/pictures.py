"""What the first screen shows, finished and kept for every visitor who asks for the same.

Figures travel as JSON text, which neither Dash nor its stores need to walk through.
"""

import json
from typing import Any, NamedTuple

from factorscope.app._figures import Frame, frame_for, spectrum_figure, spectrum_scene
from factorscope.app._pages.explorer.settings import FitSettings
from factorscope.app._services import MAX_FACTORS, MAX_ROWS, MEMO, Window, need_cells, remembered
from factorscope.app._wording import count_title, fit_sentence, in_page_words
from factorscope.core._diagnostics import Assessment, Named, leading_names, regimes_note
from factorscope.core._panels import series_labels
from factorscope.core._runs import Bootstrap
from factorscope.core._spectra import Remainder
from factorscope.core._window import Variant, count_variants

_ZEROS = (
    "T rows span at most T − 1 directions, so with more series than that the other eigenvalues "
    "are exactly zero. The laws put the same atom there, and bars and curves show the rest."
)


class About(NamedTuple):
    """A window in words."""

    size: str
    span: str
    notes: tuple[str, ...]


class Answer(NamedTuple):
    """A window's best fit, and its scene and headline for every p up to `cap`.

    With `usual`, no setting makes p̂ differ from that of the other pages.
    """

    about: About
    titles: tuple[tuple[str, str], ...]
    sentence: str
    doubts: tuple[str, ...] = ()
    p: int = 0
    b: float = 0.0
    cap: int = 20
    scene: str = "null"
    usual: bool = True


@remembered
def answer_for(chosen: FitSettings, sure: Bootstrap | None, reach: int) -> Answer:
    """`sure` adds the band of its simulated spectra, and `reach` every p up to it."""
    window, result = chosen.window, chosen.fit
    frame = frame_for(window.components, chosen.log_x, chosen.log_y)
    chance = {result.p: sure.spectra} if sure else None
    remainders = window.remainders(max(chosen.cap, reach), chosen.noise)
    scene = spectrum_scene(remainders, frame, chance=chance)
    best, cap = {"p": result.p, "b": round(result.b, 2)}, len(remainders) - 1
    share = window.components.variance_explained
    titles = tuple(
        count_title(p, share(p), result.p, f", closest at b = {left.profile.b:.2f}", fit=result)
        for p, left in enumerate(remainders)
    )
    usual = chosen.wanted_cap is None and chosen.noise == "ar1"
    text = _json(scene | {"cut": _cut(chosen), "best": best, "titles": titles, "usual": usual})
    # It stays while p moves, so it says which p it is about.
    opening = f"What p̂ = {result.p} leaves"
    sentence = f"{fit_sentence(result, opening)} {result.gaps or ''}".strip()
    words = titles, sentence, tuple(in_page_words(result.warnings))
    return Answer(_about(window), *words, result.p, best["b"], cap, text, usual)


@remembered
def assessment_for(chosen: FitSettings, brief: bool = False) -> Assessment:
    return chosen.window.assessment(chosen.fit, chosen.wanted_cap, brief=brief)


@remembered
def names_for(chosen: FitSettings, p: int) -> list[Named]:
    window = chosen.window
    labels = series_labels(window.rows.columns, chosen.source.dataset.sectors)
    return leading_names(window.components, p, labels)


@remembered
def variants_for(chosen: FitSettings) -> list[Variant]:
    t, n = chosen.window.rows.shape
    need_cells(min(2 * t, MAX_ROWS) * n)
    given = chosen.source.dataset, chosen.selection, chosen.fit, chosen.wanted_cap
    return count_variants(*given, most_factors=MAX_FACTORS, most_rows=MAX_ROWS)


@remembered
def frame_at(chosen: FitSettings, p: int, b: float) -> tuple[str, About]:
    """One picture of a window that a drag passes through, as `viewAt` would give it."""
    remainder, frame, about = _passing(chosen, p)
    shown, name = remainder.at(b), remainder.model.parameter
    view = {
        "figure": spectrum_figure(shown, frame),
        "divergence": shown.divergence,
        "divergence_mp": shown.divergence_mp,
        "parameter": f" at {name} = {shown.value:g}" if name else "",
        "cut": _cut(chosen),
        "point": [p, b],
    }
    return _json(view), about


@remembered
def _passing(chosen: FitSettings, p: int) -> tuple[Remainder, Frame, About]:
    cap = MAX_FACTORS if chosen.wanted_cap is None else chosen.wanted_cap
    with MEMO.passing():
        window = chosen.window
    remainder = window.remainder(window.components.most_factors(min(p, cap)), chosen.noise)
    return remainder, frame_for(window.components, chosen.log_x, chosen.log_y), _about(window)


def _cut(chosen: FitSettings) -> str:
    """Tells the browser whether a frame and a scene are of one window."""
    return str(hash(chosen.selection))


def _about(window: Window) -> About:
    t, n = window.rows.shape
    notes = filter(None, [*window.notes, _ZEROS * (n >= t), regimes_note(window.rows.index)])
    return About(f"N = {n:,} series, T = {t:,} rows", window.span, tuple(notes))


def _json(data: dict[str, Any]) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False)

"""A fit as one HTML file that needs no network, and as CSV tables."""

import platform
from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from importlib.metadata import version

from factorscope.app._export.snippets import without_folders
from factorscope.app._export.standalone import embedded, explained_html, html_page
from factorscope.app._figures import (
    SURROGATES,
    frame_for,
    frequency_figure,
    held_out_figure,
    lags_figure,
    qq_figure,
    scree_figure,
    spectrum_scene,
    surface_figure,
    surrogates_figure,
)
from factorscope.app._services import Window
from factorscope.app._wording import (
    HELD_OUT,
    fit_sentence,
    fit_title,
    in_page_words,
    interval_sentence,
)
from factorscope.core._estimators import FitResult, summary_rows
from factorscope.core._panels import Dataset, csv_text
from factorscope.core._runs import Bootstrap
from factorscope.core._spectra import B_GRID

TABLES = ("residuals", "factors", "loadings")
_PACKAGES = ("factorscope", "numpy", "scipy", "pandas", "plotly")


def table_csv(result: FitResult, name: str) -> str:
    table = getattr(result, name)
    corner = "series" if name == "loadings" else table.index.name or "row"
    return csv_text(table.rename_axis(corner))


def report(
    dataset: Dataset,
    window: Window,
    result: FitResult,
    wanted_cap: int | None,
    code: str,
    sure: Bootstrap | None,
    *,
    file: str,
) -> str:
    """`code` is the Python that gives `result`, and `sure` its bootstrap if there is one.

    `file` is the name of an exported plot, with PLOT for the plot's own part.
    """
    name = f"{dataset.name} (simulated data)" if dataset.simulated else dataset.name
    about = f"{name}: {result.n_series:,} series, {result.n_obs:,} rows, {window.span}."
    found = window.explanation(result.max_factors, p=None if result.p == result.p_hat else result.p)
    shown = window.overlay(result.p, result.b, result.noise, result.recipe)
    seen = window.assessment(result, wanted_cap)
    figures = {
        "held-out": held_out_figure(seen),
        "lags": lags_figure(found),
        "surrogates": surrogates_figure(found),
        "qq": qq_figure(shown, sure.spectra if sure else None),
        "surface": surface_figure(result),
        "scree": scree_figure(result.eigenvalues, result.p),
    }
    goodness = _paragraphs(["No bootstrap was run for this fit."]) + _plots("qq")
    if sure:
        figures["frequency"] = frequency_figure(sure.p_frequency, result.p)
        goodness = _paragraphs([sure.verdict, interval_sentence(sure, result.p)])
        goodness += _plots("qq", "frequency")
    sections = {
        "How many factors?": _paragraphs([seen.findings], "verdict")
        + '<div class="plot deep" id="held-out"></div>'
        + _paragraphs([HELD_OUT], "caption")
        + _verbatim(in_page_words(seen.notes), "notice"),
        "The fit": _table(summary_rows(result)) + _verbatim(result.warnings, "notice warning"),
        "What is the AR(1) model's b̂?": _paragraphs([found.verdict])
        + _plots("lags", "surrogates")
        + _paragraphs([SURROGATES], "caption"),
        "Does the law fit?": goodness,
        "How was the fit found?": _plots("surface", "scree"),
        "Data": _verbatim([about, *(note.text for note in dataset.notes), *window.notes]),
        "Settings": _table(_settings(result))
        + f'<pre tabindex="0">{escape(without_folders(code))}</pre>',
        "Versions": _table(_versions()),
    }
    cards = "".join(
        f'<section class="card"><h2>{title}</h2>{body}</section>'
        for title, body in sections.items()
    )
    scene = spectrum_scene(
        window.remainders(result.max_factors, result.noise, result.recipe),
        frame_for(window.components),
        chance={result.p: sure.spectra} if sure else None,
    )
    data = {"scene": scene, "best": [result.p, round(result.b, 2)], "figures": figures}
    lead = _verbatim([about], "lead") + _paragraphs([fit_sentence(result)], "lead")
    lead += _paragraphs([seen.headline])
    return html_page(
        name,
        f'<main class="report" data-file="{escape(file)}" data-about="{escape(about)}">'
        f'<div class="heading"><h1>{fit_title(result)}</h1>'
        f"{lead}</div>"
        f"{_stage(result)}{cards}</main>{embedded('report-data', data)}",
        scripts=["report.js"],
    )


def _stage(result: FitResult) -> str:
    """The spectrum and its sliders, which `assets/report.js` brings to life."""
    sliders = "".join(
        f'<div class="field range {tone}"><label for="slider-{name}">'
        f"{explained_html(label)} = "
        f'<output id="value-{name}"></output></label><input type="range" id="slider-{name}" '
        f'min="0" max="{top}" step="{step}" value="{value}" autocomplete="off">'
        f"<small><span>0</span><span>{top}</span></small></div>"
        for name, label, tone, top, step, value in (
            ("p", "Factors removed, p", "factor", result.max_factors, 1, result.p),
            ("b", "AR(1) coefficient, b", "law", B_GRID[-1], B_GRID[1], round(result.b, 2)),
        )
    )
    start = f"{'Best' if result.p == result.p_hat else 'Your'} fit: p = {result.p}"
    return f"""<div class="stage">
<section class="card"><div id="spectrum" class="plot main" role="figure"
aria-label="Histogram of the residual eigenvalues"></div></section>
<section class="card controls">{sliders}
<button id="best-fit" class="button primary">{start}, b = {result.b:.2f}</button>
<div class="stat"><span>{explained_html("Divergence from")}
<span class="ink law">{explained_html("the FRV law")}</span><span
id="law-parameter"></span></span><strong id="divergence-law"></strong></div>
<div class="stat"><span>from <span class="ink mp">{explained_html("Marchenko–Pastur")}</span></span>
<strong id="divergence-mp"></strong></div>
<p class="caption">0 is a perfect match. Dotted lines mark each law's edges.</p>
</section></div>"""


def _settings(result: FitResult) -> list[tuple[str, str]]:
    return [
        ("Noise model", result.noise),
        ("Recipe", result.recipe),
        ("Largest p tried", str(result.max_factors)),
        ("Charge for each factor", f"{result.charge:.6f}"),
    ]


def _versions() -> list[tuple[str, str]]:
    versions = [(package, version(package)) for package in _PACKAGES]
    return [*versions, ("Python", platform.python_version()), ("Written on", str(date.today()))]


def _paragraphs(texts: Iterable[str], kind: str = "") -> str:
    return "".join(f'<p class="{kind}">{explained_html(text)}</p>' for text in texts)


def _verbatim(texts: Iterable[str], kind: str = "") -> str:
    """For sentences that may hold the user's own words."""
    return "".join(f'<p class="{kind}">{escape(text)}</p>' for text in texts)


def _table(rows: Iterable[Sequence[str]]) -> str:
    lines = ("".join(f"<td>{explained_html(cell)}</td>" for cell in cells) for cells in rows)
    return f"<table class='words'>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _plots(*ids: str) -> str:
    plots = "".join(f'<div class="plot" id="{id}"></div>' for id in ids)
    return f'<div class="pair">{plots}</div>' if len(ids) > 1 else plots

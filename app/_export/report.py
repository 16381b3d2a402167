"""A fit as one HTML file that needs no network."""

import platform
from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from importlib.metadata import version
from typing import NamedTuple

import pandas as pd

from factorscope.app._export.snippets import fit_script, without_folders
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
from factorscope.app._services import BOOTSTRAP_DRAWS, Source, Window
from factorscope.app._wording import (
    MAIN_COUNTS,
    SPECTRUM,
    check_sentence,
    fit_sentence,
    fit_title,
    held_out_caption,
    in_page_words,
    interval_sentence,
    leading_sentence,
    signed,
    variants_sentence,
    variants_table,
)
from factorscope.core._diagnostics import Assessment, Eigenvector, counts_table
from factorscope.core._estimators import FitResult, summary_rows
from factorscope.core._panels import Selection, flag_warning
from factorscope.core._runs import Bootstrap
from factorscope.core._spectra import B_GRID
from factorscope.core._window import Variant

_PACKAGES = ("factorscope", "numpy", "scipy", "pandas", "plotly")
_MEMBERS = 6
_CAPTIONS = {
    "lags": "If b̂ were memory, the measured autocorrelation would follow b̂, b̂², b̂³…",
    "surrogates": SURROGATES,
    "qq": "Each residual eigenvalue against the law's. Where the model is right, they lie on the "
    "line.",
    "frequency": "How often each count comes back in panels simulated from the fit.",
    "surface": "The divergence at every p and b. Yellow is close, and the mark is this fit.",
    "scree": "The largest eigenvalues before anything is removed. Factors stand above the slope.",
}


class Evidence(NamedTuple):
    """What stands behind a fit's count, and its factors by name."""

    seen: Assessment
    factors: list[Eigenvector]
    variants: list[Variant]


def report(
    source: Source,
    selection: Selection,
    window: Window,
    result: FitResult,
    evidence: Evidence,
    sure: Bootstrap | None,
    wanted_cap: int | None,
) -> str:
    """`sure` is the fit's bootstrap, and `wanted_cap` the user's own cap, if there is one."""
    dataset, draws = source.dataset, len(sure.spectra) if sure else BOOTSTRAP_DRAWS
    code = fit_script(source, selection, result, wanted_cap, draws=draws)
    file, among = source.file_name("PLOT", selection), selection.among(dataset)
    name = f"{dataset.name} (simulated data)" if dataset.simulated else dataset.name
    size = f"{result.n_series:,} series{among}, {result.n_obs:,} {dataset.words.rows}"
    about = f"{name}: {size}, {window.span}."
    found = window.explanation(result.max_factors, p=None if result.p == result.p_hat else result.p)
    shown = window.overlay(result.p, result.b, result.noise, result.recipe)
    figures = {
        "held-out": held_out_figure(evidence.seen, MAIN_COUNTS),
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
        "What are the factors?": _factors(evidence.factors, window.rows.isna().any()),
        "How many factors?": _how_many(evidence),
        "The fit": _paragraphs([fit_sentence(result), *[str(result.gaps)] * bool(result.gaps)])
        + _table(summary_rows(result)),
        "What is the AR(1) model's b̂?": _paragraphs([found.verdict]) + _plots("lags", "surrogates"),
        "Does the law fit?": goodness,
        "How was the fit found?": _plots("surface", "scree"),
        "Data": _verbatim([about, *(note.text for note in dataset.notes), *window.notes]),
        "Methods and references": f'<pre class="prose">{escape(result.methods)}</pre>',
        "Reproduce this in Python": f'<pre tabindex="0">{escape(without_folders(code))}</pre>',
        "Versions": _table(_versions()),
    }
    cards = "".join(
        f'<section class="card"><h2>{title}</h2>{body}</section>'
        for title, body in sections.items()
        if body
    )
    scene = spectrum_scene(
        window.remainders(top := max(result.max_factors, result.p), result.noise, result.recipe),
        frame_for(window.components),
        chance={result.p: sure.spectra} if sure else None,
    )
    data = {"scene": scene, "best": [result.p, round(result.b, 2)], "figures": figures}
    lead = _paragraphs([check_sentence(evidence.seen, result.p)])
    if flagged := flag_warning(dataset, window.rows):
        advice = "The dashboard shows each on its prices, where it can be masked."
        lead += _verbatim([f"{flagged} {advice}"], "notice warning")
    lead += _verbatim(filter(None, [leading_sentence(evidence.factors)]))
    lead += _verbatim([about], "lead")
    lead += _verbatim(in_page_words(evidence.seen.warnings), "notice warning")
    return html_page(
        name,
        f'<main class="report" data-file="{escape(file)}" data-about="{escape(about)}">'
        f'<div class="heading"><h1>{fit_title(result)}</h1>'
        f"{lead}</div>"
        f"{_stage(result, top)}{cards}</main>{embedded('report-data', data)}",
        scripts=["report.js"],
    )


def _factors(factors: Sequence[Eigenvector], incomplete: pd.Series) -> str:
    if not factors:
        return ""
    lines = []
    for k, factor in enumerate(factors, 1):
        main = zip(factor.members["name"].items(), factor.loadings.head(_MEMBERS), strict=False)
        members = ", ".join(
            f"{name}{' ○' * bool(incomplete[ticker])} {signed(loading)}"
            for (ticker, name), loading in main
        )
        lines.append((f"{k}. {factor.name}", f"{factor.share:.1%}", members))
    heads = ["Suggested name", "Variance", "Main series, and their correlation with it"]
    how = "Varimax has turned the factors so that each moves few series. Their total is unchanged."
    how += " ○ marks a series with gaps." * bool(incomplete.any())
    return _frame(pd.DataFrame(lines, columns=heads), "words") + _paragraphs([how], "caption")


def _how_many(evidence: Evidence) -> str:
    seen, _, variants = evidence
    others = [name for name in seen.counts.index if name not in MAIN_COUNTS]
    beside = (
        _frame(counts_table(seen, MAIN_COUNTS))
        + f"<details><summary>{len(others)} more estimators</summary>"
        + f"{_frame(counts_table(seen, others))}</details><h3>What moves the count</h3>"
        + _paragraphs([variants_sentence(variants, seen.row)], "caption")
        + _frame(variants_table(variants, seen.row))
    )
    curve = _figure("held-out", held_out_caption(seen), "deep")
    return (
        _paragraphs([seen.findings], "verdict")
        + f'<div class="pair">{curve}<div class="stack close">{beside}</div></div>'
        + _verbatim(in_page_words(seen.notes), "notice")
    )


def _stage(result: FitResult, most_p: int) -> str:
    """The spectrum and its sliders, which `assets/report.js` brings to life."""
    sliders = "".join(
        f'<div class="field range {tone}"><label for="slider-{name}">'
        f"{explained_html(label)} = "
        f'<output id="value-{name}"></output></label><input type="range" id="slider-{name}" '
        f'min="0" max="{top}" step="{step}" value="{value}" autocomplete="off">'
        f"<small><span>0</span><span>{top}</span></small></div>"
        for name, label, tone, top, step, value in (
            ("p", "Factors removed, p", "factor", most_p, 1, result.p),
            ("b", "AR(1) coefficient, b", "law", B_GRID[-1], B_GRID[1], round(result.b, 2)),
        )
    )
    start = f"{'Best' if result.p == result.p_hat else 'Your'} fit: p = {result.p}"
    return f"""<div class="stage">
<section class="card"><div id="spectrum" class="plot main" role="figure"
aria-label="Histogram of the residual eigenvalues"></div>
{_paragraphs([SPECTRUM], "caption")}</section>
<section class="card controls">{sliders}
<button id="best-fit" class="button primary">{start}, b = {result.b:.2f}</button>
<div class="stat"><span>{explained_html("Divergence from")}
<span class="ink law">{explained_html("the FRV law")}</span><span
id="law-parameter"></span></span><strong id="divergence-law"></strong></div>
<div class="stat"><span>from <span class="ink mp">{explained_html("Marchenko–Pastur")}</span></span>
<strong id="divergence-mp"></strong></div>
</section></div>"""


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


def _frame(cells: pd.DataFrame, kind: str = "") -> str:
    """A table of text, which may be the user's."""
    head = "".join(f"<th>{escape(name)}</th>" for name in cells.columns)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in line)}</tr>"
        for line in cells.itertuples(index=False)
    )
    table = f'<table class="{kind}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    return f'<div class="scroll" tabindex="0">{table}</div>'


def _plots(*ids: str) -> str:
    plots = "".join(_figure(id, _CAPTIONS[id]) for id in ids)
    return f'<div class="pair">{plots}</div>' if len(ids) > 1 else plots


def _figure(id: str, words: str, kind: str = "") -> str:
    return (
        f'<figure><div class="plot {kind}" id="{id}"></div>'
        f'<figcaption class="caption">{explained_html(words)}</figcaption></figure>'
    )

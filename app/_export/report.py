"""A fit as one HTML file that needs no network, and as CSV tables."""

import platform
from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from importlib.metadata import version
from importlib.resources import files

from plotly.io import to_html
from plotly.offline import get_plotlyjs

from factorscope.app._figures import (
    CONFIG,
    SURROGATES,
    Figure,
    frame_for,
    frequency_figure,
    lags_figure,
    qq_figure,
    scree_figure,
    spectrum_figure,
    surface_figure,
    surrogates_figure,
)
from factorscope.app._services import Window
from factorscope.app._wording import fit_sentence, fit_title
from factorscope.core._estimators import FitResult, summary_rows
from factorscope.core._panels import Dataset, csv_text
from factorscope.core._runs import Bootstrap

TABLES = ("residuals", "factors", "loadings")
_PACKAGES = ("factorscope", "numpy", "scipy", "pandas", "plotly")


def table_csv(result: FitResult, name: str) -> str:
    table = getattr(result, name)
    corner = "series" if name == "loadings" else table.index.name or "row"
    return csv_text(table.rename_axis(corner))


def report(
    dataset: Dataset, window: Window, result: FitResult, code: str, sure: Bootstrap | None
) -> str:
    """`code` is the Python that gives `result`, and `sure` its bootstrap if there is one."""
    shown = window.overlay(result.p, result.b, result.noise, result.recipe)
    chance = sure.spectra if sure else None
    found = window.explanation(result.max_factors)
    name = f"{dataset.name} (simulated data)" if dataset.simulated else dataset.name
    about = f"{name}: {result.n_series:,} series, {result.n_obs:,} rows, {window.span}."
    spectrum = spectrum_figure(shown, frame_for(window.components), chance=chance)
    if sure:
        low, high = sure.b_interval
        interval = f"The {sure.level:.0%} interval for b is {low:.3f} to {high:.3f}."
        goodness = _paragraphs([f"{sure.verdict} {interval}"])
        goodness += _plots(qq_figure(shown, chance), frequency_figure(sure.p_frequency, result.p))
    else:
        goodness = _paragraphs(["No bootstrap was run for this fit."]) + _plots(qq_figure(shown))
    settings = [
        ("Noise model", result.noise),
        ("Recipe", result.recipe),
        ("Largest p tried", str(result.max_factors)),
        ("Charge for each factor", f"{result.charge:.6f}"),
    ]
    versions = [(package, version(package)) for package in _PACKAGES]
    versions += [("Python", platform.python_version()), ("Written on", str(date.today()))]
    sections = {
        "The fit": _table(summary_rows(result)) + _paragraphs(result.warnings, "notice warning"),
        "The residual spectrum": _plots(spectrum),
        "How it was found": _plots(surface_figure(result), scree_figure(result, result.p)),
        "What is in the AR(1) model's b̂": _paragraphs([found.verdict, SURROGATES])
        + _plots(lags_figure(found), surrogates_figure(found)),
        "How sure, and how good": goodness,
        "Data": _paragraphs([about, *(note.text for note in dataset.notes), *window.notes]),
        "Settings": _table(settings) + f"<pre>{escape(code)}</pre>",
        "Versions": _table(versions),
    }
    assets = files("factorscope.assets")
    styles = "".join((assets / name).read_text("utf-8") for name in ("base.css", "results.css"))
    cards = "".join(
        f'<section class="card"><h2>{title}</h2>{body}</section>'
        for title, body in sections.items()
    )
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>{escape(name)} · factorscope</title><link rel="icon" href="data:,">'
        f"<style>{styles}</style><script>{get_plotlyjs()}</script></head>"
        f'<body><main class="report"><div class="heading"><h1>{fit_title(result)}</h1>'
        f"{_paragraphs([about, fit_sentence(result)], 'lead')}</div>{cards}</main></body></html>"
    )


def _paragraphs(texts: Iterable[str], kind: str = "") -> str:
    return "".join(f'<p class="{kind}">{escape(text)}</p>' for text in texts)


def _table(rows: Iterable[Sequence[str]]) -> str:
    lines = ("".join(f"<td>{escape(cell)}</td>" for cell in cells) for cells in rows)
    return f"<table class='words'>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _plots(*figures: Figure) -> str:
    config = CONFIG | {"displayModeBar": False, "responsive": True}
    plots = "".join(
        '<div class="plot">'
        + to_html(figure, config, include_plotlyjs=False, full_html=False, validate=False)
        + "</div>"
        for figure in figures
    )
    return f'<div class="pair">{plots}</div>' if len(figures) > 1 else plots

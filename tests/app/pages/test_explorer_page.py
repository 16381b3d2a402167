import json
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import pytest

from factorscope.app._server.factory import create_app
from factorscope.app._services.datasets import EXPORTED
from factorscope.core import assess, eigenvectors, fit, read_panel, simulate_panel
from factorscope.core._panels.dataset import Dataset
from factorscope.core._spectra.components import Components

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


@pytest.fixture(scope="module")
def complete(prices_file):
    return read_panel(prices_file).returns.dropna(axis=1)


def on(returns):
    return create_app((Dataset("Panel", returns, ()), EXPORTED))


def scene(tab):
    return json.loads(tab.props["explorer-scene"]["data"])


def frame(tab, **settings):
    tab.view("explorer-frame", **settings)
    return json.loads(tab.props["explorer-frame"]["data"])["figure"]


def trace(figure, name):
    return next(t for t in figure["data"] if t["name"] == name)


def test_it_opens_at_the_librarys_fit_with_every_divergence(app, visitor, complete):
    result, tab = fit(complete), visitor(app, "/")
    assert (tab.state["p"], tab.state["b"]) == (result.p, round(result.b, 2))
    steps = scene(tab)["steps"]
    found = np.array([step["divergences"] for step in steps])
    assert found == pytest.approx(result.surface.to_numpy(), abs=1e-6)
    assert steps[result.p]["divergence_mp"] == pytest.approx(result.divergence_mp, abs=1e-6)
    assert "Left out 1 of 60" in tab.text("window-notes")


def test_the_sliders_show_their_range_and_the_best_fit(app, visitor):
    tab = visitor(app, "/?p=9&max_factors=12")
    marks = tab.props["slider-p"]["marks"]
    assert (marks["0"], marks["3"]["label"], marks["12"]) == ("0", "best", "12")
    assert list(tab.props["slider-b"]["marks"]) == ["0", "0.95", f"{tab.state['b']:g}"]
    assert "allow at most p = 12" in visitor(app, "/?p=13&max_factors=12").text()


@pytest.mark.parametrize(
    ("c", "size", "note"),
    [
        (0.5, "N = 60 series, T = 120", ""),
        (2, "N = 60 series, T = 30", "exactly zero"),
        (0.05, "N = 59 series, T = 399", "Left out 1"),
    ],
)
def test_the_ratio_moves_the_window_and_the_law_together(app, visitor, c, size, note):
    tab = visitor(app, "/")
    figure = frame(tab, c=c, p=3)
    assert size in tab.text("slider-c-hint")
    assert note in tab.text("window-notes")
    bars, law = trace(figure, "Eigenvalues"), trace(figure, "FRV law")
    area = sum(bars["y"]) * (bars["x"][1] - bars["x"][0])
    assert area == pytest.approx(np.trapezoid(law["y"], law["x"]), abs=0.02)
    assert f"{tab.state['from']} to {tab.state['to']}" == tab.text("slider-row-hint")
    tab.view("explorer-scene")
    assert scene(tab)["steps"][3]["traces"][0] == bars


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_axes_hold_still_spikes_stay_visible_and_absent_ones_are_not_named(app, visitor, scale):
    tab = visitor(app, f"/?xscale={scale}&yscale={scale}")
    none, three = frame(tab, p=5, b=0.9), frame(tab, p=0, b=0.0)
    assert none["layout"] == three["layout"]
    assert sum(len(t["x"]) for t in three["data"] if "pikes" in t["name"]) == 3
    assert not [t for t in none["data"] if "pikes" in t["name"] and t.get("visible", True)]


def test_it_opens_before_most_series_end(visitor, prices_file):
    dataset = read_panel(prices_file)
    dataset.returns.iloc[-30:, 1:] = np.nan
    tab = visitor(create_app((dataset, EXPORTED)), "/")
    assert (tab.state["row"], tab.state["p"]) == (369, 3)
    tab.view("explorer-scene", row=399)
    assert "Only 1 of 60 series" in tab.text("fit-sentence")


def test_another_noise_model_moves_the_sliders_to_its_fit(app, visitor, complete):
    result = fit(complete, 3, noise="volatility")
    tab = visitor(app, "/?p=0&b=0&max_factors=3")
    tab.view("explorer-scene")
    assert tab.state["p"] == 0
    tab.view("explorer-scene", noise="volatility")
    assert (tab.state["p"], tab.state["b"]) == (result.p, round(result.b, 2))


def test_the_evidence_is_the_librarys(app, visitor, complete):
    seen, tab = assess(complete), visitor(app, "/?p=7")
    tab.view("explorer-check")
    tab.view("explorer-counts")
    own = f"Your p = 7 is too many on held-out days: R² {seen.curve[7]:.1%}"
    assert tab.text("fit-check").startswith(own)
    names = tab.text("fit-names")
    assert all(factor.name in names for factor in eigenvectors(complete, 7, rotate=True)[:4])
    assert "and 3 more" in names
    assert f"closest at b = {fit(complete, p=7).b:.2f}" in tab.text("count-note")
    best = visitor(app, "/")
    best.view("explorer-check")
    assert f"{seen.headline} {seen.advice}" in best.text("fit-check")
    first = eigenvectors(complete, 3, rotate=True)[0]
    assert best.text("fit-names").startswith(f"Leading factors: {first.name} {first.share:.0%}")
    assert "ED" in tab.text("counts-table") and "BIC3" not in tab.text("counts-table")
    tab.view("explorer-counts", estimators=["on"])
    assert f"BIC3{seen.counts['count']['bic3']}" in tab.text("counts-table")
    tab.view("explorer-moves")
    assert f"Last 199 days59{fit(complete[-199:]).p}" in tab.text("moves")
    tab.view("explorer-methods")
    assert tab.text("explorer-methods") == fit(complete, p=7).methods
    assert tab.text("findings") == seen.findings
    figure = tab.props["held-out"]["figure"]
    assert trace(figure, "Held-out R²")["y"] == pytest.approx(seen.curve.tolist(), abs=1e-4)
    assert figure["data"][-1]["x"] == [7, 7]


def test_a_cap_of_0_is_not_taken_for_noise_and_the_page_says_what_to_use(app, visitor):
    tab = visitor(app, "/?max_factors=0")
    tab.view("explorer-check")
    assert tab.text("count") == "0 factors removed, since the cap on p allows none"
    assert "Use 3 factors." in tab.text("fit-check")
    assert "max_factors" not in tab.text()


def test_two_series_blame_no_cap_and_offer_no_p_out_of_reach(app, visitor, complete):
    tab = visitor(app, f"/?keep={','.join(complete.columns[-2:])}")
    tab.view("explorer-check")
    assert "2 series are too few" in tab.text("count") and "Set p" not in tab.text("fit-check")


def test_the_cap_is_raised_only_when_none_is_set(visitor):
    app = on(pd.DataFrame(simulate_panel(120, 300, p=24, inverse_snr=0.1, rho=0.0, seed=1)))
    free, held = visitor(app, "/"), visitor(app, "/?max_factors=20")
    assert (free.state["p"], free.props["slider-p"]["max"]) == (24, 40)
    assert free.text("fit-warnings") == ""
    assert held.props["slider-p"]["max"] == 20
    assert "upper bound" in held.text("fit-warnings")


def test_a_long_window_says_that_it_mixes_regimes(visitor, complete):
    weekly = complete.set_axis(pd.date_range("2000-01-07", periods=len(complete), freq="W"))
    tab = visitor(on(weekly), "/")
    assert "mix regimes" in tab.text("window-notes")
    frame(tab, c=0.5)
    assert "mix regimes" not in tab.text("window-notes")


def test_an_intraday_window_that_ends_at_midnight_keeps_its_time(visitor, complete):
    hourly = complete.set_axis(pd.date_range("2024-03-01", periods=len(complete), freq="h"))
    app = on(hourly)
    tab = visitor(app, "/?max_factors=4")
    frame(tab, row=241, c=0.5)
    assert tab.state["to"] == "2024-03-11 00:00:00"
    assert visitor(app, f"/?{urlencode({'to': tab.state['to']})}").state["row"] == 241
    tab.view("explorer-code")
    assert '"2024-03-11 00:00:00"]' in tab.text("explorer-code")


def test_opening_starts_no_job_and_a_second_visitor_computes_nothing(app, visitor, monkeypatch):
    def use():
        tab = visitor(app, "/?c=0.31")
        assert [
            name for name, gate in tab.gates.items() if not (gate["lazy"] or gate["drawn"])
        ] == ["explorer-check"]
        tab.view("explorer-check")
        return scene(tab), frame(tab, c=0.32), tab.text("fit-check")

    jobs = app.server.extensions["factorscope"].jobs
    monkeypatch.setattr(jobs, "follow", pytest.fail)
    first = use()
    for name in ("__init__", "residual_spectrum", "residuals"):
        monkeypatch.setattr(Components, name, pytest.fail)
    assert use() == first


def test_only_the_factors_that_are_shown_are_named(app, visitor):
    tab = visitor(app, "/")
    for p, named in ((3, 1), (7, 2)):
        tab.view("explorer-check", p=p)
        assert "Leading factors" in tab.text("fit-names")
        assert tab.props["fit-lines"]["data"].count("Leading factors") == named

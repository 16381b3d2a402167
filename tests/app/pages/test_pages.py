import io

import numpy as np
import pandas as pd
import pytest

from factorscope.app._pages.registry import PAGES
from factorscope.app._server.factory import create_app
from factorscope.app._services.datasets import EXPORTED
from factorscope.core import fit, read_panel

HOSTILE = ["1e999", "-1", "nan", 10**30, 0, "<b>", [], ["x"], {"a": 1}, True, None, "9" * 400]
JOBS = {"bootstrap", "rolling", "experiment"}


def live_views(tab):
    return [name for name, view in tab.spec["views"].items() if view["reads"] and name not in JOBS]


def trace(tab, id, name):
    return next(t for t in tab.props[id]["figure"]["data"] if t.get("name") == name)


@pytest.mark.parametrize("data", ["", "simulated", "draw_60_30_2_0.5_0.5_0.0_6_0_0.3_1"])
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_page_opens_drawn(app, visitor, page, data):
    tab = visitor(app, f"{page.path}?data={data}")
    assert "was not used" not in tab.text()
    replies = [tab.view(name) for name in live_views(tab)]
    assert [reply.get("error") for reply in replies] == [None] * len(replies)
    assert ("simulated" in tab.text("dataset")) == bool(data)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_value_from_a_link_or_a_browser_breaks_the_server(app, visitor, page):
    tab = visitor(app, page.path)
    plain = dict(tab.state)
    for k, name in enumerate([*plain, "end", "at"]):
        assert tab.open(f"{page.path}?{name}={HOSTILE[k % 6]}").text()
        for value in HOSTILE:
            for view in live_views(tab):
                if name in tab.spec["views"][view]["reads"] or view == "spectrum":
                    tab.state = plain | {name: value}
                    assert {"error", "props"} & set(tab.view(view))


def test_absurd_sizes_get_a_message(app, visitor):
    tab = visitor(app, "/lab?n_series=1000000")
    assert "n_series is 1000000. Give a whole number from 20 to 500" in tab.text()
    assert "from 2 to 1,000" in tab.view("experiment", draws=10**9)["error"]
    assert "only 399" in visitor(app, "/rolling").view("rolling", window=400)["error"]
    assert "from 20 to 500" in visitor(app, "/?data=draw_99999_50_2_1_0_0_5_0_0.3_0").text()


def test_unknown_pages_datasets_and_versions_say_so(app, visitor):
    assert "no page at this address" in visitor(app, "/nowhere").text()
    assert "does not exist" in visitor(app, f"/?data={'0' * 32}").text()
    assert "not a dataset's id" in visitor(app, "/?data=../../prices.csv").text()
    assert "newer factorscope" in visitor(app, "/?v=2").text()


@pytest.mark.parametrize(
    ("link", "state"),
    [
        (
            "/?v=1&data=simulated&p=3&b=0.2&c=0.75&end=2015-06-30&noise=arma&max_factors=9"
            "&xscale=log&yscale=log&compare=on",
            {"p": 3, "b": 0.2, "c": 0.75, "row": 1432, "noise": "arma", "max_factors": "9"}
            | {"xscale": "log", "yscale": "log", "compare": ["on"]},
        ),
        (
            "/rolling?v=1&data=simulated&window=200&step=7&start=2011-01-03&show=lag1.edge"
            "&layout=rescaled&at=2015-06-30",
            {"window": "200", "step": "7", "start": "2011-01-03", "show": ["lag1", "edge"]}
            | {"layout": "rescaled", "at": "2015-06-30"},
        ),
        (
            "/factors?v=1&data=simulated&a_start=2011&a_end=2012&compare=none&count=2",
            {"a_start": "2011", "a_end": "2012", "compare": [], "count": "2"},
        ),
        (
            "/lab?v=1&n_series=80&rho=-0.3&seed=4&preset=weak3&structure=both&methods=sd.gr",
            {"n_series": 80, "rho": -0.3, "seed": 4, "preset": "weak3", "methods": ["sd", "gr"]},
        ),
        ("/learn/fit?v=1&seed=2&p=5&answer=shown", {"seed": 2, "p": 5, "answer": "shown"}),
    ],
)
def test_links_of_version_1_open_whole(app, visitor, link, state):
    tab = visitor(app, link)
    assert "was not used" not in tab.text()
    assert {name: tab.state[name] for name in state} == state


def test_the_explorer_opens_at_the_librarys_fit(app, visitor, prices_file):
    result = fit(read_panel(prices_file).returns.dropna(axis=1))
    tab = visitor(app, "/")
    assert (tab.state["p"], tab.state["b"]) == (result.p, round(result.b, 2))
    tab.view("spectrum")
    assert float(tab.text("divergence-law")) == pytest.approx(
        result.surface.loc[3, tab.state["b"]], abs=1e-5
    )
    assert float(tab.text("divergence-mp")) == pytest.approx(result.divergence_mp, abs=1e-5)
    assert "Left out 1 of 60" in tab.text("window-notes")


@pytest.mark.parametrize(
    ("c", "size", "note"),
    [
        (0.5, "N = 60 series, T = 120", ""),
        (2, "N = 60 series, T = 30", "exactly zero"),
        (0.05, "N = 20 series, T = 399", "too few rows"),
    ],
)
def test_the_ratio_moves_the_window_and_the_law_together(app, visitor, c, size, note):
    tab = visitor(app, "/")
    tab.view("spectrum", c=c, p=3)
    assert size in tab.text("slider-c-hint")
    assert note in tab.text("window-notes")
    bars, law = trace(tab, "spectrum", "Eigenvalues"), trace(tab, "spectrum", "FRV law")
    area = sum(bars["y"]) * (bars["x"][1] - bars["x"][0])
    assert area == pytest.approx(np.trapezoid(law["y"], law["x"]), abs=0.02)


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_axes_hold_still_and_spikes_stay_visible(app, visitor, scale):
    tab, axes = visitor(app, f"/?xscale={scale}&yscale={scale}"), []
    for p, b in ((5, 0.9), (0, 0.0)):
        tab.view("spectrum", p=p, b=b)
        figure = tab.props["spectrum"]["figure"]
        axes.append({k: v for k, v in figure["layout"].items() if "axis" in k})
    assert axes[0] == axes[1]
    spikes = [x for t in figure["data"] if t["name"] == "Spikes" for x in t["x"] if x]
    assert len(spikes) == 3


def test_the_explorer_opens_before_most_series_end(visitor, prices_file):
    dataset = read_panel(prices_file)
    dataset.returns.iloc[-30:, 1:] = np.nan
    tab = visitor(create_app((dataset, EXPORTED)), "/")
    assert (tab.state["row"], tab.state["p"]) == (369, 3)
    tab.view("summary", row=399)
    assert "Only 1 of 60 series" in tab.text("fit-sentence")


def test_another_noise_model_moves_the_sliders_to_its_fit(app, visitor, prices_file):
    result = fit(read_panel(prices_file).returns.dropna(axis=1), noise="volatility")
    tab = visitor(app, "/?p=0&b=0")
    tab.view("summary")
    assert tab.state["p"] == 0
    tab.view("summary", noise="volatility")
    assert (tab.state["p"], tab.state["b"]) == (result.p, round(result.b, 2))


def test_a_clicked_date_opens_the_same_window_in_the_explorer(app, visitor):
    tab = visitor(app, "/rolling?window=190&step=10")
    tab.finish("rolling")
    table = pd.read_csv(io.StringIO(tab.file("results")["text"]), index_col=0)
    assert "There are no market series" in tab.text("rolling-notes")
    tab.view("pick", x="2009-01-01 12:00")
    tab.view("moment")
    end, explorer = tab.state["at"], visitor(app, tab.props["moment-link"]["href"])
    assert abs(pd.Timestamp(end) - pd.Timestamp("2009-01-01")).days <= 7
    explorer.view("spectrum")
    assert "T = 190 rows" in explorer.text("slider-c-hint")
    assert explorer.state["end"] == end
    assert explorer.state["b"] == round(table.loc[end, "b"], 2)


def test_crises_are_marked_on_real_dates_only(app, visitor):
    for data, names in (("", ["Lehman"]), ("simulated", [])):
        tab = visitor(app, f"/rolling?data={data}&window=100&step=150")
        tab.finish(
            "rolling", show=["lag1", "b_ind", "steady", "others", "more", "edge", "variance"]
        )
        notes = tab.props["timeline"]["figure"]["layout"]["annotations"]
        assert [note["text"] for note in notes] == names
        assert "Edge test" in tab.text("timeline-key")
    b, fear = (trace(tab, "timeline", name) for name in ("b̂", "Simulated volatility"))
    expected = pd.Series(b["y"], b["x"]).corr(pd.Series(fear["y"], fear["x"]))
    assert f"Simulated volatility{expected:+.2f}" in tab.text("rolling-stats")


def test_the_puzzle_hides_its_answer_until_asked(app, visitor):
    tab = visitor(app, "/learn/fit")
    assert "The truth" not in str(tab.view("lesson"))
    assert "The truth" in str(tab.view("lesson", answer="shown"))

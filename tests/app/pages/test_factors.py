import io
import json

import numpy as np
import pandas as pd
import pytest

from factorscope.app._server import create_app
from factorscope.app._services import Origin
from factorscope.core import Dataset, eigenvectors, fit, read_panel, simulated_market

LINK = "/factors?v=1&data=simulated&a_start=2011&a_end=2012"


@pytest.fixture(scope="module")
def window():
    return simulated_market().returns.loc["2011":"2012"]


def test_the_map_places_a_series_by_its_correlations(app, visitor, window):
    tab = visitor(app, f"{LINK}&series=ENE01&x=1&y=2")
    tab.view("factors-map")
    found = tab.props["factors-plot"]["figure"]["data"][-1]
    vectors = eigenvectors(window, 6, rotate=True)[:2]
    truth = [window["ENE01"].corr(vector.returns) for vector in vectors]
    assert [*found["x"], *found["y"]] == pytest.approx(truth, abs=1e-4)
    assert tab.text("factors-names").startswith("Leading factors: All series together")
    tab.view("factors-one")
    left = fit(window).residuals["ENE01"]
    assert f"R²{1 - left.var() / window['ENE01'].var():.0%}" in tab.text("factors-one-stats")


def test_a_choice_that_the_period_lacks_is_kept_and_said(app, visitor):
    tab = visitor(app, f"{LINK}&series=ENE01&drop=ENE01&x=3&y=13")
    tab.view("factors-map")
    axes = tab.props["factors-plot"]["figure"]["layout"]
    assert [axes[f"{k}axis"]["title"]["text"][0] for k in "xy"] == ["3", "2"]
    assert "no factor 13 here, so 2 runs up" in tab.text("factors-instead")
    for id, value in (("factors-y", "13"), ("factors-series", "ENE01")):
        assert tab.props[id]["options"][-1]["value"] == value
    tab.view("factors-one")
    assert "ENE01 is not in the selection" in tab.text("factors-one-instead")


def test_every_factor_has_a_card_a_bar_and_a_name_of_its_own(app, visitor):
    tab = visitor(app, f"{LINK}&p=14&rotation=varimax")
    tab.view("factors-makeup")
    assert "4 of 14 factors are shown" in tab.text("factor-cards-rest")
    tab.view("factors-makeup", count="all")
    assert tab.text("factor-cards").count("of the variance") == 14
    tab.view("factors-one")
    names = tab.props["factors-loadings"]["figure"]["data"][0]["hovertext"]
    assert len({name.split(". ")[1] for name in names}) == 14


@pytest.mark.parametrize(("query", "turned"), [("count=2", False), ("rotation=varimax", True)])
def test_the_lines_give_the_cards_and_old_links_keep_their_components(app, visitor, query, turned):
    tab = visitor(app, f"{LINK}&compare=none&{query}")
    tab.view("factors-makeup")
    tab.view("factors-lines")
    names = {}
    exec(tab.text("factors-code"), names)
    assert ("rotate=True" in tab.text("factors-code")) == turned
    second = names["vectors"][1]
    assert f"{second.name} · {second.share:.1%}" in tab.text("factor-cards")
    factors, loadings = (
        pd.read_csv(io.StringIO(tab.file(f"factors-{name}-csv")["text"]), index_col=0)
        for name in ("factors", "loadings")
    )
    assert list(factors) == list(loadings) == [vector.name for vector in names["vectors"]]
    np.testing.assert_allclose(factors, names["factors"])
    np.testing.assert_allclose(loadings, names["loadings"])
    truth = names["window"].corrwith(names["factors"][second.name])
    np.testing.assert_allclose(loadings[second.name], truth, atol=1e-8)
    assert "Cumulative return" in tab.text("factor-cards")


@pytest.mark.parametrize("p", [0, 1, 50])
def test_any_count_draws_and_names_stay_text(app, visitor, p):
    tab = visitor(app, f"/factors?p={p}&series=<img src=x onerror=alert(1)>")
    assert not [gate for gate in tab.gates if "error" in tab.view(gate)]
    for trace in tab.props["factors-plot"]["figure"]["data"]:
        trace.pop("customdata", None)
    figures = [props["figure"] for props in tab.props.values() if "figure" in props]
    assert "&lt;img" in json.dumps(figures) and "<img" not in json.dumps(figures)


def test_data_that_is_no_return_is_not_summed(visitor, tmp_path):
    rng = np.random.default_rng(0)
    pd.DataFrame(30 * rng.standard_normal((90, 12)) + 40 * rng.standard_normal((90, 1))).add_prefix(
        "Gene"
    ).to_csv(tmp_path / "genes.csv", index=False)
    dataset = read_panel(tmp_path / "genes.csv", kind="returns", percent=False)
    tab = visitor(create_app((dataset, Origin((), ""))), "/factors")
    for gate in tab.gates:
        tab.view(gate)
    assert "Top names" in tab.text("factor-cards")
    assert "umulative" not in tab.text() + tab.text("factor-cards")
    assert tab.props["factors-path"]["figure"]["data"][0]["name"] == "Residual"


def test_two_periods_are_one_table_that_the_lines_give_too(app, visitor):
    tab = visitor(app, "/factors?data=changing&from=2022&to=2023&b_start=2011&b_end=2012")
    tab.view("factors-comparison")
    shown = tab.text("factors-changes")
    assert shown.startswith("From 6 factors to 6: 1 new, 1 gone")
    assert "NewConsumer" in shown and "GoneUtilities" in shown
    names = {}
    exec(tab.text("factors-changes-code"), names)
    new = names["compare_factors"](names["before"], names["after"]).iloc[0]
    assert f"{new['after']:.1%}" in shown.split("Gone")[0]
    assert tab.file("factors-changes-csv")["text"].splitlines()[1].startswith("Consumer,new,,0.0")
    assert "The other period" in tab.view("factors-comparison", b_start="2030")["error"]


def test_the_page_gives_the_doubts_of_its_fit(visitor, window):
    copied = window.dropna(axis=1).assign(COPY=window["ENE01"])
    tab = visitor(create_app((Dataset("Panel", copied, ()), Origin((), ""))), "/factors")
    tab.view("factors-map")
    assert "COPY of ENE01" in tab.text("factors-notes")


def test_a_p_that_the_selection_cannot_hold_is_said_and_a_few_series_are_labelled(app, visitor):
    names = ["ENE01", "ENE02", "UTI01", "UTI02", "FIN01"]
    tab = visitor(app, f"{LINK}&p=7&keep={','.join(names)}")
    tab.view("factors-map")
    assert tab.text("count-note").startswith("This selection allows at most p = 2, not 7.")
    labels = [note["text"] for note in tab.props["factors-plot"]["figure"]["layout"]["annotations"]]
    assert len(labels) >= 3 and set(labels) <= set(names)

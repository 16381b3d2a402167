"""One selection on the four pages, in the commands and in `show`."""

import io
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import factorscope as fs
from factorscope.app._cli import main
from factorscope.app._server import create_app
from factorscope.app._services import SELECTING
from factorscope.app._services.datasets import EXPORTED
from factorscope.core._panels import Dataset
from factorscope.core._store import LOCAL_OWNER, datasets

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


@pytest.fixture(scope="module")
def data():
    returns = fs.simulate_panel(30, 2600, p=2, seed=1) / 100
    returns = returns.set_axis(pd.bdate_range("2000-01-03", periods=2600))
    returns = returns.rename(columns={"X1": "Smith, Inc", "X2": "Zürich"})
    sectors = pd.DataFrame({"sector": ["Financials"] * 18 + ["Oil & Gas"] * 12}, returns.columns)
    return Dataset("My panel", returns, sectors=sectors)


@pytest.fixture(scope="module")
def app(data):
    return create_app((data, EXPORTED))


@pytest.fixture
def files(data, tmp_path):
    data.returns.to_csv(tmp_path / "panel.csv")
    data.sectors.rename_axis("ticker").to_csv(tmp_path / "sectors.csv")
    return [str(tmp_path / "panel.csv"), "--sectors", str(tmp_path / "sectors.csv")]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("", "30 series, 2008-01-21 to 2009-12-18, 500 rows."),
        ("v=1&from=2007-07&to=2008&sectors=Oil+%26+Gas", "12 series (Oil & Gas), 2007-07-02 to"),
        ("from=2009&keep=Smith,+Inc&keep=zürich,X9,GS", "3 series (Smith, Inc, Zürich, X9), 2009"),
        ("from=2009&to=2007", "Move the end later"),
        ("from=2007-07-02&to=2007-07-03", "Choose a longer one"),
        ("sectors=Banks", "there are Financials, Oil & Gas"),
    ],
)
def test_every_page_says_the_same_and_its_menu_carries_it(app, visitor, query, words):
    tabs = [visitor(app, f"{path}?{query}") for path in SELECTING]
    (said,) = {tab.text("selection") for tab in tabs}
    assert words in said
    assert not [tab for tab in tabs if "Nothing to show" in tab.text()]
    # By way of a page that has no bar.
    away = visitor(app, tabs[1].props["dataset"]["href"])
    back = re.search(r'"(/risk\?[^"]+)"', json.dumps(away.props["_pages_content"]))[1]
    assert visitor(app, back).text("selection") == said


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("/?start=2007-07", "30 series, 2007-07-02 to 2009-12-18"),
        ("/?v=1&end=2007-12-31&rows=261&c=0.11", "30 series, 2007-01-01 to 2007-12-31, 261 rows"),
        ("/?v=1&end=2000-12-29&c=0.05", "13 series, 2000-01-03 to 2000-12-29, 260 rows"),
        ("/factors?v=1&a_start=2001&a_end=2001", "2001-01-01 to 2001-12-31"),
        ("/rolling?v=1&window=261&step=1&at=2007-12-31", "2007-01-01 to 2007-12-31"),
        ("/risk?v=1&window=261&end=2007&method=clip", "2007-01-01 to 2007-12-31"),
    ],
)
def test_a_link_without_from_and_to_opens_the_window_that_it_names(app, visitor, link, words):
    assert words in visitor(app, link).text("selection")


def test_the_ratio_moves_from_as_far_as_the_first_row_and_follows_the_bar(app, visitor):
    tab = visitor(app, "/")
    tab.view("explorer-frame", c=tab.props["slider-c"]["min"])
    assert (tab.state["from"], tab.state["to"]) == ("2000-01-03", "2009-12-18")
    assert tab.text("slider-c-hint") == "N = 30 series, T = 2,600 rows"
    tab.view("explorer-scene", **{"from": "2007", "to": "2007"})
    assert tab.state["c"] == pytest.approx(30 / 261, abs=0.005)
    tab.view("explorer-frame")
    assert (tab.state["from"], tab.text("slider-row-hint")) == ("2007", "2007-01-01 to 2007-12-31")


def test_a_pasted_list_is_matched_and_unknown_names_are_listed(app, visitor):
    tab = visitor(app, "/factors")
    tab.props["factors-choose-pasted"]["value"] = "x3\tX4\nSmith, Inc\n<b>"
    tab.click("factors-choose-paste-drop")
    tab.view("factors-choose-words")
    assert tab.state["drop"] == ["X3", "X4", "Smith, Inc", "<b>"]
    assert re.fullmatch(r"27 series.*Not in this dataset: <b>\.", tab.text("selection"))


def test_a_missing_dataset_shows_no_other(app, visitor):
    tab = visitor(app, "/?data=file_000000000000&from=2008")
    assert "dataset is not here" in tab.text()
    assert not {"selection", "count", "explorer-settings"} & tab.props.keys()


@pytest.mark.parametrize("p", [0, 5])
def test_the_users_p_is_that_of_both_pages_the_files_and_the_lines(
    app, visitor, data, p, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    query, result = f"from=2007&to=2008&p={p}", fs.fit(data.returns.loc["2007":"2008"], p=p)
    explorer, factors = (visitor(app, f"{path}?{query}") for path in ("/", "/factors"))
    factors.view("factors-map")
    for tab in (explorer, factors):
        assert tab.text("count").startswith(f"{p} factors")
        assert f"p̂ = {result.p_hat}" in tab.text("count-note")
    file = explorer.file("explorer-residuals")
    assert file["name"] == "my-panel_2007-01-01_2008-12-31_residuals.csv"
    residuals = pd.read_csv(io.StringIO(file["text"]), index_col=0)
    np.testing.assert_allclose(residuals, result.residuals, atol=1e-9)
    explorer.view("explorer-code")
    data.returns.to_csv("my-panel_2000-01-03_2009-12-18_returns.csv")
    exec(explorer.text("explorer-code"), names := {})
    np.testing.assert_allclose(names["result"].residuals, result.residuals, atol=1e-9)


def test_a_p_beyond_the_usual_cap_comes_to_the_explorer_and_its_report(app, visitor):
    tab = visitor(app, "/?data=draw_60_120_3_0.5_0.5_0.0_6_0_0.3_1&p=23")
    assert (tab.state["p"], tab.state["best_p"]) == (23, 3)
    # From another page, a p that equals p̂ is still the user's own.
    for more, follows in (("p=3", None), ("p=3&b=0.5", 3)):
        assert visitor(app, f"/?data={tab.state['data']}&{more}").state["best_p"] == follows
    report = tab.file("explorer-report")["text"]
    assert "<h1>23 factors" in report and "p̂ = 3" in report and 'max="23"' in report


def test_a_saved_file_is_fitted_through_its_gaps_by_lines_that_start_from_it(
    app, visitor, data, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    prices = 100 * (1 + data.returns.iloc[:300]).cumprod()
    prices.iloc[:80, 4] = prices.iloc[150, 5] = np.nan
    prices.to_csv("my prices.csv")
    read = fs.read_panel("my prices.csv", log_returns=True)
    id = datasets.save(replace(read, returns=read.returns.iloc[:-20]), LOCAL_OWNER)
    assert visitor(app, f"/?data={id}").text("selection").startswith("29 series")
    tab = visitor(app, f"/?data={id}&gaps=use")
    assert tab.text("selection").startswith("30 series")
    tab.view("explorer-code")
    assert "read_panel('my prices.csv'" in tab.text("explorer-code")
    exec(tab.text("explorer-code"), names := {})
    shown = pd.read_csv(io.StringIO(tab.file("explorer-residuals")["text"]), index_col=0)
    np.testing.assert_allclose(names["result"].residuals, shown, atol=1e-9)
    assert shown.iloc[:, 5].isna().any()
    for path in ("/", "/factors"):
        tab = visitor(app, f"{path}?data={id}&gaps=use&series=X5")
        gates = [gate for gate in tab.gates if "bootstrap" not in gate]
        assert {gate: tab.view(gate).get("error") for gate in gates} == dict.fromkeys(gates)
    datasets.delete(id, LOCAL_OWNER)


def test_the_commands_take_the_selection(data, files, capsys, tmp_path):
    series = ["--sector", "financials", "--keep", "X30", "--drop", "X3,GS"]
    rows = data.returns.iloc[:, [0, 1, *range(3, 18), 29]].loc["2007-07":"2008"]
    chosen = [*files, *series, "--start", "2007-07", "--end", "2008"]
    assert main(["fit", *chosen, "--json", "--no-assess"]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["n_series"], json.loads(out)["b"]) == (18, fs.fit(rows).b)
    assert "Not in this dataset: GS" in err
    table = tmp_path / "table.csv"
    assert main(["rolling", *chosen, "--step", "99", "--jobs", "1", "--out", str(table)]) == 0
    assert pd.read_csv(table)["b"].tolist() == pytest.approx(
        fs.rolling(rows, step=99)["b"].tolist()
    )
    assert main(["risk", files[0], *series]) == 2
    assert "Add --sectors FILE" in capsys.readouterr().err


def test_the_command_says_how_to_get_the_pages_window(app, visitor, files, capsys):
    assert main(["fit", files[0], "--no-assess"]) == 0
    assert f"add {visitor(app, '/').text('selection-flags')}." in capsys.readouterr().err


def test_show_opens_on_its_selection(data, visitor, monkeypatch):
    monkeypatch.setattr("webbrowser.open", lambda _: None)
    with pytest.raises(fs.InputError, match="no sectors"):
        fs.show(replace(data, sectors=None), sector="Financials", block=False)
    with fs.show(data, start=2007, end="2008-06", sector="Financials", p=4, block=False) as shown:
        tab = visitor(shown, "/")
        assert tab.text("selection").startswith("18 series (Financials), 2007-01-01 to 2008-06-30")
        assert tab.state["p"] == 4

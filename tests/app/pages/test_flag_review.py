"""The switch for gaps and the flagged moves, on the pages and in the commands."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import factorscope as fs
from factorscope.app._cli import main
from factorscope.app._server import create_app
from factorscope.app._services import SELECTING, Origin

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    prices = 100 * (1 + fs.simulate_panel(20, 200, p=2, seed=1) / 200).cumprod()
    prices = prices.set_axis(pd.bdate_range("2020-01-01", periods=200))
    prices.loc[["2020-03-02", "2020-06-01"], "X1"] *= 2
    prices.loc["2020-08-03":, "X2"] /= 2
    prices.iloc[:60, 4] = np.nan
    prices.to_csv(path := tmp_path_factory.mktemp("flags") / "prices.csv")
    return str(path)


@pytest.fixture(scope="module")
def app(file):
    return create_app(
        (fs.read_panel(file), Origin(("read_panel",), f"data = read_panel({file!r})"))
    )


@pytest.mark.parametrize("path", SELECTING)
def test_every_page_offers_the_gain_and_warns_of_flags(app, visitor, path):
    tab, name = visitor(app, path), path[1:] or "explorer"
    assert tab.props[f"{name}-choose-gaps"]["options"][0]["label"] == "Use all 20"
    assert (
        not tab.props["selection-gain"]["hidden"] and "warning" in tab.props["flags"]["className"]
    )
    assert "3 flagged moves in X1, X2" in tab.text("flags-words")
    tab.view(f"{name}-choose-words", gaps=["use"], mask=["all"])
    assert tab.text("selection").startswith("20 series")
    assert tab.text("flags-words") == "Masked 3 flagged moves in X1, X2, as gaps."
    assert ("65 values were missing" in tab.text("selection-gaps")) == (path != "/")


def test_factors_leaves_it_to_the_bar_to_tell_of_masks(app, visitor):
    tab = visitor(app, "/factors?mask=all")
    tab.view("factors-map")
    assert "Left out 1" in tab.text("factors-notes") and "Masked" not in tab.text("factors-notes")


def test_the_verdict_is_not_green_while_it_rests_on_flags(app, visitor):
    for link, flagged in (("/?mask=X1", True), ("/?mask=all&gaps=use", False)):
        tab = visitor(app, link)
        tab.view("explorer-check")
        assert "holds up" in (said := tab.text("fit-check"))
        assert ("takes the flagged moves as real" in said) == flagged
        assert ("mark good" in str(tab.props["fit-check"]["children"])) != flagged


def test_nothing_is_offered_where_nothing_is_missing_or_flagged(app, visitor):
    tab = visitor(app, "/?from=2020-08-10")
    assert tab.props["selection-gain"]["hidden"] and tab.props["flags"]["hidden"]


def test_masks_are_set_one_by_one_or_at_once_and_reach_files_and_lines(app, visitor):
    tab = visitor(app, "/")
    assert "rests on 3 flagged moves" in tab.file("explorer-report")["text"]
    tab.view("explorer-flags")
    tab.change("explorer-flags-boxes", value=["X1@2020-06-01"])
    assert tab.state["mask"] == ["X1@2020-06-01"]
    tab.click("explorer-flags-all")
    tab.change("explorer-flags-plot", clickData={"points": [{"customdata": "X1@2020-03-02"}]})
    assert (tab.state["mask"], tab.state["unmask"]) == (["X1@2020-06-01", "X2"], [])
    assert tab.props["explorer-flags-boxes"]["value"] == ["X1@2020-06-01"]
    tab.view("explorer-code")
    exec(tab.text("explorer-code").split("print(")[0], names := {})
    shown = pd.read_csv(io.StringIO(tab.file("explorer-residuals")["text"]), index_col=0)
    np.testing.assert_allclose(names["result"].residuals, shown, atol=1e-9)
    assert names["window"].loc["2020-06-01", "X1"] == 0 and shown.shape[1] == 19
    tab.click("explorer-flags-none")
    assert (tab.state["mask"], tab.state["unmask"]) == ([], [])


def test_gaps_that_reading_left_open_do_not_shorten_the_opening_window(file, visitor, tmp_path):
    prices = pd.read_csv(file, index_col=0)
    prices.mask(np.random.default_rng(0).random(prices.shape) < 0.05).to_csv(tmp_path / "holes.csv")
    data = fs.read_panel(tmp_path / "holes.csv", gaps="use")
    app = create_app((data, Origin((), "")))
    assert f"{len(data.returns)} rows" in (tab := visitor(app, "/factors")).text("selection")
    assert tab.state["gaps"] == ["use"]
    tab = visitor(app, "/factors?from=&to=")
    assert tab.state["gaps"] == [] and "or fit through the gaps" in tab.text("selection")
    assert tab.props["factors-choose-gaps"]["options"][0]["label"] == "Use all 20"


def test_the_map_marks_incomplete_series(app, visitor):
    tab = visitor(app, "/factors?gaps=use")
    tab.view("factors-map")
    trace = tab.props["factors-plot"]["figure"]["data"][0]
    marks = zip(trace["customdata"], trace["marker"]["symbol"], strict=True)
    assert [name for name, symbol in marks if "open" in symbol] == ["X5"]
    report = visitor(app, "/?gaps=use").file("explorer-report")["text"]
    assert "○ marks a series with gaps" in report and "60 values were missing" in report


def test_the_commands_offer_list_and_mask(file, capsys):
    fit = ["fit", file, "--start", "2020", "--json", "--no-assess"]
    assert main(fit) == 0
    err = capsys.readouterr().err
    assert "Add --gaps use to fit all 20 series" in err and "--mask all" in err
    assert main([*fit, "--mask", "all"]) == 0
    out, err = capsys.readouterr()
    mended = fs.read_panel(file).masked(flags="all", value=0).dropna(axis=1)
    assert json.loads(out)["divergence"] == fs.fit(mended).divergence and "rests on" not in err
    assert main(["flagged", file, "--mask", "ticks"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines() if "@" in line]
    assert [(line[0], line[-1]) for line in lines] == [
        ("X1@2020-03-02", "masked"),
        ("X1@2020-06-01", "masked"),
        ("X2@2020-08-03", "kept"),
    ]

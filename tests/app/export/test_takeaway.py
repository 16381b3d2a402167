"""The Python lines that the views show, and the report."""

import io

import pandas as pd
import pytest

from factorscope.app._pages.learn import PAGES as LESSONS
from factorscope.app._server.factory import create_app

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


def executed(tab, id):
    names = {}
    exec(tab.text(id), names)
    return names


@pytest.mark.parametrize(
    "query",
    ["max_factors=4&compare=on", "c=0.06", "c=1.5&end=2008&noise=volatility", "data=simulated&c=3"],
)
def test_the_explorers_lines_give_its_residuals(app, visitor, query):
    tab = visitor(app, f"/?{query}")
    tab.view("code")
    shown = pd.read_csv(io.StringIO(tab.file("residuals")["text"]), index_col=0)
    residuals = executed(tab, "explorer-code")["result"].residuals
    assert residuals.to_numpy() == pytest.approx(shown.to_numpy())


def test_the_rolling_lines_give_its_table(app, visitor):
    tab = visitor(app, "/rolling?window=150&step=40&start=2008-03&max_factors=8")
    tab.finish("rolling")
    tab.view("code")
    shown = pd.read_csv(io.StringIO(tab.file("results")["text"]))
    assert executed(tab, "rolling-code")["table"]["b"].tolist() == pytest.approx(
        shown["b"].tolist()
    )


def test_the_factors_lines_give_its_shares(app, visitor):
    tab = visitor(app, "/factors?data=simulated")
    tab.view("factors")
    last = executed(tab, "factors-code")["vector"]
    assert f"Factor 4 · {last.share:.1%}" in tab.text("factor-cards")
    assert last.members["name"].iloc[0] in tab.text("factor-cards")


@pytest.mark.parametrize("page", LESSONS, ids=lambda page: page.name)
def test_a_lessons_lines_give_its_histogram(app, visitor, page):
    tab = visitor(app, f"{page.path}?answer=shown&seed=3")
    tab.view("lesson")
    spectrum = executed(tab, "lesson-code")["result"].spectra[0]
    bars = tab.props["lesson-plot"]["figure"]["data"][0]
    width = bars["x"][-1] / (len(bars["x"]) - 0.5)
    counts = [((k * width < spectrum) & (spectrum < (k + 1) * width)).sum() for k in range(10)]
    assert [round(y * width * spectrum.size) for y in bars["y"][:10]] == counts


@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0"])
def test_an_uploads_lines_give_its_returns(visitor, prices_file, tmp_path, monkeypatch, host):
    tab = visitor(create_app(host=host), "/data")
    tab.drop("upload", **{"prices.csv": prices_file.read_bytes()})
    tab.open(tab.view("save")["go"].replace("/?", "/data?")).view("preview")
    file = tab.file("returns")
    monkeypatch.chdir(tmp_path)
    (tmp_path / file["name"]).write_text(file["text"])
    expected = pd.read_csv(prices_file, index_col=0).pct_change().iloc[1:].to_numpy()
    assert executed(tab, "data-code")["returns"].to_numpy() == pytest.approx(expected, nan_ok=True)


def test_the_report_holds_the_fit_and_keeps_names_as_text(visitor, prices_file):
    tab = visitor(create_app(), "/data")
    tab.drop("upload", **{"prices.csv": prices_file.read_bytes()})
    tab.open(tab.view("save", name="<script>x</script>")["go"]).finish("bootstrap")
    report = tab.file("report")["text"]
    assert "&lt;script&gt;x" in report
    assert "<script>x" not in report
    for part in ("3 factors explain", "Read as prices", "90% interval", "numpy", "load_dataset"):
        assert part in report

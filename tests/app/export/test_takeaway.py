"""The Python lines that the explorer shows, and its report."""

import io
import re
from dataclasses import replace
from html import escape

import numpy as np
import pandas as pd
import pytest

from factorscope.app._export.snippets import script, without_folders
from factorscope.app._server.factory import create_app
from factorscope.app._services.origins import Origin, own_files
from factorscope.core import assess, eigenvectors, read_panel
from factorscope.core._panels import Note

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


@pytest.mark.parametrize(
    "query",
    [
        "max_factors=2&compare=on&c=2",
        "c=0.06",
        "p=24",
        "c=1.5&end=2008&noise=volatility&max_factors=1",
        "data=simulated&c=3",
    ],
)
def test_the_explorers_lines_give_its_residuals(app, visitor, query):
    tab, names = visitor(app, f"/?{query}"), {}
    tab.view("explorer-code")
    shown = pd.read_csv(io.StringIO(tab.file("explorer-residuals")["text"]), index_col=0)
    code = tab.text("explorer-code")
    # What follows the fit takes seconds under the usual cap.
    exec(code if "max_factors" in query else code.partition("print(")[0], names)
    assert names["result"].residuals.to_numpy() == pytest.approx(shown.to_numpy())


def test_the_report_holds_the_fit_keeps_names_as_text_and_names_no_folder(visitor, prices_file):
    dataset = replace(read_panel(prices_file), name="<script>x</script>")
    origin = Origin(("read_panel",), f"data = read_panel({str(prices_file)!r})")
    tab = visitor(create_app((dataset, origin)), "/")
    tab.finish("explorer-bootstrap")
    report = tab.file("explorer-report")["text"]
    assert "&lt;script&gt;x" in report
    assert "<script>x" not in report
    seen = assess(dataset.returns.dropna(axis=1))
    for part in ("3 factors explain", "Read as prices", "90% interval", "numpy", seen.headline):
        assert part in re.sub("</?span[^>]*>", "", report)
    assert report.count("<figcaption") == report.count('<div class="plot ') == 7
    for factor in eigenvectors(dataset.returns.dropna(axis=1), 3, rotate=True):
        assert f"{escape(factor.name)}</td><td>{factor.share:.1%}" in report
    assert "<td>BIC3</td>" in report and "arXiv:1611.05571" in report
    assert "read_panel(&#x27;prices.csv&#x27;)" in report
    assert prices_file.parent.parent.name not in report


@pytest.mark.parametrize("folder", ["/home/it's me/", "C:\\Users\\me\\", "\\\\host\\share\\me\\"])
def test_lines_lose_their_folders_on_any_system(folder):
    code = f"data = read_panel({[folder + 'a.csv', folder + 'b.csv']!r}, field='Bid/Ask')"
    assert without_folders(code) == "data = read_panel(['a.csv', 'b.csv'], field='Bid/Ask')"


def test_lines_from_the_users_file_hold_their_corrections_and_sectors(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps = np.random.default_rng(0).normal(0, 0.01, (60, 6))
    dates = pd.bdate_range("2020", periods=60, name="Date")
    prices = pd.DataFrame(50 * np.exp(steps.cumsum(axis=0)), dates, [*"ABCDE", "L'Oréal"])
    prices.to_csv("mine.csv")
    (tmp_path / "groups.csv").write_text("ticker,sector\nA,Banks\nB,Oil\n")
    plan = read_panel("mine.csv").plan.with_role("E", "unused")
    dataset = read_panel("mine.csv", plan=plan.with_series("L'Oréal", kind="levels"))
    added = Note("detected", "Sectors.", values={"companion": "sectors", "file": "groups.csv"})
    origin, names = own_files(replace(dataset, notes=(added,))), {}
    exec(script(origin, [], f"sectors = {origin.sectors}"), names)
    assert list(names["returns"]) == [*"ABCD", "L'Oréal"]
    np.testing.assert_allclose(names["returns"]["L'Oréal"], prices["L'Oréal"].diff()[1:])
    assert names["sectors"]["sector"]["B"] == "Oil"

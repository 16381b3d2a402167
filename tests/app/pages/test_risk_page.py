import io

import numpy as np
import pandas as pd
import pytest

from factorscope.app._server.factory import create_app
from factorscope.app._services.datasets import Origin
from factorscope.core import clean_covariance, portfolio_risk, read_panel
from factorscope.core._panels import Dataset


def downloaded(tab, button):
    return pd.read_csv(io.StringIO(tab.file(button)["text"]), index_col=0)


def test_the_answer_the_plot_and_the_files_agree(app, visitor):
    tab = visitor(app, "/risk?window=100&hold=100&rival=sample")
    tab.finish("risk-walk")
    table, refits = downloaded(tab, "risk-csv"), downloaded(tab, "risk-refits")
    assert f"gave the least risk: {table['realised'].min():.1%} a year" in tab.text("risk-answer")
    assert f"predicted {table.loc['sample', 'predicted']:.2%}" in tab.text("risk-answer")
    assert all(f"{risk:.2%}" in tab.text("risk-ranking") for risk in table["realised"])
    assert "59 to 60 series" in tab.text("risk-how")
    assert "not investment advice" in tab.text()
    drawn = {trace["name"]: trace["y"] for trace in tab.props["risk-timeline"]["figure"]["data"]}
    sample = refits[refits["estimator"] == "sample"]
    assert drawn["Sample, realised"] == pytest.approx(sample["realised"].tolist(), rel=1e-4)
    assert "compare_covariances(history, window=100, hold=100" in tab.text("risk-python")
    tab.view("risk-walk", window=399)
    assert "shorter window" in tab.text("risk-notes")
    assert "gave the least risk" not in tab.text("risk-answer")


@pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
def test_the_portfolio_is_the_librarys_and_so_are_its_lines(app, visitor, prices_file, capsys):
    tab, returns = visitor(app, "/risk?from=2008-06&to="), read_panel(prices_file).returns
    tab.finish("risk-portfolio")
    assert "Equal weights on all" in tab.text("risk-weights-notes")
    long, short = returns.columns[[5, 6]]
    tab.view("risk-portfolio", held=f"{long.lower()} 120%\n{short} (30%)\nNOPE 10%")
    weights, rows = {long: 1.2, short: -0.3}, len(returns.loc["2008-06":])
    risk = portfolio_risk(returns, weights, window=rows)
    assert f"next month: {risk.yearly_volatility:.1%} a year" in tab.text("risk-forecast")
    assert f"{risk.bias:.2f} times" in tab.text("risk-verdict")
    assert "NOPE (10.0%)" in tab.text("risk-weights-notes")
    np.testing.assert_allclose(downloaded(tab, "risk-shares-csv")["share"], risk.table["share"])
    exec(tab.text("risk-portfolio-python"), {})
    assert capsys.readouterr().out.strip() == risk.summary()
    tab.view("risk-portfolio", drop=[long])
    assert f"not in the selection: {long}" in tab.text("risk-weights-notes")
    assert "a year" not in tab.text("risk-forecast")


def test_a_held_column_of_cash_is_riskless(visitor):
    rows = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (80, 5)), columns=list("ABCDE"))
    rows["Fund"] = pd.Series(100 * 1.0001 ** np.arange(81)).round(4).pct_change().to_numpy()[1:]
    tab = visitor(create_app((Dataset("Book", rows), Origin((), ""))), "/risk?p=1")
    tab.view("risk-portfolio", held="A 60%\nFund 40%")
    assert "since they do not move: Fund" in tab.text("risk-weights-notes")
    assert "your p = 1" in tab.text("risk-forecast")


def test_a_corrected_setting_starts_the_walk_again(app, visitor):
    tab = visitor(app, "/risk?window=101&hold=2")
    for window in ("101", "x", "101"):
        tab.view("risk-walk", window=window)
    assert "Cancelled" not in tab.text("risk-status")
    tab.view("risk-walk", window="x")


def test_every_listed_matrix_downloads(app, visitor, prices_file):
    rows = read_panel(prices_file).returns.loc["2008-06":]
    tab = visitor(app, "/risk?from=2008-06&to=&method=sample")
    np.testing.assert_allclose(downloaded(tab, "risk-matrix-csv"), rows.cov())
    tab = visitor(app, "/risk?from=2008-06&to=&method=er")
    np.testing.assert_allclose(np.diag(downloaded(tab, "risk-matrix-csv")), rows.var())


@pytest.mark.filterwarnings("ignore:The panel is small")
@pytest.mark.parametrize("method", ["blend", "factor"])
def test_the_matrix_is_the_librarys(app, visitor, prices_file, method):
    tab = visitor(app, f"/risk?window=40&end=2008-12-31&method={method}")
    tab.view("risk-matrix")
    rows = read_panel(prices_file).returns.loc[:"2008-12-31"][-40:]
    expected = clean_covariance(rows, method)
    np.testing.assert_allclose(downloaded(tab, "risk-matrix-csv"), expected)
    sample, cleaned = (trace["y"] for trace in tab.props["risk-eigenvalues"]["figure"]["data"])
    assert sample == pytest.approx(np.linalg.eigvalsh(rows.corr())[:-40:-1], rel=1e-4)
    assert len(cleaned) == 60
    assert "21 of them are exactly 0" in tab.text("risk-matrix-words")


def test_data_that_is_not_returns_gets_a_sentence(visitor):
    changes = pd.DataFrame(np.random.default_rng(0).normal(0, 3, (80, 9)))
    tab = visitor(create_app((Dataset("Changes", changes), Origin((), ""))), "/risk")
    assert "too large for a return" in tab.text("risk-reason")
    assert "risk-ranking" not in tab.props and tab.text("selection").startswith("9 series")

import io

import numpy as np
import pandas as pd
import pytest

from factorscope.app._server.factory import create_app
from factorscope.app._services.datasets import Origin
from factorscope.core import clean_covariance, read_panel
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
    assert "shorter window" in tab.view("risk-walk", window=399)["error"]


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
    assert "risk-ranking" not in tab.props

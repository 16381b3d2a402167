import numpy as np
import pandas as pd
import pytest

from factorscope.core import count_factors, fit, simulate_panel
from factorscope.core._runs.experiments.design import Design
from factorscope.core._runs.experiments.experiment import ExperimentRun
from factorscope.core._runs.experiments.paper import printed
from factorscope.core._runs.experiments.presets import PRESETS
from factorscope.core._runs.runner import Runner

HARD = Design(50, 50, inverse_snr=3.0, rho=0.5)


def test_the_table_summarises_the_public_estimators():
    run = ExperimentRun([Design(60, 60), HARD], draws=8, seed=2)
    table = run.table({i: row for rows in run.compute(Runner()) for i, row in rows.items()})
    found = table[table["n_series"] == 50].set_index("method")
    panels = [simulate_panel(50, 50, inverse_snr=3, rho=0.5, seed=200_000 + i) for i in range(8)]
    for method in ("sd", "edge", "ed", "bic3"):
        counts = pd.Series([count_factors(panel, method) for panel in panels])
        expected = [counts.mean(), counts.sem(), np.sqrt(((counts - 4) ** 2).mean()), 8]
        assert found.loc[
            method, ["mean_p", "mean_p_se", "rmse", "draws"]
        ].tolist() == pytest.approx(expected)
    assert found.loc["sd", "mean_b"] == pytest.approx(np.mean([fit(x).b for x in panels]), abs=1e-5)


def test_an_unfinished_run_has_a_table_too():
    run = ExperimentRun([Design(60, 60), HARD], draws=50)
    batches = run.compute(Runner())
    assert run.table(next(batches)).empty
    assert run.table(next(batches))["draws"].unique().tolist() == [8]


def test_the_papers_numbers_are_the_printed_ones(shared):
    reference = pd.read_csv(shared / "reference/paper_table2.csv", index_col=[0, 1, 2, 3])
    designs = PRESETS["table"].designs(PRESETS["table"].structures)
    ours = {(d.n_series, d.inverse_snr, d.rho, d.beta): list(printed(d)) for d in designs}
    assert ours == {cell: row.tolist() for cell, row in reference.iterrows()}
    assert np.isnan(printed(Design(n_weak=3))).all()


@pytest.mark.parametrize(("pooling", "weight"), [("sum", 0.8), ("mean", 0.2)])
def test_the_neighbours_weight_gives_the_noise_its_covariance(pooling, weight):
    x = simulate_panel(12, 40_000, p=0, inverse_snr=1, beta=0.8, neighbours=2, pooling=pooling)
    apart = abs(np.subtract.outer(np.arange(12), np.arange(12)))
    mixing = np.where(apart == 0, 1, weight * (apart <= 2)) / np.sqrt(1 + 4 * weight**2)
    assert x.cov().to_numpy() == pytest.approx(mixing @ mixing.T, abs=0.03)


def test_mean_pooling_gives_a_cross_correlated_cell_of_the_papers_table():
    run = ExperimentRun([Design(100, 100, rho=0.5, beta=0.5, pooling="mean")], 12)
    table = run.table({i: row for rows in run.compute(Runner()) for i, row in rows.items()})
    found = table.set_index("method").loc["sd"]
    assert found["mean_p"] == pytest.approx(found["paper_p"], abs=0.1)
    assert found["mean_b"] == pytest.approx(found["paper_b"], abs=0.02)

import hashlib

import numpy as np
import pandas as pd
import pytest

from factorscope.core import (
    FitWarning,
    InputError,
    count_factors,
    fit,
    read_market,
    read_panel,
    rolling,
    simulate_panel,
)
from factorscope.core._estimators.count import count_methods
from factorscope.core._runs import runner as batch
from factorscope.core._spectra import RECIPES, profile
from factorscope.core._store.cache import Cache


@pytest.fixture(scope="module")
def panel():
    returns = simulate_panel(130, 220, p=3, rho=0.4, seed=4)
    return returns.set_axis(pd.bdate_range("2020-01-01", periods=220))


@pytest.fixture(scope="module")
def table(panel):
    return rolling(panel, 140, 10, edge=True)


def best_p(window):
    """From every p's divergences, with no search."""
    result = fit(window)
    scores = [
        profile(x[x > 0], RECIPES["smooth"](*window.shape[::-1]), p).divergence + result.charge * p
        for p, x in result.spectra.items()
    ]
    assert result.p == np.argmin(scores)
    return result.p


def cached_at_start(panel, step, **settings):
    calls = []
    rolling(panel, 140, step, cache=True, progress=lambda *call: calls.append(call), **settings)
    return calls[0]


def test_a_row_is_the_fit_of_its_window(panel, table):
    assert table.index.equals(panel.index[139::10])
    window, row = panel.iloc[20:160], table.iloc[2]
    result = fit(window)
    lag1 = result.residuals.apply(lambda x: (x * x.shift()).sum() / (x * x).sum())
    expected = {
        "p": result.p,
        "b": result.b,
        "divergence": result.divergence,
        "b_ind": lag1.abs().mean(),
        "lag1": lag1.mean(),
        "variance_explained": result.variance_explained,
        "variance_per_factor": result.variance_explained / result.p,
        "n_series": 130,
    }
    expected |= {name: count_factors(window, name) for name in ("bic3", "ed", "er", "ic2", "edge")}
    assert row[list(expected)].to_dict() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("design", [{"inverse_snr": 0.1}, {"inverse_snr": 0.02}, {"beta": 0.5}])
@pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
def test_the_search_agrees_with_fit_where_its_guesses_are_poor(design):
    panels = [simulate_panel(150, 150, **design, seed=seed) for seed in range(10)]
    assert [rolling(x, 150)["p"].item() for x in panels] == [best_p(x) for x in panels]


def test_no_window_sees_a_later_row(panel, table):
    changed = panel.copy()
    changed.iloc[180:] *= 1.5
    changed.iloc[200, :9] = np.nan
    pd.testing.assert_frame_equal(rolling(changed, 140, 10, edge=True).iloc[:5], table.iloc[:5])


def test_each_window_uses_the_series_that_it_has(panel):
    holed = panel.copy()
    holed.iloc[:30, :10] = holed.iloc[200:, 10:15] = np.nan
    found = rolling(holed, 140, 20)
    assert found["n_series"].tolist() == [120, 120, 130, 130, 125]
    assert found["b"].iloc[0] == pytest.approx(fit(holed.iloc[:140, 10:]).b, abs=1e-4)


def test_a_window_that_cannot_be_fitted_is_a_gap_with_a_reason(panel):
    holed = panel.copy()
    holed.iloc[5] = np.nan
    with pytest.warns(FitWarning, match="1 of 5 windows could not be fitted"):
        found = rolling(holed, 140, 20)
    assert found["p"].isna().tolist() == [True, False, False, False, False]
    assert "Only 0 of 130 series" in found["reason"].iloc[0]


def test_workers_do_not_change_a_digit(panel, table):
    pd.testing.assert_frame_equal(
        rolling(panel, 140, 10, 20, 2, edge=True), table, check_exact=True
    )


def test_a_dask_cluster_gives_the_same_table(panel, table, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("factorscope.core._runs.workers.cluster._CONNECT_SECONDS", 90)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **local) as cluster:
        found = rolling(panel, 140, 10, edge=True, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    pd.testing.assert_frame_equal(found, table, check_exact=True)


def test_nothing_is_stored_unless_asked(panel, home):
    rolling(panel, 140, 40)
    assert not home.exists()


def test_the_cache_leaves_only_what_is_new(panel, monkeypatch):
    assert cached_at_start(panel.iloc[:180], 20) == (0, 3)
    assert cached_at_start(panel, 20) == (3, 5)
    assert cached_at_start(panel, 10) == (5, 9)
    assert cached_at_start(panel.iloc[10:], 10) == (8, 8)
    pd.testing.assert_frame_equal(rolling(panel, 140, 10, cache=True), rolling(panel, 140, 10))

    assert cached_at_start(panel, 20, max_factors=9) == (0, 5)
    edited = panel.copy()
    edited.iloc[-1, 0] += 1e-9
    assert cached_at_start(edited, 20) == (4, 5)
    monkeypatch.setattr(batch, "ALGORITHM_VERSION", batch.ALGORITHM_VERSION + 1)
    assert cached_at_start(panel, 20) == (0, 5)


@pytest.mark.filterwarnings("ignore:p sits on its upper bound:factorscope.core.FitWarning")
def test_any_count_can_be_added_and_is_cached_apart(panel, table):
    found = rolling(panel, 140, 80, 8, cache=True, counts=list(count_methods()))
    for name in count_methods():
        assert found[name].iloc[-1] == count_factors(panel.iloc[-140:], name, 8), name
    assert found.columns.is_unique
    plain = rolling(panel, 140, 80, 8)
    assert plain.columns.tolist() == table.columns.drop(["edge", "edge_lag1"]).tolist()
    pd.testing.assert_frame_equal(found[plain.columns], plain)
    calls = []
    rolling(panel, 140, 80, 8, cache=True, counts="sd", progress=lambda *call: calls.append(call))
    assert calls == [(2, 4), (4, 4)]


def test_an_added_counts_doubts_are_passed_on(panel):
    with pytest.warns(FitWarning) as caught:
        rolling(panel, 140, 80, 2, counts="sd")
    assert any("Spectral distance is in doubt in 2 of 2 windows" in str(w.message) for w in caught)


def test_windows_that_the_first_release_cached_are_found(panel):
    window = np.ascontiguousarray(panel.iloc[:140])
    rows = b"".join(hashlib.sha256(row.data).digest()[:16] for row in window)
    digest = hashlib.sha256(rows).hexdigest()[:32]
    stored = {"n_series": 130, "reason": "", "p": 17, "edge": 19}
    Cache().put_many({f"v1:measure_{name}:20:{digest}": stored for name in ("fit", "edge")})
    found = rolling(window, 140, edge=True, cache=True)
    assert found[["p", "edge"]].to_numpy().tolist() == [[17, 19]]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"window": 500}, "only 220"),
        ({"step": 0}, "step"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"counts": ["best"]}, "counts"),
        ({"counts": 3}, "counts"),
    ],
)
def test_bad_settings_are_refused(panel, settings, words):
    with pytest.raises(InputError, match=words):
        rolling(panel, **{"window": 140} | settings)


def test_falling_dates_are_refused(panel):
    with pytest.raises(InputError, match="sort_index"):
        rolling(panel.iloc[::-1], 140)


def test_the_search_agrees_with_fit_and_b_rises_with_vix(shared):
    returns = read_panel(shared / "data/sp500_2000_2015.csv.gz").returns.iloc[:, :378]
    found = rolling(returns, step=190)
    exact = [fit(returns.loc[:end].iloc[-378:]).p for end in found.index]
    assert exact[::5] == [best_p(returns.loc[:end].iloc[-378:]) for end in found.index[::5]]
    assert found["p"].tolist() == exact
    vix = read_market(shared / "data/spx_vix.csv")["VIX"]
    assert found["b"].corr(vix.rolling(378).mean()) > 0.5
    assert (found["er"] == 1).all()


def test_a_tie_too_close_for_float32_goes_as_in_fit(shared):
    returns = read_panel(shared / "data/sp500_2000_2015.csv.gz").returns
    window = returns.loc[:"2003-06-11"].iloc[-378:]
    assert rolling(window)["p"].item() == best_p(window)

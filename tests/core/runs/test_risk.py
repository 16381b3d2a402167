from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.covariance import ledoit_wolf

from factorscope.core import (
    InputError,
    clean_covariance,
    compare_covariances,
    count_factors,
    simulate_panel,
)
from factorscope.core._base import row_label
from factorscope.core._estimators import count_methods
from factorscope.core._runs import RiskRun, Runner, latest_matrix, risk, risk_margin, usual_walk
from factorscope.core._runs.risk_comparison import rows_a_year
from factorscope.core._store import Cache

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
WINDOW, HOLD = 80, 25


def walked(returns, window=WINDOW, hold=HOLD, **runner):
    run = RiskRun(returns, window, hold, 6)
    return run, {i: row for rows in run.compute(Runner(**runner)) for i, row in rows.items()}


@pytest.fixture(scope="module")
def returns():
    """One series lists late, one is delisted, and one is halted at the start."""
    frame = simulate_panel(24, 190, p=2, seed=1) / 100
    frame.iloc[:20, 0], frame.iloc[140:, 1], frame.iloc[:60, 2] = np.nan, np.nan, 0
    return frame.set_axis(pd.bdate_range("2020-01-01", periods=190))


@pytest.fixture(scope="module")
def walk(returns):
    return walked(returns)


@pytest.mark.parametrize("name", ["sample", "ledoit_wolf", "blend", "clip", "nonlinear", "sd"])
def test_the_table_is_that_of_a_plain_loop(returns, walk, name):
    estimate = {
        "sample": lambda rows: rows.cov(),
        "ledoit_wolf": lambda rows: ledoit_wolf(rows)[0] * WINDOW / (WINDOW - 1),
        "sd": lambda rows: clean_covariance(rows, "factor", 6),
    }.get(name, lambda rows: clean_covariance(rows, name))
    earned, predicted, held = [], [], []
    for end in range(WINDOW, len(returns), HOLD):
        rows = returns.iloc[end - WINDOW : end].dropna(axis=1)
        rows = rows.loc[:, (rows == 0).mean() <= 0.5]
        inverse = np.linalg.inv(estimate(rows))
        held.append(pd.Series(inverse.sum(axis=1) / inverse.sum(), rows.columns))
        earned.append((returns.iloc[end : end + HOLD] * held[-1]).sum(axis=1))
        predicted += [1 / inverse.sum()] * len(earned[-1])
    row = walk[0].result(walk[1]).table.loc[name]
    assert row["realised"] == pytest.approx(pd.concat(earned).std(ddof=0) * 252**0.5, rel=1e-5)
    assert row["predicted"] == pytest.approx(np.sqrt(252 * np.mean(predicted)), rel=1e-5)
    changes = pd.DataFrame(held).fillna(0).diff().iloc[1:].abs().sum(axis=1)
    assert row["turnover"] == pytest.approx(changes.mean(), rel=1e-5)


def test_every_count_has_its_model_and_gaps_are_reported(returns, walk):
    result = walk[0].result(walk[1])
    first = returns.iloc[:WINDOW].drop(columns=returns.columns[[0, 2]])
    for method in count_methods():
        assert result.counts[method].iloc[0] == count_factors(first, method, 6)
    assert result.n_series.tolist() == [22, 24, 24, 23, 23]
    assert "15 returns were missing while their series was held" in " ".join(result.warnings)
    assert result.earned.index.equals(returns.index[WINDOW:])
    last = result.by_refit.loc[(returns.index[179], "blend"), "realised"]
    assert last == pytest.approx(np.sqrt(252 * (result.earned["blend"][-10:] ** 2).mean()))


def test_later_rows_leave_earlier_weights_unchanged(returns, walk):
    changed = returns.copy()
    changed.iloc[130:] = 5 * changed.iloc[130:].to_numpy()[::-1, ::-1]
    changed.iloc[130:, 5] = np.nan
    run, done = walked(changed)
    for name in run.result(done).table.index:
        before, after = walk[0].weights(walk[1], name), run.weights(done, name)
        assert before.index[2] == returns.index[129]
        pd.testing.assert_frame_equal(after[:3], before[:3], check_exact=True)
        assert not np.allclose(after[3:], before[3:])


def test_the_cache_serves_another_hold_and_fewer_rows(returns, monkeypatch):
    run, done = walked(returns[:150], cache=Cache())
    monkeypatch.setattr(risk, "fit_portfolios", None)
    again, cached = walked(returns[:150], cache=Cache())
    pd.testing.assert_frame_equal(again.result(cached).table, run.result(done).table)
    again, cached = walked(returns[:140], hold=2 * HOLD, cache=Cache())
    pd.testing.assert_frame_equal(again.weights(cached, "ed"), run.weights(done, "ed")[::2])


def test_another_estimator_or_cap_costs_only_what_it_changes(returns, monkeypatch):
    fewer = {name: label for name, label in risk.risk_estimators().items() if name != "clip"}
    with monkeypatch.context() as patch:
        patch.setattr(risk, "risk_estimators", lambda: fewer)
        walked(returns[:110], cache=Cache())
    asked, fit = set(), risk.fit_portfolios
    monkeypatch.setattr(risk, "fit_portfolios", lambda *a: asked.update(a[0][0][1]) or fit(*a))
    walked(returns[:110], cache=Cache())
    assert asked == {"clip"}
    list(RiskRun(returns[:110], WINDOW, HOLD, 5).compute(Runner(cache=Cache())))
    assert asked == {"clip", *count_methods()}


def test_the_public_function_is_the_same_walk(returns, walk):
    result = compare_covariances(returns, window=WINDOW, hold=HOLD, max_factors=6)
    pd.testing.assert_frame_equal(result.table, walk[0].result(walk[1]).table)
    assert f"{result.table['realised'].min():.2%} a year" in result.summary()


def test_the_best_of_many_equals_is_seldom_called_better(walk):
    result, rng, called = walk[0].result(walk[1]), np.random.default_rng(0), 0
    for _ in range(40):
        noise = pd.DataFrame(
            rng.standard_normal(result.earned.shape), columns=result.earned.columns
        )
        called += replace(result, earned=noise)._lead_is_real("blend")
    assert called <= 4


def test_a_run_under_way_counts_turnover_only_between_neighbours(walk):
    run, done = walk
    assert run.result({}) is None
    part, whole = run.result({i: done[i] for i in range(3)}), run.result(done)
    assert part.turnover["blend"].notna().tolist() == [False, True, False]
    assert part.turnover["blend"].iloc[1] == whole.turnover["blend"].iloc[1]


def test_with_more_series_than_rows_the_sample_predicts_no_risk():
    run, done = walked(simulate_panel(40, 70, p=1, seed=2).to_numpy() / 100, 30, 20)
    result = run.result(done)
    assert result.table.loc["sample", "predicted"] < 1e-6 < result.table["realised"].min()
    assert result.yearly is None
    assert "as many series as rows" in result.warnings[-1]


def test_the_interval_covers_the_true_ratio_under_clustered_volatility():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(300):
        size = np.exp(0.4 * rng.standard_normal(40)).repeat(30)
        common, own = size * rng.standard_normal(1200), size * rng.standard_normal((2, 1200))
        base, other = pd.Series(common + 0.5 * own[0]), 1.1 * (common + 0.5 * own[1])
        margin = risk_margin(pd.DataFrame(other), base).iloc[0]
        covered += abs(np.log(other.std() / base.std() / 1.1)) < margin
    assert 0.91 < covered / 300 < 0.985
    assert risk_margin(pd.DataFrame(other[:30]), base[:30]).isna().all()


def test_windows_that_cannot_be_fitted_are_skipped_or_refused(returns):
    holed = returns[:135].copy()
    holed.iloc[5, 1:] = np.nan
    run, done = walked(holed)
    assert "1 of 3 windows could not be fitted" in " ".join(run.result(done).warnings)
    run, done = walked(holed[:100])
    with pytest.raises(InputError, match=r"No window could be fitted.*shorter window"):
        run.result(done)
    with pytest.raises(InputError, match="to test on"):
        RiskRun(returns, 188, 1)
    with pytest.raises(InputError, match="rising order"):
        RiskRun(returns[::-1], WINDOW, HOLD)


def test_a_tiny_panel_still_has_a_table():
    run, done = walked(np.random.default_rng(0).standard_normal((14, 2)) / 100, 5, 3)
    assert {"blend", "sample", "ledoit_wolf"} <= set(run.result(done).table.index)


@pytest.mark.parametrize(
    ("step", "rows", "yearly", "usual"),
    [("B", 1000, 252, (378, 21)), ("B", 4000, 252, (378, 63)), ("D", 90, 365, (45, 21)),
     ("W", 400, 52, (156, 4)), ("ME", 300, 12, (120, 3))],
)  # fmt: skip
def test_the_calendar_sets_the_year_and_the_usual_walk(step, rows, yearly, usual):
    dates = pd.date_range("1990-01-01", periods=rows, freq=step)
    assert usual_walk(dates) == usual_walk(dates.strftime("%Y-%m-%d")) == usual
    assert rows_a_year(dates) == rows_a_year(dates.delete(slice(30, 70))) == yearly


def test_rows_may_have_a_zone_two_levels_or_nearly_all_one_date(returns):
    rows = returns.iloc[:, 3:8]
    zoned = compare_covariances(rows.tz_localize("Asia/Tokyo"), hold=100)
    assert row_label(zoned.held.index[0]) == str(rows.index[94].date())
    stacked = compare_covariances(rows.set_index(np.arange(190), append=True), hold=100)
    np.testing.assert_allclose(stacked.by_refit, zoned.by_refit)
    assert rows_a_year(pd.DatetimeIndex(["2020-01-01"] * 9 + ["2020-06-01"])) is None


def test_the_latest_matrix_is_that_of_the_last_window(returns):
    latest = latest_matrix(returns, WINDOW, "blend", 20)
    rows = returns[-WINDOW:].dropna(axis=1)
    pd.testing.assert_frame_equal(latest.covariance, clean_covariance(rows))
    assert latest.cleaned[-1] > latest.sample[-1]
    assert latest.cleaned.sum() == pytest.approx(23)
    assert returns.columns[1] in latest.notes[-1]


@pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
def test_using_gaps_keeps_a_late_series_but_not_one_that_has_ended():
    rng = np.random.default_rng(0)
    values = (rng.standard_normal((150, 1)) + rng.standard_normal((150, 8))) / 100
    values[:30, 0] = values[90:, 1] = np.nan
    for gaps, count in (("drop", 6), ("use", 7)):
        walk = compare_covariances(values, window=100, hold=50, gaps=gaps)
        assert walk.n_series.tolist() == [count]
        assert walk.earned["sample"].notna().all()


def test_a_run_under_way_gives_no_ranking_on_one_row():
    run = risk.RiskRun(np.random.default_rng(0).normal(0, 0.01, (40, 4)), 30, 1)
    done = {i: row for rows in run.compute(Runner()) for i, row in rows.items()}
    assert run.result({0: done[0]}) is None
    assert (run.result({0: done[0], 1: done[1]}).table["realised"] > 0).all()

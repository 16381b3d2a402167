import numpy as np
import pandas as pd
import pytest

from factorscope.core import (
    FitWarning,
    InputError,
    assess,
    count_factors,
    fit,
    simulate_panel,
    simulated_market,
)
from factorscope.core._estimators.held_out import held_out
from factorscope.core._simulation.noises import NOISES
from factorscope.core._spectra import Components


def curve_of(panel, **settings):
    return held_out(Components(np.asarray(panel)), **settings)


def regression_curve(x, counts):
    """Each series regressed on the others, one at a time, under the training rows' model."""
    errors = np.zeros(len(counts))
    for block in np.split(np.arange(len(x)), 10):
        train = np.delete(x, block, axis=0)
        test = (x[block] - train.mean(axis=0)) / train.std(axis=0)
        values, vectors = np.linalg.eigh(np.corrcoef(train.T))
        for place, k in enumerate(counts):
            loadings = (vectors * np.sqrt(np.abs(values)))[:, ::-1][:, :k]
            model = loadings @ loadings.T
            np.fill_diagonal(model, 1)
            for i in range(x.shape[1]):
                rest = np.arange(x.shape[1]) != i
                slopes = np.linalg.solve(model[rest][:, rest], model[rest, i])
                miss = (test[:, i] - test[:, rest] @ slopes) * train[:, i].std() / x[:, i].std()
                errors[place] += miss @ miss
    return 1 - errors / errors[0]


@pytest.mark.parametrize("shape", [(20, 200), (70, 60)])
def test_the_curve_is_that_of_plain_regressions(shape):
    x = simulate_panel(*shape, p=3, inverse_snr=0.5).to_numpy()
    assert curve_of(x).r2[[0, 1, 3, 7]] == pytest.approx(
        regression_curve(x, [0, 1, 3, 7]), abs=1e-4
    )


def test_the_top_is_the_share_that_one_factor_can_predict():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(4000, 1)) + rng.normal(size=(4000, 50))
    found = curve_of(x)
    # 49 others leave 1/50 of the factor unknown.
    assert found.r2[1] == pytest.approx(0.5 * 49 / 50, abs=3 * found.r2_error[1])
    assert 0.002 < found.r2_error[1] < 0.012


@pytest.mark.parametrize(
    "noise",
    [{"noise": name} for name in NOISES if name not in ("chain", "industries")]
    + [{"rho": 0.5}, {"rho": -0.7}],
    ids=str,
)
def test_nothing_leaks_on_pure_noise(noise):
    for seed, shape in enumerate([(100, 100), (60, 250), (300, 50)]):
        found = curve_of(simulate_panel(*shape, p=0, seed=seed, **noise))
        assert (found.r2[0], found.useful) == (0, 0)
        assert found.r2.max() <= 0.005


def test_every_count_is_set_against_the_curve():
    panel = simulate_panel(120, 200, p=5, inverse_snr=0.05, n_weak=3, weak_std=0.15)
    seen = assess(panel)
    assert (seen.dominant, seen.useful, seen.p, seen.holds_up) == (2, 5, 5, True)
    assert seen.useful_range[0] <= 5 <= seen.useful_range[1]
    for method, row in seen.counts.iterrows():
        assert row["count"] == count_factors(panel, method)
        assert row["gives_up"] == pytest.approx(seen.curve.max() - seen.curve[row["count"]])
    assert seen.in_sample[5] == pytest.approx(fit(panel).variance_explained)
    assert (seen.in_sample.diff()[1:] > 0).all()
    assert "p̂ = 5 holds up" in seen.verdict
    assert "Parallel analysis" in seen.summary()
    assert "2 factors dominate" in seen._repr_html_()


def test_the_cap_and_the_curve_widen_until_the_answer_is_inside():
    seen = assess(simulate_panel(200, 300, p=26, inverse_snr=0.05))
    assert (seen.p, seen.useful, seen.dominant, seen.max_factors) == (26, 26, 26, 40)
    assert seen.turned
    assert seen.curve.iloc[-1] < seen.curve.max()


def test_a_given_cap_binds_the_counts_and_not_the_curve():
    panel = simulate_panel(100, 200, p=6, decay=0.7)
    with pytest.warns(FitWarning, match="upper bound"):
        seen = assess(panel, max_factors=3)
    assert (seen.p, seen.useful, seen.holds_up) == (3, 6, False)
    assert seen.counts.loc["holdout", ["count", "at_cap"]].tolist() == [3, True]
    assert "too few" in seen.headline


def test_units_and_the_order_of_series_do_not_matter():
    panel = simulate_panel(60, 120)
    other = (panel * np.geomspace(1e-9, 1e9, 60)).iloc[:, ::-1]
    assert assess(other).curve.tolist() == pytest.approx(assess(panel).curve.tolist(), abs=1e-4)


@pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("shape", [(2, 5), (2, 300), (3, 6), (40, 5), (7, 12), (200, 11)])
def test_tiny_panels_get_an_answer(shape):
    seen = assess(simulate_panel(*shape, p=1))
    assert np.isfinite(seen.curve).all()
    assert seen.summary()


@pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("fault", ["one move", "zero days", "bad tick", "faint noise"])
def test_awkward_panels_keep_their_count(fault):
    x = simulate_panel(80, 200, p=3, inverse_snr=1e-9 if fault == "faint noise" else 0.25)
    if fault == "one move":
        x["X1"] = np.where(x.index == 17, 1.0, 0.0)
    elif fault == "zero days":
        x.iloc[::7] = 0.0
    elif fault == "bad tick":
        x.iloc[50, 3] = 1e4
    seen = assess(x)
    assert (seen.useful, seen.counts["count"]["robust"]) == (3, 3)


def test_gaps_are_refused():
    with pytest.raises(InputError, match="missing"):
        assess(simulate_panel().shift())


def test_only_a_long_period_is_said_to_mix_regimes():
    panel = simulate_panel(60, 120)
    for frequency, long in (("B", False), ("MS", True)):
        notes = assess(panel.set_axis(pd.date_range("2000", periods=120, freq=frequency))).notes
        assert any("10 years" in note and "regimes" in note for note in notes) == long


def test_b_misleads_on_the_realistic_market_and_the_counts_hold():
    market = simulated_market(realistic=True)
    calm = market.returns.iloc[-378:]
    result, seen = fit(calm), assess(calm)
    assert (market.true_b == 0).all()
    assert result.b > 0.3
    assert abs(result.lag1) < 0.02
    assert seen.counts["count"]["robust"] == market.true_p == 6
    assert seen.counts["at_cap"]["edge"]
    assert any("correlated across series" in note for note in seen.notes)


def test_memory_too_long_for_the_rows_is_named():
    with pytest.warns(FitWarning, match="memory is long"):
        count_factors(simulate_panel(100, 50, p=0, rho=0.9), "holdout")
    assert curve_of(simulate_panel(100, 400, p=0, rho=0.9)).r2.max() <= 0.005


def test_only_the_users_own_cap_holds_the_held_out_count_down():
    returns = simulate_panel(100, 500, p=3, noise="chain", seed=1)
    free, held = assess(returns), assess(returns, max_factors=20)
    assert free.max_factors == 20 < free.useful
    assert free.counts.loc["holdout", ["count", "at_cap"]].tolist() == [free.useful, False]
    assert held.counts.loc["holdout", ["count", "at_cap"]].tolist() == [20, True]

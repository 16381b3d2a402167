import numpy as np
import pytest

from factorscope.core import FitWarning, InputError, bootstrap, fit, read_panel, simulate_panel
from factorscope.core._runs.interval import b_interval


def test_the_interval_covers_the_truth():
    results = [fit(simulate_panel(60, 120, p=1, rho=0.5, seed=seed), 2) for seed in range(20)]
    found = [bootstrap(result, 39, seed=seed) for seed, result in enumerate(results)]
    given = [(x.b_interval, result.b) for x, result in zip(found, results, strict=True) if x.fits]
    assert len(given) >= 17
    assert np.mean([low <= 0.5 <= high for (low, high), _ in given]) >= 0.75
    assert all(low <= b <= high < low + 0.12 for (low, high), b in given)
    assert all(
        x.p_frequency.idxmax() == 1 and x.p_frequency.sum() == pytest.approx(1) for x in found
    )


@pytest.mark.parametrize("level", [0.8, 0.9])
@pytest.mark.parametrize("b", [0.0, 0.1, 0.2, 0.5])
def test_it_covers_at_its_level_where_the_estimate_is_biased_and_stops_at_zero(b, level):
    rng = np.random.default_rng(0)

    def estimates(b, count):
        theta = np.arctanh(b * b) + rng.normal(-0.007, 0.013, count)
        return np.sqrt(np.tanh(np.maximum(theta, 0))), np.exp(theta)[:, None] * [-1, 1]

    found = [(own, b_interval(own, *estimates(own, 99), level)) for own in estimates(b, 1000)[0]]
    assert all(low <= own <= high for own, (low, high) in found)
    assert np.mean([low <= b <= high for _, (low, high) in found]) == pytest.approx(
        level, abs=0.035
    )


def test_an_estimate_on_its_bound_leaves_the_upper_end_open():
    draws = np.linspace(0.93, 0.95, 19)
    assert b_interval(0.95, draws, draws[:, None] * [-1, 1], 0.9)[1] == 1


def test_a_model_that_does_not_fit_gets_no_interval():
    with pytest.warns(FitWarning):
        result = fit(simulate_panel(150, 300, beta=0.5), 6)
    found = bootstrap(result, 19)
    assert not found.fits
    assert "does not fit" in found.verdict
    assert "no interval" in found.verdict
    assert np.isnan(found.b_interval).tolist() == [True, True]


def test_the_ftse_gets_no_interval_that_leaves_out_its_estimate(shared):
    returns = read_panel(shared / "data/ftse100_2000_2015.csv.gz").returns.loc["2012":]
    assert np.isnan(bootstrap(fit(returns.dropna(axis=1)), 19).b_interval).all()


def test_it_takes_the_default_model_only():
    with pytest.raises(InputError, match="default model"):
        bootstrap(fit(simulate_panel(60, 120, p=1), 2, noise="volatility"))

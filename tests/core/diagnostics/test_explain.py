import numpy as np
import pytest

from factorscope.core import explain_b, simulate_panel

N, T = 150, 300


def with_factors(noise):
    rng = np.random.default_rng(9)
    return noise + rng.standard_normal((T, 2)) @ rng.standard_normal((2, N))


def volatile():
    rng = np.random.default_rng(1)
    return with_factors(rng.standard_normal((T, N)) * np.exp(0.3 * rng.standard_normal((T, 1))))


@pytest.mark.parametrize("rho", [0.5, -0.5])
def test_memory(rho):
    found = explain_b(simulate_panel(N, T, p=2, rho=rho))
    assert found.cause == "memory"
    assert found.b_own_dynamics == pytest.approx(0.5, abs=0.04)
    assert found.b_without_volatility == pytest.approx(0.5, abs=0.04)
    assert found.b_volatility_only < 0.15
    assert found.autocorrelation[:3].tolist() == pytest.approx(rho ** np.arange(1, 4), abs=0.03)


def test_shared_volatility_alone():
    found = explain_b(volatile())
    assert found.cause == "volatility"
    assert found.b_volatility_only == pytest.approx(found.b, abs=0.06)
    assert max(found.b_own_dynamics, found.b_without_volatility, abs(found.lag1)) < 0.15 < found.b
    assert "not memory" in found.verdict


def test_cross_correlation_alone():
    shocks = np.random.default_rng(2).standard_normal((T, N + 1))
    found = explain_b(with_factors(shocks[:, 1:] + 0.5 * shocks[:, :-1]))
    assert found.cause == "cross-correlation"
    assert max(found.b_own_dynamics, found.b_volatility_only) < 0.15 < found.b_without_volatility


def test_pure_noise_has_no_cause_and_the_seed_repeats():
    panel = simulate_panel(N, T, p=2)
    assert explain_b(panel).cause == "none"
    assert explain_b(panel, 3).b_volatility_only == explain_b(panel, 3).b_volatility_only

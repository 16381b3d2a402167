import numpy as np
import pytest

from factorscope.core import InputError, fit, simulate_panel, simulated_market


def test_the_seed_decides_the_draw():
    assert simulate_panel(seed=5).equals(simulate_panel(seed=5))
    assert not simulate_panel(seed=5).equals(simulate_panel(seed=6))


def test_the_noise_has_the_papers_covariance():
    rho, beta, reach = 0.5, 0.5, 2
    noise = simulate_panel(20, 40_000, p=0, inverse_snr=1, rho=rho, beta=beta, neighbours=reach)
    apart = np.abs(np.subtract.outer(np.arange(20), np.arange(20)))
    weights = np.where(apart == 0, 1, beta * (apart <= reach))
    assert noise.cov().to_numpy() == pytest.approx(
        weights @ weights.T / (1 + 2 * reach * beta**2), abs=0.04
    )
    assert noise["X10"].autocorr() == pytest.approx(rho, abs=0.02)


def test_noise_level_and_weak_factors_set_the_eigenvalues():
    panel = simulate_panel(400, 2000, p=4, inverse_snr=0.5, n_weak=3, weak_std=0.5)
    values = np.linalg.eigvalsh(panel.cov())[::-1]
    assert values[:4] / 400 == pytest.approx([1, 0.25, 0.25, 0.25], rel=0.25)
    assert values[4:].mean() == pytest.approx(0.5 * 4, rel=0.02)


@pytest.mark.parametrize("setting", [{"rho": 1}, {"n_weak": 5}, {"seed": -1}, {"beta": 2}])
def test_bad_settings_are_refused(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        simulate_panel(**setting)


@pytest.mark.parametrize("first", [200, 830])
def test_the_simulated_market_gives_its_truth_back_in_calm_and_crisis(first):
    market, rows = simulated_market(), slice(first, first + 330)
    result = fit(market.returns.iloc[rows])
    assert result.p == market.true_p
    assert result.b == pytest.approx(market.true_b.iloc[rows].mean(), abs=0.03)


def test_the_simulated_market_says_so():
    market = simulated_market()
    assert market.simulated
    assert all(name.startswith("Simulated") for name in [market.name, *market.market.columns])

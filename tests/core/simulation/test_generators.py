import numpy as np
import pytest
from scipy import stats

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


@pytest.mark.parametrize(
    "setting", [{"rho": 1}, {"n_weak": 5}, {"seed": -1}, {"beta": 2}, {"noise": "pink"}]
)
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


def test_released_seeds_keep_their_draws():
    panel = simulate_panel(30, 40, rho=0.5, beta=0.2, n_weak=2, seed=7)
    assert panel.iloc[-1, -1] == pytest.approx(2.554746845251788, rel=1e-9)
    assert simulated_market(1).returns.iloc[-1, -1] == pytest.approx(0.004086518585227133, rel=1e-9)


def test_each_noise_has_the_property_that_it_is_named_for():
    def drawn(noise):
        return simulate_panel(20, 20_000, p=0, inverse_snr=1, noise=noise)

    apart = np.abs(np.subtract.outer(np.arange(20), np.arange(20)))
    assert drawn("chain").cov().to_numpy() == pytest.approx(0.5**apart, abs=0.04)
    blocks = np.kron(np.eye(4), np.full((5, 5), 0.25)) + 0.75 * np.eye(20)
    assert drawn("industries").cov().to_numpy() == pytest.approx(blocks, abs=0.04)
    memory = drawn("memories").apply(lambda series: series.autocorr())
    assert -0.03 < memory.min() < 0.2 < 0.6 < memory.max() < 0.82
    assert stats.kstest(drawn("tails")["X1"] * np.sqrt(3), stats.t(3).cdf).pvalue > 0.01
    for noise in ("volatility", "market"):
        panel = drawn(noise)
        size = np.log(panel.abs()).mean(axis=1)
        # The log volatility's variance, less one day's decay.
        assert size.cov(size.shift()) == pytest.approx(0.95 * 0.4**2, rel=0.2)
        assert panel.var().mean() == pytest.approx(1, rel=0.15)


def test_decay_grades_the_factors():
    panel = simulate_panel(300, 600, p=3, inverse_snr=0.01, decay=0.5)
    values = np.linalg.eigvalsh(panel.cov())[::-1]
    assert values[:3] / 300 == pytest.approx([1, 1 / 4, 1 / 16], rel=0.3)

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import kstest

from factorscope.core import compare_noise_models, fit, simulate_panel
from factorscope.core._laws import models as _models
from factorscope.core._laws.noise import Setting, noise_models

N, T = 300, 600


def memory(shocks, b, theta=0.0):
    return lfilter([1, theta], [1, -b], shocks, axis=0)[-T:]


def noise_of(name, rng):
    """Noise built from its definition, its second parameter, and its variance by day."""
    shocks = rng.standard_normal((T + 100, N))
    if name == "arma":
        return memory(shocks, 0.4, 0.5), 0.5, None
    if name == "equicorrelation":
        return (
            memory(0.7**0.5 * shocks + 0.3**0.5 * rng.standard_normal((T + 100, 1)), 0.4),
            0.3,
            None,
        )
    if name == "spread":
        return memory(shocks * np.exp(np.linspace(-1.5, 1.5, N) / 2), 0.4), 1.5, None
    if name == "neighbours":
        return simulate_panel(N, T, p=0, rho=0.4, beta=0.1).to_numpy(), 0.1, None
    days = np.exp(np.sin(np.arange(T) / 40)) if name == "volatility" else np.ones(T)
    return memory(shocks, 0.4) * np.sqrt(days)[:, None], 0.0, days


@pytest.mark.parametrize("name", list(noise_models()))
def test_each_law_matches_a_simulation_of_its_noise(name):
    noise, value, days = noise_of(name, np.random.default_rng(0))
    sample = np.linalg.eigvalsh(noise.T @ noise)
    law = noise_models()[name].laws(np.array([0.4]), value, Setting(N / T, N, days, 48))
    assert kstest(sample / sample.mean(), lambda x: law.cdf(x)[0]).statistic < 0.025


def test_the_volatility_model_leaves_no_b_where_there_is_only_volatility():
    days = np.exp(0.4 * np.random.default_rng(5).standard_normal((200, 1)))
    panel = simulate_panel(100, 200, p=0).to_numpy() * days
    table = compare_noise_models(panel, 3)
    assert set(table.index) == set(noise_models())
    assert table["score"].is_monotonic_increasing
    assert table.loc["volatility", "b"] < 0.15 < 0.35 < table.loc["ar1", "b"]
    assert table.loc["volatility", "divergence"] < table.loc["ar1", "divergence"]


def test_the_neighbours_model_does_not_take_cross_correlated_noise_for_factors():
    panel = simulate_panel(100, 100, rho=0.5, beta=0.5)
    assert fit(panel, noise="neighbours").p == 4 < fit(panel).p


def test_one_new_file_adds_a_model(tmp_path, monkeypatch):
    (tmp_path / "white.py").write_text(
        "from factorscope.core._laws.ar1 import AR1Family\n"
        "from factorscope.core._laws.noise import NoiseModel\n"
        "MODEL = NoiseModel('White', '', '', lambda b, _, s: AR1Family(0 * b, s.c), cheap=True)\n"
    )
    monkeypatch.setattr(_models, "__path__", [*_models.__path__, str(tmp_path)])
    noise_models.cache_clear()
    try:
        result = fit(simulate_panel(), noise="white")
    finally:
        noise_models.cache_clear()
    assert result.divergence == pytest.approx(result.divergence_mp)

import numpy as np
import pandas as pd
import pytest
from statsmodels.multivariate.pca import PCA

from factorscope.core import InputError, count_factors, edge_test, fit, simulate_panel

METHODS = ("sd", "edge", "bic3", "ed", "er", "gr", "ic1", "ic2", "ic3")
IC = ("ic1", "ic2", "ic3")


def test_bai_and_ng_on_the_macro_panel(shared):
    panel = pd.read_csv(shared / "data/bm14_differences.csv", header=None)
    assert [count_factors(panel, name, 10) for name in IC] == [7, 4, 7]


@pytest.mark.parametrize("seed", range(6))
def test_the_information_criteria_agree_with_statsmodels(seed):
    panel = simulate_panel(40 + 15 * seed, 90, inverse_snr=2, rho=0.1 * seed, seed=seed)
    expected = PCA(panel.to_numpy(), ncomp=10).ic.argmin(axis=0).tolist()
    assert [count_factors(panel, name, 10) for name in IC] == expected


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("p", [0, 3])
def test_every_method_finds_clear_factors_and_none_in_noise(method, p):
    count = count_factors(simulate_panel(150, 200, p=p, seed=3), method, 10)
    assert (count, type(count)) == (p, int)


@pytest.mark.parametrize("method", ["er", "gr", "ed", "bic3"])
def test_five_series_can_still_show_a_factor(method):
    rng = np.random.default_rng(0)
    assert count_factors(rng.normal(size=(300, 5)) + rng.normal(size=(300, 1)), method) == 1


def test_sd_is_the_fit():
    panel = simulate_panel(60, 60, inverse_snr=3, rho=0.5)
    assert count_factors(panel, "sd") == fit(panel).p


@pytest.mark.parametrize("rho", [-0.6, 0.0, 0.5])
def test_the_edge_test_estimates_the_signed_autocorrelation(rho):
    assert edge_test(simulate_panel(150, 150, rho=rho)).lag1 == pytest.approx(rho, abs=0.02)


def test_the_edge_test_halves_the_error_on_weak_factors():
    panels = [
        simulate_panel(n, n, rho=0.5, n_weak=weak, weak_std=std, seed=seed)
        for n in (50, 100, 200)
        for weak in (3, 4)
        for std in (0.15, 0.2, 0.3, 0.5)
        for seed in range(5)
    ]
    rmse = {
        method: np.sqrt(np.mean([(count_factors(x, method, 10) - 4) ** 2 for x in panels]))
        for method in ("edge", "ed", "er", "bic3")
    }
    assert rmse.pop("edge") <= min(rmse.values()) / 2


def test_the_edge_test_is_exact_in_easy_draws():
    panels = [simulate_panel(rho=0.5 * (seed % 2), seed=seed) for seed in range(200)]
    assert np.mean([count_factors(x, "edge") == 4 for x in panels]) >= 0.97


def test_an_unknown_method_lists_the_known_ones():
    with pytest.raises(InputError, match="bic3"):
        count_factors(simulate_panel(), "aic")

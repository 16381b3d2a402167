import numpy as np
import pandas as pd
import pytest
from statsmodels.multivariate.pca import PCA

from factorscope.core import FitWarning, InputError, count_factors, edge_test, fit, simulate_panel
from factorscope.core._estimators.counts.parallel import chance_eigenvalues
from factorscope.core._estimators.edge import _Lagged
from factorscope.core._runs.experiments.noise_table import noise_designs

METHODS = (
    "sd",
    "robust",
    "holdout",
    "edge",
    "bic3",
    "ed",
    "er",
    "gr",
    "ic1",
    "ic2",
    "ic3",
    "parallel",
    "er_demeaned",
    "gr_demeaned",
    "pcp2",
)
IC = ("ic1", "ic2", "ic3")


def test_bai_and_ng_on_the_macro_panel(shared):
    panel = pd.read_csv(shared / "data/bm14_differences.csv", header=None)
    with pytest.warns(FitWarning, match="near twins"):
        assert [count_factors(panel, name, 10) for name in IC] == [7, 4, 7]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.filterwarnings("ignore:.*a count of 0 may be too low:factorscope.core.FitWarning")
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


@pytest.mark.filterwarnings("ignore:.*a count of 0 may be too low:factorscope.core.FitWarning")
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


def test_the_edge_tests_shortcut_changes_no_answer(monkeypatch):
    panels = [
        simulate_panel(40 + 9 * seed, 90, rho=0.1 * seed, n_weak=3, weak_std=0.2, seed=seed)
        for seed in range(9)
    ]
    quick = [edge_test(panel) for panel in panels]
    monkeypatch.setattr(_Lagged, "shows_another", lambda *_: False)
    assert quick == [edge_test(panel) for panel in panels]


@pytest.mark.filterwarnings("error")
def test_the_new_counts_survive_every_independent_noise_without_a_warning():
    designs = [
        design
        for design in noise_designs([(100, 200)])
        if not design.beta and design.noise not in ("chain", "industries")
    ]
    panels = [(design.draw(seed), design.p) for seed, design in enumerate(2 * designs)]
    for method, share in (("robust", 0.95), ("holdout", 0.9)):
        assert np.mean([count_factors(x, method) == p for x, p in panels]) >= share


@pytest.mark.filterwarnings("ignore:.*a count of 0 is too low:factorscope.core.FitWarning")
def test_the_robust_count_survives_correlated_noise_and_says_so():
    exact = []
    for seed, design in enumerate(2 * noise_designs([(100, 200)])):
        if design.noise in ("chain", "industries") or (design.beta and seed % 36 < 9):
            shuffled = design.draw(seed).sample(frac=1, axis=1, random_state=seed)
            with pytest.warns(FitWarning, match="correlated across series"):
                exact.append(count_factors(shuffled, "robust") == design.p)
    assert np.mean(exact) >= 0.85


@pytest.mark.parametrize("inverse_snr", [1e-2, 1e-6])
def test_a_series_that_no_factor_moves_is_not_a_factor(inverse_snr):
    panels = [simulate_panel(80, 200, p=3, inverse_snr=inverse_snr, seed=seed) for seed in range(5)]
    assert [count_factors(panel, "robust") for panel in panels] == [3] * 5


@pytest.mark.parametrize(("n", "t"), [(8, 100), (60, 60), (120, 40)])
def test_parallel_analysis_has_the_thresholds_of_random_panels(n, t):
    panels = np.random.default_rng(1).standard_normal((300, n, t))
    spectra = np.array([np.linalg.eigvalsh(np.corrcoef(panel))[::-1][:5] for panel in panels])
    expected = np.quantile(spectra, 0.95, axis=0)
    assert chance_eigenvalues(n, t)[:5] == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize("seed", range(6))
def test_pcp2_is_its_definition_by_regression(seed):
    x = simulate_panel(40 + 15 * seed, 90, inverse_snr=2, rho=0.1 * seed, seed=seed).to_numpy()
    (t, n), z = x.shape, (x - x.mean(axis=0)) / x.std(axis=0)
    left = np.array([np.mean((z - PCA(x, ncomp=10).project(k, False)) ** 2) for k in range(1, 11)])
    penalty = left[-1] * (n + t) / (n * t) * np.log(min(n, t))
    assert count_factors(x, "pcp2", 10) == np.argmin(np.r_[1, left] + penalty * np.arange(11))


@pytest.mark.parametrize("method", ["er", "gr"])
@pytest.mark.parametrize("shape", [(300, 100), (100, 300)])
def test_demeaning_finds_the_factors_that_a_market_hides(method, shape):
    rng, (t, n) = np.random.default_rng(0), shape
    loadings = np.c_[rng.normal(3, 0.1, n), rng.normal(0, 0.5, (n, 3))]
    x = rng.normal(size=(t, 4)) @ loadings.T + rng.normal(size=shape)
    assert count_factors(x, method) == 1
    assert count_factors(x, f"{method}_demeaned") == 3


@pytest.mark.parametrize("seed", range(6))
def test_demeaned_er_is_the_ratio_of_singular_values(seed):
    x = simulate_panel(30 + 20 * seed, 80, inverse_snr=0.5, decay=0.7, seed=seed).to_numpy()
    z = (x - x.mean(axis=0)) / x.std(axis=0)
    values = np.linalg.svd(z - z.mean(axis=1, keepdims=True), compute_uv=False) ** 2
    assert count_factors(x, "er_demeaned", 10) == 1 + np.argmax(values[:10] / values[1:11])

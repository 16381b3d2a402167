import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import jensenshannon

from factorscope.core import FitWarning, InputError, fit, simulate_panel
from factorscope.core._spectra.divergence import jensen_shannon


@pytest.fixture(scope="module")
def panel():
    returns = simulate_panel(80, 160, p=3, rho=0.4, seed=1)
    return returns.set_axis(pd.bdate_range("2020-01-01", periods=160))


def means(draws, *shape, **design):
    fits = [fit(simulate_panel(*shape, **design, seed=1000 + i), 10) for i in range(draws)]
    return np.mean([f.p for f in fits]), np.mean([f.b for f in fits])


@pytest.mark.parametrize("rho", [0.0, 0.5])
@pytest.mark.parametrize(("n", "inverse_snr"), [(100, 0.1), (100, 1.5), (150, 3.0)])
def test_recovers_the_truth_in_cells_of_the_papers_table(n, inverse_snr, rho):
    p, b = means(30, n, n, inverse_snr=inverse_snr, rho=rho)
    assert p == pytest.approx(4, abs=0.11)
    assert b == pytest.approx(rho, abs=0.025 if rho else 0.06)


@pytest.mark.parametrize(
    ("n", "t", "true_p", "rho"),
    [(100, 100, 0, 0.5), (100, 300, 1, 0.3), (240, 100, 7, 0.5), (120, 150, 2, -0.7)],
)
def test_recovers_other_truths_and_shapes(n, t, true_p, rho):
    p, b = means(15, n, t, p=true_p, rho=rho)
    assert p == pytest.approx(true_p, abs=0.1)
    assert b == pytest.approx(abs(rho), abs=0.03)


def test_small_noisy_panels_keep_most_of_their_factors():
    p, b = means(60, 50, 50, inverse_snr=3, rho=0.5)
    assert 3.3 < p < 4.2
    assert b == pytest.approx(0.5, abs=0.08)


@pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
def test_the_printed_recipe_overcounts():
    panels = [simulate_panel(100, 100, rho=0.5, seed=seed) for seed in range(10)]
    assert np.mean([fit(x, recipe="paper").p for x in panels]) > 4.5


@pytest.mark.parametrize("shape", [(60, 90), (70, 70), (90, 60)])
def test_residual_spectra_match_a_plain_svd(shape):
    values = simulate_panel(*shape, seed=2).to_numpy()
    u, s, vt = np.linalg.svd((values - values.mean(0)) / values.std(0), full_matrices=False)
    for p, spectrum in fit(values, 6).spectra.items():
        left = np.corrcoef((u[:, p:] * s[p:] @ vt[p:]).T)
        expected = np.linalg.eigvalsh(left)[::-1][: shape[0] - p]
        assert spectrum == pytest.approx(expected / expected.mean(), abs=1e-8)


@given(st.integers(0, 10**6))
def test_the_divergence_matches_scipy(seed):
    p, q = np.random.default_rng(seed).dirichlet(np.ones(12), 2)
    assert jensen_shannon(p, q) == pytest.approx(jensenshannon(p, q) ** 2)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_scale_sign_level_and_order_do_not_matter(panel, seed):
    rng = np.random.default_rng(seed)
    scale = 10.0 ** rng.uniform(-100, 100, 80) * rng.choice([-1, 1], 80)
    changed, plain = fit(((panel + 3) * scale).iloc[:, rng.permutation(80)]), fit(panel)
    assert (changed.p, changed.b) == (plain.p, pytest.approx(plain.b, abs=1e-8))


def test_the_parts_add_up_under_the_users_labels(panel):
    result = fit(panel)
    rebuilt = result.factors @ result.loadings.T + result.residuals + panel.mean()
    pd.testing.assert_frame_equal(rebuilt, panel, check_freq=False)
    top = np.linalg.eigvalsh(panel.corr())[::-1][: result.p]
    assert result.variance_explained == pytest.approx(top.sum() / 80)
    assert result.surface.loc[result.p].idxmin() == pytest.approx(result.b, abs=0.006)
    assert result.b != round(result.b, 3)
    assert "2020-01-01" in result.summary()
    assert f"{result.b:.3f}" in result._repr_html_()


def test_the_input_is_left_as_it_was(panel):
    values = panel.to_numpy().copy()
    fit(values)
    assert (values == panel.to_numpy()).all()


@pytest.mark.parametrize(
    ("change", "cap", "words"),
    [
        (lambda x: x, 2, "upper bound, 2"),
        (lambda x: x.iloc[:, :20], 20, "small"),
        (lambda x: (1 + x / 100).cumprod(), 20, "looks like prices"),
        (lambda x: x.join(x.iloc[:, :5].add_suffix("copy")), 20, "copies"),
    ],
)
def test_doubts_become_warnings(panel, change, cap, words):
    with pytest.warns(FitWarning) as caught:
        result = fit(change(panel), cap)
    assert any(words in str(warning.message) for warning in caught)
    assert words in result.summary()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: x.assign(X3=np.nan), "missing.*X3"),
        (lambda x: x.assign(X3=np.inf), "infinite.*X3"),
        (lambda x: x.assign(X3=0.1), "constant.*X3"),
        (lambda x: x.assign(X3="a"), "not numbers: X3"),
        (lambda x: x["X1"], "single series"),
        (lambda x: x[["X1"]], "single series"),
        (lambda x: x.iloc[:3], "3 rows"),
        (lambda x: np.outer(x["X1"], np.arange(1, 60)), "exact combinations"),
    ],
)
def test_bad_panels_are_refused_by_name(panel, change, words):
    with pytest.raises(InputError, match=words):
        fit(change(panel))


@pytest.mark.parametrize(
    "setting", [{"max_factors": -1}, {"max_factors": 2.5}, {"noise": "x"}, {"recipe": "x"}]
)
def test_bad_settings_are_refused_by_name(panel, setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        fit(panel, **setting)

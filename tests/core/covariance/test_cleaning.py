import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.core import FitWarning, InputError, clean_covariance, fit
from factorscope.core._covariance import (
    CLEANINGS,
    least_variance,
    linear_shrinkage,
    nonlinear_shrinkage,
)

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


def market(n, t, seed=0, df=None):
    """Returns with a market and five sectors, and their true covariance."""
    rng = np.random.default_rng(seed)
    own = np.exp(0.4 * rng.standard_normal(n))
    loadings = np.c_[0.7 + 0.2 * rng.standard_normal(n), 0.5 * np.eye(5)[np.arange(n) % 5]]
    noise = rng.standard_t(df, (t, n)) * np.sqrt(1 - 2 / df) if df else rng.standard_normal((t, n))
    returns = rng.standard_normal((t, 6)) @ loadings.T + noise * own
    return returns / 100, (loadings @ loadings.T + np.diag(own**2)) / 100**2


def risk(estimate, truth):
    weights = least_variance(estimate)
    return np.sqrt(weights @ truth @ weights)


@pytest.mark.parametrize("method", CLEANINGS)
@pytest.mark.parametrize("shape", [(2, 5), (3, 40), (30, 200), (50, 50), (49, 50), (90, 30)])
def test_it_is_positive_definite_and_in_the_returns_units(method, shape):
    returns = market(*shape)[0]
    matrix = clean_covariance(returns, method)
    assert isinstance(matrix, np.ndarray)
    np.testing.assert_array_equal(matrix, matrix.T)
    assert np.linalg.eigvalsh(matrix)[0] > 0
    if shape[1] > 5:
        assert np.trace(matrix) == pytest.approx(returns.var(axis=0, ddof=1).sum(), rel=0.15)


@pytest.mark.parametrize("method", CLEANINGS)
def test_labels_units_and_order_follow_the_columns(method):
    frame = pd.DataFrame(market(24, 90)[0]).add_prefix("S")
    units = pd.Series(np.logspace(-6, 6, 24), frame.columns)
    matrix = clean_covariance(frame, method)
    other = clean_covariance(((frame + 1) * units).iloc[:, ::-1], method)
    assert list(other.index) == list(other.columns) == list(frame.columns[::-1])
    pd.testing.assert_frame_equal(
        other.iloc[::-1, ::-1] / np.outer(units, units), matrix, rtol=1e-6, atol=1e-12
    )


@given(st.integers(2, 40), st.integers(5, 70), st.integers(0, 6), st.integers(0, 99))
def test_awkward_panels_stay_positive_definite(n, t, trouble, seed):
    returns = market(n, t, seed, df=3)[0]
    if trouble == 1:
        returns[:, -1] = 2 * returns[:, 0]
    elif trouble == 2:
        returns[2:, 0] = 0
    elif trouble == 3:
        returns[1, 0] = 1e4
    elif trouble == 4:
        returns[t // 2 :] = 0
    elif trouble == 5:
        returns = np.outer(returns[:, 0], np.arange(1, n + 1))
    elif trouble == 6:
        returns[:, 0] = returns[:, 1:].mean(axis=1)
    for method in ("blend", "clip", "nonlinear"):
        matrix = clean_covariance(returns, method)
        assert np.linalg.eigvalsh(matrix / np.outer(*[returns.std(axis=0)] * 2))[0] > 1e-12


@pytest.mark.parametrize("shape", [(60, 150), (80, 80), (100, 50)])
def test_the_default_beats_the_published_estimators_under_heavy_tails(shape):
    ratios = []
    for seed in range(6):
        returns, truth = market(*shape, seed, df=4)
        centred = returns - returns.mean(axis=0)
        peers = [linear_shrinkage(centred), nonlinear_shrinkage(centred)]
        peers.append(clean_covariance(returns, "nonlinear"))
        ratios.append([risk(clean_covariance(returns), truth) / risk(p, truth) for p in peers])
    assert np.mean(ratios, axis=0).max() < 0.98


def test_the_default_tends_to_the_truth_and_predicts_its_own_risk():
    returns, truth = market(12, 20_000, df=5)
    sizes = np.outer(*[np.sqrt(np.diag(truth))] * 2)
    assert np.abs((clean_covariance(returns) - truth) / sizes).max() < 0.06
    returns, truth = market(100, 200)
    matrix = clean_covariance(returns)
    assert risk(matrix, matrix) == pytest.approx(risk(matrix, truth), rel=0.2)


def test_lasting_changes_in_volatility_count_and_dates_say_which_rows_are_recent():
    rng = np.random.default_rng(1)
    walk = np.exp(0.04 * rng.standard_normal((300, 40)).cumsum(axis=0))
    dates = pd.bdate_range("2020-01-01", periods=300)
    frame = pd.DataFrame(walk * rng.standard_normal((300, 40)), dates)
    matrix = clean_covariance(frame)
    errors = [np.log(v / walk[-1] ** 2).std() for v in (np.diag(matrix), frame.var())]
    assert errors[0] < 0.8 * errors[1]
    pd.testing.assert_frame_equal(clean_covariance(frame.iloc[::-1]), matrix)


def test_the_factor_method_is_the_model_of_fit():
    returns = market(60, 200)[0]
    result = fit(returns)
    expected = result.loadings @ result.loadings.T + np.diag(result.residuals.var(ddof=0))
    np.testing.assert_allclose(clean_covariance(returns, "factor"), expected * 200 / 199)


def test_clipping_leaves_noise_uncorrelated_and_keeps_a_market():
    rng = np.random.default_rng(2)
    noise = rng.standard_normal((200, 50))
    expected = np.diag(noise.var(axis=0, ddof=1))
    np.testing.assert_allclose(clean_covariance(noise, "clip"), expected, atol=1e-12)
    common = rng.standard_normal((200, 1))
    matrix = clean_covariance(noise + common, "clip")
    assert matrix[np.triu_indices(50, 1)].mean() == pytest.approx(common.var(), abs=0.05)


@pytest.mark.filterwarnings("ignore:The inplace keyword")
@pytest.mark.parametrize("shape", [(20, 100), (70, 40)])
def test_the_peers_are_those_of_scikit_learn_and_psd_covariance(shape):
    from psd_covariance import ShrinkageMethods
    from sklearn.covariance import ledoit_wolf

    returns = market(*shape, df=5)[0]
    centred, scale = returns - returns.mean(axis=0), returns.std(axis=0)
    np.testing.assert_allclose(linear_shrinkage(centred), ledoit_wolf(returns)[0])
    published = ShrinkageMethods.quadratic_inverse_shrinkage
    np.testing.assert_allclose(
        nonlinear_shrinkage(centred) * shape[1] / (shape[1] - 1),
        published(pd.DataFrame(returns)).cov,
    )
    np.testing.assert_allclose(
        clean_covariance(returns, "nonlinear"),
        published(pd.DataFrame(returns / scale)).cov * np.outer(scale, scale),
    )


def test_bad_input_names_its_cause():
    frame = pd.DataFrame(market(20, 20)[0]).add_prefix("S")
    with pytest.raises(InputError, match="Choose one of: blend"):
        clean_covariance(frame, "best")
    with pytest.raises(InputError, match=r"missing.*S3"):
        clean_covariance(frame.assign(S3=frame["S3"].shift()))
    with pytest.raises(InputError, match="Rescale"):
        clean_covariance(frame * 1e200)
    with pytest.warns(FitWarning, match="N is close to T"):
        clean_covariance(frame, "nonlinear")
    with pytest.warns(FitWarning, match="looks like prices"):
        clean_covariance(100 + pd.DataFrame(market(20, 99)[0]).cumsum())

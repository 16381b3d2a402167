import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.core import InputError, clean_covariance, forecast_covariance
from factorscope.core._covariance import least_variance

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


def market(n, t, seed=0):
    rng = np.random.default_rng(seed)
    loadings = np.c_[0.7 + 0.2 * rng.standard_normal(n), 0.5 * np.eye(4)[np.arange(n) % 4]] / 100
    own = np.exp(0.4 * rng.standard_normal(n)) / 100
    returns = rng.standard_normal((t, 5)) @ loadings.T + own * rng.standard_normal((t, n))
    return returns, loadings @ loadings.T + np.diag(own**2)


@pytest.mark.parametrize("shape", [(6, 120), (40, 160), (80, 60)])
def test_it_is_right_in_size_for_plain_and_for_optimised_portfolios(shape):
    ratios, risks, n = [], [], shape[0]
    for seed in range(12):
        returns, truth = market(*shape, seed)
        matrix = forecast_covariance(returns)
        books = [np.ones(n), np.random.default_rng(seed).standard_normal(n), least_variance(matrix)]
        ratios.append([(w @ truth @ w) / (w @ matrix @ w) for w in books])
        risks.append([w @ truth @ w for w in (books[2], least_variance(clean_covariance(returns)))])
    np.testing.assert_allclose(np.sqrt(np.mean(ratios, axis=0)), 1, atol=0.13)
    assert np.divide(*np.mean(risks, axis=0)) ** 0.5 < 1.01


def test_it_follows_a_storm_and_less_so_over_a_long_horizon():
    returns, truth = market(20, 600)
    returns *= np.repeat([1, 2.5, 1, 1, 2, 1, 1, 1, 1, 1, 1, 3], 50)[:, None]
    soon, later = (np.sqrt(forecast_covariance(returns, h).sum() / truth.sum()) for h in (5, 500))
    assert 1.5 < later < soon == pytest.approx(3, rel=0.25)


def test_volatility_without_memory_is_left_near_its_long_run():
    errors = []
    for seed in range(8):
        returns, truth = market(10, 1500, seed)
        errors.append(np.log(forecast_covariance(returns).sum() / truth.sum()) / 2)
    assert np.sqrt(np.mean(np.square(errors))) < 0.07


def test_labels_units_and_the_order_of_rows_and_columns():
    dates = pd.bdate_range("2020-01-01", periods=90)
    frame = pd.DataFrame(market(12, 90)[0], dates).add_prefix("S")
    matrix = forecast_covariance(frame)
    assert list(matrix.index) == list(matrix.columns) == list(frame.columns)
    other = forecast_covariance(100 * frame.iloc[::-1, ::-1])
    pd.testing.assert_frame_equal(other.iloc[::-1, ::-1] / 100**2, matrix, rtol=1e-6)
    np.testing.assert_allclose(forecast_covariance(frame.to_numpy()), matrix)


@given(st.integers(2, 30), st.integers(5, 60), st.integers(0, 7), st.integers(1, 300))
def test_awkward_panels_stay_positive_definite(n, t, trouble, horizon):
    returns = market(n, t, horizon)[0]
    if trouble == 1:
        returns[:, -1] = -returns[:, 0]
    elif trouble == 2:
        returns[:-1, 0] = 0
    elif trouble == 3:
        returns[-1, 0] = 1e3
    elif trouble == 4:
        returns[t // 2 :] = 0
    elif trouble == 5:
        returns = np.outer(returns[:, 0], np.arange(1, n + 1))
    elif trouble == 6:
        returns *= np.geomspace(1e-3, 1, n)
    matrix = forecast_covariance(returns, horizon)
    np.testing.assert_array_equal(matrix, matrix.T)
    assert np.linalg.eigvalsh(matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix))))[0] > 0


def test_bad_input_names_its_cause():
    frame = pd.DataFrame(market(4, 30)[0]).add_prefix("S")
    with pytest.raises(InputError, match="horizon"):
        forecast_covariance(frame, 0)
    with pytest.raises(InputError, match=r"missing.*S3"):
        forecast_covariance(frame.assign(S3=frame["S3"].shift()))


def test_a_wide_panel_is_right_in_size_too():
    returns, truth = market(820, 80)
    matrix = forecast_covariance(returns)
    np.linalg.cholesky(matrix)
    ours, peer = least_variance(matrix), least_variance(clean_covariance(returns, "nonlinear"))
    assert ours @ truth @ ours < 1.06 * peer @ truth @ peer
    assert np.sqrt((ours @ truth @ ours) / (ours @ matrix @ ours)) == pytest.approx(1, abs=0.35)

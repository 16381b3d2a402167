"""The default on holdings that are not a large panel of like stocks."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from factorscope.core import clean_covariance
from factorscope.core._covariance import least_variance
from factorscope.core._covariance.identities import restore_identities

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


def shares(n, t, rng, correlation=0.4):
    truth = 1e-4 * (correlation + (1 - correlation) * np.eye(n))
    return rng.multivariate_normal(np.zeros(n), truth, t, method="cholesky"), truth


def repriced_together(n, t, rng):
    reach, jumps = rng.uniform(0.006, 0.014, n), (rng.random(t) < 0.03) * rng.standard_normal(t)
    returns = np.outer(jumps, reach) + 3e-4 * rng.standard_normal((t, n))
    return returns, 0.03 * np.outer(reach, reach) + 9e-8 * np.eye(n)


def own_jumps(n, t, rng):
    jumps = 0.08 * (rng.random((t, n)) < 0.02) * rng.standard_normal((t, n))
    return jumps + 0.005 * rng.standard_normal((t, n)), (0.02 * 0.08**2 + 0.005**2) * np.eye(n)


def seldom_moving(n, t, rng):
    return 0.02 * (rng.random((t, n)) < 0.1) * rng.standard_normal((t, n)), 4e-5 * np.eye(n)


def near_twins(n, t, rng):
    returns, truth = shares(n, t, rng, 0.995)
    return returns / 100, truth / 100**2


@pytest.mark.parametrize("others", [repriced_together, own_jumps, seldom_moving, near_twins])
@pytest.mark.parametrize(("n", "t"), [(2, 1000), (7, 1000), (30, 600)])
def test_shares_keep_their_risk_and_the_portfolio_is_as_good_as_the_peers(others, n, t):
    risks = []
    for rng in np.random.default_rng(n).spawn(4):
        returns, truths = zip(shares(n, t, rng), others(n, t, rng), strict=True)
        returns, truth = np.hstack(returns), block_diag(*truths)
        matrix = clean_covariance(returns)
        np.testing.assert_allclose(np.sqrt(np.diag(matrix)[:n]), 0.01, rtol=0.15)
        matrices = [matrix, np.cov(returns.T), clean_covariance(returns, "nonlinear")]
        risks.append([np.sqrt(w @ truth @ w) for w in map(least_variance, matrices)])
    ours, *peers = np.mean(risks, axis=0)
    assert ours < 1.03 * min(peers)


@pytest.mark.parametrize(("n", "t"), [(12, 30), (30, 20), (30, 60), (60, 50)])
@pytest.mark.parametrize("long_leg", [0, 1])
def test_a_spread_or_an_inverse_fund_stays_hedged_in_a_short_window(n, t, long_leg):
    k, risks = n // 6, []
    own = np.eye(n - k)
    holdings = np.c_[own, long_leg * own[:, :k] - own[:, k : 2 * k]]
    error = np.repeat([0, 5e-4], [n - k, k])
    for rng in np.random.default_rng(n).spawn(5):
        returns, truth = shares(n - k, t, rng)
        returns = returns @ holdings + error * rng.standard_normal((t, n))
        truth = holdings.T @ truth @ holdings + np.diag(error**2)
        matrices = [clean_covariance(returns, method) for method in ("blend", "nonlinear")]
        risks.append([np.sqrt(w @ truth @ w) for w in map(least_variance, matrices)])
    ours, peer = np.mean(risks, axis=0)
    assert ours < (0.5 if n > t else 1.03) * peer


def test_a_fund_of_three_shares_is_not_taken_for_the_sum_of_two():
    returns = shares(40, 60, np.random.default_rng(0))[0]
    returns[:, 0] = returns[:, 1:4] @ [0.5, 0.35, 0.15] + returns[:, 0] / 100
    z = (returns - returns.mean(axis=0)) / returns.std(axis=0)
    restore_identities(matrix := 0.4 + 0.6 * np.eye(40), z)
    assert matrix == pytest.approx(0.4 + 0.6 * np.eye(40))


@pytest.mark.parametrize("t", [30, 60])
def test_series_that_outnumber_their_trading_days_show_no_riskless_portfolio(t):
    for rng in np.random.default_rng(t).spawn(4):
        returns, truth = shares(30, t, rng)
        returns[:, :15] *= np.sqrt(5) * (np.arange(t) % 5 == 0)[:, None]
        weights = least_variance(matrix := clean_covariance(returns))
        assert weights @ matrix @ weights > 0.01 * (weights @ truth @ weights)


def test_a_gaussian_series_keeps_its_sample_risk_beside_series_whose_volatility_drifts():
    for rng in np.random.default_rng(0).spawn(4):
        swings = np.exp(0.05 * rng.standard_normal((400, 20)).cumsum(axis=0))
        returns = np.c_[shares(20, 400, rng)[0], shares(20, 400, rng)[0] * swings]
        moved = np.sqrt(np.diag(clean_covariance(returns))) / returns.std(axis=0, ddof=1)
        assert np.quantile(np.abs(moved[:20] - 1), 0.8) < 0.025


@pytest.mark.parametrize("n", [2, 3, 4, 5])
@pytest.mark.parametrize("t", [60, 1000])
def test_a_few_funds_keep_their_correlation(n, t):
    returns = shares(n, t, np.random.default_rng(n), 0.9)[0]
    matrix, pairs = clean_covariance(returns), np.triu_indices(n, 1)
    found = matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
    assert found[pairs].mean() == pytest.approx(np.corrcoef(returns.T)[pairs].mean(), abs=0.02)


def test_noise_has_no_large_eigenvalue():
    for rng in np.random.default_rng(0).spawn(6):
        assert np.linalg.eigvalsh(clean_covariance(rng.standard_normal((100, 200))))[-1] < 1.8


def test_with_plentiful_rows_it_is_the_sample_matrix_whatever_the_volatility_did():
    rng = np.random.default_rng(0)
    swings = np.exp(0.02 * rng.standard_normal((3000, 6)).cumsum(axis=0))
    returns = np.c_[shares(3, 3000, rng)[0], repriced_together(3, 3000, rng)[0]] * swings
    difference = clean_covariance(returns) - np.cov(returns.T)
    assert np.abs(difference / np.outer(*[returns.std(axis=0)] * 2)).max() < 0.005

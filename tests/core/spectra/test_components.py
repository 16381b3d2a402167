import numpy as np
import pytest

from factorscope.core import simulate_panel
from factorscope.core._spectra.components import Components
from factorscope.core._spectra.lapack import leading_eigenpairs_of

_RNG = np.random.default_rng(0)
MATRICES = {
    "plain": np.cov(_RNG.standard_normal((60, 90))),
    "low rank": np.cov(_RNG.standard_normal((60, 5))),
    "equal blocks": np.kron(np.eye(6), np.cov(_RNG.standard_normal((10, 30)))),
    "identity": np.eye(60),
}


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("matrix", MATRICES.values(), ids=MATRICES)
def test_leading_eigenpairs_solve_the_problem(matrix, kind):
    values, vectors = leading_eigenpairs_of(matrix.astype(kind), 9)
    vectors, close = vectors[:, :9], {"abs": 300 * np.finfo(kind).eps * values[0]}
    assert values == pytest.approx(np.linalg.eigvalsh(matrix)[::-1], **close)
    assert matrix @ vectors == pytest.approx(vectors * values[:9], **close)
    assert vectors.T @ vectors == pytest.approx(np.eye(9), **close)


@pytest.mark.parametrize("n_obs", [250, 400])
def test_vectors_that_wait_change_nothing(n_obs):
    values = simulate_panel(250, n_obs, p=3, inverse_snr=2, rho=0.5).to_numpy()
    whole, part = Components(values), Components(values, expected=5)
    np.testing.assert_allclose(part.residual_spectrum(5), whole.residual_spectrum(5), atol=1e-10)
    weights = 1 / whole.residual_variances(5)
    guessed, exact = part.weighted_means(weights), weights @ whole.vectors**2
    np.testing.assert_allclose(guessed[:, :17], exact[:, :17], atol=1e-10)
    np.testing.assert_allclose(guessed @ whole.eigenvalues**2, exact @ whole.eigenvalues**2)
    assert 1e-3 < np.abs(guessed / exact - 1).max() < 0.2
    np.testing.assert_allclose(part.vectors, whole.vectors, atol=1e-10)

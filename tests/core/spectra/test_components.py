import numpy as np
import pytest

from factorscope.core import simulate_panel
from factorscope.core._spectra.components import Components
from factorscope.core._spectra.lapack import eigenvalues_of, leading_eigenpairs_of
from factorscope.core._window import Window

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


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("size", [1, 2, 3, 60])
@pytest.mark.parametrize("order", "CF")
def test_eigenvalues_are_numpys(size, order, kind):
    matrix = MATRICES["plain"][:size, :size]
    found = eigenvalues_of(matrix.astype(kind, order))
    wanted = np.linalg.eigvalsh(matrix)[::-1]
    np.testing.assert_allclose(found, wanted, 0, 100 * np.finfo(kind).eps)


@pytest.mark.parametrize(("n_obs", "noise"), [(60, 1), (131, 1), (400, 1), (400, 1e-7)])
def test_a_pictures_spectra_are_the_fits_to_the_digits_shown(n_obs, noise):
    returns = simulate_panel(130, n_obs, p=3, inverse_snr=noise, rho=0.5)
    window, exact = Window(returns), Window(returns).fit()
    for left in window.remainders(20):
        assert left.eigenvalues == pytest.approx(exact.spectra[left.p], rel=1e-5, abs=2e-5)
        assert np.array_equal(left.eigenvalues == 0, exact.spectra[left.p] == 0)
        assert left.profile.curve == pytest.approx(exact.surface.loc[left.p].to_numpy(), abs=2e-7)
    assert window.fit().surface.equals(exact.surface)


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

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.linalg import toeplitz
from scipy.stats import kstest

from factorscope.core import AR1Law, InputError, SeparableLaw


def test_matches_the_reference(shared):
    cases = json.loads((shared / "reference/ar1_law.json").read_text())
    assert len(cases) == 24
    for case in cases:
        law = AR1Law(case["b"], case["c"])
        assert law.support == pytest.approx(case["support"], abs=1e-6)
        assert law.atom == pytest.approx(case["atom"], abs=1e-6)
        assert law.pdf(case["x"]) == pytest.approx(case["pdf"], abs=1e-6)
        assert law.cdf(case["x"]) == pytest.approx(case["cdf"], abs=1e-6)


@pytest.mark.parametrize("c", [0.01, 0.5, 1.0, 3.0])
def test_b_zero_is_marchenko_pastur(c):
    low, high = (1 - np.sqrt(c)) ** 2, (1 + np.sqrt(c)) ** 2
    x = np.linspace(low, high, 50)[1:-1]
    law = AR1Law(0, c)
    assert law.support == pytest.approx((low, high), abs=1e-10)
    assert law.pdf(x) == pytest.approx(np.sqrt((high - x) * (x - low)) / (2 * np.pi * c * x))


@given(st.floats(-0.95, 0.95), st.floats(0.02, 20))
def test_moments_follow_the_closed_form(b, c):
    law = AR1Law(b, c)
    low, high = law.support
    angle, weights = np.polynomial.legendre.leggauss(600)
    x = low + (high - low) * np.sin((angle + 1) * np.pi / 4) ** 2
    mass = law.pdf(x) * weights * (high - low) * np.sin((angle + 1) * np.pi / 2) * np.pi / 4
    assert mass @ x == pytest.approx(1, rel=1e-4)
    assert mass @ x**2 == pytest.approx(1 + c * (1 + b * b) / (1 - b * b), rel=1e-4)


@given(st.floats(-0.999, 0.999), st.floats(1e-3, 1e3))
def test_the_cdf_rises_from_the_atom_to_one_whatever_the_sign(b, c):
    law = AR1Law(b, c)
    x = np.linspace(*law.support, 200)
    cdf = law.cdf(x)
    assert (np.diff(cdf) >= -1e-9).all()
    assert (cdf[0], cdf[-1]) == pytest.approx((max(0, 1 - 1 / c), 1))
    assert cdf == pytest.approx(AR1Law(-b, c).cdf(x))


def test_the_law_is_finite_one_rounding_inside_its_edges():
    rng = np.random.default_rng(0)
    for b, c in zip(rng.uniform(-0.9, 0.9, 200).clip(0), rng.uniform(0.05, 0.9, 200), strict=True):
        law = AR1Law(b, c)
        x = np.nextafter(law.support, 1)
        assert law.pdf(x) == pytest.approx(0, abs=1e-2)
        assert law.cdf(x) == pytest.approx([0, 1], abs=1e-6)


def test_the_cdf_is_the_integral_of_the_density():
    law = AR1Law(0.7, 2.0)
    assert law.cdf(3.0) == pytest.approx(law.atom + quad(law.pdf, law.support[0], 3.0)[0])


def test_results_take_the_shape_of_x():
    law = AR1Law(0.5, 2.0)
    assert law.pdf(np.ones((2, 3))).shape == (2, 3)
    assert np.ndim(law.cdf(1.0)) == 0
    assert law.cdf([-1, 0, np.inf]).tolist() == [0, 0.5, 1]
    assert np.isnan(law.pdf(np.nan))


@pytest.mark.parametrize(("b", "c"), [(1, 1), (np.nan, 1), (0, 0), (0, np.inf), ("x", 1)])
def test_bad_parameters_are_refused(b, c):
    with pytest.raises(ValueError, match="Give"):
        AR1Law(b, c)


@pytest.mark.parametrize(("b", "c"), [(0.3, 0.4), (0.7, 1.0), (0.5, 2.5)])
def test_the_separable_law_contains_the_ar1_law(b, c):
    frequencies = np.pi * (np.arange(2000) + 0.5) / 2000
    law = SeparableLaw([1.0], (1 - b * b) / (1 + b * b - 2 * b * np.cos(frequencies)), c)
    exact = AR1Law(b, c)
    x = np.linspace(*exact.support, 40)[1:-1]
    assert law.pdf(x) == pytest.approx(exact.pdf(x), abs=1e-6)
    assert law.cdf(x) == pytest.approx(exact.cdf(x), abs=1e-6)
    assert law.atom == pytest.approx(exact.atom)


def test_the_separable_law_matches_a_simulation_with_a_gap():
    n, t = 300, 600
    cross, temporal = np.repeat([0.3, 8.0], [240, 60]), toeplitz(0.4 ** np.arange(t))
    noise = np.linalg.cholesky(temporal) @ np.random.default_rng(0).standard_normal((t, n))
    sample = np.linalg.svd(noise * np.sqrt(cross), compute_uv=False) ** 2 / t
    law = SeparableLaw(cross, np.linalg.eigvalsh(temporal), n / t)
    assert kstest(sample, law.cdf).statistic < 0.015
    assert kstest(sample, AR1Law(0.4, n / t).cdf).statistic > 0.2


def test_a_negative_eigenvalue_is_refused():
    with pytest.raises(InputError, match="cross"):
        SeparableLaw([1, -1], [1], 1)

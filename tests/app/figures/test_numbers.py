import numpy as np
import pytest

from factorscope.app._figures.style import numbers


@pytest.mark.parametrize("digits", [4, 5])
@pytest.mark.parametrize("odd", [0.0, np.nan, np.inf, 1e-300, 1e9])
def test_numbers_are_those_that_printing_gives(digits, odd):
    rng = np.random.default_rng(0)
    values = np.append(rng.uniform(-9, 9, 500) * 10.0 ** rng.integers(-10, 3, 500), odd)
    printed = [float(f"{value:.{digits}g}") if np.isfinite(value) else None for value in values]
    assert numbers(values, digits) == printed

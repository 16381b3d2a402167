import numpy as np
import pandas as pd
import pytest

from factorscope.core._reading.opening import Upload
from factorscope.core._reading.read import read_panel


@pytest.fixture(scope="session")
def walk():
    """Makes seeded prices on business days."""

    def make(rows=40, series=4, seed=0):
        steps = np.random.default_rng(seed).normal(0, 0.01, (rows, series))
        levels = np.resize([20, 150, 1200, 55], series) * np.exp(steps.cumsum(axis=0))
        dates = pd.bdate_range("2020-01-02", periods=rows, name="Date")
        return pd.DataFrame(levels, dates, [f"S{j}" for j in range(series)])

    return make


@pytest.fixture
def prices(walk):
    return walk().round(2).set_axis(["AAA", "Nestlé", "NA", "LOW"], axis=1)


@pytest.fixture
def truth(prices):
    return prices.pct_change().iloc[1:]


@pytest.fixture(scope="session")
def read():
    """Reads text or bytes as an uploaded file."""

    def read(content, name="p.csv", **options):
        content = content.encode() if isinstance(content, str) else content
        return read_panel(Upload(name, content), **options)

    return read


@pytest.fixture(scope="session")
def same():
    """Asserts the same labels and values."""

    def same(found, expected, atol=0):
        assert list(found.columns) == list(expected.columns)
        assert list(found.index) == list(expected.index)
        np.testing.assert_allclose(found.to_numpy(), expected.to_numpy(), rtol=0, atol=atol)

    return same


@pytest.fixture(scope="session")
def note():
    """Finds the one note that holds some words."""

    def note(notes, words):
        (found,) = [note for note in notes if words in note.text]
        return found

    return note

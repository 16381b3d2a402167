import numpy as np
import pytest

from factorscope.core import eigenvectors, read_panel, read_sectors, simulated_market


@pytest.fixture(scope="module")
def market():
    return simulated_market()


def test_components_match_numpy(market):
    window = market.returns.iloc[:500]
    values, vectors = np.linalg.eigh(window.corr())
    for k, found in enumerate(eigenvectors(window, 3), 1):
        component = found.members["component"][window.columns]
        assert found.share == pytest.approx(values[-k] / 300)
        assert abs(component @ vectors[:, -k]) == pytest.approx(1)
        assert found.members["contribution"].abs().sum() == pytest.approx(1)
        assert found.returns.corr(window / window.std() @ component) == pytest.approx(1)


def test_signs_survive_a_shuffle_and_a_later_window(market):
    first = eigenvectors(market.returns.iloc[:500], 2, market.sectors)
    later = eigenvectors(market.returns.iloc[20:520, ::-1], 2, market.sectors)
    for one, other in zip(first, later, strict=True):
        assert one.members["component"] @ other.members["component"] > 0.9
    assert (first[0].members["component"] > 0).all()
    assert first[1].sectors.index[0] == "Energy"


def test_the_papers_sectors_in_2004_and_2005(shared):
    returns = read_panel(shared / "data/sp500_2000_2015.csv.gz").returns.loc["2004":"2005"]
    found = eigenvectors(returns, 4, read_sectors(shared / "data/sectors.csv"))
    leading = [set(vector.members["sector"].head(10)) for vector in found[1:]]
    assert leading == [{"Energy"}, {"Real Estate"}, {"Information Technology"}]

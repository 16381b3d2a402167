import numpy as np
import pandas as pd
import pytest
from statsmodels.multivariate.factor_rotation import rotate_factors
from statsmodels.tsa.stattools import acf

from factorscope.core import (
    InputError,
    eigenvectors,
    fit,
    simulate_panel,
    simulated_market,
    varimax,
)
from factorscope.core._diagnostics.leftovers import correlations, one_series
from factorscope.core._spectra import Components


@pytest.fixture(scope="module")
def market():
    data = simulated_market()
    return data.returns.iloc[:600], data.sectors


@pytest.mark.parametrize("seed", range(5))
def test_varimax_finds_a_planted_simple_structure_as_statsmodels_does(seed):
    rng = np.random.default_rng(seed)
    simple = np.repeat(np.diag([4.0, 3, 2, 1]), 12, axis=0) + 0.1 * rng.standard_normal((48, 4))
    mixed = simple @ np.linalg.qr(rng.standard_normal((4, 4)))[0]
    found = varimax(mixed * 1e-3) * 1e3
    assert found == pytest.approx(simple, abs=0.1)
    assert found @ found.T == pytest.approx(mixed @ mixed.T)
    theirs = rotate_factors(mixed / 4, "varimax")[0] * 4
    assert np.sort(abs(found)) == pytest.approx(np.sort(abs(theirs)), abs=1e-2)


def test_varimax_settles_where_full_steps_would_swing():
    angle = 0.5
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    assert np.sort(varimax(np.eye(2) @ turn)) == pytest.approx(np.array([[0, 1], [0, 1]]), abs=1e-6)


@pytest.mark.parametrize("p", [0, 1, 3])
def test_varimax_keeps_labels(p):
    loadings = fit(simulate_panel(p=p)).loadings
    assert varimax(loadings).index.equals(loadings.index)
    assert varimax(loadings).shape == (100, p)


@pytest.mark.parametrize("bad", [[1.0, 2.0], [[np.nan, 1.0]], "loadings"])
def test_varimax_refuses_what_is_no_table(bad):
    with pytest.raises(InputError, match="a row for each series"):
        varimax(bad)


def test_turned_factors_are_named_for_the_sectors_that_drive_them(market):
    turned, plain = (eigenvectors(market[0], 6, market[1], rotate=r) for r in (True, False))
    assert turned[0].name == "All series together"
    assert {vector.name.split(" against ")[0] for vector in turned[1:]} == {
        *("Energy", "Technology", "Financials", "Health Care", "Utilities")
    }
    assert sum(v.share for v in turned) == pytest.approx(sum(v.share for v in plain))
    assert np.corrcoef([v.returns for v in turned]) == pytest.approx(np.eye(6), abs=1e-9)


def test_a_factor_with_two_sides_names_both():
    rng = np.random.default_rng(0)
    sectors = pd.DataFrame({"sector": np.repeat(["Oil", "Water", "Other"], 20)})
    loadings = np.repeat([1.0, -0.8, 0.0], 20)
    loadings[[3, 25]] *= 2.5
    returns = np.outer(rng.standard_normal(400), loadings) + 3 * rng.standard_normal((400, 60))
    assert eigenvectors(returns, 1, sectors)[0].name == "Oil against Water"
    long, short = eigenvectors(returns, 1)[0].name.split(" against ")
    assert (long.split(",")[0], short.split(",")[0]) == ("3", "25")


def test_clusters_gather_sectors_and_the_closest_pair_is_the_planted_one(market):
    returns = market[0].sample(frac=1, axis=1, random_state=0)
    returns["CON01"] += 0.8 * (returns["IND01"] - returns.mean(axis=1))
    found = correlations(Components(returns.to_numpy()), returns.columns, 6)
    order = found.before.index
    assert found.before.to_numpy() == pytest.approx(returns[order].corr().to_numpy())
    assert found.after.to_numpy() == pytest.approx(
        fit(returns, 7).residuals[order].corr().to_numpy()
    )
    assert np.ptp(np.flatnonzero(order.str.startswith("ENE"))) == 35
    assert set(found.closest_pairs(3).iloc[0, :2]) == {"CON01", "IND01"}
    assert found.closest_pairs(3, "IND01")["second"][0] == "CON01"


def test_one_series_matches_the_fit():
    returns = simulate_panel(100, 300, rho=0.5)
    result = fit(returns)
    found, residual = (
        one_series(Components(returns.to_numpy()), result.p, 7),
        result.residuals["X8"],
    )
    assert found.residual == pytest.approx(residual.to_numpy())
    assert found.r_squared == pytest.approx(1 - residual.var() / returns["X8"].var())
    assert found.autocorrelation.to_numpy() == pytest.approx(acf(residual, nlags=10)[1:])


@pytest.mark.parametrize("seed", range(4))
def test_normalised_varimax_is_kaisers_closed_form_for_two_factors(seed):
    rng = np.random.default_rng(seed)
    loadings = rng.normal(size=(12, 2)) * rng.lognormal(size=(12, 1))
    points = loadings @ [1, 1j]
    squares = (points / abs(points)) ** 2
    turned = points * np.exp(-0.25j * np.angle((squares**2).sum() - squares.sum() ** 2 / 12))
    found = varimax(np.vstack([loadings, [0, 0]]), normalize=True)[:-1]
    expected = np.sort(abs(np.c_[turned.real, turned.imag]))
    assert np.sort(abs(found)) == pytest.approx(expected, abs=1e-6)
    assert np.sort(abs(varimax(loadings))) != pytest.approx(expected, abs=1e-3)


def test_varimax_leaves_the_worst_turn_though_it_is_level():
    turned = varimax([[1, 1], [1, 1], [1, -1], [1, -1]])
    assert np.sort(turned, axis=1) == pytest.approx(np.tile([0, np.sqrt(2)], (4, 1)), abs=1e-6)

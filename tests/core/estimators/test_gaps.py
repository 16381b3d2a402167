"""Cut holes in a known panel, and ask for the same answers through them."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import factorscope as fs
from factorscope.core._estimators.held_out import _misses, _misses_with_gaps
from factorscope.core._spectra import GapModel

PATTERNS = ("random", "late", "halts", "holidays")


def holed(panel, pattern, seed=0):
    rng, (t, n) = np.random.default_rng([seed, 1]), panel.shape
    rows, start = np.arange(t)[:, None], rng.integers(0.7 * t, size=n)
    closed = rng.random((t, 3)) < 0.2
    closed[closed.all(axis=1)] = False
    masks = {
        "random": rng.random((t, n)) < 0.25,
        "late": np.where(np.arange(n) % 2, rows < start, rows >= t - start // 3),
        "halts": (rows >= start) & (rows < start + t // 4),
        "holidays": closed[:, np.arange(n) % 3],
    }
    return panel.mask(masks[pattern])


@pytest.fixture(scope="module")
def whole():
    return fs.simulate_panel(70, 160, p=3, rho=0.4, seed=5)


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize(("n", "t", "p"), [(130, 200, 5), (200, 130, 2)])
def test_p_and_b_survive_the_holes(pattern, n, t, p):
    returns = holed(fs.simulate_panel(n, t, p=p, rho=0.5, seed=p), pattern, p)
    result = fs.fit(returns, gaps="use")
    assert (result.p, result.n_series) == (p, n)
    assert result.b == pytest.approx(0.5, abs=0.05)
    assert result.lag1 == pytest.approx(0.47, abs=0.05)
    assert result.residuals.isna().equals(returns.isna())
    # What is left differs from the returns less the factors by each series' mean alone.
    assert (returns - result.factors @ result.loadings.T - result.residuals).std().max() < 1e-9
    assert result.gaps.cells == returns.isna().sum().sum()
    assert result.gaps.p_range[0] <= p <= result.gaps.p_range[1]
    assert f"{result.gaps.cells:,} values were missing" in result.summary()


@pytest.mark.parametrize("pattern", PATTERNS)
def test_holes_in_pure_noise_make_no_factor(pattern):
    seen = fs.assess(holed(fs.simulate_panel(60, 200, p=0, seed=3), pattern), gaps="use")
    assert (seen.p, seen.useful) == (0, 0)
    assert seen.curve.max() < 0.005


def test_every_entry_agrees(whole):
    returns = holed(whole, "late")
    result, seen = fs.fit(returns, gaps="use"), fs.assess(returns, gaps="use")
    assert seen.p == seen.useful == fs.count_factors(returns, "ed", gaps="use") == 3
    assert seen.curve[3] == pytest.approx(fs.assess(whole).curve[3], abs=0.03)
    row = fs.rolling(returns, 160, gaps="use", counts="holdout").iloc[0]
    assert row[["p", "holdout", "n_series"]].tolist() == [3, 3, 70]
    assert row[["b", "lag1", "missing"]].tolist() == pytest.approx(
        [result.b, result.lag1, result.gaps.share], abs=1e-3
    )
    first, truth = fs.eigenvectors(returns, 1, gaps="use")[0], fs.eigenvectors(whole, 1)[0]
    assert first.share == pytest.approx(truth.share, abs=0.02)
    assert first.returns.notna().all()
    assert fs.bootstrap(result, 19).p_frequency.idxmax() == 3


def test_a_whole_panel_gives_the_usual_numbers(whole):
    result = fs.fit(whole, gaps="use")
    assert (result.b, result.gaps) == (fs.fit(whole).b, None)
    assert fs.clean_covariance(whole, gaps="use").equals(fs.clean_covariance(whole))
    table = fs.rolling(whole, 150, 10, gaps="use")
    assert table.drop(columns="missing").equals(fs.rolling(whole, 150, 10))


def test_the_draws_repeat_whatever_the_units(whole):
    returns = holed(whole, "random")
    result = fs.fit(returns, gaps="use")
    assert fs.fit(returns, gaps="use").b == result.b
    assert fs.fit(1e-120 * returns, gaps="use").b == pytest.approx(result.b, abs=1e-4)
    assert fs.fit(returns.iloc[:, ::-1], gaps="use").b == pytest.approx(result.b, abs=1e-3)


def test_drawn_values_follow_their_neighbours_as_ar1_noise_does():
    values = fs.simulate_panel(200, 300, p=0, inverse_snr=1, rho=0.7).to_numpy().copy()
    values[3::6] = np.nan
    filled = GapModel(values, np.zeros((300, 0))).filled()
    # Between two values, the mean is φ/(1 + φ²) of their sum and the variance (1 − φ²)/(1 + φ²).
    left = filled[3::6] - 0.7 / 1.49 * (filled[2::6] + filled[4::6])
    assert left.var() == pytest.approx(0.51 / 1.49, rel=0.08)


def test_a_held_out_day_is_predicted_from_its_own_series_alone():
    rng = np.random.default_rng(0)
    loadings, left = rng.standard_normal((3, 12)), rng.uniform(0.5, 1, 12)
    present = rng.random((4, 12)) < 0.7
    days = rng.standard_normal((4, 12)) * present
    found = _misses_with_gaps(days, present.astype(float), loadings, left)
    for day, has, miss in zip(days, present, found, strict=True):
        np.testing.assert_allclose(
            miss[has], _misses(day[None, has], loadings[:, has], left[has])[0]
        )
        assert not miss[~has].any()


def test_what_has_too_little_data_is_named_and_left_out(whole):
    returns = whole.copy()
    returns.iloc[8:, 3] = returns.iloc[0] = returns.iloc[20, 2:] = np.nan
    with pytest.warns(fs.FitWarning) as caught:
        result = fs.fit(returns, gaps="use")
    assert result.residuals.shape == (158, 69)
    assert [str(w.message).split(": ")[-1] for w in caught] == ["X4.", "1, 21."]


def test_groups_that_never_overlap_are_refused(whole):
    returns = whole.copy()
    returns.iloc[80:, :35] = returns.iloc[:78, 35:] = np.nan
    with pytest.raises(fs.InputError, match="never overlap"):
        fs.fit(returns, gaps="use")
    assert "never overlap" in _quietly(fs.rolling, returns, 160, gaps="use")["reason"].iloc[0]
    with pytest.raises(fs.InputError, match='gaps="use"'):
        fs.fit(returns)


def _quietly(call, *arguments, **options):
    with pytest.warns(fs.FitWarning):
        return call(*arguments, **options)


@pytest.mark.parametrize("n", [2, 8, 100])
def test_a_late_series_has_the_risk_of_the_years_that_it_missed(n):
    rng = np.random.default_rng(n)
    returns = 0.9 * rng.standard_normal((900, 1)) + 0.45 * rng.standard_normal((900, n))
    returns[:400] *= 3
    late = returns.copy()
    late[:500, 0] = np.nan
    found, truth = fs.clean_covariance(late, gaps="use"), fs.clean_covariance(returns)
    assert np.nanstd(late[:, 0]) < 0.55 * np.sqrt(truth[0, 0])
    assert found[0, 0] ** 0.5 == pytest.approx(truth[0, 0] ** 0.5, rel=0.15)
    assert found[0, 1] / np.sqrt(found[0, 0] * found[1, 1]) == pytest.approx(0.8, abs=0.07)
    assert np.linalg.eigvalsh(found).min() > 0


def test_the_transformer_takes_rows_with_holes(whole):
    returns = holed(whole, "halts").assign(EMPTY=np.nan)
    with pytest.warns(fs.FitWarning, match="EMPTY"):
        model = fs.FactorModel(gaps="use").fit(returns)
    assert model.components_.shape == (3, 71)
    common = model.inverse_transform(pd.DataFrame(model.transform(returns), whole.index))
    assert (common[whole.columns] - whole).std().mean() < 1.1 * np.sqrt(0.75)
    assert model.residuals(returns).isna().equals(returns.isna())
    has = returns.iloc[70].notna().to_numpy()
    law = multivariate_normal(model.mean_[has], model.get_covariance()[np.ix_(has, has)])
    assert model.score(returns.iloc[[70]]) == pytest.approx(law.logpdf(returns.iloc[70][has]))


@pytest.mark.parametrize("n_series", [20, 90])
def test_the_spread_of_twins_keeps_its_risk_through_gaps(n_series):
    rng, panel = np.random.default_rng(0), fs.simulate_panel(n_series, 400, p=1, inverse_snr=1)
    panel["TWIN"] = panel["X1"] + 0.05 * rng.standard_normal(400)
    late = panel.assign(TWIN=panel["TWIN"].iloc[200:])
    for table in (late, panel.mask(rng.random(panel.shape) < 0.1)):
        pair = fs.clean_covariance(table, gaps="use").loc[["X1", "TWIN"], ["X1", "TWIN"]]
        assert np.sqrt([1, -1] @ pair.to_numpy() @ [1, -1]) == pytest.approx(0.05, rel=0.25)


def test_series_that_a_factor_alone_makes_alike_keep_their_spreads_through_gaps():
    rng = np.random.default_rng(0)
    panel = rng.standard_normal((600, 1)) + 0.1 * rng.standard_normal((600, 10))
    panel[:400, 5:] = np.nan
    matrix = fs.clean_covariance(panel, gaps="use")
    spreads = np.sqrt(np.diag(matrix)[:5, None] + np.diag(matrix)[5:] - 2 * matrix[:5, 5:])
    assert spreads.mean() == pytest.approx(0.1 * np.sqrt(2), rel=0.1)


@pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
def test_a_range_beyond_the_cap_is_not_blamed_on_the_gaps():
    returns = fs.simulate_panel(60, 200, p=4, seed=1)
    returns.iloc[:12, 0] = np.nan
    assert "the cap lifted, p̂ might be 4" in fs.fit(returns, max_factors=2, gaps="use").summary()
    assert "Were they known, p̂ might be 4" in fs.fit(returns, gaps="use").summary()

"""Mix a known trouble into a known panel: every entry gives the right answer or names the cause."""

import warnings

import numpy as np
import pandas as pd
import pytest

import factorscope as fs
from factorscope.app._wording import fit_title
from factorscope.core._estimators import count_methods
from factorscope.core._panels import usable_series
from factorscope.core._runs import rolling_window
from factorscope.core._simulation import NOISES

COUNTS = {
    "fit": lambda x, cap: fs.fit(x, cap).p,
    "assess": lambda x, cap: fs.assess(x, cap).p,
    "edge_test": lambda x, cap: fs.edge_test(x, cap).p,
    "rolling": lambda x, cap: fs.rolling(x, len(x), max_factors=cap)["p"].iloc[0],
    "FactorModel": lambda x, cap: fs.FactorModel(max_factors=cap).fit(x).n_components_,
}
ENTRIES = COUNTS | {
    "eigenvectors": lambda x, cap: fs.eigenvectors(x, 2),
    "clean_covariance": lambda x, cap: fs.clean_covariance(x),
    "CleanCovariance": lambda x, cap: fs.CleanCovariance().fit(x),
}


def heard(call, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(*arguments), " ".join(str(warning.message) for warning in caught)


def stocks(seed, n=60, t=150, **design):
    return 0.005 * fs.simulate_panel(n, t, **{"p": 3, "seed": seed} | design)


@pytest.mark.parametrize(("p", "cap"), [(28, 20), (9, 4), (2, 0)])
def test_more_factors_than_the_cap_name_it(p, cap):
    panel = stocks(p, 130, 260, p=p, inverse_snr=0.1)
    for name, call in COUNTS.items():
        assert "max_factors" in heard(call, panel, cap)[1], name
    assert "max_factors" in heard(fs.clean_covariance, panel, "factor", cap)[1]
    for method in count_methods():
        assert "max_factors" in heard(fs.count_factors, panel, method, cap)[1], method


def test_the_risk_walk_names_the_cap_and_leaves_cash_out():
    panel = stocks(9, 40, 130, p=9, inverse_snr=0.1)
    panel["CASH"] = pd.Series(100 * 1.0001 ** np.arange(131)).round(2).pct_change()
    found, said = heard(lambda: fs.compare_covariances(panel, window=100, max_factors=4))
    assert "max_factors" in said
    assert "as cash is: CASH" in said
    assert (found.n_series == 40).all()


def test_factors_that_fade_into_the_noise_leave_no_gap_and_are_still_seen():
    panel = fs.simulate_panel(300, 150, p=40, inverse_snr=0.5)
    for call in (COUNTS["fit"], COUNTS["rolling"], lambda x, cap: fs.count_factors(x, "ed", cap)):
        assert "max_factors" in heard(call, panel, 20)[1]


@pytest.mark.parametrize(("n", "t", "p"), [(100, 100, 30), (60, 200, 25)])
def test_a_crowd_of_weak_factors_is_not_counted_as_none_in_silence(n, t, p):
    panel = fs.simulate_panel(n, t, p=p, inverse_snr=1)
    for call in (COUNTS["fit"], COUNTS["rolling"], COUNTS["FactorModel"]):
        assert "too low" in heard(call, panel, 20)[1]
    assert "in doubt" in fit_title(heard(fs.fit, panel)[0])


def test_rows_cached_without_the_check_of_the_cap_get_it(monkeypatch):
    panel = stocks(28, 130, 260, p=28, inverse_snr=0.1)
    measure = rolling_window._measure_fit
    with monkeypatch.context() as then:
        then.setattr(
            rolling_window,
            "_measure_fit",
            lambda *given: {k: v for k, v in measure(*given).items() if k != "beyond"},
        )
        assert not heard(lambda: fs.rolling(panel, 260, cache=True))[1]
    assert "max_factors" in heard(lambda: fs.rolling(panel, 260, cache=True))[1]


def test_rolling_says_when_its_windows_are_mostly_holes():
    panel = stocks(9).mask(np.random.default_rng(0).random((150, 60)) < 0.5)
    assert "values are missing" in heard(lambda: fs.rolling(panel, 150, gaps="use"))[1]


def test_with_no_cap_set_it_is_raised():
    assert heard(lambda: fs.assess(stocks(0, 130, 260, p=28, inverse_snr=0.1)).p) == (28, "")


@pytest.mark.parametrize("noise", NOISES)
def test_ordinary_panels_raise_no_alarm(noise):
    panel = stocks(1, 80, 160, noise=noise, rho=0.3)
    for call in (COUNTS["fit"], COUNTS["rolling"], lambda x, cap: fs.count_factors(x, "er", cap)):
        assert not heard(call, panel, 20)[1]


@pytest.mark.parametrize("rho", [0, 0.7])
def test_a_cap_of_0_is_enough_for_pure_noise(rho):
    assert not heard(fs.fit, stocks(2, p=0, rho=rho), 0)[1]


@pytest.mark.parametrize("entry", ENTRIES)
def test_a_matrix_is_refused(entry):
    panel = stocks(3)
    for matrix in (panel.cov(), panel.corr().round(3).to_numpy(), panel.iloc[:, :6].cov()):
        with pytest.raises(fs.InputError, match="covariance or correlation matrix"):
            ENTRIES[entry](matrix, 20)


def test_a_matrix_is_refused_when_sorted_cut_stacked_or_halved():
    panel = stocks(3, 20)
    whole = panel.cov()
    halves = [np.tril(whole), np.where(np.tri(20).T, panel.corr(), np.nan)]
    for matrix in (whole.sort_index(), whole.iloc[1:], panel.rolling(140).cov().dropna(), *halves):
        with pytest.raises(fs.InputError, match="covariance or correlation matrix"):
            fs.clean_covariance(matrix, gaps="use")


@pytest.mark.parametrize("seed", range(4))
def test_copies_and_twins_are_seen_through_scattered_holes(seed):
    rng, panel = np.random.default_rng(seed), stocks(seed, 60, 300, inverse_snr=0.5)
    holes = rng.random((300, 61)) < 0.15
    copied = panel.assign(COPY=-2 * panel["X5"]).mask(holes)
    assert "COPY of X5" in heard(lambda: fs.fit(copied, gaps="use"))[1]
    twinned = panel.assign(TWIN=panel["X5"] + 0.05 * panel["X5"].to_numpy()[::-1]).mask(holes)
    for method in ("sd", "robust"):
        p, said = heard(lambda m: fs.count_factors(twinned, m, gaps="use"), method)
        assert p == 3 or "X5 and TWIN" in said
    assert not heard(lambda: fs.fit(panel.mask(holes[:, 1:]), gaps="use"))[1]


@pytest.mark.parametrize("seed", range(40))
def test_cash_is_told_at_any_rate_and_rounding(seed):
    rng = np.random.default_rng(seed)
    panel = stocks(seed, 20, int(rng.choice([60, 250, 1500])))
    prices = rng.uniform(50, 500) * (1 + rng.uniform(5e-5, 3e-4)) ** np.arange(len(panel) + 1)
    prices = prices.round(rng.choice([2, 3, 4, 6, 20]))
    panel["CASH"] = prices[1:] / prices[:-1] - 1
    assert usable_series(panel.to_numpy()).tolist() == [True] * 20 + [False]


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize("digits", [2, 20])
def test_cash_is_named(entry, digits):
    prices = pd.Series(100 * 1.0001 ** np.arange(151)).round(digits)
    said = heard(ENTRIES[entry], stocks(4).assign(CASH=prices.pct_change()), 20)[1]
    assert "as cash is: CASH" in said


def test_gross_returns_and_tiny_units_are_not_cash():
    panel = stocks(5, noise="tails")
    for table in (1 + panel, panel.assign(X1=1e-9 * panel["X1"])):
        assert usable_series(table.to_numpy()).all()
        assert "cash" not in heard(fs.fit, table)[1]


@pytest.mark.parametrize("seed", range(3))
def test_near_twins_are_named_when_they_move_a_count(seed):
    rng = np.random.default_rng(seed)
    panel = stocks(seed, *[(60, 150), (150, 60), (100, 300)][seed], inverse_snr=0.5)
    first = panel.columns[rng.integers(60)]
    twin = panel[first] + 0.06 * panel[first].std() * rng.standard_normal(len(panel))
    mixed = panel.assign(TWIN=twin * rng.choice([-3, 1]))
    robust = {"robust": lambda x, cap: fs.count_factors(x, "robust", cap)}
    for name, call in (COUNTS | robust).items():
        p, said = heard(call, mixed, 20)
        assert p == 3 or f"{first} and TWIN" in said, name
    assert heard(fs.count_factors, mixed, "er") == (3, "")


def test_twins_that_pass_for_a_factor_are_named_with_the_count_without_them():
    panel = stocks(0, 40, 800, inverse_snr=2)
    mixed = panel.assign(TWIN=panel["X5"] + 0.05 * panel["X5"].to_numpy()[::-1])
    p, said = heard(fs.count_factors, mixed, "robust")
    assert p != 3
    assert "X5 and TWIN" in said
    assert f"counts 3 and not {p}" in said


def test_series_that_factors_alone_make_alike_are_no_twins():
    assert "twins" not in heard(fs.fit, stocks(6, 150, p=2, inverse_snr=0.001))[1]


def test_an_own_p_gives_that_fit_and_keeps_the_estimate():
    panel = stocks(7, 130, 140, rho=0.4)
    best, own = fs.fit(panel), fs.fit(panel, p=8)
    assert (best.p, best.p_hat, own.p, own.p_hat) == (3, 3, 8, 3)
    assert own.b == pytest.approx(best.surface.loc[8].idxmin(), abs=0.01)
    assert own.factors.shape == (140, 8)
    assert np.abs(own.factors.T @ own.residuals).max().max() < 1e-10
    assert "p̂ is 3" in own.summary()
    assert fs.fit(panel, p=25).p == 25
    with pytest.raises(fs.InputError, match="at most 64"):
        fs.fit(panel, p=65)


@pytest.mark.parametrize("method", ["factor", "clip"])
def test_a_method_that_overstates_the_spread_of_twins_says_so(method):
    panel = stocks(8, inverse_snr=1)
    mixed = panel.assign(TWIN=panel["X5"] + 0.02 * panel["X5"].to_numpy()[::-1])
    assert "X5 and TWIN" in heard(fs.clean_covariance, mixed, method)[1]
    assert not heard(fs.clean_covariance, panel, method)[1]

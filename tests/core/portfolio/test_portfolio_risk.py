import pickle

import numpy as np
import pandas as pd
import pytest

from factorscope.core import (
    FitWarning,
    InputError,
    Upload,
    forecast_covariance,
    portfolio_risk,
    read_weights,
)

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
BOOK = {"S3": 0.7, "S0": 0.6, "S25": -0.3}


@pytest.fixture(scope="module")
def returns():
    """A market, a factor that sets the halves against each other, and noise, all of 1%."""
    rng = np.random.default_rng(0)
    loadings = np.c_[np.ones(40), np.repeat([0.6, -0.6], 20)]
    values = rng.standard_normal((260, 2)) @ loadings.T + rng.standard_normal((260, 40))
    return pd.DataFrame(values / 100, pd.bdate_range("2020-01-01", periods=260)).add_prefix("S")


def test_it_is_the_forecast_and_its_parts_sum_to_the_whole(returns):
    risk, w = portfolio_risk(returns, BOOK), pd.Series(BOOK).reindex(returns.columns, fill_value=0)
    along = forecast_covariance(returns) @ w
    assert risk.volatility == pytest.approx(np.sqrt(w @ along))
    assert risk.yearly_volatility == pytest.approx(risk.volatility * 252**0.5)
    assert risk.shares.sum() == pytest.approx(1)
    assert risk.contributions.to_dict() == pytest.approx(
        (w * along / (w @ along))[list(BOOK)].to_dict()
    )
    np.testing.assert_allclose((risk.exposures / risk.volatility) ** 2, risk.shares.iloc[:-1])
    for same in (w.to_numpy(), w.iloc[::-1], {name.lower(): size for name, size in BOOK.items()}):
        assert portfolio_risk(returns.iloc[::-1], same).volatility == pytest.approx(risk.volatility)


def test_rows_are_taken_in_the_order_of_their_dates(returns):
    rows = returns.iloc[:, :5]
    mixed = rows.sample(frac=1, random_state=0)
    np.testing.assert_allclose(forecast_covariance(mixed), forecast_covariance(rows))
    assert portfolio_risk(mixed, {"S1": 1}).summary() == portfolio_risk(rows, {"S1": 1}).summary()


def test_weights_by_place_stay_with_their_series_when_one_is_left_out(returns):
    values = returns.iloc[:, :5].to_numpy(copy=True)
    values[5:, 1] = np.nan
    risk = portfolio_risk(values, np.c_[[0, 0, 0, 1, 0]], gaps="use")
    assert risk.contributions.to_dict() == pytest.approx({3: 1})


def test_the_shares_are_those_of_the_true_factors(returns):
    halves, pair = np.repeat([1, -1], 20), {"S0": 1, "S1": -1}
    for place, weights in enumerate([np.ones(40) / 40, halves / 40, pair]):
        shares = portfolio_risk(returns, weights).shares
        assert len(shares) == 3
        assert shares.iloc[place] > 0.9
    # Of a variance of 1 + 0.92 + 0.94.
    np.testing.assert_allclose(portfolio_risk(returns, BOOK).shares, [0.35, 0.32, 0.33], atol=0.15)


def test_the_record_is_of_true_forecasts_which_later_rows_do_not_change(returns):
    risk, w = portfolio_risk(returns, BOOK, window=80), pd.Series(BOOK)
    for day, row in risk.record.iloc[[0, -1]].iterrows():
        end = returns.index.get_loc(day) + 1
        matrix = forecast_covariance(returns.iloc[end - 80 : end]).loc[w.index, w.index]
        earned = returns.iloc[end : end + 21][w.index] @ w
        assert row.tolist() == pytest.approx(
            np.sqrt([w @ matrix @ w, (earned**2).mean()]), rel=1e-5
        )
    changed = returns.copy()
    changed.iloc[180:] *= 5
    before, after = (
        r.record["predicted"] for r in (risk, portfolio_risk(changed, BOOK, window=80))
    )
    early = before.index < returns.index[180]
    pd.testing.assert_series_equal(after[early], before[early], check_exact=True)
    assert (after[~early] > 2 * before[~early]).all()


def test_the_band_covers_as_it_says_and_monthly_rows_get_a_month():
    months = pd.date_range("1990-01-31", periods=170, freq="ME")
    values = 0.04 * np.random.default_rng(1).standard_normal((170, 3))
    risk = portfolio_risk(pd.DataFrame(values, months), [0.5, 0.3, 0.2], window=60)
    assert (risk.horizon, risk.rows_a_year) == (1, 12)
    assert risk.bias == pytest.approx(1, abs=0.15)
    # The tenths of the size of one Gaussian return.
    assert np.divide(risk.band, risk.volatility) == pytest.approx([0.126, 1.645], abs=0.25)


def test_gaps_and_small_panels(returns):
    holed = returns.copy()
    holed.iloc[:150, 3] = np.nan
    with pytest.raises(InputError, match="missing"):
        portfolio_risk(holed, BOOK)
    used = portfolio_risk(holed, BOOK, gaps="use")
    assert used.volatility == pytest.approx(portfolio_risk(returns, BOOK).volatility, rel=0.1)
    late = portfolio_risk(holed, BOOK, window=60)
    assert (len(late.record), late.omitted, used.omitted > 0) == (2, 7, True)
    assert "7 more could not be made, for gaps in S3." in late.summary()
    slight = portfolio_risk(holed, BOOK | {"S3": 0.05}, window=60)
    without = portfolio_risk(holed, BOOK | {"S3": 0}, window=60)
    np.testing.assert_allclose(slight.record[:7], without.record[:7])
    assert slight.omitted == 0 and "7 left out a small part" in slight.summary()
    tiny = portfolio_risk(returns.iloc[:12, :2].to_numpy(), [1, -1])
    assert tiny.band is tiny.yearly_volatility is None
    assert "No earlier forecast" in tiny.summary()


@pytest.mark.parametrize("column", [None, 0.0, "rounded"])
def test_cash_is_riskless_with_or_without_a_column(returns, column):
    rows = returns.iloc[:, :6]
    if column == "rounded":
        column = pd.Series(100 * 1.0001 ** np.arange(261)).round(2).pct_change().to_numpy()[1:]
    risk = portfolio_risk(
        rows if column is None else rows.assign(Cash=column), {"S1": 0.6, "cash": 0.4}
    )
    assert risk.volatility == pytest.approx(0.6 * portfolio_risk(rows, {"S1": 1}).volatility)
    assert [doubt for doubt in risk.warnings if "riskless" in doubt and "cash" in doubt.lower()]


def test_names_that_the_reader_left_out_stay_named(returns):
    weights = read_weights(Upload("book.txt", b"S1 60%\nNOPE 40%"), returns.columns)
    assert "NOPE (40.0%)" in portfolio_risk(returns, weights).warnings[0]


def test_it_prints_plots_and_pickles(returns):
    risk = portfolio_risk(returns.rename(columns={"S0": "<b>"}), {"<b>": 1}, window=100)
    assert f"{risk.yearly_volatility:.1%} a year" in risk.summary()
    assert "<td>&lt;b&gt;</td>" in risk._repr_html_()
    assert "Predicted" in [trace.name for trace in risk.plot().data]
    assert pickle.loads(pickle.dumps(risk)).summary() == risk.summary()


def test_bad_weights_name_their_cause(returns):
    for weights, words in [
        ({"S1": 1, "NOPE": 1}, "NOPE"),
        ({"S1": np.nan}, "S1 is missing"),
        ({"S1": "much"}, "not all numbers"),
        ([1, 2], "2 weights for 40"),
        ({}, "Every weight is 0"),
    ]:
        with pytest.raises(InputError, match=words):
            portfolio_risk(returns, weights)
    with pytest.raises(InputError, match="Several series are named S1"):
        portfolio_risk(returns.rename(columns={"S0": "S1"}), np.ones(40))
    with pytest.raises(InputError, match="horizon is"):
        portfolio_risk(returns, BOOK, horizon=[1])
    with pytest.warns(FitWarning, match="percent or amounts"):
        portfolio_risk(returns, {"S1": 60, "S2": 40})
    with pytest.warns(FitWarning, match="more than once"):
        portfolio_risk(returns, {"S1": 0.6, "s1": 0.4})

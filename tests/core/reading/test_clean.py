import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.core._base.errors import InputError
from factorscope.core._reading import clean_prices


def returns_from_prices(prices, **options):
    dataset = clean_prices(prices, **options)
    return dataset.returns, dataset.notes


def test_clean_prices_are_only_differenced(prices, truth, same):
    before = prices.copy()
    returns, notes = returns_from_prices(prices)
    same(returns, truth)
    assert notes == ()
    assert prices.equals(before)


def test_zones_and_order(prices, truth, same):
    same(returns_from_prices(prices.tz_localize("Asia/Tokyo").iloc[::-1])[0], truth)


def test_holidays(walk, same, note):
    prices = walk(40, 10)
    prices.iloc[10, 3:] = np.nan
    prices.iloc[20, 1:] = prices.iloc[19, 1:]
    prices.iloc[30] = np.nan
    returns, notes = returns_from_prices(prices)
    same(returns, prices.drop(prices.index[[10, 20, 30]]).pct_change(fill_method=None).iloc[1:])
    assert note(notes, "3 holiday").items == ("2020-01-16", "2020-01-30", "2020-02-13")


def test_series_not_yet_listed_make_no_holiday(walk, same):
    prices = walk(40, 10)
    prices.iloc[:20, 2:] = np.nan
    same(returns_from_prices(prices)[0], prices.pct_change(fill_method=None).iloc[1:])


def test_short_gaps_are_bridged_and_long_ones_are_not(walk, same, note):
    prices = walk()
    prices.iloc[5:8, 0] = prices.iloc[15:30, 1] = np.nan
    returns, notes = returns_from_prices(prices)
    same(returns, prices.ffill(limit=5).pct_change(fill_method=None).iloc[1:])
    assert note(notes, "Filled 8 ").items == ("S0: 3", "S1: 5")


def test_a_missing_month_is_not_bridged(walk, same):
    prices = walk().set_axis(pd.date_range("2000-01-31", periods=40, freq="ME"))
    prices.iloc[5, 0] = np.nan
    same(returns_from_prices(prices)[0], prices.pct_change(fill_method=None).iloc[1:])


def test_gaps_in_returns(truth, read, same):
    truth.iloc[5:7, 0] = np.nan
    same(read(truth.to_csv()).returns, truth.fillna(0))


def test_useless_series(prices, truth, same, note):
    extra = prices.assign(empty=np.nan, flat=5.0, pence=100 * prices["AAA"])
    returns, notes = returns_from_prices(extra)
    same(returns, truth)
    assert note(notes, "no returns").items == ("empty",)
    assert note(notes, "never vary").items == ("flat",)
    assert note(notes, "duplicated").items == ("pence repeats AAA",)


def test_a_price_of_zero_is_missing(prices, note):
    prices.iloc[5, 0] = 0
    returns, notes = returns_from_prices(prices)
    assert returns.iloc[4, 0] == 0
    assert note(notes, "zero, negative").items == ("AAA: 1",)


def test_ticks_and_splits_are_flagged_and_kept(walk, same, note):
    prices = walk()
    prices.iloc[10, 0] *= 10
    prices.iloc[20:, 1] /= 2
    returns, notes = returns_from_prices(prices)
    same(returns, prices.pct_change(fill_method=None).iloc[1:])
    assert note(notes, "1 likely bad tick").items[0].startswith("S0, 2020-01-16")
    assert note(notes, "1 possible unadjusted split").items[0].startswith("S1, 2020-01-30")


@pytest.mark.parametrize(("frequency", "rule"), [("weekly", "W"), ("monthly", "ME")])
def test_longer_periods_run_from_close_to_close(frequency, rule, walk):
    prices = walk(200)
    prices.iloc[:50, 0] = np.nan
    returns, _ = returns_from_prices(prices, frequency=frequency, log_returns=True)
    expected = np.log(prices.resample(rule).last()).diff().iloc[1:]
    np.testing.assert_allclose(returns, expected, atol=1e-13)
    assert returns.index.isin(prices.index).all()


def test_periods_need_dates(prices):
    with pytest.raises(InputError, match="need dates"):
        returns_from_prices(prices.reset_index(drop=True), frequency="weekly")


def test_winsorising_clips_to_past_quantiles(walk):
    prices = walk(700)
    raw = prices.pct_change(fill_method=None).iloc[1:].to_numpy()
    returns, _ = returns_from_prices(prices, winsorize=0.05)
    low = np.quantile(raw[100:600], 0.05, axis=0, method="lower")
    high = np.quantile(raw[100:600], 0.95, axis=0, method="higher")
    np.testing.assert_array_equal(returns.iloc[600:620], raw[600:620].clip(low, high))
    assert (returns.to_numpy() != raw).mean() == pytest.approx(0.1, abs=0.02)


@given(st.integers(0, 999), st.integers(30, 119), st.sampled_from(["prices", "returns"]))
def test_later_values_never_change_earlier_returns(walk, read, same, seed, cut, kind):
    """Which rows are holidays and where a series ends may depend on later rows."""
    rng = np.random.default_rng(seed)
    steps = np.log(walk(120, 8, seed)).diff().fillna(0)
    steps.iloc[rng.integers(1, 120, 6), 1:] = 0
    gaps = rng.random(steps.shape) < 0.15
    gaps[cut - 3 : cut + 9, 2] = gaps[:50, 3] = True

    def early(later_scale):
        frame = steps.mul(np.where(np.arange(120) < cut, 1, later_scale), axis=0)
        frame = (np.exp(frame.cumsum()) if kind == "prices" else frame).mask(gaps)
        returns = read(frame.to_csv(), kind=kind, winsorize=0.05).returns
        return returns.loc[: steps.index[cut - 1]]

    same(early(1), early(3))

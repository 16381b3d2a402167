"""Endings, thin trading, holes in the dates, and what is flagged."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.core._panels import choose_period
from factorscope.core._reading import clean_prices, read_panel


def returns_from_prices(prices, **options):
    dataset = clean_prices(prices, **options)
    return dataset.returns, dataset.notes


def changes(prices):
    return prices.pct_change(fill_method=None).iloc[1:]


def said(notes, words):
    return any(words in note.text for note in notes)


@pytest.mark.parametrize(
    ("name", "options", "fitted"),
    [
        ("datastream_padded_dead.csv", {}, 45),
        ("missing_year.csv", {}, 12),
        ("series_ends.csv", {}, 10),
        ("thin_trading.csv", {}, 40),
        ("rainfall_dry_days.csv", {"kind": "returns"}, 12),
        ("crash_not_split.csv", {}, 12),
        ("stray_first_row.csv", {}, 12),
        ("stata.dta", {}, 12),
        ("matlab.mat", {}, 12),
        ("numpy.npy", {}, 12),
        ("arrow.feather", {}, 12),
    ],
)
def test_shared_cases(name, options, fitted, shared):
    dataset = read_panel(shared / "cases" / name, **options)
    right = pd.read_csv((shared / "cases/right" / name).with_suffix(".csv"), index_col=0)
    np.testing.assert_allclose(dataset.returns, right, atol=1e-7)
    chosen = choose_period(dataset.returns).chosen
    assert (chosen.n_rows, chosen.n_series) == (len(right), fitted)
    assert not said(dataset.notes, "split")


@given(st.integers(0, 999), st.sampled_from(["blank", "repeated", "zeros"]))
def test_nothing_outlives_a_series_however_many_end(walk, read, same, seed, padding):
    prices, rng = walk(120, 12, seed), np.random.default_rng(seed)
    together = rng.integers(40, 115)
    for j in range(rng.integers(1, 11)):
        prices.iloc[together if rng.random() < 0.8 else rng.integers(40, 115) :, j] = np.nan
    prices.iloc[: rng.integers(5, 30), 11] = np.nan
    if padding == "zeros":
        found = read(changes(prices).fillna(0).to_csv()).returns
    else:
        found, _ = returns_from_prices(prices if padding == "blank" else prices.ffill().bfill())
    same(found, changes(prices))


def test_an_ending_is_told_and_a_quiet_last_day_is_none(walk, same, note):
    prices = walk(60, 6)
    prices.iloc[30:, 0], prices.iloc[-2:, 1] = prices.iat[29, 0], prices.iat[-3, 1]
    returns, notes = returns_from_prices(prices)
    assert note(notes, "Ended 1 ").items == ("S0: 2020-02-12",)
    assert returns["S1"].iloc[-2:].tolist() == [0, 0]


def test_a_file_padded_past_its_last_day_ends_no_series(walk, same):
    prices = walk(60, 6)
    prices.iloc[50:] = prices.iloc[49]
    returns, notes = returns_from_prices(prices)
    same(returns, changes(prices[:50]))
    assert not said(notes, "Ended")


def test_the_last_survivor_ends_too(walk, same):
    prices = walk(60, 6)
    prices.iloc[30:, 1:] = prices.iloc[45:, 0] = np.nan
    same(returns_from_prices(prices.ffill())[0], changes(prices[:45]))


@given(st.integers(0, 999), st.sampled_from([0.15, 0.3, 0.45, 0.6]), st.booleans())
def test_thin_trading_and_stale_prices_make_no_holiday(walk, note, seed, trading, stale):
    prices = walk(200, 40, seed)
    trades = np.random.default_rng(seed).random(prices.shape) < trading
    trades[0] = trades[:, 0] = True
    prices = prices.where(trades)
    returns, notes = returns_from_prices(prices.ffill() if stale else prices)
    assert returns.index.equals(prices.index[1:])
    assert returns.notna().all().sum() >= 38
    np.testing.assert_array_equal(returns, changes(prices.ffill()).where(returns.notna()))
    assert note(notes, "exactly zero").kind == "flagged"


def test_a_thin_market_still_has_holidays_and_endings(walk, note):
    prices = walk(200, 60)
    trades = np.random.default_rng(0).random(prices.shape) < 0.5
    trades[0], trades[100], trades[150:, 0], trades[149, 0] = True, False, False, True
    for given_as in (prices.where(trades), prices.where(trades).ffill()):
        returns, notes = returns_from_prices(given_as)
        assert note(notes, "holiday").items == (f"{prices.index[100]:%F}",)
        assert returns["S0"].last_valid_index() == prices.index[149]


def test_a_market_that_grows_liquid_keeps_its_early_rows(walk):
    prices = walk(300, 40)
    chance = np.where(np.arange(300) < 100, 0.2, 1)[:, None]
    trades = np.random.default_rng(0).random(prices.shape) < chance
    assert len(returns_from_prices(prices.where(trades).ffill())[0]) == 299


def test_weekends_are_holidays_beside_a_few_series_that_trade_on_them(walk, same):
    prices = walk(100, 10).set_axis(pd.date_range("2021-03-01", periods=100))
    weekend = prices.index.day_of_week > 4
    prices.iloc[weekend, 2:] = np.nan
    for given_as in (prices, prices.ffill()):
        same(returns_from_prices(given_as)[0], changes(prices[~weekend]))


def test_dry_days_and_missing_readings_stay_as_they_are(walk, read, same):
    rng = np.random.default_rng(0)
    rain = walk(100, 8) * 0 + rng.gamma(2, 3, (100, 8)) * (rng.random((100, 1)) < 0.4)
    rain.iloc[70:], rain.iloc[5, 0] = 0, np.nan
    same(read(rain.to_csv(), kind="returns").returns, rain)


def test_stray_rows_at_either_edge(walk, same, note):
    prices = walk(60, 10)
    prices.iloc[:2, 1:] = prices.iloc[-1, :-2] = np.nan
    returns, notes = returns_from_prices(prices)
    same(returns, changes(prices[2:-1]))
    assert len(note(notes, "stray").items) == 3


@pytest.mark.parametrize(
    ("step", "absent", "hole"),
    [("B", 7, False), ("B", 20, True), ("W", 1, False), ("W", 4, True), ("ME", 1, True),
     ("YE", 2, True), ("h", 70, False), ("h", 240, True)],
)  # fmt: skip
def test_a_long_hole_in_the_dates_is_no_return(step, absent, hole, walk, same):
    dates = pd.date_range("2000-01-03", periods=60 + absent, freq=step)
    prices = walk(60).set_axis(dates.delete(slice(30, 30 + absent)))
    expected = changes(prices).drop(prices.index[30:31] if hole else [])
    for given_as in (prices, prices.reindex(dates)):
        returns, notes = returns_from_prices(given_as)
        same(returns, expected)
        assert said(notes, "long hole") == hole


def test_irregular_dates_have_no_holes(walk):
    days = np.random.default_rng(0).integers(1, 90, 60).cumsum()
    prices = walk(60).set_axis(pd.Timestamp("2000-01-01") + pd.to_timedelta(days, "D"))
    assert len(returns_from_prices(prices)[0]) == 59


def test_months_keep_the_move_across_a_hole_only_if_none_is_skipped(walk):
    prices = walk(400)
    dates = prices.index.to_series()
    gone = dates.between("2020-03-03", "2020-03-25") | dates.between("2020-07-01", "2020-10-15")
    returns, _ = returns_from_prices(prices[~gone], frequency="monthly")
    expected = changes(prices[~gone].resample("ME").last()).dropna()
    np.testing.assert_allclose(returns, expected, atol=1e-13)


@pytest.mark.parametrize(
    ("fallen", "adjusted", "split"), [(1, False, True), (1, True, False), (5, False, False)]
)
def test_a_split_is_one_unadjusted_series_alone(fallen, adjusted, split, walk):
    prices = walk(60, 40)
    prices.iloc[30:, :fallen] *= 2 / 3
    _, notes = returns_from_prices(prices, adjusted=adjusted)
    assert said(notes, "split") == split

"""Vendors' codes, indexes among stocks, data that is no price, and tables in memory."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.core._base import InputError
from factorscope.core._panels.spreadsheet import csv_text
from factorscope.core._reading.opening import Upload
from factorscope.core._reading.options import AmbiguousInput
from factorscope.core._reading.read import read_panel


@pytest.mark.parametrize("share", [0.03, 0.5])
def test_a_minus_marks_a_midpoint(share, prices, read, same, note):
    prices["AAA"] += 66 - prices.iat[10, 0]
    signs = np.where(np.random.default_rng(1).random(prices.shape) < share, -1, 1)
    signs[10, 0], signs[:, 3] = -1, -1
    dataset = read((prices.round(2) * signs).to_csv())
    same(dataset.returns, prices.round(2).pct_change().iloc[1:])
    assert note(dataset.notes, "midpoints").text.startswith(f"Took {(signs < 0).sum()} ")


@pytest.mark.parametrize("code", [-1, -99, -999])
def test_a_code_among_prices_is_no_midpoint(code, prices, read):
    prices.iloc[10, 0] = code
    assert read(prices.to_csv()).returns["AAA"].abs().max() < 0.1


@pytest.mark.parametrize("scale", [1, 100])
def test_crsp_codes_are_missing(scale, truth, read, same):
    coded, truth = scale * truth, scale * truth
    for j, code in enumerate((-66, -77, -88, -99)):
        coded.iloc[:2, j], truth.iloc[:2, j] = code, np.nan
    same(read(coded.to_csv()).returns, truth.iloc[2:])


def test_where_such_numbers_are_ordinary_they_stay(read):
    volts = np.random.default_rng(0).normal(0, 40, (300, 6)).round()
    assert np.isin(volts, (-66, -77)).any()
    returns = read(pd.DataFrame(volts).add_prefix("c").to_csv(index=False)).returns
    np.testing.assert_array_equal(returns, volts)


@pytest.mark.parametrize(
    "name",
    ["S&P 500 Historical Data", "^spx_d", "DAX Historische Daten", "Nifty 50", "NASDAQ Composite",
     "SPX Index", "上证指数历史数据", "000300.SH", "Hang Seng Index"],
)  # fmt: skip
def test_an_index_file_is_a_market_series(name, prices, truth, walk, same):
    level = walk(seed=5)["S2"]
    series = {name: level, **dict(prices.items())}
    sources = [Upload(f"{n}.csv", s.rename("Close").to_csv().encode()) for n, s in series.items()]
    dataset = read_panel(sources)
    same(dataset.returns, truth)
    np.testing.assert_array_equal(dataset.market[name], level)


@pytest.mark.parametrize("name", ["Nasdaq Stock Price History", "S&P Global", "MSCI", "SSE"])
def test_firms_named_like_indexes_stay(name, prices, read):
    assert name in read(prices.rename(columns={"AAA": name}).to_csv()).returns


def weather(rows, period, mean, seed=0):
    rng = np.random.default_rng(seed)
    noise = pd.DataFrame(rng.normal(0, 5, (rows, 6))).ewm(alpha=0.35).mean()
    frame = noise.add(mean + 10 * np.sin(2 * np.pi * np.arange(rows) / period), axis=0).round(1)
    dates = pd.date_range("2000-01-01", periods=rows, freq="D" if period > 12 else "MS")
    return frame.add_prefix("Town ").set_axis(dates)


@pytest.mark.parametrize("mean", [10, 50, 283])
@pytest.mark.parametrize(("rows", "period"), [(730, 365), (240, 12)])
def test_temperatures_are_no_prices(rows, period, mean, read, same):
    degrees = weather(rows, period, mean)
    degrees.iloc[5, 0] = np.nan
    with pytest.raises(AmbiguousInput, match="first differences") as asked:
        read(degrees.to_csv())
    assert asked.value.choices == ("prices", "returns", "values", "levels")
    same(read(degrees.to_csv(), kind="values").returns, degrees)
    same(read(degrees.to_csv(), kind="levels").returns, degrees.diff().iloc[1:])


def test_other_data_is_not_compounded(read):
    with pytest.raises(InputError, match="levels cannot be compounded"):
        read(weather(100, 365, 10).to_csv(), kind="levels", frequency="weekly")


FRAMES = {
    "dated": lambda p: p,
    "text dates, newest first": lambda p: p.set_axis(p.index.strftime("%m/%d/%Y"))[::-1],
    "dates in a column": lambda p: p.reset_index().sample(frac=1, random_state=0),
    "periods": lambda p: p.to_period("D"),
    "zoned": lambda p: p.tz_localize("Asia/Tokyo"),
    "dates across": lambda p: p.T,
    "objects": lambda p: p.astype(object),
    "nullable": lambda p: p.convert_dtypes(),
    "stacked": lambda p: p.stack(),
    "long": lambda p: p.reset_index().melt("Date"),
    "fields": lambda p: pd.concat({"Open": p + 1, "Close": p}, axis=1),
    "several": lambda p: [p.iloc[:, :3], p["LOW"]],
    "beside a file": lambda p: [p.iloc[:, :3], Upload("p.csv", p["LOW"].to_csv().encode())],
    "polars": lambda p: pytest.importorskip("polars").from_pandas(p.reset_index()),
    "lazy polars": lambda p: pytest.importorskip("polars").from_pandas(p.reset_index()).lazy(),
    "arrow": lambda p: pytest.importorskip("pyarrow").table(p.reset_index()),
    "xarray": lambda p: pytest.importorskip("xarray").DataArray(p),
}


@pytest.mark.parametrize("frame", FRAMES)
def test_a_frame_is_read_as_its_file_would_be(frame, prices, read, same):
    prices.iloc[5, 0] = np.nan
    before = prices.copy()
    same(read_panel(FRAMES[frame](prices)).returns, read(prices.to_csv()).returns)
    assert prices.equals(before)


def test_an_array(prices, truth):
    np.testing.assert_array_equal(read_panel(prices.to_numpy()).returns, truth)


NAMES = st.text("=+-@'\";, a1é", min_size=1, max_size=6).map(lambda name: " ".join(name.split()))


@given(st.lists(NAMES.filter(bool), min_size=4, max_size=4, unique=True), st.booleans())
def test_an_export_reads_back_with_its_names(walk, read, names, dated):
    returns = walk(12).pct_change().iloc[1:].set_axis(names, axis=1)
    returns = returns if dated else returns.set_axis(range(1, 12))
    found = read(csv_text(returns), kind="returns").returns
    assert list(found) == names
    np.testing.assert_array_equal(found, returns)


def with_a_split(prices, price, factor):
    table = prices.rename_axis("date").reset_index().melt("date", var_name="tic", value_name=price)
    before = (table["tic"] == prices.columns[1]) & (table["date"] < prices.index[20])
    table[factor] = np.where(before, 3.0, 1.0)
    table[price] *= table[factor]
    return table


@pytest.mark.parametrize(("price", "factor"), [("PRC", "CFACPR"), ("prccd", "ajexdi")])
def test_raw_prices_are_divided_by_their_split_factor(
    prices, truth, read, same, note, price, factor
):
    table = with_a_split(prices, price, factor)
    dataset = read(table.to_csv(index=False))
    same(dataset.returns, truth, atol=1e-12)
    assert factor in note(dataset.notes, "adjusts them for splits").text
    files = [
        Upload(f"{name}.csv", rows.drop(columns="tic").to_csv(index=False).encode())
        for name, rows in table.groupby("tic", sort=False)
    ]
    same(read_panel(files).returns, truth, atol=1e-12)


def test_a_split_factor_spares_returns_and_is_not_guessed(prices, truth, read, same, note):
    table = with_a_split(prices, "PRC", "CFACPR")
    both = table.assign(RET=prices.pct_change().to_numpy().ravel("F"))
    same(read(both.to_csv(index=False)).returns.iloc[-len(truth) :], truth, atol=1e-12)
    table.loc[10, "CFACPR"] = 0
    assert len(note(read(table.to_csv(index=False)).notes, "with no 'CFACPR'").items) == 1
    table.loc[:30, "CFACPR"] = np.nan
    assert note(read(table.to_csv(index=False)).notes, "not adjusted").kind == "flagged"

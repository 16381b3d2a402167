import warnings

import numpy as np
import pandas as pd
import pytest

from factorscope.core import FitWarning, fit, rolling
from factorscope.core._panels import Dataset, Selection
from factorscope.core._reading.read import inspect_panel, read_market, read_panel
from factorscope.core._reading.sector_file import read_sectors


@pytest.fixture
def data(shared):
    return shared / "data"


def dated(path, **options):
    with warnings.catch_warnings():
        # Older pandas needs this option for the last digit, and newer ones deprecate it.
        warnings.filterwarnings("ignore", ".*float_precision")
        options["float_precision"] = "round_trip"
        return pd.read_csv(path, index_col=0, parse_dates=True, **options)


def test_sp500(data, same):
    path = data / "sp500_2000_2015.csv.gz"
    returns = read_panel(path).returns
    assert returns.shape == (4024, 403)
    same(returns, dated(path).pct_change().iloc[1:])


def test_bm14(data):
    path = data / "bm14_differences.csv"
    np.testing.assert_array_equal(read_panel(path).returns, np.loadtxt(path, delimiter=","))


def test_ftse(data, read, same, note):
    path = data / "ftse100_2000_2015.csv.gz"
    dataset = read_panel(path)
    returns = dataset.returns
    assert not {"2003-12-25", "2009-12-25", "2011-04-29"} & set(returns.index.strftime("%F"))
    assert returns.groupby(returns.index.year).size().between(249, 256).all()
    complete = (returns.rolling(378).count() == 378).sum(axis=1).iloc[377:]
    listed = returns.notna().cummax().sum(axis=1).shift(377).iloc[377:]
    assert (complete >= 0.9 * listed).all()
    assert any(item.startswith("ARM.L, 2000-01-04") for item in note(dataset.notes, "halved").items)
    early = read(dated(path).loc[:"2009-12-28"].to_csv()).returns
    same(early, returns.loc[:"2009-12-28", early.columns])


def test_ftse_fits_and_rolls(data):
    returns = read_panel(data / "ftse100_2000_2015.csv.gz").returns
    complete, _ = Selection("2011", "2012").window(Dataset("", returns))
    assert complete.shape[1] >= 90
    with pytest.warns(FitWarning, match="RDSB.L of RDSA.L"):
        table = rolling(returns, step=1200)
    for found in (fit(complete), *table.itertuples()):
        assert 1 <= found.p < 20
        assert 0.2 < found.b < 0.8
    assert table["n_series"].is_monotonic_increasing


def test_french(data, same):
    path = data / "downloads/49_Industry_Portfolios.CSV"
    for table, skip, rows in [(None, 11, 1182), (2, 1197, 1182), (3, 2383, 98)]:
        reading = inspect_panel(path, table=table)
        raw = pd.read_csv(path, skiprows=skip, nrows=rows, index_col=0)
        returns = reading.dataset.returns
        np.testing.assert_array_equal(returns, raw.mask(raw == -99.99) / 100)
        assert returns.index[-1] == pd.Timestamp("2024-12-31")
        assert list(returns) == list(raw.columns.str.strip())
    assert len(reading.choices["table"]) == 8


def test_fred_md(data):
    path = data / "downloads/fred_md_current.csv"
    returns = read_panel(path).returns
    raw = pd.read_csv(path, skiprows=[1], index_col=0).dropna(how="all")
    assert list(returns.index) == list(pd.date_range("1959-03-01", "2019-09-01", freq="MS"))
    assert list(returns) == list(raw)
    recipes = {
        1: lambda x: x,
        2: lambda x: x.diff(),
        4: np.log,
        5: lambda x: np.log(x).diff(),
        6: lambda x: np.log(x).diff().diff(),
        7: lambda x: (x / x.shift() - 1).diff(),
    }
    for name, code in pd.read_csv(path, index_col=0, nrows=1).iloc[0].items():
        np.testing.assert_allclose(returns[name], recipes[code](raw[name])[2:], atol=1e-12)


def test_long(data, same):
    path = data / "downloads/long_big_tech.csv"
    returns = read_panel(path).returns.loc[:"2022-12-29"]
    prices = dated(path, usecols=[1, 6]).assign(ticker=pd.read_csv(path)["stock symbol"].to_numpy())
    expected = prices.pivot(columns="ticker", values="Adj Close").pct_change(fill_method=None)
    same(returns, expected.loc["2010-01-05":"2022-12-29", returns.columns])
    assert returns.shape[1] == 14


def test_yfinance(data, same):
    path = data / "downloads/yfinance_multiheader.csv"
    same(read_panel(path).returns, dated(path, header=[0, 1])["Close"].pct_change().iloc[1:])


def test_single_tickers(data):
    yahoo, nasdaq = (
        data / "downloads/yahoo_AAPL.csv",
        data / "downloads/nasdaq_HistoricalQuotes.csv",
    )
    levels = read_market([yahoo, nasdaq])
    np.testing.assert_array_equal(levels["yahoo_AAPL"].dropna(), dated(yahoo)["Adj Close"])
    assert read_panel(nasdaq).returns.iloc[-1, 0] == 273.36 / 273.52 - 1
    assert read_panel([yahoo, nasdaq]).returns.shape[1] == 2


def test_market_and_sectors(data, same):
    same(read_market(data / "spx_vix.csv"), dated(data / "spx_vix.csv"))
    sectors = read_sectors(data / "sectors.csv")
    assert len(sectors) == 513
    assert list(sectors.loc["AAPL"]) == ["Apple Inc.", "Information Technology"]

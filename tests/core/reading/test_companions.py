"""Market and sector files."""

import io

import numpy as np
import pandas as pd
import pytest

from factorscope.core._base.errors import InputError
from factorscope.core._reading.opening import Upload
from factorscope.core._reading.read import read_market
from factorscope.core._reading.sector_file import read_sectors

SECTORS = pd.DataFrame(
    {"name": ["Apple, Inc.", "National Bank", "Tencent"], "sector": ["Tech", "Banks", "Tech"]},
    pd.Index(["AAPL", "NA", "0700"], name="ticker"),
)


def test_market_levels_are_not_filled(prices, same, note):
    prices.iloc[5, 0] = np.nan
    levels = read_market(Upload("m.csv", prices.assign(gone=np.nan).iloc[::-1].to_csv().encode()))
    same(levels, prices)
    assert note(levels.attrs["notes"], "no values").items == ("gone",)


def test_market_files_are_named_by_their_stems(prices, same):
    bars = pd.DataFrame({"Open": 1.5, "Close": prices["AAA"]}).to_csv().encode()
    levels = read_market([Upload("^GSPC.csv", bars), Upload("VIX.CSV", bars)])
    same(levels, pd.DataFrame({"^GSPC": prices["AAA"], "VIX": prices["AAA"]}))


def test_market_series_need_dates(prices):
    with pytest.raises(InputError, match=r"m\.csv: market series need dates"):
        read_market(Upload("m.csv", prices.to_csv(index=False).encode()))


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "header", [("Symbol", "Security", "GICS Sector"), (" TICKER ", "company_name", "Industry")]
)
def test_sector_headers(header, separator):
    table = SECTORS.reset_index().set_axis(header, axis=1).iloc[:, ::-1]
    text = "Tickers by sector\nMade 2024-01-31\n\n" + table.to_csv(sep=separator, index=False)
    assert read_sectors(Upload("s.csv", text.encode())).equals(SECTORS)


@pytest.mark.parametrize("write", [SECTORS.to_excel, SECTORS.to_parquet])
def test_sector_formats(write):
    write(stream := io.BytesIO())
    assert read_sectors(Upload("s", stream.getvalue())).equals(SECTORS)


def test_spellings_of_a_sector_are_merged(note):
    text = b"ticker,sector\nA,ENERGY\nB,Energy\nC,Energy\nD,Energy.\nA,energy\nE,Banks\n"
    sectors = read_sectors(Upload("s.csv", text))
    assert list(sectors["sector"]) == ["Energy"] * 4 + ["Banks"]
    assert note(sectors.attrs["notes"], "Merged").items == ("ENERGY as Energy", "Energy. as Energy")


def test_missing_names_and_sectors(note):
    sectors = read_sectors(Upload("s.csv", b"ticker,sector\nA,Tech\nB,\n"))
    assert sectors.to_numpy().tolist() == [["A", "Tech"], ["B", "Unknown"]]
    assert note(sectors.attrs["notes"], "no sector").items == ("B",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"ticker,name\nA,Agilent\n", "Head the columns"),
        (b"ticker,sector\nA,Tech\nA,Banks\n", "line 3: A is in both"),
        (b"ticker,name,sector\nA,Apple, Inc.,Tech\n", "line 2: 4 cells"),
    ],
)
def test_bad_sectors(text, cause):
    with pytest.raises(InputError, match=cause):
        read_sectors(Upload("s.csv", text))

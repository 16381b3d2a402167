import pandas as pd
import pytest

from factorscope.core._base.errors import InputError
from factorscope.core._yahoo.indices import MAX_TICKERS, describe, members, parse_tickers


@pytest.mark.parametrize(
    ("key", "size", "suffix"),
    [("sp500", 500, ""), ("nasdaq100", 100, ""), ("ftse100", 100, "L"), ("dax", 40, "DE")],
)
def test_members_are_home_listings_with_a_name_and_a_sector(key, size, suffix):
    table = members(key)
    assert abs(len(table) - size) <= 5
    assert list(table.columns) == ["name", "sector"]
    assert table.notna().all(axis=None)
    assert parse_tickers(" ".join(table.index)) == list(table.index)
    assert {ticker.partition(".")[2] for ticker in table.index} == {suffix}
    assert (table["sector"] == "Unknown").mean() < 0.05
    assert table["sector"].nunique() <= 12


def test_conflicting_labels_and_known_mistakes_are_settled():
    table = describe(["DUK", "PSA", "XOM", "SSE.L", "GLEN.L", "BRK-B", "AIR.DE", "AIZ"])
    assert list(table["sector"]) == [
        *("Utilities", "Real Estate", "Energy", "Utilities"),
        *("Materials", "Financials", "Industrials", "Financials"),
    ]
    assert table.loc["AIZ", "name"] == "Assurant"


def test_sectors_agree_with_an_independent_list(shared):
    older = pd.read_csv(shared / "data" / "sectors.csv", index_col=0).iloc[:, -1]
    ours, older = members("sp500")["sector"].align(older, join="inner")
    assert len(ours) > 250
    assert (ours == older).mean() > 0.88  # Sectors have been redrawn since that list.


def test_an_unknown_index_names_the_choices():
    with pytest.raises(InputError, match="sp500, nasdaq100, ftse100, dax"):
        members("nikkei")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('aapl, MSFT;\n"ibm"\t$F aapl', "AAPL MSFT IBM F"),
        ("BRK.B brk/b BF.A BT.A.L", "BRK-B BF-A BT-A.L"),
        ("VOD.L MC.PA 7203.T ADS.F ABC.V M&M.NS", "VOD.L MC.PA 7203.T ADS.F ABC.V M&M.NS"),
        ("^GSPC EURUSD=X GC=F BTC-USD", "^GSPC EURUSD=X GC=F BTC-USD"),
    ],
)
def test_pasted_tickers_get_yahoos_spelling(text, expected):
    assert parse_tickers(text) == expected.split()


@pytest.mark.parametrize("bad", ["../v7", "A?b=1", "<b>", "NYSE:IBM", "US0378331005", "A" * 25])
def test_what_is_not_a_ticker_is_named(bad):
    with pytest.raises(InputError, match="Not a ticker") as caught:
        parse_tickers(f"MSFT {bad}")
    assert bad in str(caught.value)


def test_none_and_too_many_are_refused():
    with pytest.raises(InputError, match="no tickers"):
        parse_tickers(" ,\n")
    with pytest.raises(InputError, match="at most 2,000"):
        parse_tickers(" ".join(f"T{i}" for i in range(MAX_TICKERS + 1)))

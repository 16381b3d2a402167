"""Yahoo's faults, planted in prices whose truth is known."""

from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import time_machine

from factorscope.core._store.cache import Cache
from factorscope.core._yahoo.archive import Archive
from factorscope.core._yahoo.download import as_dataset
from factorscope.core._yahoo.repair import in_one_unit

DAY = ["open", "high", "low", "close", "adjclose"]
# Within two years of today, repair also asks for hourly prices.
RECENT = {"start": date.today() - timedelta(days=120), "end": date.today() - timedelta(days=2)}


def scale(rows, columns, factor):
    def spoil(table):
        table.loc[table.index[rows], columns] *= factor

    return spoil


def notes(result, kind):
    return [note for note in result.notes if note.kind == kind]


def assert_true_returns(result, fake_yahoo):
    for ticker, prices in result.prices.items():
        truth = fake_yahoo.closes(ticker)[prices.index]
        np.testing.assert_allclose(prices.pct_change(), truth.pct_change(), atol=1e-9)


@pytest.mark.parametrize("period", [{}, RECENT])
def test_pence_for_pounds_is_repaired(get, yahoo, fake_yahoo, period):
    yahoo.spoil = {
        "TICK.L": scale([30], DAY, 100),
        "WEEK.L": scale(slice(30, 35), DAY, 0.01),
        "SINCE.L": scale(slice(30, None), DAY, 100),
        "CLOSE.L": scale([30], ["close", "adjclose"], 100),
        "LAST.L": scale([-1], ["close", "adjclose"], 0.01),
        "CENTS.DE": scale([30], ["adjclose"], 100),
    }
    result = get(" ".join(yahoo.spoil), **period)
    assert_true_returns(result, fake_yahoo)
    (note,) = notes(result, "converted")
    assert {item.split()[0] for item in note.items} == set(yahoo.spoil)
    assert not any("finished" in note.text for note in result.notes)


@pytest.mark.parametrize("seed", range(4))
def test_units_are_repaired_on_any_clock(get, yahoo, fake_yahoo, seed):
    rng = np.random.default_rng(seed)
    now = datetime(2021, 1, 1, tzinfo=UTC) + timedelta(days=rng.uniform(0, 3650))
    first, length = int(rng.integers(1, 60)), int(rng.integers(1, 20))
    factor = rng.choice([100, 0.01])
    yahoo.spoil = {
        "WEEK.L": scale(slice(30, 35), DAY, 0.01),
        "SPELL.L": scale(slice(first, first + length), DAY, factor),
        "SINCE.L": scale(slice(first, None), DAY, factor),
        "CLOSE.L": scale([first], ["close", "adjclose"], factor),
    }
    # On this day yfinance mends only the end of the week, and leaves its start as a lone fall.
    now = now if seed else datetime(2026, 12, 24, 12, tzinfo=UTC)
    with time_machine.travel(now):
        start, end = (now.date() - timedelta(days=days) for days in (120, 2))
        assert_true_returns(get(" ".join(yahoo.spoil), start, end), fake_yahoo)


@pytest.mark.parametrize("period", [{}, RECENT])
def test_a_shift_of_level_in_the_us_is_repaired(get, yahoo, fake_yahoo, period):
    def misplaced_split(table):
        scale(slice(30), DAY, 15)(table)
        table.loc[table.index[:30], "volume"] //= 15

    yahoo.spoil = {
        "FUND": misplaced_split,
        "AAA": scale(slice(30), DAY, 15),
        "BBB": scale(slice(30, 40), DAY, 8),
        "CCC": scale([30], DAY, 100),
    }
    result = get(" ".join(yahoo.spoil), **period)
    assert_true_returns(result, fake_yahoo)
    last = result.prices["FUND"].tail(1)
    np.testing.assert_allclose(last, fake_yahoo.closes("FUND")[last.index])


@pytest.mark.parametrize(("column", "times"), [("volume", 40), ("high", 1.6)])
def test_a_crash_on_heavy_or_wild_trading_is_kept(get, yahoo, column, times):
    def crash(table):
        scale(slice(30, None), DAY, 1 / 15)(table)
        scale([30], [column], times)(table)

    yahoo.spoil["AAA"] = crash
    result = get("AAA")
    assert result.prices["AAA"].pct_change().min() < -0.9
    assert notes(result, "converted") == []


def test_a_dividend_that_yahoo_did_not_adjust_for_is_put_back(get, yahoo, fake_yahoo):
    def unadjusted(table):
        table.loc[table.index[:30], DAY[:4]] /= 0.95
        table["adjclose"] = table["close"]
        table.loc[table.index[30], "dividend"] = 0.05 * table["close"].iloc[29]

    yahoo.spoil["SAP.DE"] = unadjusted
    result = get("SAP.DE")
    assert_true_returns(result, fake_yahoo)
    assert notes(result, "converted")[0].text.startswith("Repaired 1 return of SAP.DE")


def test_the_report_gives_each_changed_return_and_outlasts_the_cache(get, yahoo, fake_yahoo):
    yahoo.spoil["VOD.L"] = scale([30], DAY, 100)
    first = get("VOD.L BP.L")
    assert [ticker for ticker, *_ in yahoo.asked].count("VOD.L") == 1
    true = fake_yahoo.closes("VOD.L").pct_change()[first.prices.index[30:32]]
    up, down = true.iloc[0], true.iloc[1]
    expected = (
        f"VOD.L on 2020-02-13, from {100 * (1 + up) - 1:+,.2%} to {up:+.2%}",
        f"VOD.L on 2020-02-14, from {(1 + down) / 100 - 1:+,.2%} to {down:+.2%}",
    )
    yahoo.calls = 0
    for result in (first, get("VOD.L BP.L")):
        (note,) = notes(as_dataset(result, "UK"), "converted")[:1]
        assert note.items == expected
        assert note.text.startswith("Repaired 2 returns of VOD.L:")
    assert notes(get("VOD.L", start="2020-02-14"), "converted") == []
    assert yahoo.calls == 0


def test_sound_prices_are_left_alone(get, fake_yahoo):
    result = get("BP.L SAP.DE AAA FUND NIFTY_FIN_SERVICE.NS")
    assert result.failed == {}
    assert notes(result, "converted") == []
    np.testing.assert_allclose(
        result.prices["BP.L"], fake_yahoo.closes("BP.L")[result.prices.index]
    )


def test_a_collapse_that_the_days_trading_bears_out_is_kept():
    closes = pd.Series([100, 101, 1, 1.1])
    quotes = pd.DataFrame({"Close": closes, "Low": closes * 0.9, "High": [101, 102, 100, 1.2]})
    assert in_one_unit(closes, quotes).tolist() == closes.tolist()


def test_a_repair_that_met_an_outage_is_flagged_and_repeated(get, yahoo, fake_yahoo):
    yahoo.spoil["VOD.L"] = scale([30], ["close", "adjclose"], 100)
    usual, yahoo.hourly = yahoo.hourly, fake_yahoo.error(500)
    result = get("VOD.L", **RECENT)
    assert_true_returns(result, fake_yahoo)
    assert "could not be finished" in notes(result, "flagged")[0].text
    yahoo.hourly = usual
    assert notes(get("VOD.L", **RECENT), "flagged") == []


def test_what_was_cached_without_repair_is_fetched_again_only_outside_the_us(get, yahoo):
    get("AAA VOD.L")
    for ticker in ("AAA", "VOD.L"):
        old = Archive().get(ticker).to_json()
        del old["repairs"], old["checked"]
        Cache("yahoo").put_many({f"history/1/OLD{ticker}": old})
    yahoo.asked.clear()
    assert get("OLDAAA OLDVOD.L").failed == {}
    assert [ticker for ticker, *_ in yahoo.asked] == ["OLDVOD.L"]

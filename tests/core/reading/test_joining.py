"""Series that are stamped differently meet on the same rows."""

import numpy as np
import pandas as pd
import pytest

from factorscope.core._base import InputError
from factorscope.core._reading.opening import Upload
from factorscope.core._reading.read import read_panel

NEW_YORK = "America/New_York"


def both_ways(pieces, **style):
    """As a file a series, and as one long table."""
    texts = {s.name: s.rename_axis("Date").to_csv(header=False, **style) for s in pieces}
    yield [Upload(f"{n}.csv", f"Date,Close\n{text}".encode()) for n, text in texts.items()]
    rows = [f"{name},{line}\n" for name, text in texts.items() for line in text.splitlines()]
    yield Upload("long.csv", "".join(["Ticker,Date,Close\n", *rows]).encode())


@pytest.mark.parametrize("start", ["2021-03-13 12:00", "2021-11-06 12:00"])
@pytest.mark.parametrize("pattern", [None, "%Y-%m-%d %H:%M %Z", "%d %b %Y %H:%M:%S %z"])
def test_zones_join_by_instant_across_a_clock_change(start, pattern, prices, same):
    prices.index = pd.date_range(start, periods=40, freq="h", tz="UTC")
    zones = [NEW_YORK, "UTC", "Asia/Tokyo", "Europe/Berlin"]
    pieces = [prices[name].tz_convert(zone) for name, zone in zip(prices, zones, strict=True)]
    for sources in both_ways(pieces, date_format=pattern):
        same(read_panel(sources).returns, prices.tz_localize(None).pct_change().iloc[1:])


@pytest.mark.parametrize("heading", [True, False])
def test_a_zone_apart_from_its_times(heading, prices, same):
    prices.index = pd.date_range("2021-06-01", periods=40, freq="h")
    sources = []
    for columns, hours, zone in ((slice(2), 0, "UTC"), (slice(2, 4), -4, NEW_YORK)):
        piece = prices.iloc[:, columns].shift(hours, "h")
        piece = piece.rename_axis(f"Time ({zone})") if heading else piece.assign(tz=zone)
        sources.append(Upload("p.csv", piece.to_csv().encode()))
    same(read_panel(sources).returns, prices.pct_change().iloc[1:])


def test_america_is_not_the_morning(prices):
    hours = pd.date_range("2021-06-01 10:00", periods=40, freq="h")
    prices.index = hours.strftime(f"%Y-%m-%d %H:%M {NEW_YORK}")
    assert list(read_panel(Upload("p.csv", prices.to_csv().encode())).returns.index) == list(
        hours[1:]
    )


def test_one_place_keeps_its_own_clock(prices, read, same):
    days = [pd.date_range(f"2021-11-0{day} 09:30", periods=20, freq="15min") for day in (5, 8)]
    prices.index = days[0].append(days[1])
    same(read(prices.tz_localize(NEW_YORK).to_csv()).returns, prices.pct_change().iloc[1:])


def test_an_hour_that_comes_twice(prices, read, same):
    prices.index = pd.date_range("2021-11-06 12:00", periods=40, freq="h")
    text = prices.tz_localize("UTC").tz_convert(NEW_YORK).to_csv()
    same(read(text).returns, prices.pct_change().iloc[1:])


def test_times_without_a_zone_are_not_placed_by_guess(prices, note):
    prices.index = pd.date_range("2021-06-01", periods=40, freq="h")
    pieces = [prices["AAA"], prices["LOW"].tz_localize("UTC"), prices["NA"].tz_localize(NEW_YORK)]
    assert note(read_panel(next(both_ways(pieces[:2]))).notes, "no zone").items == ("AAA.csv",)
    with pytest.raises(InputError, match=r"AAA\.csv: its times have no zone"):
        read_panel(next(both_ways(pieces)))


def test_daily_closes_join_by_their_local_date(prices, truth, same):
    zones = {NEW_YORK: 20, "UTC": 16, "Asia/Tokyo": 0, "Europe/Berlin": 17}
    pieces = [
        prices[name].shift(hour, "h").tz_localize(zone)
        for name, (zone, hour) in zip(prices, zones.items(), strict=True)
    ]
    for sources in both_ways(pieces):
        same(read_panel(sources).returns, truth)


@pytest.mark.parametrize(
    "rules", ["ME BME MS BMS", "W-FRI W-THU W-MON W-FRI", "QE BQE QS QE", "YE BYE YS YE"]
)
def test_periods_join_whatever_day_stamps_them(rules, prices, truth, same, note):
    stamps = [pd.date_range("1979-01-01", periods=40, freq=rule) for rule in rules.split()]
    pieces = [prices[name].set_axis(days) for name, days in zip(prices, stamps, strict=True)]
    wide = Upload("wide.csv", pd.concat(pieces, axis=1, sort=True).to_csv().encode())
    for sources in (*both_ways(pieces), wide):
        dataset = read_panel(sources)
        same(dataset.returns, truth.set_axis(stamps[0][1:]))
        assert note(dataset.notes, "joined by").kind == "converted"


def test_a_monthly_series_among_daily_ones_is_flagged(walk, note):
    prices = walk(130)
    pieces = [prices["S0"], prices["S1"], prices["S2"].resample("BME").last()]
    assert note(read_panel(next(both_ways(pieces))).notes, "one frequency").items == ("S2",)


def test_files_join_by_their_count_of_time(truth):
    truth.index = pd.Index(np.arange(39) / 250, name="s")
    pieces = [truth[["AAA", "NA"]], truth[["LOW"]].iloc[:4:-1]]
    returns = read_panel([Upload("p", piece.to_csv().encode()) for piece in pieces]).returns
    np.testing.assert_array_equal(returns["LOW"].iloc[5:], truth["LOW"].iloc[5:])


@pytest.mark.parametrize("content", [b"", b"Date,Close\n"])
def test_an_empty_file_is_skipped(content, prices, truth, same, note):
    empty = Upload("GONE.csv", content)
    dataset = read_panel([empty, Upload("p.csv", prices.to_csv().encode())])
    same(dataset.returns, truth)
    assert note(dataset.notes, "Skipped 1 file").items == ("GONE.csv",)
    with pytest.raises(InputError, match=r"^GONE\.csv"):
        read_panel([empty, empty])

"""Whose fault a failure is, through the real yfinance and its libcurl, to the fake."""

import sys
from unittest.mock import Mock

import pytest
import requests
from curl_cffi.requests import exceptions as curl

from factorscope.core._base.errors import InputError
from factorscope.core._yahoo import retry
from factorscope.core._yahoo.failure import Failure, failure_of_error
from factorscope.core._yahoo.request import request


def many(count, prefix="T"):
    return " ".join(f"{prefix}{number}" for number in range(count))


@pytest.fixture
def outages(fake_yahoo):
    error = fake_yahoo.error
    return {
        "401": error(401, "Unauthorized", "Invalid Crumb"),
        "500": error(500),
        "500 from chart": error(500, service="chart"),
        "500 that blames the ticker": error(500, *fake_yahoo.UNKNOWN, "chart"),
        "200 with an error": error(200),
        "all unknown": error(404, *fake_yahoo.UNKNOWN, "chart"),
        "maintenance": (200, "<html>Will be right back</html>"),
        "drop": "drop",
    }


@pytest.mark.parametrize(
    ("ticker", "failure", "waited"),
    [
        ("UNKNOWN", Failure.UNKNOWN, []),
        ("EMPTY", Failure.EMPTY, []),
        ("LATE", Failure.NO_PRICES, []),
        ("BLANK", Failure.UNREADABLE, [2]),
        ("DROP", Failure.DROPPED, [2]),
    ],
)
def test_a_failed_ticker_has_its_reason_and_stops_no_other(get, waits, ticker, failure, waited):
    result = get(f"{ticker} AAA", end="2020-01-31")
    assert result.failed == {ticker: failure.value}
    assert list(result.prices.columns) == ["AAA"]
    assert waits == waited


def test_dropped_connections_are_not_being_offline_even_when_they_come_first(get):
    get("AAA")
    result = get("DROP1 DROP2 DROP3 BBB")
    assert result.failed == dict.fromkeys(["DROP1", "DROP2", "DROP3"], Failure.DROPPED.value)
    assert list(result.prices.columns) == ["BBB"]


@pytest.mark.parametrize(
    ("faults", "waited"),
    [
        ([(429, "Too Many Requests")] * 4, [5, 15]),  # yfinance sends a refused request twice.
        ([(503, "<html></html>")] * 4, [2, 10]),
        (["cut"], [2]),
    ],
)
def test_a_passing_fault_is_waited_out(get, yahoo, waits, faults, waited):
    yahoo.faults["AAA"] = list(faults)
    messages = []
    result = get("AAA", progress=lambda done, total, message: messages.append(message))
    assert list(result.prices.columns) == ["AAA"]
    assert waits == waited
    assert f"Trying AAA again in {waited[-1]} s" in messages[-2]


def test_a_reply_that_never_comes_is_a_time_out(get, yahoo, monkeypatch):
    get("AAA")
    yahoo.faults["BBB"] = ["stall"]
    with monkeypatch.context() as patch:
        patch.setattr(sys.modules[request.__module__], "_TIMEOUT", (0.9, 0.1))
        assert request("BBB", *retry._OPEN_DAYS) is Failure.TIMEOUT


def test_an_outage_is_called_one_and_is_retried_stopped_early_and_not_cached(
    get, yahoo, waits, outages
):
    for number, (name, reply) in enumerate(outages.items()):
        # With the market cached, the outage first meets an ordinary ticker.
        for cached in (False, True):
            if cached:
                get("AAA", end=f"2020-01-{10 + number}")
            yahoo.outage, yahoo.named, waits[:] = reply, set(), []
            with pytest.raises(InputError, match=r"and 25 more: Yahoo is having an outage"):
                get(many(30, f"T{number}X"), end=f"2020-01-{10 + number}")
            assert waits, name
            assert len(yahoo.named) <= 2, name
            yahoo.outage = None
        assert get(f"T{number}X0", end=f"2020-01-{10 + number}").failed == {}, name


def test_an_outage_halfway_keeps_what_arrived_and_spares_the_rest(get, yahoo, outages):
    def break_down(done, total, message):
        if message == "Getting T2":
            yahoo.outage = outages["500"]

    result = get(many(30), progress=break_down)
    assert list(result.prices.columns) == ["T0", "T1"]
    assert set(result.failed.values()) == {Failure.OUTAGE.value}
    assert yahoo.named == {"^GSPC", "^VIX", "T0", "T1", "T2"}


def test_errors_for_all_but_the_market_stop_the_asking_after_five(get, yahoo, waits, outages):
    yahoo.outage, yahoo.spared = outages["401"], ("^GSPC", "^VIX")
    with pytest.raises(InputError, match="outage"):
        get(many(30))
    assert waits == [2, 10] * 5


def test_an_unknown_spx_is_an_outage_of_its_own(get, yahoo, outages):
    yahoo.faults["^GSPC"] = [outages["all unknown"]] * 99
    result = get("AAA UNKNOWN")
    assert result.failed == {"UNKNOWN": Failure.UNKNOWN.value}
    assert f"SPX is missing. {Failure.OUTAGE.value}" in [note.text for note in result.notes]


def test_a_lasting_rate_limit_stops_the_asking_and_a_rerun_resumes(get, yahoo, waits):
    get("DDD")
    result = get("AAA LIMITED CCC DDD")
    assert waits == [5, 15, 45, 120]
    assert list(result.prices.columns) == ["AAA", "DDD"]
    assert result.failed == dict.fromkeys(["LIMITED", "CCC"], Failure.RATE_LIMIT.value)
    yahoo.asked.clear()
    get("AAA CCC DDD")
    assert [ticker for ticker, *_ in yahoo.asked] == ["CCC"]


def test_time_outs_stop_the_asking_only_when_three_come_in_a_row(get, waits, monkeypatch):
    def slowly(ticker, *days, **options):
        slow = ticker.startswith("SLOW")
        return Failure.TIMEOUT if slow else request(ticker, *days, **options)

    monkeypatch.setattr(retry, "request", slowly)
    result = get("SLOW1 SLOW2 AAA SLOW3 SLOW4 SLOW5 BBB")
    assert list(result.prices.columns) == ["AAA"]
    assert result.failed["SLOW1"] == result.failed["BBB"] == Failure.TIMEOUT.value
    assert waits == [2] * 5


def test_offline_is_said_after_one_attempt(get, yahoo, waits, monkeypatch):
    monkeypatch.setattr(retry, "request", spy := Mock(wraps=request))
    yahoo.offline = True
    with pytest.raises(InputError, match=r"T0, .* and 45 more: .*offline"):
        get(many(50))
    assert spy.call_count == 1
    assert waits == []


@pytest.mark.parametrize(
    ("error", "failure"),
    [
        (curl.DNSError("Could not resolve host", 6), Failure.OFFLINE),
        (curl.Timeout("Connection timed out after 3001 milliseconds", 28), Failure.OFFLINE),
        (curl.Timeout("Operation timed out after 18000 milliseconds", 28), Failure.TIMEOUT),
        (curl.HTTPError("HTTP/2 stream 1 was not closed cleanly", 92), Failure.DROPPED),
        (requests.ConnectionError(), Failure.OFFLINE),
        (requests.ConnectionError("Connection aborted."), Failure.DROPPED),
        (requests.ConnectTimeout(), Failure.OFFLINE),
        (requests.ReadTimeout(), Failure.TIMEOUT),
    ],
)
def test_errors_that_loopback_cannot_produce(error, failure):
    assert failure_of_error(error) is failure

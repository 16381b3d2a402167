"""Through the real yfinance, and its libcurl, to the fake. Nothing here reaches Yahoo."""

import subprocess
import sys
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from factorscope.core._base.errors import InputError
from factorscope.core._store import datasets
from factorscope.core._yahoo.download import PAPER_STUDY, as_dataset
from factorscope.core._yahoo.failure import Failure
from factorscope.core._yahoo.history import History, by_day
from factorscope.core._yahoo.indices import INDICES

START, END = "2020-01-02", "2020-03-31"


def flagged(result):
    return " ".join(note.text for note in result.notes if note.kind == "flagged")


def test_adjusted_closes_arrive_on_the_exchanges_own_days(get, fake_yahoo):
    steps = []
    result = get("AAA 7203.T brk.b", progress=lambda *step: steps.append(step))
    assert list(result.prices.columns) == ["AAA", "7203.T", "BRK-B"]
    assert list(result.prices.index) == list(pd.bdate_range(START, END))
    for ticker in result.prices:
        np.testing.assert_allclose(result.prices[ticker], fake_yahoo.closes(ticker)[START:END])
    assert list(result.market.columns) == ["SPX", "VIX"]
    np.testing.assert_array_equal(result.market["VIX"], fake_yahoo.closes("^VIX")[START:END])
    assert result.failed == {}
    assert "JPY, USD" in flagged(result)
    assert [step[:2] for step in steps] == [(done, 5) for done in range(6)]


def test_cached_tickers_work_offline(get, yahoo):
    before = get("AAA")
    yahoo.offline = True
    result = get("NEW AAA")
    pd.testing.assert_frame_equal(result.prices, before.prices)
    pd.testing.assert_frame_equal(result.market, before.market)
    assert result.failed == {"NEW": Failure.OFFLINE.value}
    assert flagged(result) == ""

    for result in (get("AAA", end="2020-06-30"), get("AAA", refresh=True)):
        pd.testing.assert_frame_equal(result.prices, before.prices)
        assert "earlier download" in flagged(result)
        assert "offline" in flagged(result)


def test_a_repeat_or_a_shorter_range_asks_for_nothing(get, yahoo):
    before = get("AAA LATE", end="2020-01-31")
    yahoo.calls = 0
    result = get("AAA LATE", start=date(2020, 1, 6), end=pd.Timestamp("2020-01-10"))
    assert yahoo.calls == 0
    pd.testing.assert_frame_equal(result.prices, before.prices["2020-01-06":"2020-01-10"])
    assert result.failed == before.failed


@pytest.mark.parametrize(
    "again",
    [
        {"refresh": True},
        {"refresh": True, "start": "2020-03-02"},
        {"end": "2020-06-30"},
        {"start": "2019-06-03", "end": "2019-06-28"},
    ],
)
def test_differently_adjusted_prices_are_never_spliced(get, yahoo, fake_yahoo, again):
    get("AAA")
    yahoo.adjustment = 0.5
    results = [get("AAA", **again), get("AAA")]
    assert len(yahoo.asked) == 6
    for prices in (result.prices["AAA"] for result in results):
        np.testing.assert_array_equal(prices, 0.5 * fake_yahoo.closes("AAA")[prices.index])


def test_a_cancelled_refresh_resumes_and_a_finished_one_starts_afresh(get, yahoo, fake_yahoo):
    def cancel_at_ccc(done, total, message):
        if message == "Getting CCC":
            raise KeyboardInterrupt

    get("AAA BBB CCC DDD")
    yahoo.adjustment = 0.5
    with pytest.raises(KeyboardInterrupt):
        get("AAA BBB CCC DDD", refresh=True, progress=cancel_at_ccc)
    yahoo.asked.clear()
    result = get("AAA BBB CCC DDD", refresh=True)
    assert [ticker for ticker, *_ in yahoo.asked] == ["CCC", "DDD"]
    for ticker, prices in result.prices.items():
        np.testing.assert_array_equal(prices, 0.5 * fake_yahoo.closes(ticker)[START:END])
    assert flagged(result) == ""

    yahoo.asked.clear()
    get("AAA BBB CCC DDD", refresh=True)
    assert len(yahoo.asked) == 6


def test_a_price_fetched_on_its_own_day_is_not_kept_as_the_close():
    def covered(fetched, end):
        history = History(date(2020, 1, 1), fetched.date(), fetched, by_day([], []))
        return history.covers(date(2020, 1, 1), end)

    now = datetime.now(UTC)
    earlier = now - timedelta(hours=2)
    assert covered(now, now.date())
    assert not covered(earlier, earlier.date())
    assert covered(earlier, earlier.date() - timedelta(days=1))


def test_a_missing_market_series_is_a_note(get, yahoo):
    yahoo.faults["^VIX"] = ["drop"] * 9
    result = get("AAA")
    assert list(result.market.columns) == ["SPX"]
    assert "VIX is missing" in flagged(result)
    assert result.failed == {}


def test_a_download_works_without_a_disk_and_says_so(get, home):
    home.write_text("a file in the way")
    result = get("AAA")
    assert len(result.prices) == 64
    assert "Nothing new can be cached" in flagged(result)


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        ("01/02/2015", END, "YYYY-MM-DD"),
        (START, None, "The end, None"),
        (END, START, "Swap"),
        ("0001-01-01", END, "out of range"),
        ("9000-01-01", "9999-12-31", "out of range"),
    ],
)
def test_bad_dates_are_refused_before_any_request(get, yahoo, start, end, message):
    with pytest.raises(InputError, match=message):
        get("AAA", start, end)
    assert yahoo.calls == 0


def test_a_dataset_has_returns_names_sectors_and_the_failures(get):
    result = get("MSFT AAA BBB UNKNOWN1 UNKNOWN2")
    dataset = datasets.load_dataset(datasets.save(as_dataset(result, "mine"), "local"))
    np.testing.assert_allclose(dataset.returns, result.prices.pct_change().iloc[1:], atol=1e-15)
    assert dataset.sectors.to_numpy().tolist() == [
        ["Microsoft", "Information Technology"],
        ["AAA Inc.", "Unknown"],
        ["BBB Inc.", "Unknown"],
    ]
    assert list(dataset.market.columns) == ["SPX", "VIX"]
    (note,) = (note for note in dataset.notes if Failure.UNKNOWN.value in note.text)
    assert (note.kind, note.items) == ("dropped", ("UNKNOWN1", "UNKNOWN2"))


def test_the_papers_study_can_be_downloaded(get):
    assert PAPER_STUDY.index in INDICES
    days = get("AAA", PAPER_STUDY.start, PAPER_STUDY.end).prices.index
    assert (days[0], days[-1]) == (pd.Timestamp("2000-01-03"), pd.Timestamp("2015-12-31"))


SCRIPT = f"""
import os, sys
from factorscope.core._yahoo.download import download
assert os.environ["https_proxy"].startswith("http://127.0.0.1:"), "there is no fake"
result = download(sys.argv[1:], {START!r}, {END!r}, progress=lambda *s: print(s[2], flush=True))
print(result.failed, "yfinance" in sys.modules)
"""


@pytest.fixture
def spawn(fake_yahoo, tmp_path):
    """A download in a process of its own, which is given the fake as a server would be."""
    elsewhere = {"HOME": str(tmp_path / "user"), "XDG_CACHE_HOME": str(tmp_path / "user")}
    variables = fake_yahoo.environment(tmp_path / "fake") | elsewhere
    return lambda *tickers: subprocess.Popen(
        [sys.executable, "-c", SCRIPT, *tickers],
        env=variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def test_a_killed_download_resumes(spawn, get, yahoo, tmp_path, home):
    (tmp_path / "fake" / "hold").touch()
    with spawn("AAA", "HOLD", "CCC") as process:
        assert "Getting HOLD\n" in process.stdout
        process.kill()
    assert (home / "yfinance" / "tkr-tz.db").exists()
    assert not (tmp_path / "user").exists()

    assert list(get("AAA HOLD CCC").prices.columns) == ["AAA", "HOLD", "CCC"]
    assert [ticker for ticker, *_ in yahoo.asked] == ["HOLD", "CCC"]


def test_yfinance_is_imported_only_for_a_request_and_prints_nothing(spawn, get, tmp_path):
    get("AAA")
    (tmp_path / "fake" / "offline").touch()
    assert spawn("AAA").communicate()[0].endswith("{} False\n")
    *steps, last = spawn("AAA", "NEW").communicate()[0].splitlines()
    assert all(step.startswith(("Getting", "Got")) for step in steps)
    assert last == f"{ {'NEW': Failure.OFFLINE.value} } True"


def test_damage_to_yfinances_own_files_fails_no_ticker(spawn, home):
    (home / "yfinance").mkdir(parents=True)
    for name in ("tkr-tz.db", "cookies.db"):
        (home / "yfinance" / name).write_bytes(b"not a database" * 99)
    assert spawn("AAA").communicate()[0].endswith("{} True\n")
    assert list((home / "yfinance").iterdir()) == []


def test_the_users_own_yfinance_cache_is_put_back(get, home, tmp_path):
    import yfinance as yf

    yf.set_tz_cache_location(str(tmp_path / "theirs"))
    theirs = yf.cache.get_tz_cache()
    theirs.store("MINE", "Asia/Tokyo")
    get("AAA")
    assert (home / "yfinance" / "tkr-tz.db").exists()
    assert yf.cache._TzDBManager.get_location() == str(tmp_path / "theirs")
    assert yf.cache.get_tz_cache() is theirs
    assert (theirs.lookup("MINE"), theirs.lookup("AAA")) == ("Asia/Tokyo", None)


def test_a_process_that_a_test_starts_has_the_same_clock(fake_yahoo, tmp_path):
    words = [sys.executable, "-c", "import datetime; print(datetime.date.today())"]
    said = subprocess.check_output(words, env=fake_yahoo.environment(tmp_path), text=True)
    assert said.strip() == str(date.today())
    assert datetime.now(UTC).date() == date(2026, 6, 17)

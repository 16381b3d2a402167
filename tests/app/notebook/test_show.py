import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import polars as pl
import pytest
import requests

import factorscope as fs
from factorscope.app._notebook.inputs import served_from


@pytest.fixture(scope="module")
def returns():
    frame = fs.simulate_panel(60, 200, p=2, seed=1) / 100
    return frame.set_axis(pd.bdate_range("2020-01-01", periods=200))


@pytest.fixture
def opened(monkeypatch):
    addresses = []
    monkeypatch.setattr("webbrowser.open", addresses.append)
    return addresses


def test_each_call_shows_its_own_data_until_it_is_stopped(returns, opened, visitor, until):
    sectors = {name: "Oil" if i < 30 else "Gas" for i, name in enumerate(returns)}
    renamed = returns.add_prefix("other ")
    with (
        fs.show(returns, sectors=sectors, block=False) as first,
        fs.show(renamed, block=False) as second,
    ):
        until(lambda: opened == [first.url, second.url])
        tabs = [visitor(dashboard, "/factors") for dashboard in (first, second)]
        for tab in tabs:
            tab.view("factors-map")
        assert "Oil" in tabs[0].text("factors-sectors")
        assert tabs[1].props["factors-series"]["options"][0]["value"] == "other X1"
        assert requests.get(first.url, headers={"Host": "example.org"}).status_code == 403
        first.stop()
        with socket.socket() as probe:
            assert probe.connect_ex(("127.0.0.1", urlsplit(first.url).port))
        assert requests.get(f"{second.url}healthz").text == "ok\n"


def test_a_script_serves_until_it_is_interrupted(prices_file, tmp_path):
    script = tmp_path / "look.py"
    script.write_text(
        "import signal, time, webbrowser, factorscope as fs\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        # As a browser in the terminal does, it keeps `show` waiting.
        "webbrowser.open = lambda url: print(url, flush=True) or time.sleep(1000)\n"
        f"fs.show({str(prices_file)!r})\nprint('after')\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert requests.get(f"{process.stdout.readline().strip()}healthz").text == "ok\n"
        finally:
            process.send_signal(signal.SIGINT)
        assert process.stdout.read() == "after\n"
    assert process.returncode == 0


@pytest.mark.parametrize(
    "spelled",
    [
        lambda frame: frame.tz_localize("Europe/Paris"),
        lambda frame: frame.set_axis(frame.index.strftime("%Y-%m-%d")),
        lambda frame: frame.to_period("D"),
        lambda frame: pl.from_pandas(frame.reset_index()),
    ],
)
def test_a_table_is_taken_as_given(returns, spelled):
    shown = served_from(spelled(returns), None, None)[0].returns
    assert list(shown.index) == list(returns.index) and list(shown) == list(returns)
    assert np.array_equal(shown, returns)


def test_market_and_sectors_come_in_any_form(returns, tmp_path):
    level = (1 + returns["X1"]).cumprod().rename("Index")
    sectors = pd.DataFrame({"Ticker": ["X1", "X2"], "Sector": ["Oil", None]})
    dataset = served_from(returns.to_numpy(), level[::-1], sectors)[0]
    assert dataset.market["Index"].tolist() == level.tolist()
    assert dataset.sectors["sector"].to_dict() == {"X1": "Oil", "X2": "Unknown"}
    sectors.to_csv(tmp_path / "sectors.csv", index=False)
    assert served_from(dataset, None, tmp_path / "sectors.csv")[0].sectors["sector"]["X1"] == "Oil"


def test_what_cannot_be_shown_is_named_before_a_server_starts(returns, opened):
    for arguments, cause in [
        ({"returns": returns[::-1]}, "sort_index"),
        ({"returns": returns.rename(columns={"X2": "X1"})}, "named X1"),
        ({"returns": returns, "market": np.ones((9, 1))}, "need dates"),
        ({"returns": returns, "sectors": returns}, "no column named sector"),
        ({"returns": "absent.csv"}, "absent.csv"),
        ({"sectors": {"X1": "Oil"}}, "Give the returns"),
    ]:
        with pytest.raises(fs.InputError, match=cause):
            fs.show(**arguments, block=False)
    with pytest.warns(fs.FitWarning, match="prices"):
        served_from((1 + returns).cumprod(), None, None)
    assert opened == []

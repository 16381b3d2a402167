"""Yahoo Finance as a `requests.Session` that answers by itself and opens no socket.

Any ticker has made-up prices on weekdays, driven by one common factor. A ticker's first
letters choose a fault:

    UNKNOWN  not found        EMPTY  a reply without prices    BLANK  a reply without a body
    LIMITED  always 429       SLOW   always a time-out         LATE   listed on 2020-02-03

In one process, pass `FakeYahoo()` as the session. For a server and all that it spawns, start
it with the variables of `environment(folder)`. While `folder/offline` exists the network is
down, and while `folder/hold` exists a request for a ticker that begins with HOLD hangs.
"""

import json
import os
import time
import zlib
from collections import defaultdict
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

import numpy as np
import pandas as pd
import requests

EXCHANGES = {
    "L": ("Europe/London", "GBp"),
    "DE": ("Europe/Berlin", "EUR"),
    "T": ("Asia/Tokyo", "JPY"),
}

SITECUSTOMIZE = """\
import runpy
runpy.run_path({fake!r}, run_name="fake_yahoo")["install"]({folder!r})
"""


def environment(folder):
    """Variables under which every new Python process talks to the fake instead of Yahoo."""
    folder.mkdir(parents=True, exist_ok=True)
    script = SITECUSTOMIZE.format(fake=str(Path(__file__).resolve()), folder=str(folder))
    (folder / "sitecustomize.py").write_text(script)
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    return {**os.environ, "PYTHONPATH": path}


def install(folder):
    """Route this process's requests for Yahoo to the fake. Call before yfinance is imported."""
    os.environ["YF_DISABLE_CURL_CFFI"] = "1"  # libcurl would go round any patch.
    fake, send = FakeYahoo(Path(folder)), requests.Session.send

    def route(session, request, **options):
        if urlsplit(request.url).hostname.endswith("yahoo.com"):
            return fake.send(request)
        return send(session, request, **options)

    requests.Session.send = route


@cache
def _days():
    days = np.arange("1995-01-01", np.datetime64("today") + 2, dtype="datetime64[D]")
    return pd.DatetimeIndex(days[np.is_busday(days)]).as_unit("us")


def closes(ticker):
    """The adjusted closes that the fake serves, until its `adjustment` is changed."""
    own = np.random.default_rng(zlib.crc32(ticker.encode())).normal(size=len(_days()))
    common = np.random.default_rng(0).normal(size=len(_days()))
    series = pd.Series(50 * np.exp(0.01 * np.cumsum(common + own)), _days())
    return series["2020-02-03":] if ticker.startswith("LATE") else series


class FakeYahoo(requests.Session):
    """Attributes that a test may read or set:

    asked: (ticker, first day, day after the last) for each request for prices.
    calls: How many requests of any kind were made.
    faults: By ticker, the HTTP statuses or exceptions that its next requests get.
    adjustment: Multiplies every adjusted close, as a new dividend would.
    offline: An exception that every request raises.
    """

    def __init__(self, folder=None):
        super().__init__()
        self.folder = folder
        self.asked = []
        self.calls = 0
        self.faults = defaultdict(list)
        self.adjustment = 1.0
        self.offline = None

    def send(self, request, **options):
        self.calls += 1
        if self.offline or self._switch("offline"):
            raise self.offline or requests.ConnectionError("Name or service not known")
        url = urlsplit(request.url)
        if url.path.startswith("/v8/finance/chart/"):
            ticker = unquote(url.path.rpartition("/")[2])
            status, body = self._chart(ticker, dict(parse_qsl(url.query)))
        elif url.path.endswith("getcrumb"):
            status, body = 200, "crumb"
        elif url.path.startswith("/v7/finance/quote"):
            status, body = 200, {"quoteResponse": {"result": [], "error": None}}
        else:
            status, body = 404, "<html></html>"
        response = requests.Response()
        response.status_code, response.url, response.request = status, request.url, request
        response.encoding = "utf-8"
        response._content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response

    def _switch(self, name):
        return self.folder is not None and (self.folder / name).exists()

    def _chart(self, ticker, query):
        while ticker.startswith("HOLD") and self._switch("hold"):
            time.sleep(0.05)
        fault = self.faults[ticker].pop(0) if self.faults[ticker] else None
        if isinstance(fault, Exception):
            raise fault
        if fault == 429 or ticker.startswith("LIMITED"):
            return 429, "Too Many Requests"
        if fault:
            return fault, "<html>Will be right back</html>"
        if ticker.startswith("SLOW"):
            raise requests.ReadTimeout("Read timed out.")
        if ticker.startswith("BLANK"):
            return 200, ""
        if ticker.startswith("UNKNOWN"):
            return 404, _error("Not Found", "No data found, symbol may be delisted")

        zone, currency = EXCHANGES.get(ticker.partition(".")[2], ("America/New_York", "USD"))
        meta = {
            "symbol": ticker,
            "longName": f"{ticker} Inc.",
            "currency": currency,
            "instrumentType": "EQUITY",
            "exchangeTimezoneName": zone,
            "validRanges": ["1d", "5d", "max"],
        }
        result = {"meta": meta, "indicators": {"quote": [{}], "adjclose": [{}]}}
        reply = {"chart": {"result": [result], "error": None}}
        if "period1" not in query or ticker.startswith("EMPTY"):
            return 200, reply

        low, high = int(query["period1"]), int(query["period2"])
        span = [pd.Timestamp(second, unit="s", tz=zone) for second in (low, high)]
        self.asked.append((ticker, *(str(moment.date()) for moment in span)))
        series = closes(ticker)[span[0].tz_localize(None) : span[1].tz_localize(None)]
        opening = (series.index + pd.Timedelta("9h")).tz_localize(zone).as_unit("s").asi8
        series, opening = series[opening < high], opening[opening < high]
        if series.empty:
            text = f"Data doesn't exist for startDate = {low}, endDate = {high}"
            return 400, _error("Bad Request", text)
        quote = dict.fromkeys(("open", "high", "low", "close"), (series * 2).tolist())
        result["timestamp"] = opening.tolist()
        result["indicators"] = {
            "quote": [{**quote, "volume": [1000] * len(series)}],
            "adjclose": [{"adjclose": (series * self.adjustment).tolist()}],
        }
        return 200, reply


def _error(code, description):
    return {"chart": {"result": None, "error": {"code": code, "description": description}}}

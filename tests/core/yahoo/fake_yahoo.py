"""Yahoo Finance on loopback, as an HTTPS proxy that answers everything itself.

Nothing in the program is patched: `https_proxy` sends the real yfinance and its libcurl here, so
no name is resolved and no other machine is asked. The proxy has no code to pass a request on.

Any ticker has made-up prices on weekdays, driven by one common factor. A ticker's first letters
choose a fault:

    UNKNOWN  not found        EMPTY  a reply without prices    BLANK  a reply without a body
    LIMITED  always 429       DROP   the connection is closed  LATE   listed on 2020-02-03

Start a process with the variables of `environment(folder)`. While `folder/offline` exists the
network is down, and while `folder/hold` exists a request for a ticker that begins with HOLD hangs.
"""

import json
import os
import ssl
import threading
import time
import zlib
from collections import defaultdict
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

import numpy as np
import pandas as pd
import trustme

EXCHANGES = {
    "L": ("Europe/London", "GBp"),
    "DE": ("Europe/Berlin", "EUR"),
    "T": ("Asia/Tokyo", "JPY"),
}
UNKNOWN = "Not Found", "No data found, symbol may be delisted"


def environment(folder):
    """Variables under which a new process has the tests' clock, and a fake Yahoo of its own."""
    clock = [str(Path(__file__).parents[2] / "clock"), os.environ.get("PYTHONPATH")]
    path = {"PYTHONPATH": os.pathsep.join(filter(None, clock))}
    return {**os.environ, **path, **FakeYahoo(folder).variables}


def error(status, code="Internal Server Error", description="Try again", service="finance"):
    """A reply with Yahoo's error body, from its gateway or from its "chart" service."""
    return status, {service: {"result": None, "error": {"code": code, "description": description}}}


@cache
def _days():
    days = np.arange("1995-01-01", "2032-01-01", dtype="datetime64[D]")
    return pd.DatetimeIndex(days[np.is_busday(days)]).as_unit("us")


@cache
def closes(ticker):
    """The true adjusted closes, which the fake serves until a test spoils them."""
    own = np.random.default_rng(zlib.crc32(ticker.encode())).normal(size=len(_days()))
    common = np.random.default_rng(0).normal(size=len(_days()))
    series = pd.Series(50 * np.exp(0.01 * np.cumsum(common + own)), _days())
    return series["2020-02-03":] if ticker.startswith("LATE") else series


class FakeYahoo(ThreadingHTTPServer):
    """Attributes that a test may read or set:

    variables: The environment that leads here.
    asked: (ticker, first day, day after the last) for each request for daily prices.
    named: Every ticker that a request named.
    calls: How many requests of any kind were made.
    faults: By ticker, what its next requests get: (status, body), "drop", "cut" or "stall".
    outage: What every request for prices gets, likewise, unless its ticker is in `spared`.
    hourly: What a request for hourly prices gets.
    adjustment: Multiplies every adjusted close, as a new dividend would.
    spoil: By ticker, a function that changes its table of prices in place.
    offline: Whether the network is down.
    """

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), _Handler)
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        authority, bundle = trustme.CA(), str(folder / "authority.pem")
        authority.cert_pem.write_to_path(bundle)
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        names = "*.yahoo.com", "*.finance.yahoo.com", "127.0.0.1"
        authority.issue_cert(*names).configure_cert(self.tls)
        proxy = f"http://127.0.0.1:{self.server_port}"
        self.variables = {
            **dict.fromkeys(("https_proxy", "HTTPS_PROXY"), proxy),
            **dict.fromkeys(("no_proxy", "NO_PROXY", "YF_DISABLE_CURL_CFFI"), ""),
            **dict.fromkeys(("CURL_CA_BUNDLE", "REQUESTS_CA_BUNDLE"), bundle),
        }
        self.reset()
        threading.Thread(target=self.serve_forever, args=(60,), daemon=True).start()

    def reset(self):
        self.asked, self.named, self.calls, self.faults = [], set(), 0, defaultdict(list)
        self.outage, self.spared, self.offline = None, (), False
        self.adjustment, self.spoil = 1.0, {}
        self.hourly = error(422, "Unprocessable Entity", "1h data not available", "chart")

    def handle_error(self, request, client_address):
        """Clients are killed and time out here on purpose."""

    def is_offline(self):
        return self.offline or (self.folder / "offline").exists()

    def answer(self, url):
        if url.path.startswith("/v8/finance/chart/"):
            return self._chart(unquote(url.path.rpartition("/")[2]), dict(parse_qsl(url.query)))
        return (200, "crumb") if url.path.endswith("getcrumb") else (404, "<html></html>")

    def _chart(self, ticker, query):
        self.named.add(ticker)
        while ticker.startswith("HOLD") and (self.folder / "hold").exists():
            time.sleep(0.05)
        if self.faults[ticker]:
            return self.faults[ticker].pop(0)
        if self.outage and ticker not in self.spared:
            return self.outage
        for prefix, fault in _FAULTS.items():
            if ticker.startswith(prefix):
                return fault
        if query["interval"] != "1d":
            return self.hourly

        zone, currency = EXCHANGES.get(ticker.partition(".")[2], ("America/New_York", "USD"))
        known = closes(ticker)[: pd.Timestamp.now() + pd.Timedelta(days=1)]
        meta = {
            "symbol": ticker,
            "longName": f"{ticker} Inc.",
            "currency": currency,
            "instrumentType": "ETF" if ticker.startswith("FUND") else "EQUITY",
            "exchangeTimezoneName": zone,
            "regularMarketPrice": 2 * known.iloc[-1],
            "validRanges": ["1d", "5d", "max"],
        }
        result = {"meta": meta, "indicators": {"quote": [{}], "adjclose": [{}]}}
        reply = {"chart": {"result": [result], "error": None}}
        if "period1" not in query or ticker.startswith("EMPTY"):
            return 200, reply

        low, high = int(query["period1"]), int(query["period2"])
        span = [pd.Timestamp(second, unit="s", tz=zone) for second in (low, high)]
        self.asked.append((ticker, *(str(moment.date()) for moment in span)))
        series = known[span[0].tz_localize(None) : span[1].tz_localize(None)]
        opening = (series.index + pd.Timedelta("9h")).tz_localize(zone).as_unit("s").asi8
        series, opening = series[opening < high], opening[opening < high]
        if series.empty:
            text = f"Data doesn't exist for startDate = {low}, endDate = {high}"
            return error(400, "Bad Request", text, "chart")
        shares = {"open": 2, "high": 2.01, "low": 1.99, "close": 2, "adjclose": self.adjustment}
        table = pd.DataFrame({name: series * share for name, share in shares.items()})
        table["volume"] = 1000 + opening % 97
        table["dividend"] = 0.0
        self.spoil.get(ticker, lambda table: None)(table)
        quote = table.to_dict("list")
        paid = zip(opening.tolist(), quote.pop("dividend"), strict=True)
        if dividends := {day: {"date": day, "amount": amount} for day, amount in paid if amount}:
            result["events"] = {"dividends": dividends}
        result["timestamp"] = opening.tolist()
        result["indicators"] = {"adjclose": [{"adjclose": quote.pop("adjclose")}], "quote": [quote]}
        return 200, reply


_FAULTS = {
    "LIMITED": (429, "Too Many Requests"),
    "BLANK": (200, ""),
    "UNKNOWN": error(404, *UNKNOWN, "chart"),
    "DROP": "drop",
}


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_CONNECT(self):
        if self.server.is_offline():
            self.server.calls += 1
            self.send_error(502)
            return
        self.send_response(200)
        self.end_headers()
        with self.server.tls.wrap_socket(self.connection, server_side=True) as inner:
            _Handler(inner, self.client_address, self.server)
        self.close_connection = True

    def do_GET(self):
        self.server.calls += 1
        answer = "drop" if self.server.is_offline() else self.server.answer(urlsplit(self.path))
        if answer == "stall":
            self.rfile.read(1)  # Until the client gives up.
        self.close_connection = isinstance(answer, str)
        if answer in ("drop", "stall"):
            return
        status, body = (200, '{"chart":') if answer == "cut" else answer
        content = (body if isinstance(body, str) else json.dumps(body, separators=",:")).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(content) + 100 * (answer == "cut")))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass

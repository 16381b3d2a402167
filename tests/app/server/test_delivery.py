import gzip
import json
import mimetypes
import re
from importlib.resources import files

import pytest

from factorscope.app._components.actions import BROKEN
from factorscope.app._pages.explorer import stage
from factorscope.app._server.factory import create_app

GZIP = {"Accept-Encoding": "gzip"}


def addresses(client, index="/"):
    return re.findall(r'(?:src|href)(?:=|: )"(/[^"]+)"', client.get(index).text)


def test_scripts_and_styles_have_their_type_whatever_the_system_says(monkeypatch):
    client = create_app().server.test_client()
    mimetypes.init()
    for suffix in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("a.js")[0] == "text/plain"
    found = set()
    for address in addresses(client):
        with client.get(address) as response:
            found.add((address.partition("?")[0].rpartition(".")[2], response.mimetype))
    assert found == {("js", "text/javascript"), ("css", "text/css"), ("svg", "image/svg+xml")}


def test_browsers_keep_the_scripts_and_get_them_compressed():
    client = create_app().server.test_client()
    for address in (address for address in addresses(client) if ".svg" not in address):
        with client.get(address) as plain, client.get(address, headers=GZIP) as packed:
            assert plain.cache_control.max_age >= 365 * 86400, address
            if len(plain.data) > 50_000:
                assert gzip.decompress(packed.data) == plain.data


def test_answers_are_compressed_and_never_those_of_another_request(app, visitor):
    tab, sizes = visitor(app, "/"), []
    post = tab.session.post

    def packed(*arguments, **options):
        response = post(*arguments, headers=GZIP, **options)
        sizes.append(len(response.data))
        response.data = gzip.decompress(response.data)
        return response

    tab.session.post = packed
    for cap in (5, 20):
        tab.view("explorer-scene", max_factors=cap)
        assert len(json.loads(tab.props["explorer-scene"]["data"])["steps"]) == cap + 1
    assert sizes[-1] < len(tab.props["explorer-scene"]["data"]) / 2


def test_apps_under_different_prefixes_share_a_process(app, visitor):
    under = create_app(prefix="/class/a/")
    first, second = visitor(app, "/"), visitor(under, "/?c=3")
    client = under.server.test_client()
    assert all(address.startswith("/class/a/") for address in addresses(client, "/class/a/"))
    assert (client.get("/class/a/healthz").text, client.get("/healthz").status_code) == (
        "ok\n",
        404,
    )
    assert second.props["dataset"]["href"].startswith("/class/a/data?v=1&data=simulated")
    assert first.props["dataset"]["href"].startswith("/data?v=1&data=file_")
    for tab, size in ((first, "N = 60"), (second, "N = 300")):
        tab.view("explorer-frame", c=2)
        assert size in tab.text("slider-c-hint")


def test_a_fault_is_logged_and_the_gate_opens_again(app, visitor, monkeypatch, caplog):
    tab = visitor(app, "/")
    monkeypatch.setattr(stage, "frame_at", lambda *_: 1 / 0)
    with pytest.raises(RuntimeError, match="is broken"):
        tab.view("explorer-frame")
    assert tab.props["explorer-frame-answered"]["data"] == {"request": 1, "error": BROKEN}
    assert "ZeroDivisionError" in caplog.text


def test_colours_need_no_recent_browser():
    sheets = [sheet for sheet in files("factorscope.assets").iterdir() if ".css" in sheet.name]
    assert sheets and [s.name for s in sheets if "light-dark(" in s.read_text("utf-8")] == []


def test_plotly_starts_only_the_traces_in_use():
    client = create_app().server.test_client()
    (address,) = (address for address in addresses(client) if "_plotly/" in address)
    # If this fails, plotly.js is built in a new way. Pages still work, but start more slowly.
    assert 'new Set(["bar", "heatmap"])' in client.get(address).text

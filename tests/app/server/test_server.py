"""The server as a process of its own."""

import re
import signal
import socket
from contextlib import suppress

import psutil
import requests

from factorscope.app._cli.main import main
from factorscope.core._runs.workers.pool import Workers

LONG_RUN = "/rolling?data=simulated&step=1"


def done(tab):
    tab.view("rolling", poll=True)
    return int(tab.props["rolling-bar"]["value"])


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            found += [process] * (process.status() != psutil.STATUS_ZOMBIE)
    return found


def workers(server):
    return [p for p in alive(server.process.children()) if "polite=True" in " ".join(p.cmdline())]


def save(tab, file, name):
    sent = tab.session.post(f"{tab.url}/_api/upload", files={"files": file.read_bytes()})
    return tab.click("data-save", upload=sent.json()["token"], name=name)


def test_the_flags_reach_the_server_and_ctrl_c_stops_a_background_job(serve, visitor, prices_file):
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with socket.create_server(("127.0.0.1", 0)) as busy:
            port = busy.getsockname()[1]
            server = serve("--port", port, "--prefix", "class/a", "--visitor-quota", 0.01)
    finally:
        signal.signal(signal.SIGINT, before)
    assert f"Port {port} is busy" in server.log.read_text()
    assert server.url.endswith("/class/a")
    with requests.Session() as session:
        session.trust_env = False
        response = session.get(f"{server.url}/healthz")
    assert (response.text, response.headers["Server"]) == ("ok\n", "waitress")
    listening = [c.laddr.ip for c in server.process.net_connections() if c.status == "LISTEN"]
    assert listening == ["127.0.0.1"]
    assert "--visitor-quota" in save(visitor(server, "/data"), prices_file, "Too large")["error"]
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(90) == 0
    assert "Traceback" not in server.log.read_text()


def test_a_kill_leaves_no_worker_and_loses_nothing(serve, visitor, until, prices_file):
    server = serve("--jobs", 1)
    save(visitor(server, "/data"), prices_file, "Kept")
    (server.yahoo / "hold").touch()
    data = visitor(server, "/data")
    data.click("yahoo-order", tickers="AAPL MSFT HOLD", start="2015-01-01", end="2015-12-31")
    until(lambda: data.view("data-download") and "Getting HOLD" in data.text("download-status"))
    tab = visitor(server, LONG_RUN)
    until(lambda: done(tab) >= 8)
    before, children = done(tab), server.process.children(recursive=True)
    assert workers(server)
    server.process.kill()
    until(lambda: not alive(children))

    (server.yahoo / "hold").unlink()
    server = serve("--jobs", 1)
    data = visitor(server, "/data")
    data.view("data-saved")
    assert "Kept" in data.text("datasets")
    tab = visitor(server, LONG_RUN)
    assert until(lambda: done(tab)) >= before

    # Nobody notices that a worker is killed.
    until(lambda: workers(server))[0].kill()
    before = done(tab)
    until(lambda: done(tab) > before + 16 or "died" in tab.text("rolling-status"))
    tab.click("rolling-cancel")
    assert not tab.view("rolling")["again"]
    assert re.match(r"Cancelled after [\d,]+ of 3,273 windows", tab.text("rolling-status"))
    children = server.process.children(recursive=True)
    server.stop()
    until(lambda: not alive(children))
    assert "Traceback" not in server.log.read_text()


def test_the_page_finds_what_the_command_computed(app, visitor, prices_file, tmp_path, monkeypatch):
    flags = ["--window", "200", "--step", "20", "--jobs", "1", "--out", str(tmp_path / "out.csv")]
    assert main(["rolling", str(prices_file), *flags]) == 0
    monkeypatch.delattr(Workers, "work")
    tab = visitor(app, "/rolling?window=200&step=20")
    tab.finish("rolling")
    assert tab.file("rolling-csv")["text"] == (tmp_path / "out.csv").read_text()

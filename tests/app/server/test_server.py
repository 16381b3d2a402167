"""The server as a process of its own."""

import re
import socket
from contextlib import suppress

import psutil
import requests

LONG_RUN = "/rolling?data=simulated&step=1"


def done(tab):
    tab.view("rolling")
    return int(tab.props["rolling-bar"]["value"])


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            found += [process] * (process.status() != psutil.STATUS_ZOMBIE)
    return found


def test_a_busy_port_is_passed_over(serve):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        server = serve("--port", port)
    assert f"Port {port} is busy" in server.log.read_text()
    with requests.Session() as session:
        session.trust_env = False
        response = session.get(f"{server.url}/healthz")
    assert (response.text, response.headers["Server"]) == ("ok\n", "waitress")
    listening = [c.laddr.ip for c in server.process.net_connections() if c.status == "LISTEN"]
    assert listening == ["127.0.0.1"]


def test_a_kill_leaves_no_worker_and_loses_nothing(serve, visitor, until, prices_file):
    server = serve()
    data = visitor(server, "/data")
    sent = data.session.post(f"{server.url}/_api/upload", files={"files": prices_file.read_bytes()})
    data.view("save", upload=sent.json()["token"], name="Kept")
    (server.yahoo / "hold").touch()
    data.view("order", tickers="AAPL MSFT HOLD", start="2015-01-01", end="2015-12-31")
    until(lambda: data.view("download") and "Getting HOLD" in data.text("download-status"))
    tab = visitor(server, LONG_RUN)
    until(lambda: done(tab) >= 12)
    before, workers = done(tab), server.process.children(recursive=True)
    assert len(workers) >= 2
    server.process.kill()
    until(lambda: not alive(workers))

    (server.yahoo / "hold").unlink()
    server = serve()
    data = visitor(server, "/data")
    data.view("saved")
    assert "Kept" in data.text("datasets")
    tab = visitor(server, LONG_RUN)
    assert until(lambda: done(tab)) >= before
    workers = server.process.children(recursive=True)
    server.stop()
    until(lambda: not alive(workers))
    assert "Traceback" not in server.log.read_text()


def test_a_killed_worker_is_replaced_and_the_job_goes_on(serve, visitor, until):
    server = serve()
    tab = visitor(server, LONG_RUN)
    before = until(lambda: done(tab))
    max(server.process.children(), key=lambda child: child.memory_info().rss).kill()
    until(lambda: done(tab) > before + 60)
    tab.view("rolling-cancel")
    assert not tab.view("rolling")["again"]
    assert re.match(r"Cancelled after [\d,]+ of 3,273 windows", tab.text("rolling-status"))


def test_the_page_finds_what_the_command_computed(serve, command, visitor, prices_file, home):
    flags = ["--window", 200, "--step", 20, "--jobs", 1, "--out", "out.csv"]
    assert command("rolling", prices_file, *flags).returncode == 0
    server = serve(prices_file, home=home)
    tab = visitor(server, "/rolling?window=200&step=20")
    tab.finish("rolling")
    assert tab.file("results")["text"] == (home.parent / "out.csv").read_text()
    assert server.process.children() == []

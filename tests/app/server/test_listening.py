"""The server as an object in a thread, and on machines that allow few connections."""

import http.client
import select
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest

from factorscope.app._server.connections import connection_limit
from factorscope.app._server.factory import create_app
from factorscope.app._server.listening import Server
from factorscope.app._services.admission import ADMISSION, LARGE
from factorscope.core._store import LOCAL_OWNER


def crowd(port, count, path):
    """The statuses that `count` connections get, none of which is closed by its client."""
    with ExitStack() as stack:

        def ask(_):
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=90)
            stack.enter_context(closing(connection)).request("GET", path)
            with connection.getresponse() as response:
                response.read()
                return response.status

        with ThreadPoolExecutor(24) as pool:
            return set(pool.map(ask, range(count)))


def test_servers_run_side_by_side_and_leave_nothing_when_stopped(until):
    before = set(threading.enumerate())
    with Server(port=0) as first, Server(port=first.port) as second:
        assert second.port > first.port
        first.start(create_app(jobs=first.jobs))
        second.start(create_app(jobs=second.jobs, prefix="/b/"))
        assert second.url == f"http://127.0.0.1:{second.port}/b/"
        assert crowd(first.port, 1, "/healthz") == {200}
        first.stop()
        first.wait()
        socket.create_server(("127.0.0.1", first.port)).close()
        assert crowd(second.port, 1, "/b/healthz") == {200}
    until(lambda: set(threading.enumerate()) <= before)


def test_more_connections_than_windows_can_select(monkeypatch):
    poll, most = select.poll, []

    def windows_select(reading, writing, _, timeout):
        most.append(max(len(reading), len(writing)))
        if most[-1] > 512:
            raise ValueError("too many file descriptors in select()")
        # This system's own select cannot take such high numbers.
        waiting = poll()
        for number in {*reading, *writing}:
            waiting.register(number, select.POLLOUT if number in writing else select.POLLIN)
        ready = {number for number, _ in waiting.poll(1000 * timeout)}
        return list(ready & {*reading}), list(ready & {*writing}), []

    monkeypatch.delattr(select, "poll")
    monkeypatch.setattr(select, "select", windows_select)
    with Server(port=0) as server:
        server.start(create_app(jobs=server.jobs))
        assert crowd(server.port, 540, "/healthz") == {200}
    assert 400 < max(most) <= 512


def test_a_low_limit_on_open_files_is_raised():
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, before[1]))
    try:
        assert connection_limit() >= 6 * 45
        assert resource.getrlimit(resource.RLIMIT_NOFILE)[0] > 2 * 6 * 45
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, before)


UNGUARDED = """
import resource
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
from factorscope.app._server import Server, create_app
with Server(port=0) as server:
    server.start(create_app(jobs=server.jobs))
    print(server.port, flush=True)
    input()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_a_script_without_a_main_guard_serves_a_class_on_256_descriptors(tmp_path, visitor):
    (tmp_path / "script.py").write_text(UNGUARDED)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], text=True, **pipes) as script:
        try:
            port = int(script.stdout.readline())
            site = SimpleNamespace(url=f"http://127.0.0.1:{port}")
            visitor(site, "/rolling?data=simulated&step=2000").view("rolling")
            assert crowd(port, 6 * 45, "/assets/icon.svg") == {200}
            tab = visitor(site, "/rolling?data=simulated&step=2000")
            tab.finish("rolling")
            assert "are done" in tab.text("rolling-status")
            assert script.communicate("\n", timeout=90) == ("", "")
        finally:
            script.kill()
    assert script.returncode == 0


def test_large_work_of_a_closed_tab_leaves_the_queue(until):
    with Server(port=0) as server, ADMISSION.turn(LOCAL_OWNER):
        app = create_app(jobs=server.jobs)
        app.server.add_url_rule("/large", "large", lambda: ADMISSION.need(LARGE), methods=["POST"])
        server.start(app)
        ADMISSION.need(LARGE)
        with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as tab:
            tab.request("POST", "/large", headers={"Origin": server.url.rstrip("/")})
            until(lambda: any(turn.size for turn in ADMISSION._waiting))
        until(lambda: not ADMISSION._waiting)
        assert ADMISSION.reckoned == LARGE


ENDLESS = """
import numpy as np
from factorscope.app._cli import main, serve
from factorscope.app._services import need_cells

def endless():
    need_cells(1)
    print(flush=True)
    while True:
        np.linalg.eigvalsh(np.ones((300, 300)))

def create_app(*arguments, plain=serve.create_app, **named):
    app = plain(*arguments, **named)
    app.server.post("/endless")(endless)
    return app

serve.create_app = create_app
main(["serve", "--no-browser", "--port", "0"])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="It has no SIGTERM")
def test_a_server_that_is_computing_stops_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], text=True, **pipes) as server:
        try:
            address = server.stderr.readline().split("//")[1].split("/")[0]
            with closing(http.client.HTTPConnection(address)) as tab:
                tab.request("POST", "/endless", headers={"Origin": f"http://{address}"})
                assert server.stdout.readline()
                server.terminate()
                assert server.communicate(timeout=90) == ("", "")
        finally:
            server.kill()
    assert server.returncode == 0

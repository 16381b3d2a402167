"""`show` beside the user's own Dash app, and on hosted notebooks."""

import subprocess
import sys
from contextlib import suppress
from types import ModuleType, SimpleNamespace

import psutil
import pytest
import requests

import factorscope as fs

BESIDE = """
import os, sys, webbrowser, dash, requests, factorscope as fs
webbrowser.open = lambda url: None
os.environ["DASH_REQUESTS_PATHNAME_PREFIX"] = "/theirs/"

def start():
    dashboard = fs.show(block=False)
    assert "factorscope" in requests.get(dashboard.url).text
    assert "their-answer" not in requests.get(dashboard.url + "_dash-dependencies").text
    return dashboard

@dash.callback(dash.Output("their-answer", "children"), dash.Input("their-question", "value"))
def answer(value):
    return value

if sys.argv[1] == "ours first":
    dashboard = start()
app = dash.Dash(__name__, use_pages=True, pages_folder="")
dash.register_page("home", path="/", layout=dash.html.P(id="their-answer"))
if sys.argv[1] == "theirs first":
    dashboard = start()
client = app.server.test_client()
for _ in range(2):
    assert client.get("/").status_code == 200
    assert "their-answer" in client.get("/_dash-dependencies").text
    assert dash.get_app() is app and list(dash.page_registry) == ["home"]
    assert dash.get_relative_path("/a") == "/theirs/a"
    dashboard.stop()
"""


@pytest.mark.parametrize("order", ["ours first", "theirs first"])
def test_the_users_own_dash_app_keeps_its_callbacks_and_pages(order):
    done = subprocess.run([sys.executable, "-c", BESIDE, order], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_dashboard_ends_with_a_caller_that_is_killed(until):
    code = (
        "import webbrowser, factorscope as fs\n"
        "webbrowser.open = lambda url: print(url, flush=True)\nfs.show()"
    )
    with psutil.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as caller:
        assert caller.stdout.readline()
        (child,) = caller.children()
        caller.kill()
    with suppress(psutil.NoSuchProcess):
        until(lambda: child.status() == psutil.STATUS_ZOMBIE)


@pytest.fixture
def colab(monkeypatch):
    """A stand-in for Colab's module, which records what a cell would show."""
    seen = SimpleNamespace(frames=[], text=[])
    output = ModuleType("google.colab.output")
    output.serve_kernel_port_as_iframe = lambda port, *, path, width, height: seen.frames.append(
        (port, path)
    )
    monkeypatch.setitem(sys.modules, "google.colab", ModuleType("google.colab"))
    monkeypatch.setitem(sys.modules, "google.colab.output", output)
    monkeypatch.setattr("IPython.display.display", lambda shown: seen.text.append(shown.data))
    return seen


def test_on_colab_only_the_frames_own_path_is_admitted(colab):
    proxied = {"Host": "runtime.example:8007", "Origin": "https://frame.example"}
    with fs.show(block=False):
        ((port, path),) = colab.frames
        page = requests.get(f"http://127.0.0.1:{port}{path}", headers=proxied)
        assert page.status_code == 200
        assert "colab.research.google.com" in page.headers["Content-Security-Policy"]
        assert requests.get(f"http://127.0.0.1:{port}/", headers=proxied).status_code == 403
    assert "If the frame stays empty" in colab.text[0]


def test_a_host_that_reaches_no_frame_is_named_with_what_to_do(colab, monkeypatch):
    from factorscope.app._notebook.frame import display_frame, notebook_proxy

    monkeypatch.setenv("KAGGLE_KERNEL_RUN_TYPE", "Interactive")
    display_frame("http://127.0.0.1:8050/", notebook_proxy(), 500)
    (text,) = colab.text
    assert colab.frames == [] and "<iframe" not in text
    assert "Kaggle" in text and "--report" in text

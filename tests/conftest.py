import gc
import os
import re
import runpy
import subprocess
import sysconfig
import time
from datetime import UTC, datetime
from pathlib import Path

import psutil
import pytest
import time_machine
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

SHARED = Path(__file__).resolve().parents[2] / "shared"
FACTORSCOPE = str(Path(sysconfig.get_path("scripts")) / "factorscope")

# Test workers run side by side, and small matrices gain nothing from more threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Every run starts at this moment, and ticks on from it. It must lie in the past, or files that
# the system has just dated would look abandoned. tests/clock passes it on to other processes.
NOW = datetime(2026, 6, 17, 10, tzinfo=UTC)
os.environ.setdefault("TEST_CLOCK_OFFSET", str(NOW.timestamp() - time.time()))
time_machine.travel(time.time() + float(os.environ["TEST_CLOCK_OFFSET"])).start()

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")
# Hypothesis also draws the constants of whichever of our modules are loaded, even when it is
# derandomized, so a test's examples would turn on the tests before it. It has no setting for this.
providers.is_local_module_file = lambda path: False


def pytest_collection_finish():
    """Or each full collection walks every library, and stops all threads for half a second."""
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own stored data."""
    folder = tmp_path / "home"
    monkeypatch.setenv("FACTORSCOPE_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("../shared is absent: its real data has no licence to be redistributed")
    return SHARED


class Server:
    """`factorscope serve` as its own process, which can reach only a fake Yahoo."""

    def __init__(self, folder, *arguments, home=None):
        folder.mkdir(exist_ok=True)
        self.yahoo, self.log = folder / "yahoo", folder / "server.log"
        environment = offline(self.yahoo) | {"FACTORSCOPE_HOME": str(home or folder / "home")}
        command = [FACTORSCOPE, "serve", "--no-browser", "--port", "0", *map(str, arguments)]
        with self.log.open("w") as log:
            self.process = psutil.Popen(command, stdout=log, stderr=log, env=environment)
        address = until(lambda: re.search(r"is at (http://\S+)/", self._alive()))
        self.url = address[1]

    def _alive(self):
        assert self.process.poll() is None, self.log.read_text()
        return self.log.read_text()

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
            self.process.wait(30)


def offline(folder):
    fake = runpy.run_path(str(Path(__file__).parent / "core/yahoo/fake_yahoo.py"))
    return fake["environment"](folder)


def until(condition, seconds=90):
    """Wait for something that must happen. The limit only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened"
        time.sleep(0.05)
    return found


@pytest.fixture(scope="session", name="until")
def _until():
    return until


@pytest.fixture(scope="session")
def server_class():
    return Server


@pytest.fixture
def serve(tmp_path):
    servers = []

    def start(*arguments, **settings):
        servers.append(Server(tmp_path / "server", *arguments, **settings))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def command(tmp_path):
    """Run `factorscope` as its own process."""

    def run(*arguments):
        words, environment = [FACTORSCOPE, *map(str, arguments)], offline(tmp_path / "yahoo")
        return subprocess.run(words, env=environment, cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.fixture(scope="session")
def prices_file(tmp_path_factory):
    """60 stocks over 400 days with three factors. One lists late, and two have hostile names."""
    # Imported late, so that NumPy starts with the thread limit set above.
    import pandas as pd

    from factorscope.core import simulate_panel

    prices = 50 * (1 + simulate_panel(60, 400, p=3, rho=0.4, seed=7) / 150).cumprod()
    prices.index = pd.bdate_range("2008-01-01", periods=400, name="Date")
    prices.columns = ["=1+1", "<img src=x onerror=alert(1)>", *prices.columns[2:]]
    prices.iloc[:50, -1] = None
    path = tmp_path_factory.mktemp("files") / "prices.csv"
    prices.to_csv(path)
    return path

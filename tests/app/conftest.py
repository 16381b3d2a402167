import io
import runpy
import threading
from pathlib import Path

import pytest

from factorscope.app._server.factory import create_app
from factorscope.app._services import MEMO, jobs
from factorscope.app._services.datasets import Origin
from factorscope.app._services.usage import FairOrder
from factorscope.core import read_panel
from factorscope.core._runs import Workers

Visitor = runpy.run_path(str(Path(__file__).parents[1] / "visitor.py"))["Visitor"]


class LocalVisitor(Visitor):
    """A tab on an application in this process."""

    def __init__(self, app):
        super().__init__(app.config.url_base_pathname, app.server.test_client())

    def drop(self, setting, **files):
        """Upload files, and put their token in a setting."""
        parts = [(io.BytesIO(content), name) for name, content in files.items()]
        sent = self.session.post(f"{self.url}/_api/upload", data={"files": parts})
        return self.set(**{setting: sent.json["token"]})


@pytest.fixture(scope="session")
def _workers():
    workers = Workers(1, order=FairOrder())
    workers.close = lambda: None
    return workers


@pytest.fixture(scope="module", autouse=True)
def _one_worker_for_all(_workers):
    """Applications in this process share a worker, since each takes a second to start."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jobs, "Workers", lambda *_, **__: _workers)
        yield


@pytest.fixture(autouse=True)
def _no_job_outlives_its_test(home, monkeypatch):
    """It would write to the next test's home, and count in the memory and threads that it sees."""
    # However long the machine stalls, a test's tab is open until the test closes it.
    monkeypatch.setattr(jobs, "_ABANDONED_AFTER", 1e4)
    yield
    for keeper in list(MEMO.keepers):
        with keeper._lock:
            for job in keeper._jobs.values():
                job.halt()
            keeper._jobs.clear()
    for thread in threading.enumerate():
        if thread.name == "job":
            thread.join()


@pytest.fixture(scope="session")
def visitor():
    """Opens a link on a running server or an application."""

    def open(where, link):
        return (Visitor(where.url) if hasattr(where, "url") else LocalVisitor(where)).open(link)

    return open


@pytest.fixture
def app(prices_file):
    origin = Origin(("read_panel",), f"data = read_panel({str(prices_file)!r})")
    return create_app((read_panel(prices_file), origin))

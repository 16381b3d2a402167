import io
import runpy
from pathlib import Path

import pytest

from factorscope.app._server.factory import create_app
from factorscope.app._services.datasets import Origin
from factorscope.core import read_panel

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
def visitor():
    """Opens a link on a running server or an application."""

    def open(where, link):
        return (Visitor(where.url) if hasattr(where, "url") else LocalVisitor(where)).open(link)

    return open


@pytest.fixture
def app(prices_file):
    origin = Origin(("read_panel",), f"data = read_panel({str(prices_file)!r})")
    return create_app((read_panel(prices_file), origin))

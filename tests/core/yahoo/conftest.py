import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def fake_yahoo():
    """The contents of fake_yahoo.py: test folders are not packages, so it cannot be imported."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("fake_yahoo.py"))))


@pytest.fixture
def yahoo(fake_yahoo):
    return fake_yahoo.FakeYahoo()

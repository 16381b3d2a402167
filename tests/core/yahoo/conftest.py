import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from factorscope.core._yahoo.download import download


@pytest.fixture(scope="session")
def fake_yahoo():
    """The contents of fake_yahoo.py: test folders are not packages, so it cannot be imported."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("fake_yahoo.py"))))


@pytest.fixture(scope="session")
def _proxy(fake_yahoo, tmp_path_factory):
    from yfinance.data import YfData

    fake = fake_yahoo.FakeYahoo(tmp_path_factory.mktemp("yahoo"))
    with pytest.MonkeyPatch.context() as patch:
        for name, value in fake.variables.items():
            patch.setenv(name, value)
        # The fake speaks TLS only inside a tunnel, so this works only if the proxy is obeyed.
        # No test runs unless it does.
        session = YfData()._session
        assert session.get(f"https://127.0.0.1:{fake.server_port}/getcrumb").text == "crumb"
        assert type(session).__module__.startswith("curl_cffi")
    return fake


@pytest.fixture(autouse=True)
def yahoo(_proxy, monkeypatch):
    for name, value in _proxy.variables.items():
        monkeypatch.setenv(name, value)
    _proxy.reset()
    return _proxy


@pytest.fixture
def waits():
    return []


@pytest.fixture
def get(waits):
    def get(tickers, start="2020-01-02", end="2020-03-31", **options):
        return download(tickers.split(), start, end, sleep=waits.append, **options)

    return get

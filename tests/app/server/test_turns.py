"""No page, however new, computes or keeps anything around the admission point and the memo."""

import re
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from flask import has_request_context

from factorscope.app._pages import all_pages
from factorscope.app._pages.rolling.settings import RollingSettings
from factorscope.app._server import create_app
from factorscope.app._services import ADMISSION, Jobs, Origin, csv_files
from factorscope.app._services.admission import BYTES_A_CELL, BYTES_TO_CUT
from factorscope.core import Dataset, InputError, simulate_panel
from factorscope.core._panels import Selection
from factorscope.core._runs import Runner
from factorscope.core._spectra import Components

APP = Path(__file__).parents[3] / "app"
SERIES, ROWS = 43, 700
PATHS = [page.path for page in all_pages() if page.menu]


@pytest.fixture
def unadmitted(monkeypatch):
    """Watches every cut, decomposition and CSV of the dataset, and lists those beyond the turn."""
    found = []

    def watch(owner, name, table, each):
        plain = getattr(owner, name)

        def watched(*arguments, **named):
            result = plain(*arguments, **named)
            shape = np.shape(table(arguments, result))
            if has_request_context() and shape[-1] == SERIES:
                turn = ADMISSION.current
                if turn is None or turn.size < each * np.prod(shape):
                    found.append(f"{name} of {shape}")
            return result

        monkeypatch.setattr(owner, name, watched)

    watch(Components, "__init__", lambda given, _: given[1], BYTES_A_CELL)
    watch(Components, "residuals", lambda _, result: result, BYTES_A_CELL)
    watch(pd.DataFrame, "to_csv", lambda given, _: given[0], BYTES_A_CELL)
    for name in ("eigh", "eigvalsh", "svd"):
        watch(np.linalg, name, lambda given, _: given[0], BYTES_A_CELL)
    for name in ("window", "table"):
        watch(Selection, name, lambda _, result: result.returns, BYTES_TO_CUT)
    # Jobs compute in the workers, where they take their own turns.
    monkeypatch.setattr(Jobs, "_work", lambda _, job: job.answered.set())
    return found


@pytest.fixture
def app():
    returns = simulate_panel(SERIES, ROWS, p=2) / 100
    returns.index = pd.bdate_range("2010-01-01", periods=ROWS)
    return create_app((Dataset("Prices", returns), Origin((), "")))


@pytest.mark.parametrize("path", PATHS)
def test_every_view_and_download_is_admitted_for_its_size(app, visitor, unadmitted, path):
    tab = visitor(app, path)
    for gate in tab.gates:
        tab.view(gate)
    # The lessons' file holds no dataset of the visitor's, and takes seconds.
    for button in tab.downloads if path != "/learn" else ():
        tab.click(button)
    assert unadmitted == []
    assert ADMISSION.current is None and not ADMISSION._running


def test_a_page_that_went_around_would_be_caught(app, unadmitted):
    returns = app.server.extensions["factorscope"].library.default.returns
    app.server.post("/around")(lambda: str(Components(returns.to_numpy()).size))
    assert app.server.test_client().post("/around").text == str(SERIES)
    assert f"__init__ of {(ROWS, SERIES)}" in unadmitted


def test_no_page_has_a_cache_a_queue_or_a_thread_of_its_own():
    own = re.compile(r"cachetools|lru_cache|@cache\n\w+ \w+\(\w|threading|concurrent|time\.sleep")
    folders = ("_pages", "_lessons", "_export", "_components", "_figures")
    files = [file for folder in folders for file in (APP / folder).rglob("*.py")]
    assert [file.name for file in files if own.search(file.read_text("utf-8"))] == []


def test_a_large_table_is_printed_by_a_child_and_one_beyond_the_budget_is_refused(monkeypatch):
    table = simulate_panel(20, 30).rename(columns={0: "=1+1"})
    plain = csv_files.csv_text(table)
    monkeypatch.setattr(csv_files, "LARGE", 1)
    monkeypatch.setattr(pd.DataFrame, "to_csv", None)
    with ADMISSION.turn("a"):
        assert csv_files.csv_text(table) == plain
        with pytest.raises(InputError, match=r"9,000,000 values.*--memory"):
            csv_files.csv_text(pd.DataFrame(np.empty((3000, 3000), np.int8)))


def test_tracks_are_admitted_for_what_their_whole_history_takes(app, monkeypatch):
    source = app.server.extensions["factorscope"].library.open("changing")
    settings = RollingSettings(source, Selection(), 100, 1000, 20, (), ())
    run = settings.tracks_run()
    done = {i: row for rows in run.compute(Runner()) for i, row in rows.items()}
    tracemalloc.start()
    with ADMISSION.turn("a"):
        run.history(done)
        size, peak = ADMISSION.current.size, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size == pytest.approx(peak, rel=0.2)
    monkeypatch.setattr("factorscope.app._pages.rolling.settings._MOST_TRACKED", 1000)
    with pytest.raises(InputError, match="factorscope tracks"):
        settings.tracks_run()

import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.app._services import ADMISSION, BusyError, Library, memo
from factorscope.app._services.admission import BYTES_A_CELL, BYTES_TO_CUT, LARGE
from factorscope.app._services.footprint import footprint
from factorscope.app._services.memo import Memo
from factorscope.core import Dataset, simulate_panel
from factorscope.core._store import datasets
from factorscope.core._window import Window

MB = 10**6


def block(megabytes):
    return np.empty(megabytes * MB, np.uint8)


def test_a_footprint_is_what_the_allocator_saw():
    Window(simulate_panel(200, 300)).fit()
    tracemalloc.start()
    window = Window(simulate_panel(200, 300))
    kept = window, window.fit(), window.rows.iloc[10:]
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    size = footprint(kept)
    assert size.own + sum(size.arrays.values()) == pytest.approx(held, rel=0.1)


@given(st.lists(st.tuples(st.integers(0, 9), st.sets(st.integers(0, 5), max_size=3)), max_size=40))
def test_shared_arrays_count_once_and_the_room_holds(steps):
    blocks, kept = [block(k + 1) for k in range(6)], Memo(13 * MB)
    for key, which in steps:
        kept.get(key, lambda which=which: [blocks[k][5:] for k in which])
        held = {len(view.base) for entry in kept._entries.values() for view in entry.value}
        assert kept.bytes == pytest.approx(sum(held), abs=20_000)
        assert kept.bytes <= kept.room or list(kept._entries) == [key]


def test_the_longest_unused_goes_for_bytes_for_a_pin_or_for_their_number(monkeypatch):
    kept = Memo(7 * MB)
    for key in "abcad":
        kept.get(key, lambda: block(2))
    assert list(kept._entries) == list("cad")
    job = threading.Event()
    kept.pin(job, footprint(block(1)))
    kept.pin(job, footprint(pd.Series(block(2), copy=False)))
    assert list(kept._entries) == list("ad")
    del job
    monkeypatch.setattr(memo, "_MOST_ENTRIES", 3)
    for key in "ef":
        kept.get(key, dict)
    assert list(kept._entries) == list("def")
    assert kept.bytes == pytest.approx(2 * MB, rel=0.01)


def test_room_is_made_before_large_work_starts():
    kept = Memo(123 * MB)
    for key in "abc":
        kept.get(key, lambda: block(2))
    with ADMISSION.turn("a"):
        kept.need_cells(1000)
        assert list(kept._entries) == list("abc")
        kept.need_cells(1000 * 1000)
        assert list(kept._entries) == ["c"]


def test_a_result_that_grows_is_measured_again(monkeypatch):
    kept, clock = Memo(9 * MB), [0]
    monkeypatch.setattr(memo, "time", SimpleNamespace(thread_time=lambda: clock[0]))
    kept.get("old", lambda: block(5))
    with kept.watching():
        kept.get("new", SimpleNamespace).grown = block(5)
        clock[0] += 1
    assert list(kept._entries) == ["new"]


def test_a_class_computes_once_without_holding_turns_and_an_error_is_not_kept(until):
    kept, release, calls = Memo(MB), threading.Event(), []

    def compute():
        calls.append(ADMISSION.current)
        release.wait()
        return [1 / (len(calls) - 1)]

    def ask(visitor):
        with ADMISSION.turn(visitor):
            return kept.get("key", compute)

    with ThreadPoolExecutor(12) as threads:
        asked = [threads.submit(ask, str(k)) for k in range(12)]
        until(lambda: calls and ADMISSION._running == calls and not ADMISSION._waiting)
        release.set()
    assert sum(future.exception() is not None for future in asked) == 1
    assert len({id(future.result()) for future in asked if not future.exception()}) == 1
    assert len(calls) == 2


def test_whoever_takes_a_kept_window_is_admitted_for_its_size():
    kept = Memo(9 * MB)
    kept.get("model", lambda: {"window": Window(simulate_panel(30, 50))})
    with ADMISSION.turn("a"):
        kept.get("model", dict)
        assert ADMISSION.current.size == 30 * 50 * BYTES_A_CELL


def test_what_a_request_holds_stays_and_is_not_computed_again(monkeypatch):
    kept, made = Memo(3 * MB), []

    def window():
        made.append(1)
        return Window(simulate_panel(30, 50)), block(5)

    # So that this window is large work, for which the memo makes room.
    monkeypatch.setattr(memo, "LARGE", 1000)
    for _ in range(3):
        with ADMISSION.turn("a"), kept.watching():
            kept.get("window", window)
            kept.get("answer", dict)
            assert kept.bytes > 5 * MB
    assert len(made) == 1
    kept.get("next", dict)
    assert kept.bytes < MB


def test_small_results_outlast_jobs_that_take_all_the_room():
    kept, job = Memo(9 * MB), threading.Event()
    kept.spared = 5 * MB
    for key, size in zip("abcd", (2, 2, 2, 6), strict=True):
        kept.get(key, lambda size=size: block(size))
        kept.pin(job, footprint(block(20)))
    kept.get("e", dict)
    assert list(kept._entries) == list("bce")


@pytest.fixture
def queued(until):
    """While visitor a's large work runs, starts another request of theirs and lets it queue."""

    def ask(work):
        with ADMISSION.turn("a"):
            return work()

    def start(work):
        before, future = len(ADMISSION._waiting), threads.submit(ask, work)
        until(lambda: sum(turn.size >= LARGE for turn in ADMISSION._waiting.copy()) > before)
        return future

    with ThreadPoolExecutor(4) as threads, ADMISSION.turn("a"):
        ADMISSION.need(LARGE)
        yield start


def test_who_wants_the_view_that_another_has_queued_for_does_not_wait_with_them(queued):
    kept = Memo(1000 * MB)

    def view():
        return kept.get("view", lambda: kept.get("window", lambda: kept.need_cells(LARGE, 1) or 7))

    def other():
        with ADMISSION.turn("b"):
            return view()

    first = queued(view)
    assert ThreadPoolExecutor(1).submit(other).result(60) == 7
    assert not first.done()


def test_a_visitor_with_work_queued_takes_no_further_dataset_until_its_turn(queued):
    kept = Memo(1000 * MB)
    kept.get("dataset", lambda: block(20))
    queued(lambda: kept.need_cells(LARGE, 1))
    queued(lambda: kept.get("dataset", dict))
    assert kept._entries["dataset"].users == 0


def test_a_saved_dataset_is_admitted_for_its_size_before_it_is_loaded(monkeypatch):
    id, sizes = datasets.save(Dataset("Mine", simulate_panel(30, 50)), "me"), []
    load = datasets.load_dataset
    monkeypatch.setattr(
        datasets, "load_dataset", lambda id: sizes.append(ADMISSION.current.size) or load(id)
    )
    with ADMISSION.turn("a"):
        Library().open(id)
    assert sizes == [30 * 50 * BYTES_TO_CUT]


def test_a_request_that_goes_through_many_results_keeps_to_the_room_and_returns_pages(monkeypatch):
    kept, returned = Memo(60 * MB), []
    monkeypatch.setattr(memo, "return_pages", lambda: returned.append(1))
    with kept.watching():
        kept.get("window", lambda: block(20))
        for key in range(200):
            kept.get(key, lambda: block(1))
            assert kept.bytes <= kept.room
        assert "window" in kept._entries
    assert len(returned) == 4, "once for each 40 of the 161 MB that went"


def test_large_work_is_refused_where_what_is_in_use_leaves_no_room():
    kept, job = Memo(100 * MB), threading.Event()
    kept.most = 120 * MB
    kept.pin(job, footprint(block(90)))
    with ADMISSION.turn("a"), pytest.raises(BusyError, match=r"hold 90 MB.*--memory"):
        kept.get("view", lambda: kept.need_cells(LARGE, 1) or pytest.fail("It was computed"))
    del job
    with ADMISSION.turn("a"):
        kept.need_cells(LARGE, 1)


def test_a_drag_keeps_its_last_windows_and_those_that_were_used():
    kept = Memo(32 * MB)

    def window(key):
        return kept.get(key, lambda: Window(simulate_panel(200, 300, seed=key)))

    for key in range(12):
        with kept.passing():
            window(key)
        if key == 4:
            window(key)
    assert {4, 10, 11} <= kept._entries.keys() <= {4, 9, 10, 11}
    assert kept.bytes < 8 * MB

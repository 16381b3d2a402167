"""Sharing workers. Threads stand in for processes wherever only the order of turns matters."""

import os
import signal
import subprocess
import sys
import threading
from collections import deque
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import SimpleQueue

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.app._services import usage
from factorscope.app._services.usage import FairOrder
from factorscope.core import InputError
from factorscope.core._runs.runner import Runner
from factorscope.core._runs.workers import pool
from factorscope.core._runs.workers.backlog import TURN, Backlog, Claim
from factorscope.core._runs.workers.pool import SPARES, Workers


class Here:
    call = end = staticmethod(lambda *_: None)

    def send(self, *task):
        self.receive = partial(*task)


@pytest.fixture
def threads(monkeypatch):
    monkeypatch.setattr(pool.Pool, "take", lambda _: Here())
    monkeypatch.setattr(pool.Pool, "put_back", lambda *_: None)


def start(workers, task, count, *watchers, chunk=1, stop=None):
    """The future of all rows of a run that calls `task` on each item."""
    runner = Runner(workers=workers, claim=Claim(lambda: watchers), stop=stop or threading.Event())

    def call_for(items):
        return (lambda: [{"value": task(item)} for item in items]), ()

    batches = runner.run(list(map(str, range(count))), call_for, chunk)
    return ThreadPoolExecutor(1).submit(
        lambda: {i: row["value"] for rows in batches for i, row in rows.items()}
    )


def backlog(*watchers, weight=1.0, count=1000):
    return Backlog(
        deque(range(count)), None, 16, threading.Event(), Claim(lambda: watchers, weight)
    )


def shares(backlogs, costs, rounds=1200):
    """The part of a worker's time that each run gets, when its chunks have these costs."""
    order, had = FairOrder(), dict.fromkeys(backlogs, 0.0)
    for _ in range(rounds):
        chosen = order.choose(backlogs)
        cost = costs[backlogs.index(chosen)]
        order.charge(chosen, cost)
        had[chosen] += cost
    return [seconds / sum(had.values()) for seconds in had.values()]


@given(st.lists(st.floats(0.1, 1), min_size=4, max_size=4))
def test_visitors_get_equal_time_however_many_runs_and_whatever_chunks(costs):
    runs = [backlog("a"), backlog("a"), backlog("a"), backlog("b")]
    assert shares(runs, costs) == pytest.approx([1 / 6, 1 / 6, 1 / 6, 1 / 2], abs=0.03)


def test_unwatched_work_waits_for_watched_work_but_not_for_ever():
    assert shares([backlog(), backlog("a")], [1, 1]) == [0, 1]
    assert shares([backlog(), backlog()], [1, 1]) == pytest.approx([0.5, 0.5], abs=0.01)


def test_weights_divide_a_visitors_time_and_a_shared_run_has_each_watchers_turn():
    runs = [backlog("a"), backlog("a", weight=0.25)]
    assert shares(runs, [1, 1]) == pytest.approx([0.8, 0.2], abs=0.02)
    assert shares([backlog(*"abc"), backlog("d")], [1, 1]) == pytest.approx([0.75, 0.25], abs=0.02)


def test_a_long_run_is_not_shut_out_for_what_it_had_long_ago(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(usage, "time", type("Clock", (), {"monotonic": lambda: clock[0]}))
    order, old, new, taken = FairOrder(), backlog("a"), backlog("b"), []
    for second in range(1000):
        clock[0] += 1
        taken.append(order.choose([old, new] if second >= 900 else [old]))
        order.charge(taken[-1], 1)
    assert taken[900:905] == [new] * 5
    assert old in taken[905:915]


@pytest.mark.parametrize(
    ("seconds", "sizes"),
    [(1e-4, [1, 2, 4, 8, 16, 16]), (TURN / 3.5, [1, 2, 3, 3, 3, 3]), (9, [1] * 6)],
)
def test_chunks_grow_until_they_fill_a_turn(seconds, sizes):
    run = backlog("a")
    for size in sizes:
        assert len(run.take()) == size
        run.timed(size, size * seconds)


def test_a_short_run_goes_ahead_of_three_long_ones(threads, until, monkeypatch):
    monkeypatch.setattr(pool, "SPARES", 0)
    workers, stop, gate, log = (
        Workers(1, order=FairOrder()),
        threading.Event(),
        threading.Semaphore(0),
        SimpleQueue(),
    )

    def task(name):
        return lambda item: log.put(name) or gate.acquire()

    long = [start(workers, task("long"), 10_000, "a", stop=stop) for _ in range(3)]
    assert log.get() == "long"
    with workers._lock:
        workers._order.charge(backlog("a"), 60)
    short = start(workers, task("short"), 3, "b")
    until(lambda: len(workers._backlogs) == 4)
    gate.release(3)
    assert [log.get() for _ in range(3)] == ["short"] * 3
    stop.set()
    gate.release(100)
    assert len(short.result()) == 3
    assert sum(len(run.result()) for run in long) >= 1, "what was under way is kept"


def test_spare_workers_start_when_long_items_hold_the_rest(threads, monkeypatch, until):
    monkeypatch.setattr(pool, "_HELD", 0.01)
    workers, release, held = Workers(2, order=FairOrder()), threading.Event(), []

    def hold(item):
        held.append(item)
        release.wait()

    long = [start(workers, hold, 2, "a") for _ in range(5)]
    until(lambda: len(held) == 3)
    assert start(workers, abs, 2, "b").result(90) == {0: 0, 1: 1}
    assert len(held) == 3 < 2 + SPARES, "a visitor gets one spare"
    release.set()
    assert [len(run.result()) for run in long] == [2] * 5


def test_a_chunk_that_kills_every_worker_fails_its_own_run_only(threads):
    workers, tries = Workers(2), []

    def die(item):
        tries.append(item)
        raise BrokenExecutor

    deadly, other = start(workers, die, 1, "a"), start(workers, abs, 50, "b")
    assert isinstance(deadly.exception(), BrokenExecutor)
    assert tries == [0, 0, 0]
    assert other.result() == {i: i for i in range(50)}


def test_processes_outlive_an_error_and_are_replaced_after_a_kill(tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "SPARES", 0)
    workers, mark = Workers(1), tmp_path / "died"

    def refuse(item):
        raise InputError("too low a rank")

    def die_once(item):
        if item == 1 and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return os.getpid()

    try:
        other = start(workers, lambda item: os.getpid(), 40, "a")
        with pytest.raises(InputError, match="too low a rank"):
            start(workers, refuse, 40, "b").result()
        assert len(other.result()) == 40
        pids = start(workers, die_once, 3, "b").result()
        assert pids[0] in other.result().values()
        assert pids[0] != pids[1] == pids[2]
    finally:
        workers.close()
    assert not psutil.pid_exists(pids[2])


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C is sent to a process group")
def test_ctrl_c_while_workers_start_prints_no_traceback(until):
    process = psutil.Popen(
        [sys.executable, "-m", "factorscope", "simulate", "--draws", "1000", "--jobs", "2"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A background job inherits an ignored SIGINT, and would hand it on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )

    def importing():
        # Libraries run short programs as they load.
        with suppress(psutil.NoSuchProcess):
            found = [p for p in process.children() if "import serve" in " ".join(p.cmdline())]
            return [p for p in found if any("numpy" in part.path for part in p.memory_maps())]

    try:
        started = until(importing)
        os.killpg(process.pid, signal.SIGINT)
        printed = process.communicate(timeout=90)[1]
    finally:
        if process.poll() is None:
            process.kill()
    assert process.returncode == 130
    assert printed.rstrip().endswith("Stopped. Whatever was cached is kept.")
    assert "Traceback" not in printed
    assert not any(worker.is_running() for worker in started)

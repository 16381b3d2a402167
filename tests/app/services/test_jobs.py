import math
import threading
from contextlib import suppress

import numpy as np
import pytest

from factorscope.app._services import BusyError
from factorscope.app._services import jobs as module
from factorscope.app._services.jobs import MAX_OF_A_VISITOR, MAX_UNWATCHED, Jobs
from factorscope.core import InputError


class Held:
    """A run that does one row, and the other once it is let go."""

    total = 2

    def __init__(self):
        self.starts, self.go, self.error = 0, threading.Event(), None

    def compute(self, runner):
        self.starts, self.claim = self.starts + 1, runner.claim
        yield {0: {}}
        while not self.go.wait(0.01):
            if runner.stop.is_set():
                return
        if self.error:
            raise self.error
        yield {1: {}}


@pytest.fixture
def jobs():
    jobs = Jobs()
    yield jobs
    jobs.close()


def state(jobs, run, tab="a", key=0, **settings):
    return jobs.follow("kind", key, tab, lambda: run, **settings).state


def test_the_same_job_asked_for_twice_runs_once(jobs, until):
    run = Held()
    assert state(jobs, run, "a") == state(jobs, run, "b") == "running"
    run.go.set()
    until(lambda: state(jobs, run, "c") == "done")
    assert run.starts == 1


def test_one_visitors_tabs_cannot_fill_the_server(jobs, monkeypatch):
    states = {state(jobs, Held(), f"a/{k}", k) for k in range(MAX_OF_A_VISITOR)}
    assert states == {"running"}
    with pytest.raises(InputError, match=f"too many jobs running: {MAX_OF_A_VISITOR}"):
        state(jobs, Held(), "a/late", -1)
    assert state(jobs, Held(), "b/0", -1) == "running"
    monkeypatch.setattr(module, "MAX_ACTIVE", MAX_OF_A_VISITOR + 1)
    with pytest.raises(InputError, match="server has too many jobs"):
        state(jobs, Held(), "c/0", -2)


def test_a_job_claims_the_turns_of_the_visitors_who_watch_it(jobs, monkeypatch, until):
    run, unasked = Held(), Held()
    for tab in ("a/1", "a/2", "b/1"):
        state(jobs, run, tab)
    state(jobs, unasked, "a/3", 1, urgent=False)
    until(lambda: run.starts and unasked.starts)
    assert run.claim.watchers() == {"a", "b"}
    assert unasked.claim.weight < run.claim.weight
    monkeypatch.setattr(module, "_ABANDONED_AFTER", 0)
    assert run.claim.watchers() == set()


def test_a_kind_with_few_places_keeps_the_last_for_a_newcomer(jobs, until):
    runs = [Held() for _ in range(5)]
    tabs = ["a/0", "a/1", "a/2", "b/0", "c/0"]
    states = [state(jobs, run, tab, tab, at_once=3) for run, tab in zip(runs, tabs, strict=True)]
    assert states == ["running", "running", "waiting", "running", "waiting"]
    runs[0].go.set()
    until(lambda: runs[4].starts)
    assert runs[2].starts == 0


def test_nobody_pushes_out_anothers_results(jobs, until):
    run = Held()
    run.go.set()
    for key, tab in enumerate(["a/0"] + ["b/0"] * (module._MAX_IDLE + 5)):
        until(lambda key=key, tab=tab: state(jobs, run, tab, key) == "done")
    assert jobs.peek("kind", 0).state == "done"
    assert jobs.peek("kind", 1) is None


def test_a_run_that_is_slow_to_make_holds_up_nobody(jobs):
    making, made = threading.Event(), threading.Event()

    def make():
        making.set()
        made.wait()
        return Held()

    slow = threading.Thread(target=jobs.follow, args=("kind", 1, "a", make), daemon=True)
    slow.start()
    making.wait()
    assert state(jobs, Held(), "b") == "running"
    made.set()
    slow.join()


def test_cancel_stops_a_job_only_when_no_other_tab_follows_it(jobs, until):
    run = Held()
    state(jobs, run, "a"), state(jobs, run, "b")
    jobs.cancel("kind", "a")
    assert (state(jobs, run, "a"), state(jobs, run, "b")) == ("cancelled", "running")
    jobs.cancel("kind", "b")
    until(lambda: jobs.peek("kind", 0).state == "cancelled")
    assert (state(jobs, run, "a"), run.starts) == ("cancelled", 1)
    jobs.resume("kind", "a")
    assert state(jobs, run, "a") == "running"
    until(lambda: run.starts == 2)
    assert state(jobs, run, "b") == "cancelled"


def test_a_cancel_between_a_stop_and_the_restart_holds(jobs, until):
    run = Held()
    state(jobs, run)
    jobs.close()
    until(lambda: jobs.peek("kind", 0).state == "cancelled")
    jobs.cancel("kind", "a")
    assert (state(jobs, run), run.starts) == ("cancelled", 1)


def test_new_settings_stop_the_tabs_old_job(jobs, until):
    state(jobs, Held(), key=0)
    assert state(jobs, Held(), key=1) == "running"
    until(lambda: jobs.peek("kind", 0).state == "cancelled")


def close_tabs(jobs):
    for job in jobs._jobs.values():
        job.followers = dict.fromkeys(job.followers, -math.inf)


def test_an_abandoned_job_gives_up_its_place(jobs, until):
    state(jobs, Held(), "a", 0, at_once=1)
    close_tabs(jobs)
    run = Held()
    until(lambda: state(jobs, run, "new", -1, at_once=1) == "running")
    assert (jobs.peek("kind", 0).state, until(lambda: run.starts)) == ("cancelled", 1)


def test_only_the_latest_abandoned_jobs_go_on(jobs, until):
    for k in range(MAX_UNWATCHED + 1):
        state(jobs, Held(), str(k), k)
    close_tabs(jobs)
    state(jobs, Held(), "new", -1)
    until(lambda: jobs.peek("kind", 0).state == "cancelled")
    assert jobs.peek("kind", 1).state == "running"


def test_a_job_that_dies_says_so_and_can_be_tried_again(jobs, until):
    run = Held()
    run.error = RuntimeError()
    run.go.set()
    until(lambda: state(jobs, run) == "failed")
    assert "died" in jobs.peek("kind", 0).problem
    run.error = None
    jobs.resume("kind", "a")
    until(lambda: state(jobs, run) == "done")


def test_jobs_count_in_the_budget_and_unwatched_ones_give_up_their_data(jobs, monkeypatch, until):
    monkeypatch.setattr(module.MEMO, "room", 27_000_000)
    monkeypatch.setattr(module.MEMO, "spared", 1_000_000)
    runs = [Held() for _ in range(3)]
    for run in runs:
        run.data = np.empty(4_000_000, np.uint8)
    assert state(jobs, runs[0], "a/0", 0) == "running"
    runs[0].go.set()
    until(lambda: jobs.peek("kind", 0).state == "done")
    assert state(jobs, runs[1], "a/1", 1) == "running"
    assert module.MEMO.bytes > 8_000_000
    with pytest.raises(InputError, match="too much data"):
        state(jobs, runs[2], "a/2", 2)
    assert state(jobs, Held(), "b/0", 3) == "running"
    state(jobs, runs[1], "a/0", 1)
    assert jobs.peek("kind", 0) is None
    assert state(jobs, runs[2], "a/2", 2) == "running"
    until(lambda: state(jobs, runs[0], "c/0", 4) == "done")
    (small := Held()).go.set()
    until(lambda: state(jobs, small, "d/0", 5) == "done")
    state(jobs, small, "d/0", 6)
    assert jobs.peek("kind", 5), "a small result outlasts the large jobs of others"


def test_jobs_that_were_shown_never_keep_out_the_next(jobs, monkeypatch, until):
    monkeypatch.setattr(module.MEMO, "room", 27_000_000)
    monkeypatch.setattr(module.MEMO, "spared", 0)
    for k in range(5):
        (run := Held()).go.set()
        run.data = np.empty(4_000_000, np.uint8)
        until(lambda k=k, run=run: state(jobs, run, f"a/{k}", k) == "done")
    assert jobs.peek("kind", 0) is None


def test_large_work_first_takes_the_memory_of_a_job_that_was_shown(jobs, monkeypatch, until):
    (run := Held()).go.set()
    run.data = np.empty(200_000_000, np.uint8)
    until(lambda: state(jobs, run) == "done")
    monkeypatch.setattr(module.MEMO, "most", 290_000_000)
    with module.ADMISSION.turn("b"), suppress(BusyError):
        module.MEMO.need_cells(10**6)
    assert jobs.peek("kind", 0) is None

import threading

import pytest

from factorscope.app._services import jobs as _jobs
from factorscope.app._services.jobs import MAX_RUNNING, MAX_WAITING, Jobs
from factorscope.core import InputError


class Held:
    """A run that does one row, and the other once it is let go."""

    total = 2

    def __init__(self):
        self.starts, self.go, self.error = 0, threading.Event(), None

    def compute(self, runner):
        self.starts += 1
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


def test_jobs_are_limited_in_number_and_take_turns(jobs, until):
    runs = [Held() for _ in range(MAX_RUNNING + MAX_WAITING)]
    states = [state(jobs, run, str(k), k) for k, run in enumerate(runs)]
    assert states == ["running"] * MAX_RUNNING + ["waiting"] * MAX_WAITING
    with pytest.raises(InputError, match="too many jobs"):
        state(jobs, Held(), "late", -1)
    runs[0].go.set()
    until(lambda: sum(run.starts for run in runs) == MAX_RUNNING + 1)


def test_work_that_nobody_asked_for_leaves_a_place_free(jobs):
    states = [state(jobs, Held(), str(k), k, urgent=False) for k in range(MAX_RUNNING)]
    assert states[-1] == "waiting"
    assert state(jobs, Held(), "asked", -1) == "running"


def test_cancel_stops_a_job_only_when_no_other_tab_follows_it(jobs, until):
    run = Held()
    state(jobs, run, "a"), state(jobs, run, "b")
    jobs.cancel("kind", "a")
    assert (state(jobs, run, "a"), state(jobs, run, "b")) == ("cancelled", "running")
    jobs.cancel("kind", "b")
    until(lambda: jobs.peek("kind", 0).state == "cancelled")
    assert (state(jobs, run, "a"), run.starts) == ("cancelled", 1)
    jobs.resume("kind", "a")
    assert (state(jobs, run, "a"), run.starts) == ("running", 2)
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


def test_an_abandoned_job_gives_way(jobs, until, monkeypatch):
    monkeypatch.setattr(_jobs, "_ABANDONED_AFTER", 0.5)
    for k in range(MAX_RUNNING):
        state(jobs, Held(), str(k), k)
    run = Held()
    until(lambda: state(jobs, run, "new", -1) == "running")
    assert run.starts == 1


def test_a_job_that_dies_says_so_and_can_be_tried_again(jobs, until):
    run = Held()
    run.error = RuntimeError()
    run.go.set()
    until(lambda: state(jobs, run) == "failed")
    assert "died" in jobs.peek("kind", 0).problem
    run.error = None
    jobs.resume("kind", "a")
    until(lambda: state(jobs, run) == "done")

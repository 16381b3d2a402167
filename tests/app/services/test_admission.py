import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest

from factorscope.app._services import admission
from factorscope.app._services.admission import LARGE, Admission, BusyError


class Machine:
    """Requests that hold their turn until they are ended."""

    def __init__(self, threads, until, room, places):
        self.admission, self.threads, self.until = Admission(room, places), threads, until
        self.started, self.ends = [], {}

    def ask(self, name, size=0):
        """The visitor is the name's first letter. Returns once the request runs or waits."""
        end, turns = self.ends.setdefault(name, threading.Event()), []

        def work():
            with self.admission.turn(name[0]):
                turns.append(self.admission.current)
                self.admission.need(size)
                self.started.append(name)
                end.wait()

        before, future = self.waiting(), self.threads.submit(work)
        self.until(lambda: name in self.started or self.waiting() > before or future.done())
        return future

    def waiting(self):
        with self.admission._lock:
            return len(self.admission._waiting)

    def end(self, name, then):
        self.ends[name].set()
        self.until(lambda: then in self.started)


@pytest.fixture
def machine(until, monkeypatch):
    monkeypatch.setattr(admission, "_SLOW", 1e4)
    made = []
    with ThreadPoolExecutor(20) as threads:
        yield lambda room=0, places=3: made.append(Machine(threads, until, room, places)) or made[0]
        for end in made[0].ends.values():
            end.set()


@pytest.mark.parametrize(
    ("seconds", "order"),
    [(1.5, ["a1", "b1", "c1", "a2", "a3"]), (0.5, ["a1", "a2", "a3", "b1", "c1"])],
)
def test_whoever_has_had_least_goes_first_and_equals_in_order(machine, seconds, order):
    one = machine(places=1)
    usage = one.admission._usage
    usage.charge = lambda who, _: usage._had.update({who: seconds})
    for name in ("a1", "a2", "a3", "b1", "c1"):
        one.ask(name)
    for name, then in pairwise(order):
        one.end(name, then)
    assert one.started == order


def test_large_work_keeps_within_the_room_and_small_work_passes_it(machine):
    one = machine(room=3 * LARGE, places=9)
    for name, size in (("a1", 1), ("a2", 1), ("b1", 2), ("c1", 9), ("d1", 0.5), ("a3", 0.5)):
        one.ask(name, int(size * LARGE))
    assert one.started == ["a1", "b1", "d1", "a3"]
    one.admission._usage.charge("c", 1e6)
    one.ends["a2"].set()
    one.end("a1", "a2")
    assert "c1" not in one.started
    one.end("b1", "c1")


def test_slow_work_gives_up_its_place_but_one_visitor_cannot_fill_the_machine(machine, monkeypatch):
    monkeypatch.setattr(admission, "_SLOW", 0.01)
    one = machine(places=2)
    for name in ("a1", "a2", "a3", "a4", "a-cancel", "b1"):
        one.ask(name, 0 if "cancel" in name else 1000)
        one.until(lambda name=name: name in one.started or name in ("a3", "a4"))
    assert one.started == ["a1", "a2", "a-cancel", "b1"]


def test_a_visitor_with_too_many_waiting_is_told_so(machine, monkeypatch):
    monkeypatch.setattr(admission, "_MOST_WAITING", 2)
    one = machine()
    futures = [one.ask(f"a{k}", LARGE) for k in range(4)]
    assert isinstance(futures[-1].exception(), BusyError)
    one.ask("b1", 1000)
    assert one.started == ["a0", "b1"]


def test_a_stream_of_large_work_does_not_starve_the_largest(machine):
    one = machine(room=3 * LARGE, places=9)
    one.admission._usage.charge("c", 1e6)
    for name, size in (("a1", 1), ("b1", 9), ("c1", 1), ("d1", 0.5)):
        one.ask(name, int(size * LARGE))
    assert one.started == ["a1", "d1"]
    one.end("a1", "b1")
    one.end("b1", "c1")


def test_a_request_whose_tab_has_closed_stops_waiting(machine, monkeypatch):
    monkeypatch.setattr(admission, "_SLOW", 0.01)
    one = machine()
    one.ask("a1", LARGE)
    with pytest.raises(BusyError), one.admission.turn("a", gone=lambda: True):
        one.admission.need(LARGE)
    assert (one.waiting(), one.admission.reckoned) == (0, LARGE)

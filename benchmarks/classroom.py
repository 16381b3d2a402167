"""100 clients arrive within five seconds, open one link, and drag p, b and N/T.

The teacher has the link open. Its requests are recorded and sent again over bare connections, so
that the clients leave the cores to the server. A class is compared with a lone visitor who
finds as much in the cache as its first member does. --own runs only the class in which each has a
window of their own, and --scene gives the CPU of one new window instead.
"""

import gzip
import json
import random
import re
import secrets
import sys
import time
import timeit
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np
from common import SHARED, Visitor, server
from footprint import peak_memory
from threadpoolctl import threadpool_limits

CLIENTS, ARRIVAL = 100, 5.0
# A person's pace, and the time that a browser takes to draw a frame, in seconds.
LOOK, DRAG, DRAW = 2.0, 2.0, 0.05
HEADERS = {"Accept-Encoding": "gzip, deflate", "Content-Type": "application/json"}


class Visit(NamedTuple):
    whole: float
    opening: float
    frames: int
    scene: float
    check: float


class Lesson:
    """The requests that open a link with an empty cache, and one through each gate."""

    def __init__(self, url: str, link: str) -> None:
        self.address, sent = urlsplit(url).netloc, []
        teacher = Visitor(url)
        teacher.session.hooks["response"].append(lambda got, **_: sent.append(got.request))
        teacher.open(link, scripts=True).view("explorer-check")
        self.opening = [(request.path_url, request.body) for request in sent]
        self.c, self.gates = teacher.state["c"], {}
        for gate in ("frame", "scene", "check"):
            teacher.view(f"explorer-{gate}")
            self.gates[gate] = sent[-1].path_url, sent[-1].body

    def request(self, gate: str, **settings: Any) -> tuple[str, bytes]:
        path, body = self.gates[gate]
        call = json.loads(body)
        call["inputs"][0]["value"] |= settings
        return path, json.dumps(call).encode()


def student(lesson: Lesson, arrival: float, seed: int) -> Visit | None:
    """None if any request fails. The seed decides where the sliders end."""
    rng = random.Random(seed)
    point = {"p": rng.randint(0, 12), "b": rng.randint(0, 90) / 100}
    target = lesson.c + rng.choice([-1, 1]) * rng.uniform(0.2, 0.6)
    connection = HTTPConnection(lesson.address, timeout=120)

    headers = HEADERS | {"Cookie": f"factorscope_visitor={secrets.token_hex(16)}"}

    def ask(path: str, body: bytes | None) -> None:
        connection.request("POST" if body else "GET", path, body, headers)
        response = connection.getresponse()
        content = response.read()
        if body and response.getheader("Content-Encoding"):
            content = gzip.decompress(content)
        if response.status != 200 or (body and b'"error":' in content):
            raise HTTPException(path)

    time.sleep(arrival)
    try:
        with closing(connection):
            start = time.perf_counter()
            for request in lesson.opening:
                ask(*request)
            opening = time.perf_counter() - start
            time.sleep(LOOK + 2 * DRAG)  # p and b move in the browser.
            grabbed, moved, frames = time.perf_counter(), 0.0, 0
            while moved < 1:
                asked = time.perf_counter()
                moved = min((asked - grabbed) / DRAG, 1)
                point["c"] = round(lesson.c + moved * (target - lesson.c), 2)
                ask(*lesson.request("frame", **point))
                frames += 1
                time.sleep(max(asked + DRAW - time.perf_counter(), 0))
            ask(*lesson.request("scene", **point))
            scene = time.perf_counter()
            ask(*lesson.request("check", **point))
            end = time.perf_counter()
    except (OSError, HTTPException):
        return None
    return Visit(end - start, opening, frames, scene - grabbed - DRAG, end - grabbed - DRAG)


def run(lesson: Lesson, seeds: list[int]) -> list[Visit | None]:
    arrivals = np.arange(len(seeds)) * ARRIVAL / len(seeds)
    with ThreadPoolExecutor(len(seeds)) as pool:
        return list(pool.map(student, [lesson] * len(seeds), arrivals, seeds))


def scene_cost() -> None:
    """The server's CPU for each step of a lone visitor's move to a window of a new shape."""
    with server() as (url, process):
        tab, spent, units = Visitor(url).open("/?c=1&row=3020"), defaultdict(list), []
        tab.view("explorer-check")
        for c in (*np.arange(0.42, 0.8, 0.05), *np.arange(1.22, 1.6, 0.05)):
            units.append(cpu_unit())
            for gate in ("frame", "scene", "check"):
                before = sum(process.cpu_times()[:2])
                tab.view(f"explorer-{gate}", c=round(c, 2))
                spent[gate].append(sum(process.cpu_times()[:2]) - before)
                # As in a browser, p follows p̂.
                tab.set(p=int(re.findall(r"\d+", tab.text("best-fit"))[0]))
    costs = {gate: np.mean(seconds) for gate, seconds in spent.items()}
    for name, cost in (costs | {"in all": sum(costs.values())}).items():
        print(f"{name:7}{cost:5.2f} s of CPU, {cost / np.mean(units):4.0f} U")


def cpu_unit() -> float:
    matrix = np.corrcoef(np.random.default_rng(0).standard_normal((378, 378)))
    with threadpool_limits(1):
        return (
            min(timeit.repeat(lambda: np.linalg.eigvalsh(matrix), timer=time.thread_time, number=3))
            / 3
        )


def main() -> None:
    # The window's last row, and the seeds.
    rounds = {
        "Alone, nothing cached": (3000, [0]),
        "Alone, the same move again": (3000, [0]),
        "A class that repeats that move": (3000, [0] * CLIENTS),
        "A class that makes one new move": (3010, [0] * CLIENTS),
        "A class in which each makes their own": (3020, list(range(CLIENTS))),
    }
    if "--own" in sys.argv:
        rounds = {name: one for name, one in rounds.items() if "nothing" in name or "own" in name}
    with server(flags=SHARED) as (url, process), peak_memory(process) as peak:
        alone: dict[bool, float] = {}
        seen = set()
        for name, (row, seeds) in rounds.items():
            lesson = Lesson(url, f"/?c=1&row={row}")
            before = sum(process.cpu_times()[:2])
            visits = run(lesson, seeds)
            used = sum(process.cpu_times()[:2]) - before
            whole, *parts = np.array([one for one in visits if one]).T
            late = np.percentile(whole, 95, method="inverted_cdf")
            ratio = late / alone.setdefault(row in seen, late)
            seen.add(row)
            opening, frames, scene, check = np.median(parts, axis=1)
            print(
                f"{name}: {visits.count(None)} failed; all but the slowest 5% took at most "
                f"{late:.1f} s, "
                f"{ratio:.2f} times the lone visitor's.\n"
                f"  Medians: {opening:.2f} s to open, {frames:.0f} frames of N/T, and from the "
                f"release {scene:.1f} s to the scene and {check:.1f} s to its check.\n"
                f"  The server used {used:.1f} s of CPU, and at most {peak.server:.0f} MB so far.",
                flush=True,
            )


if __name__ == "__main__":
    scene_cost() if "--scene" in sys.argv else main()

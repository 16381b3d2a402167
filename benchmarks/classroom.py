"""Thirty clients move sliders without pause while a rolling job runs."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
from common import seconds, server
from visitor import Visitor

CLIENTS, SECONDS = 30, 120
MOVES = {
    "p": lambda rng: rng.randint(0, 20),
    "b": lambda rng: rng.randint(0, 95) / 100,
    "c": lambda rng: rng.randint(20, 300) / 100,
    "row": lambda rng: rng.randint(1000, 3000),
}


def student(url: str, seed: int, duration: float) -> list[tuple[str, float, bool]]:
    """Drags of ten moves, each followed by the views that a browser asks for on release."""
    rng, tab, log = random.Random(seed), Visitor(url).open("/"), []

    def ask(label: str, view: str, **settings) -> None:
        start = time.perf_counter()
        try:
            failed = "error" in tab.view(view, **settings)
        except (OSError, RuntimeError):
            failed = True
        log.append((label, time.perf_counter() - start, failed))

    end = time.monotonic() + duration
    while time.monotonic() < end:
        name = rng.choice(["p", "b", "p", "b", "c", "row"])
        for _ in range(10):
            ask("p or b" if name in "pb" else "N/T or date", "spectrum", **{name: MOVES[name](rng)})
        for view in ["search"] if name in "pb" else ["summary", "search", "explain", "bootstrap"]:
            ask("on release", view)
    return log


def megabytes(process: psutil.Process) -> list[float]:
    groups = [process], process.children(recursive=True)
    return [sum(member.memory_info().rss for member in group) / 2**20 for group in groups]


def main() -> None:
    with server() as (url, process):
        alone = student(url, 0, 8)
        teacher, memory = Visitor(url).open("/rolling?step=1"), []
        with ThreadPoolExecutor(CLIENTS) as pool:
            class_ = [pool.submit(student, url, seed, SECONDS) for seed in range(CLIENTS)]
            while not all(one.done() for one in class_):
                time.sleep(max(1 - seconds(lambda: teacher.view("rolling")), 0))
                memory.append(megabytes(process))
        log = [entry for one in class_ for entry in one.result()]
    print(f"{len(log):,} requests, {sum(failed for *_, failed in log)} failed")
    print("The rolling job:", teacher.text("rolling-status"))
    for label in ("p or b", "N/T or date", "on release"):
        one, many = ([1000 * t for name, t, _ in run if name == label] for run in (alone, log))
        middle, late = np.percentile(many, [50, 95])
        print(
            f"{label:12} alone {np.median(one):4.0f} ms; in the class {middle:5.0f} ms "
            f"({middle / np.median(one):.0f} times), 95% within {late:.0f} ms"
        )
    for name, used in zip(("the server", "its workers"), np.array(memory).T, strict=True):
        peaks = [f"{part.max():.0f}" for part in np.array_split(used, 4)]
        print(f"Peak MB of {name}, by quarter of the run:", ", ".join(peaks))


if __name__ == "__main__":
    main()

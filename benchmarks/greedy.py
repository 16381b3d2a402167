"""One visitor asks for the most that pages allow, or for view after view. See unruly.py."""

import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import count

import numpy as np
import pandas as pd
from common import SHARED, Visitor, server
from footprint import peak_memory

from factorscope.core import Dataset, simulate_panel
from factorscope.core._store import datasets

BUDGET_MB, MOST_DELAY, SECONDS = 1500, 2.0, 70
VIEWS = 5000
DAYS = pd.bdate_range("2001-01-01", "2015-01-01").strftime("%Y-%m-%d")


def largest_dataset(home: str) -> str:
    returns = simulate_panel(1000, 5000, p=8, rho=0.2) / 100
    returns.index = pd.bdate_range("2000-01-03", periods=5000)
    os.environ["FACTORSCOPE_HOME"] = home
    return datasets.save(Dataset("The largest", returns), "somebody")


def largest_requests(id: str) -> list[tuple[str, list[str]]]:
    """Links, each with the gates that it asks through and the buttons that it presses."""
    days = pd.bdate_range("2000-01-03", periods=20).strftime("%Y-%m-%d")
    on = [f"?data={id}&from={day}&to=2030" for day in days]
    return [
        *(
            (f"/risk{on[k]}&window={4980 + k}", ["*"] if k == 0 else ["risk-matrix", "risk-walk"])
            for k in range(6)
        ),
        *((f"/{on[6 + k]}&max_factors=50", ["explorer-check"]) for k in range(3)),
        (f"/{on[6]}&max_factors=50", ["explorer-residuals", "explorer-moves"]),
        (f"/factors{on[9]}", ["*"]),
        (f"/rolling{on[10]}&window=4000", ["*"]),
        (f"/data?data={id}", ["data-returns"]),
    ]


def greedy(url: str, session: object, link: str, asks: list[str], said: list[str]) -> None:
    """Adds each answer's refusal to `said`, or "" if it has none."""
    tab = Visitor(url, session).open(link)
    said.append("")
    for name in tab.gates if asks == ["*"] else asks:
        said.append((tab.view(name) if name in tab.gates else tab.click(name)).get("error", ""))


def small_windows(url: str) -> Callable[[], float]:
    """Times a newcomer's page on 60 series over 6 months, a new window each time."""
    tab, rows = Visitor(url), count()

    def seconds() -> float:
        first, start = next(rows), time.perf_counter()
        tab.open(f"/?n=60&from={DAYS[first]}&to={DAYS[first + 125]}")
        if not tab.text("count")[:1].isdigit():
            raise RuntimeError(tab.text("count"))
        return time.perf_counter() - start

    return seconds


def largest() -> bool:
    """Whether the server kept to its budget, and another visitor's delay to `MOST_DELAY`."""
    with tempfile.TemporaryDirectory() as home, ThreadPoolExecutor(16) as pool:
        requests, said = largest_requests(largest_dataset(home)), list[str]()
        with server(home, SHARED) as (url, process), peak_memory(process) as peak:
            small = small_windows(url)
            alone = float(np.median([small() for _ in range(5)]))
            session, start, beside = Visitor(url).open("/data").session, time.monotonic(), []
            tabs = [pool.submit(greedy, url, session, *request, said) for request in requests]
            while wait(tabs, 0.3).not_done and time.monotonic() - start < SECONDS:
                beside.append(small())
            done = [tab for tab in tabs if tab.done()]
            failures = [repr(tab.exception()) for tab in done if tab.exception()]
            process.kill()
    print(
        f"One visitor's {len(tabs)} tabs on 1,000 x 5,000, of which {len(done)} finished in "
        f"{time.monotonic() - start:.0f} s: at most {peak.server:.0f} MB in the server, of "
        f"{BUDGET_MB}, and {peak.children:.0f} in its workers.\n"
        f"  Another's small window: {alone:.2f} s alone, and beside them a median of "
        f"{np.median(beside):.2f} s and at most {max(beside):.2f} s in {len(beside)} tries.\n"
        f"  {len(said)} answers came, and {len(failures)} tabs failed.",
        *sorted({*failures, *filter(None, said)}),
        sep="\n  ",
        flush=True,
    )
    return not failures and peak.server <= BUDGET_MB and max(beside) <= alone + MOST_DELAY


def views() -> bool:
    """Whether memory was flat, within 5%, after the first thousand of `VIEWS` different views."""
    with server(flags=SHARED) as (url, process):
        tab, held = Visitor(url).open("/?n=20&from=2001&to=2001"), []
        for k in range(VIEWS):
            # New windows of 20 series over 30 to 60 days, one in 100 with its whole scene.
            gate = "explorer-frame" if k % 100 else "explorer-scene"
            period = {"from": DAYS[k // 2], "to": DAYS[k // 2 + 30 + k % 31]}
            reply = tab.view(gate, **period, p=k % 4)
            if "error" in reply:
                raise RuntimeError(reply["error"])
            if k % 1000 == 999:
                held.append(process.memory_info().rss / 1e6)
                print(f"{held[-1]:.0f} MB in the server after {k + 1:,} views", flush=True)
    return max(held) <= 1.05 * held[0]

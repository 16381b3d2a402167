"""A class in which some visitors do their worst, while workers are killed.

The others explore, save a file and run a short job, over and over. They must see no failure and
lose nothing, and the exit status says whether they did. That is --class. --largest and --views are
one greedy visitor, and with no flag all three run. --everything is a long --largest, and --verbose
lists their answers as they come.
"""

import io
import random
import sys
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import psutil
from common import SHARED, Visitor, server
from footprint import peak_memory
from greedy import all_tabs, largest, views

from factorscope.core import simulate_panel

ORDINARY, SECONDS, KILLS_AT = 8, 40, (12, 26)
LARGEST = "/lab?preset=weak4&structure=both&draws=1000&run_seed={}"


@dataclass
class Record:
    """What one ordinary visitor met."""

    failures: list[str] = field(default_factory=list)
    saved: list[str] = field(default_factory=list)
    lost: int = 0
    short_jobs: list[float] = field(default_factory=list)
    frames: list[float] = field(default_factory=list)


def prices(seed: int) -> bytes:
    table = 50 * (1 + simulate_panel(60, 300, p=3, seed=seed) / 150).cumprod()
    return table.set_axis(pd.bdate_range("2020-01-01", periods=300)).to_csv().encode()


def bad_files() -> list[bytes]:
    rng, swollen = random.Random(0), io.BytesIO()
    with zipfile.ZipFile(swollen, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zeros.csv", b"0," * 60_000_000)
    wide = b",".join(b"s%d" % i for i in range(300_000)) + b"\n" + b"1," * 300_000
    cut_off = swollen.getvalue()[:5000]
    return [b"", rng.randbytes(14_000_000), swollen.getvalue(), cut_off, wide, b"words\n" * 500_000]


def drop(tab: Visitor, content: bytes) -> dict[str, Any]:
    sent = tab.session.post(f"{tab.url}/_api/upload", files={"files": ("prices.csv", content)})
    reply = sent.json()
    return reply if "error" in reply else tab.view("data-preview", upload=reply["token"])


def sound(reply: dict[str, Any]) -> dict[str, Any]:
    if "error" in reply:
        raise RuntimeError(reply["error"])
    return reply


def ordinary(url: str, number: int, going: Callable[[], bool]) -> Record:
    tab, record, turn = Visitor(url), Record(), 0
    time.sleep(3 + number)
    while going():
        turn += 1
        try:
            sound(drop(tab.open("/data"), prices(100 * number + turn)))
            token = tab.state["upload"]
            tab.open("/")
            for c in (0.9, 0.8, 0.7):
                start = time.perf_counter()
                sound(tab.view("explorer-frame", c=c))
                record.frames.append(time.perf_counter() - start)
            time.sleep(2)
            name = f"Prices {number}.{turn}."
            sound(tab.open("/data").click("data-save", upload=token, name=name))
            record.saved.append(name)

            # Three windows that no cache holds.
            tab.open(f"/rolling?window={300 + ORDINARY * turn + number}&step=1500")
            start = time.perf_counter()
            sound(tab.finish("rolling"))
            record.short_jobs.append(time.perf_counter() - start)
            if "are done" not in (status := tab.text("rolling-status")):
                raise RuntimeError(status)
        except (OSError, RuntimeError) as error:
            record.failures.append(str(error))
        time.sleep(2)
    tab.open("/data").view("data-saved")
    record.lost = sum(name not in tab.text("datasets") for name in record.saved)
    return record


def uploader(url: str, files: list[bytes], going: Callable[[], bool]) -> int:
    """How many bad files were refused in words."""
    tab, refused = Visitor(url), 0
    for content in files * 10:
        if going():
            refused += "error" in drop(tab.open("/data"), content) or bool(
                tab.text("preview-problem")
            )
            time.sleep(1)
    return refused


def experimenter(url: str, seeds: range, going: Callable[[], bool]) -> list[str]:
    """One visitor with a tab for each seed. Returns what their bars last said."""
    session = Visitor(url).session
    tabs = [Visitor(url, session).open(LARGEST.format(seed)) for seed in seeds]
    for tab in tabs:
        tab.click("experiment-run")
    while True:
        for tab in tabs:
            tab.view("experiment", poll=True)
        if not going():
            return [tab.text("experiment-status") for tab in tabs]
        time.sleep(0.6)


def kill_a_worker(process: psutil.Process) -> bool:
    for child in process.children():
        with suppress(psutil.Error):
            if "polite=True" in " ".join(child.cmdline()):
                child.kill()
                return True
    return False


def unruly() -> bool:
    files = bad_files()
    with (
        server(flags=SHARED) as (url, process),
        peak_memory(process) as peak,
        ThreadPoolExecutor(ORDINARY + 8) as pool,
    ):
        start = time.monotonic()

        def until(seconds: float) -> Callable[[], bool]:
            return lambda: time.monotonic() - start < seconds

        others = [pool.submit(ordinary, url, k, until(SECONDS)) for k in range(ORDINARY)]
        uploaders = [pool.submit(uploader, url, files[::k], until(SECONDS)) for k in (1, -1)]
        greedy = pool.submit(experimenter, url, range(3), until(SECONDS))
        gone = [pool.submit(experimenter, url, range(k, k + 1), until(3)) for k in (3, 4, 5)]
        killed = 0
        for moment in KILLS_AT:
            time.sleep(max(start + moment - time.monotonic(), 0))
            killed += kill_a_worker(process)
        records = [one.result() for one in others]
        refused, bars = sum(one.result() for one in uploaders), greedy.result()
        closed = sum(len(one.result()) for one in gone)

    failures = [failure for record in records for failure in record.failures]
    lost = sum(record.lost for record in records)
    print(f"{refused} bad files refused, {closed} running tabs closed, {killed} workers killed.")
    print("The three largest experiments, all one visitor's:", *bars)
    print(f"The {ORDINARY} others met {len(failures)} failures.", *set(failures))
    print(f"They saved {sum(len(record.saved) for record in records)} datasets, and lost {lost}.")
    for name, times in (
        ("A three-window rolling run", [t for record in records for t in record.short_jobs]),
        ("A frame of N/T", [t for record in records for t in record.frames]),
    ):
        print(
            f"{name}: median {np.median(times):.2f} s, longest of {len(times)} {max(times):.2f} s"
        )
    print(f"At most {peak.server:.0f} MB in the server, and {peak.children:.0f} in its children.")
    return not (failures or lost)


if __name__ == "__main__":
    parts = {"--class": unruly, "--largest": largest, "--views": views}
    usual = list(parts)
    parts["--everything"] = lambda: largest(all_tabs)
    asked = [name for name in parts if name in sys.argv] or usual
    passed = [parts[name]() for name in asked]
    sys.exit(not all(passed))

"""One visitor asks for the most that pages allow, or for view after view. See unruly.py."""

import os
import re
import sys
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
from factorscope.core._laws import noise_models
from factorscope.core._store import datasets

BUDGET_MB, MOST_DELAY = 1500, 2.0
VIEWS = 5000
DAYS = pd.bdate_range("2001-01-01", "2015-01-01").strftime("%Y-%m-%d")
# A link, and the gates and buttons that its tab then uses. With none, it uses them all.
Tab = tuple[str, ...]


def panel(series: int, rows: int) -> pd.DataFrame:
    returns = simulate_panel(series, rows, p=8, rho=0.2) / 100
    return returns.set_axis(pd.bdate_range("2000-01-03", periods=rows))


def saved(series: int, rows: int, gaps: bool = False) -> str:
    """The part of a link that selects every row of a new dataset."""
    returns = panel(series, rows)
    if gaps:
        returns = returns.mask(np.random.default_rng(0).random(returns.shape) < 0.02)
    id = datasets.save(Dataset(f"{series} x {rows}", returns), "somebody")
    return f"?data={id}&to=2200" + "&gaps=use" * gaps


def heaviest_tabs(full: str) -> list[Tab]:
    """Every page on 1,000 series over 5,000 rows, with the views that take most memory."""
    return [
        (f"/risk{full}&from=2000-01-04&window=4900", "risk-matrix", "risk-matrix-csv"),
        (f"/risk{full}&from=2000-01-05&window=4900", "risk-portfolio", "risk-forecast-csv"),
        (f"/{full}&from=2000-01-06", "explorer-check", "explorer-residuals"),
        (f"/factors{full}&from=2000-01-06",),
        (f"/rolling{full}&from=2000-01-06&window=4000&step=600",),
        (f"/data{full}", "data-returns"),
    ]


def all_tabs(full: str) -> list[Tab]:
    """With every other view and download, gaps, the noise models, and the largest dataset."""
    gappy, wide = saved(1000, 5000, gaps=True), saved(5000, 6000)
    walk = "risk-walk", "risk-csv", "risk-refits"
    noises = [name for name in noise_models() if name != "ar1"]
    return [
        *heaviest_tabs(full),
        (f"/{full}&from=2000-01-07&max_factors=50&compare=on",),
        (f"/risk{full}&from=2016&window=2500&hold=2400", *walk, "risk-shares-csv"),
        *((f"/{full}&from=2000-01-07&noise={name}", "explorer-scene") for name in noises),
        (f"/{gappy}&from=2000", "explorer-check", "explorer-residuals", "explorer-report"),
        (f"/factors{gappy}&from=2000", "factors-comparison"),
        (f"/risk{gappy}&from=2000", "risk-portfolio", "risk-matrix"),
        (f"/rolling{gappy}&from=2018&window=4000&step=600", "rolling", "tracks"),
        (f"/{wide}&from=2021", "explorer-check", "explorer-report"),
        (f"/risk{wide}&from=2021&window=3000&hold=2900", *walk),
        (f"/rolling{wide}&from=2021&window=1000&step=2400", "rolling", "rolling-csv", "tracks"),
        (f"/rolling{wide}&end=2007-08&window=1000&step=900", "tracks", "tracks-loadings"),
        (f"/risk{wide}&from=2004", "risk-portfolio"),
        (f"/data{wide}", "data-browse"),
        ("/data", "upload", "data-preview", "data-save"),
        ("/lab?n_series=500&n_obs=1000&p=10", "draw", "answers"),
        ("/learn", "prices-file"),
    ]


def use(tab: Visitor, link: str, *names: str) -> list[str]:
    """Follows every job to its end but the bootstrap, and returns each answer's refusal or ""."""

    def ask(name: str) -> str:
        if name == "upload":
            file = "returns.parquet", panel(2000, 5000).to_parquet()
            reply = tab.session.post(f"{tab.url}/_api/upload", files={"files": file}).json()
            tab.set(upload=reply.get("token"), name="Uploaded")
        elif name not in tab.gates:
            reply = tab.click(name)
        elif name == "explorer-bootstrap":
            reply = tab.view(name) | tab.click("bootstrap-cancel")
        else:
            reply = tab.finish(name)
        if "--verbose" in sys.argv:
            print(time.strftime("%X"), name, re.sub("data=.*?&", "", link), reply.get("error", ""))
        return reply.get("error", "")

    tab.open(link)
    return [ask(name) for name in names or (*tab.gates, *tab.downloads)]


def small_windows(url: str) -> Callable[[], float]:
    """Times a newcomer's page on 60 series over 6 months, a new window each time."""
    tab, rows = Visitor(url), count()

    def seconds() -> float:
        first, start = next(rows) % (len(DAYS) - 125), time.perf_counter()
        tab.open(f"/?n=60&from={DAYS[first]}&to={DAYS[first + 125]}")
        if not tab.text("count")[:1].isdigit():
            raise RuntimeError(tab.text("count"))
        return time.perf_counter() - start

    return seconds


def largest(tabs_on: Callable[[str], list[Tab]] = heaviest_tabs) -> bool:
    """Whether the server kept to its budget, and another visitor's delay to `MOST_DELAY`."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["FACTORSCOPE_HOME"] = home
        asked = tabs_on(saved(1000, 5000))
        with (
            ThreadPoolExecutor(len(asked)) as pool,
            server(home, SHARED) as (url, process),
            peak_memory(process) as peak,
        ):
            small = small_windows(url)
            alone = float(np.median([small() for _ in range(5)]))
            session, start, beside = Visitor(url).open("/data").session, time.monotonic(), []
            tabs = [pool.submit(use, Visitor(url, session), *tab) for tab in asked]
            while wait(tabs, 0.5).not_done:
                beside.append(small())
    failures = [repr(tab.exception()) for tab in tabs if tab.exception()]
    said = [answer for tab in tabs if not tab.exception() for answer in tab.result()]
    print(
        f"One visitor's {len(tabs)} tabs ended in {time.monotonic() - start:.0f} s: at most "
        f"{peak.server:.0f} MB in the server, of {BUDGET_MB}, and {peak.children:.0f} in its "
        f"children.\n  Another's small window: {alone:.2f} s alone, and beside them a median of "
        f"{np.median(beside):.2f} s and at most {max(beside):.2f} s in {len(beside)} tries.\n"
        f"  {len(said)} answers came, {sum(map(bool, said))} of them refusals, and "
        f"{len(failures)} tabs failed.",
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

"""What the benchmarks share: the panel, the unit of time, and a server to load."""

import os
import re
import runpy
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from threadpoolctl import threadpool_limits

from factorscope.core import read_panel

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared/data"
# Naming a proxy's host makes it a shared server, though it stays on loopback.
SHARED = ("--allow-host", "localhost")
Visitor = runpy.run_path(str(ROOT / "tests/visitor.py"))["Visitor"]


def panel_file() -> Path:
    """The first argument, or else the 403 stocks beside the checkout."""
    given = [word for word in sys.argv[1:] if not word.startswith("--")]
    path = Path(given[0]) if given else DATA / "sp500_2000_2015.csv.gz"
    if not path.exists():
        sys.exit(f"{path} is absent. Give a file of 378 or more stocks over several years.")
    return path


def stocks() -> pd.DataFrame:
    return read_panel(panel_file()).returns


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def unit() -> float:
    """U: the seconds that one single-threaded eigvalsh of a 378 × 378 matrix takes."""
    matrix = np.corrcoef(np.random.default_rng(0).standard_normal((378, 378)))
    with threadpool_limits(1):
        return float(np.median([seconds(lambda: np.linalg.eigvalsh(matrix)) for _ in range(60)]))


@contextmanager
def server(
    home: str | None = None, flags: Sequence[str] = ()
) -> Iterator[tuple[str, psutil.Popen]]:
    """The dashboard on the panel, with nothing cached unless `home` has it."""
    script = Path(sysconfig.get_path("scripts")) / "factorscope"
    command = [script, "serve", panel_file(), "--port", "0", "--no-browser", *flags]
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"FACTORSCOPE_HOME": home or empty}
        process = psutil.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)
        try:
            lines = (re.search(r"is at (\S+)/", line) for line in process.stderr)
            url = next(filter(None, lines))[1]
            threading.Thread(target=sys.stderr.writelines, args=[process.stderr]).start()
            yield url, process
        finally:
            process.terminate()
            process.wait()

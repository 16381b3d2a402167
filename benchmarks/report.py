"""What `--report` adds to `factorscope fit`, as a ratio of whole runs taken in turns."""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np
from common import panel_file

ROUNDS = 3
PERIODS = {"All rows": [], "2007-07 to 2008-12": ["--start", "2007-07", "--end", "2008-12"]}


def cost(*flags: str) -> np.ndarray:
    """Seconds of CPU, with any workers', and seconds on the clock."""
    command = [sys.executable, "-m", "factorscope", "fit", str(panel_file()), *flags]
    cpu, clock = sum(os.times()[2:4]), time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return np.array([sum(os.times()[2:4]) - cpu, time.perf_counter() - clock])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, period in PERIODS.items():
            report = [*period, "--report", f"{folder}/report.html"]
            ratios = [cost(*report) / cost(*period) for _ in range(ROUNDS)]
            cpu, clock = np.median(ratios, axis=0)
            print(f"{name}: {cpu:.2f} times the CPU, {clock:.2f} times the wait", flush=True)


if __name__ == "__main__":
    main()

"""Time `read_panel` against `pandas.read_csv`, in turns within one run.

python benchmarks/reading.py FILE...
python benchmarks/reading.py --simulate 10000 5000 --repeats 1
"""

import argparse
import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from common import seconds
from pyarrow import csv

from factorscope.core._reading.read import read_panel


def compare(path: Path, repeats: int) -> None:
    pairs = [
        (seconds(lambda: read_panel(path)), seconds(lambda: pd.read_csv(path)))
        for _ in range(repeats)
    ]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    ratio = statistics.median(a / b for a, b in pairs)
    print(
        f"{path.name} ({path.stat().st_size / 1e6:.0f} MB): read_panel {ours:.2f} s, "
        f"read_csv {theirs:.2f} s, ratio {ratio:.2f} (medians of {repeats})"
    )


def write_prices(path: Path, rows: int, series: int) -> None:
    rng = np.random.default_rng(0)
    columns = {"Date": pd.bdate_range("1980-01-01", periods=rows).date}
    for j in range(series):
        columns[f"S{j}"] = (100 * np.exp(rng.normal(0, 0.01, rows).cumsum())).round(4)
    csv.write_csv(pa.table(columns), path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--simulate", nargs=2, type=int, metavar=("ROWS", "SERIES"))
    parser.add_argument("--repeats", type=int, default=15)
    args = parser.parse_args()
    if not (args.files or args.simulate):
        parser.error("give a file or --simulate")
    for path in args.files:
        compare(path, args.repeats)
    if args.simulate:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "simulated.csv"
            write_prices(path, *args.simulate)
            compare(path, args.repeats)


if __name__ == "__main__":
    main()

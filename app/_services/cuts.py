"""From N/T and a last date to the rows and series of a window."""

import numpy as np

from factorscope.app._services.datasets import Source
from factorscope.app._services.query import Query
from factorscope.app._services.windows import MAX_ROWS, MAX_SERIES, Cut
from factorscope.core._panels import MIN_ROWS, MIN_SERIES, between, check_size

C_RANGE = (0.01, 200.0)


def opening_cut(source: Source) -> Cut:
    """The window that the explorer opens on."""
    return choose_cut(source, Query({}))[0]


def choose_cut(source: Source, query: Query) -> tuple[Cut, float, int | None]:
    """The window for the settings `c`, `rows`, `row` and `end`.

    With it come N/T as a slider shows it, and its length where those two decimals cannot give it.
    """
    check_size(*source.returns.shape)
    count = len(source.returns)
    # A link gives the date, and a slider the row.
    row = query.whole("row", 0, MIN_ROWS, count) or query.read(
        "end", 0, lambda _: len(between(source.returns, None, query.text("end")))
    )
    last = max(row or _first_end(source), MIN_ROWS) - 1
    series = _series_by_length(source, last)
    ratios = series / np.arange(1, series.size + 1)
    c = query.number("c", 0, *C_RANGE)
    rows = min(query.whole("rows", 0, MIN_ROWS, MAX_ROWS), series.size)
    if not c and not rows:
        rows = _first_length(series)
    if rows and c in (0, _on_slider(ratios[rows - 1])):
        cut, c = Cut(last + 1 - rows, last), _on_slider(ratios[rows - 1])
    else:
        cut, rows = _cut_for(c, series, last), 0
    return cut, c, rows or None


def _on_slider(ratio: float) -> float:
    return float(np.clip(round(ratio, 2), *C_RANGE))


def _series_by_length(source: Source, last: int) -> np.ndarray:
    """How many series have no gap in the window of 1, 2, 3… rows that ends at `last`."""
    length, width = min(last + 1, MAX_ROWS), source.returns.shape[1]
    if not source.has_gaps:
        return np.full(length, min(width, MAX_SERIES))
    gaps = ~np.isfinite(source.returns.iloc[last + 1 - length : last + 1].to_numpy()[::-1])
    lost = np.bincount(gaps.argmax(axis=0)[gaps.any(axis=0)], minlength=length)
    return np.minimum(width - lost.cumsum(), MAX_SERIES)


def _first_end(source: Source) -> int:
    """The last row, unless most series have ended by then."""
    if not source.has_gaps:
        return len(source.returns)
    present = source.returns.count(axis=1).to_numpy()
    enough = min(max(present.max() / 2, MIN_SERIES), present.max())
    return int(np.flatnonzero(present >= enough)[-1]) + 1


def _first_length(series: np.ndarray) -> int:
    """All of a short panel. Of a long one, enough rows for a bulk with two clear edges."""
    usable = max(int((series >= max(series[0] / 2, MIN_SERIES)).sum()), MIN_ROWS)
    return usable if usable <= max(1000, 3 * series[0]) else max(500, 2 * int(series[0]))


def _cut_for(c: float, series: np.ndarray, last: int) -> Cut:
    lengths = np.arange(1, series.size + 1)
    rows = max(int((series >= c * (lengths - 0.5)).sum()), MIN_ROWS)
    wanted = max(round(c * rows), MIN_SERIES)
    ran_out = rows == series.size and wanted < series[-1]
    return Cut(last + 1 - rows, last, wanted if ran_out else MAX_SERIES)

"""Periods that are not typed: the usual one, presets, and the one that has a given N/T."""

import numpy as np
import pandas as pd

from factorscope.app._services.datasets import Source
from factorscope.app._services.query import Query
from factorscope.app._services.windows import MAX_ROWS, MAX_SERIES
from factorscope.core._panels import MIN_ROWS, MIN_SERIES, Selection, between, check_size

C_RANGE = (0.001, 200.0)
_ALL = Selection()
_EPISODES = {
    "Dot-com bust": ("2000-03", "2002-10"),
    "Financial crisis": ("2007-07", "2008-12"),
    "Euro crisis": ("2010-04", "2012-07"),
    "Covid": ("2020-02", "2020-12"),
}


def usual_period(source: Source, gaps: str = "drop") -> Selection:
    """What every page fits until a period is chosen. The choice of series does not move it."""
    check_size(*source.returns.shape)
    stop = _usual_stop(source)
    length = _usual_length(_series_by_length(source, Selection(gaps=gaps), stop))
    return _ALL.over(source.returns.index, range(stop - length, stop))


def period_presets(source: Source, gaps: str = "drop") -> dict[str, Selection]:
    index, count = source.returns.index, len(source.returns)
    longest = "All rows" if count <= MAX_ROWS else f"The last {MAX_ROWS:,} rows"
    spans = {longest: range(count)[-MAX_ROWS:]}
    spans |= {"First half": range(count // 2), "Second half": range(count // 2, count)}
    if isinstance(index, pd.DatetimeIndex):
        for name, years in (("The last year", 1), ("The last 5 years", 5)):
            if (index[-1] - index[0]).days > 366 * years:
                first = index.searchsorted(index[-1] - pd.DateOffset(years=years), "right")
                spans[name] = range(int(first), count)
        for name, (start, end) in {} if source.dataset.simulated else _EPISODES.items():
            if index[0] <= pd.Timestamp(start) and pd.Timestamp(end) <= index[-1]:
                spans[f"{name}, {start} to {end}"] = range(*index.slice_locs(start, end))
    return {"The opening window": usual_period(source, gaps)} | {
        name: _ALL.over(index, rows)
        for name, rows in spans.items()
        if MIN_ROWS <= len(rows) <= MAX_ROWS
    }


def ratio_range(source: Source, selection: Selection) -> tuple[float, float, float]:
    """N/T as a slider shows it, the N/T that takes every row up to the end, and the step."""
    rows = selection.rows(source.returns.index)
    series = _series_by_length(source, selection, rows.stop)
    length = min(len(rows), series.size)
    count = min(series[length - 1], selection.most_series or MAX_SERIES)
    lowest, digits = _lowest_ratio(series)
    return _rounded(count / length, digits), lowest, 10.0**-digits


def at_ratio(source: Source, selection: Selection, c: float, stop: int) -> Selection:
    """The same series on as many rows before `stop` as give N/T = c."""
    series = _series_by_length(source, selection, stop)
    length = _longest(series) if c <= _lowest_ratio(series)[0] else _length_for(c, series)
    return selection.all_rows.over(source.returns.index, range(stop - length, stop))


def period_of_sliders(source: Source, query: Query) -> Selection:
    """The window that an explorer's link gives by `c`, `rows`, `row` and `end`."""
    check_size(*source.returns.shape)
    stop = query.whole("row", 0, MIN_ROWS, len(source.returns)) or query.read(
        "end", 0, lambda _: len(between(source.returns, None, query.text("end")))
    )
    stop = max(stop or _usual_stop(source), MIN_ROWS)
    series = _series_by_length(source, _ALL, stop)
    c, most = query.number("c", 0, *C_RANGE), None
    length = min(query.whole("rows", 0, MIN_ROWS, MAX_ROWS), series.size)
    if not c and not length:
        length = _usual_length(series)
    # Such a link has both, and the length is the exact one unless c was moved since.
    if not length or c not in (0, _rounded(series[length - 1] / length, 2)):
        length = _length_for(c, series)
        # Where the rows run out, such a link takes fewer series.
        if length == series.size and (wanted := max(round(c * length), MIN_SERIES)) < series[-1]:
            most = wanted
    return Selection(most_series=most).over(source.returns.index, range(stop - length, stop))


def _rounded(ratio: float, digits: int) -> float:
    return float(np.clip(round(ratio, digits), 10.0**-digits, C_RANGE[1]))


def _longest(series: np.ndarray) -> int:
    return max(int((series >= MIN_SERIES).sum()), MIN_ROWS)


def _lowest_ratio(series: np.ndarray) -> tuple[float, int]:
    """That of the longest window, and the decimals that it needs."""
    ratio = series[_longest(series) - 1] / _longest(series)
    digits = 3 if ratio < 0.03 else 2
    return _rounded(ratio, digits), digits


def _series_by_length(source: Source, selection: Selection, stop: int) -> np.ndarray:
    """How many series can be fitted on the 1, 2, 3… rows before `stop`."""
    length, columns = min(stop, MAX_ROWS), selection.columns(source.dataset)[0]
    if not source.has_gaps or selection.gaps == "use":
        return np.full(length, min(len(columns), MAX_SERIES))
    gaps = ~np.isfinite(source.returns.iloc[stop - length : stop].to_numpy()[::-1])
    first_gaps = gaps.argmax(axis=0)[columns][gaps.any(axis=0)[columns]]
    return np.minimum(len(columns) - np.bincount(first_gaps, minlength=length).cumsum(), MAX_SERIES)


def _usual_stop(source: Source) -> int:
    """After the last row, unless most series have ended by then."""
    if not source.has_gaps:
        return len(source.returns)
    present = source.returns.count(axis=1).to_numpy()
    enough = min(max(present.max() / 2, MIN_SERIES), present.max())
    return max(int(np.flatnonzero(present >= enough)[-1]) + 1, MIN_ROWS)


def _usual_length(series: np.ndarray) -> int:
    """All of a short panel. Of a long one, enough rows for a bulk with two clear edges."""
    usable = max(int((series >= max(series[0] / 2, MIN_SERIES)).sum()), MIN_ROWS)
    return usable if usable <= max(1000, 3 * series[0]) else max(500, 2 * int(series[0]))


def _length_for(c: float, series: np.ndarray) -> int:
    return max(int((series >= c * (np.arange(series.size) + 0.5)).sum()), MIN_ROWS)

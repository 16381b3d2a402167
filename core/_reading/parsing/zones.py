"""Times of day, and how far their zones lie from UTC."""

import re
from collections.abc import Sequence
from functools import lru_cache
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from factorscope.core._reading.parsing.dates import CLOCK, date_spelling, plain_date, seconds_of
from factorscope.core._reading.words import SEASONS, ZONES


def parse_clocks(cells: Sequence[str], digits: bool = False) -> np.ndarray | None:
    """Seconds since midnight, if every cell is a time of day. With `digits`, 930 and 093000 too."""
    clocks = [clock for cell in cells if (clock := CLOCK.fullmatch(plain_date(cell)))]
    if len(clocks) == len(cells):
        return np.array([seconds_of(clock) for clock in clocks])
    if not (digits and all(cell.isdecimal() and len(cell) <= 9 for cell in cells)):
        return None
    width = max(map(len, cells))
    # As hours and minutes, then seconds, then milliseconds.
    numbers = np.array([*map(int, cells)]) * (1e5 if width <= 4 else 1e3 if width <= 6 else 1)
    hours, minutes, seconds = numbers // 1e7, numbers // 1e5 % 100, numbers % 1e5 / 1000
    valid = (hours <= 24) & (minutes < 60) & (seconds < 60)
    return 3600 * hours + 60 * minutes + seconds if valid.all() else None


def zone_offsets(cells: Sequence[str], times: pd.DatetimeIndex) -> np.ndarray | None:
    """Seconds east of UTC for each cell, if all name a known zone. `times` are the cells, read."""
    if date_spelling(cells[0]) == "epoch":
        return np.zeros(len(cells))
    if _zone(cells[0]) == ("", ""):
        return None
    codes, zones = pd.factorize(pd.Series([*map(lru_cache(maxsize=64)(_zone), cells)]))
    hours = ZONES | {short: h for name, _ in zones for short, h in SEASONS.get(name, {}).items()}
    offsets = np.zeros(len(cells))
    for code, (name, offset) in enumerate(zones):
        rows = codes == code
        if "/" in name and name in _places():
            # Of an hour that comes twice, the first is summer time.
            summer = ~times[rows].duplicated()
            local = times[rows].tz_localize(_places()[name], summer, "shift_forward")
            offsets[rows] = (times[rows] - local.tz_convert(None)).total_seconds()
        elif found := re.fullmatch(r"([-+])(\d\d?):?(\d\d)?", offset):
            offsets[rows] = int(f"{found[1]}1") * (3600 * int(found[2]) + 60 * int(found[3] or 0))
        elif name in hours:
            offsets[rows] = 3600 * hours[name]
        else:
            return None
    return offsets


def _zone(cell: str) -> tuple[str, str]:
    text = plain_date(cell)
    if clock := CLOCK.search(text):
        return clock["zone"] or "", clock["offset"] or ""
    return "z" * text.endswith("z"), ""


@lru_cache(maxsize=1)
def _places() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}

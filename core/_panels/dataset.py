"""A panel of returns with everything that travels beside it."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

UNKNOWN_SECTOR = "Unknown"


@dataclass(frozen=True)
class Note:
    """One thing that reading did or saw: a plain sentence, and the series or dates it is about."""

    kind: Literal["detected", "dropped", "filled", "converted", "flagged"]
    text: str
    items: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Dataset:
    """Returns ready for analysis.

    Attributes:
        name: What the pages call it.
        returns: (T, N) floats, oldest row first, NaN where a series has no data. The index
            holds dates without a time zone, or row numbers from 1 when the file had no dates.
        notes: What was detected, dropped, filled, converted or flagged on the way in.
        market: Levels of market series by date, such as SPX and VIX.
        sectors: The columns `name` and `sector`, by ticker.
        simulated: True when the numbers come from a generator.
    """

    name: str
    returns: pd.DataFrame = field(repr=False)
    notes: tuple[Note, ...] = field(default=(), repr=False)
    market: pd.DataFrame | None = field(default=None, repr=False)
    sectors: pd.DataFrame | None = field(default=None, repr=False)
    simulated: bool = False

"""One ticker's prices from one reply, and their form in the cache."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

# Long enough for an interrupted download to resume, short enough to replace a live price.
_LIVE_FOR = timedelta(hours=1)
# A ratio of two closes that may be a misplaced split of two for one, or worse.
_JUMP = 1.8


class Repair(NamedTuple):
    """One day's return before and after repair. `before` is NaN where Yahoo had no price."""

    day: str
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class History:
    """Adjusted closes for the days asked, `start` to `end`.

    Every dividend and split changes all earlier adjusted prices, so a history is only ever
    replaced whole: pieces of two replies would show a false return where they meet.

    Attributes:
        repairs: The returns that repair changed.
        checked: Whether repair ran to its end.
        fund: Whether Yahoo calls it a fund, whose capital gains it may count twice.
    """

    start: date
    end: date
    fetched: datetime
    closes: pd.Series
    name: str | None = None
    currency: str | None = None
    repairs: tuple[Repair, ...] = ()
    checked: bool = False
    fund: bool = False

    def awaits_repair(self, ticker: str) -> bool:
        """Repair costs time and requests, so a US share has it only after a suspicious jump."""
        if self.checked or self.closes.empty or ticker.startswith("^") or "=" in ticker:
            return False
        abroad = "." in ticker or self.currency not in (None, "USD")
        ratios = self.closes / self.closes.shift()
        return abroad or self.fund or bool(((ratios > _JUMP) | (ratios < 1 / _JUMP)).any())

    def covers(self, start: date, end: date) -> bool:
        """Whether asking Yahoo again for these days would add nothing."""
        settled = end < self.fetched.date() or datetime.now(UTC) - self.fetched < _LIVE_FOR
        return self.start <= start and end <= self.end and settled

    def between(self, start: date, end: date) -> pd.Series:
        """The closes from `start` to `end`, both included."""
        return self.closes.loc[pd.Timestamp(start) : pd.Timestamp(end)]

    def to_json(self) -> dict[str, Any]:
        return {
            "start": self.start.isoformat(),
            "end": self.end.isoformat(),
            "fetched": self.fetched.isoformat(),
            "days": self.closes.index.to_numpy("datetime64[D]").astype(int).tolist(),
            "closes": self.closes.tolist(),
            "name": self.name,
            "currency": self.currency,
            "repairs": self.repairs,
            "checked": self.checked,
            "fund": self.fund,
        }

    @classmethod
    def from_json(cls, value: dict[str, Any]) -> Self:
        return cls(
            date.fromisoformat(value["start"]),
            date.fromisoformat(value["end"]),
            datetime.fromisoformat(value["fetched"]),
            by_day(value["days"], value["closes"]),
            value["name"],
            value["currency"],
            tuple(Repair(*repair) for repair in value.get("repairs", ())),
            value.get("checked", False),
            value.get("fund", False),
        )


def by_day(days: Any, closes: Any) -> pd.Series:
    """Closes on dates without a time of day. `days` are dates, or days since 1970."""
    index = pd.DatetimeIndex(np.array(days, dtype="datetime64[D]"), name="date").as_unit("us")
    return pd.Series(np.array(closes, dtype=float), index)

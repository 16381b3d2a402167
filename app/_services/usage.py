"""How much of the machine each visitor has lately had, and so whose chunk goes next."""

import time
from collections.abc import Hashable, Sequence

from factorscope.core._runs import Backlog, Order

# Seconds after which half of the time that a visitor has had is forgiven.
_HALF_LIFE = 10.0


class Usage:
    """Seconds of work by whoever had them. Its user holds a lock."""

    def __init__(self) -> None:
        self._had: dict[Hashable, float] = {}
        self._updated = time.monotonic()

    def __getitem__(self, who: Hashable) -> float:
        return self._had.get(who, 0.0)

    def charge(self, who: Hashable, seconds: float) -> None:
        if (passed := time.monotonic() - self._updated) > 0.5:
            kept = 0.5 ** (passed / _HALF_LIFE)
            self._had = {one: had * kept for one, had in self._had.items() if had * kept > 1e-4}
            self._updated += passed
        self._had[who] = self[who] + seconds


class FairOrder(Order):
    """Watched work first, then the visitor who has lately had least, then their least served run.

    A newcomer has had nothing, so a short job goes ahead of every long one until it is done.
    """

    def __init__(self) -> None:
        self._had = Usage()

    def choose(self, backlogs: Sequence[Backlog]) -> Backlog:
        def rank(backlog: Backlog) -> tuple[bool, float, float]:
            visitors = [self._had[visitor] for visitor in backlog.watchers()]
            weight = backlog.claim.weight if backlog.claim else 1.0
            return not visitors, min(visitors, default=0.0), self._had[backlog.stop] / weight

        return min(backlogs, key=rank)

    def charge(self, backlog: Backlog, seconds: float) -> None:
        """Those who watch a run together split its cost."""
        for visitor in (visitors := backlog.watchers()):
            self._had.charge(visitor, seconds / len(visitors))
        # The event stands for the run, and keeps none of its data alive.
        self._had.charge(backlog.stop, seconds)

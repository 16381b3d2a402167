"""How much of the machine each visitor has lately had."""

import time
from collections.abc import Hashable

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

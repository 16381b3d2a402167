"""What a count of factors must provide. Each file in `counts` defines one, as `COUNT`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from factorscope.core._base import counted, each_file
from factorscope.core._estimators.cap import cap_doubts, missed_factors, stands_out
from factorscope.core._estimators.held_out import HeldOut
from factorscope.core._estimators.twins import twin_doubts
from factorscope.core._panels import Panel
from factorscope.core._spectra import Components


class Counted(NamedTuple):
    """A count `p`, the largest that it could have been, and what else it found on the way."""

    p: int
    cap: int
    doubts: tuple[str, ...] = ()
    extras: Mapping[str, float] = {}


@dataclass(frozen=True, eq=False)
class Count:
    """One way of counting factors.

    Attributes:
        meaning: What it counts, in one line.
        run: From the components and the largest count wanted, to the count.
        colour, dash: Its line in every plot.
        place: Lists show lower places first, and then go by name.
    """

    label: str
    meaning: str
    run: Callable[[Components, int], Counted]
    colour: str
    dash: str = "solid"
    place: int = 10

    def of(self, components: Components, wanted: int) -> Counted:
        """`run`, with a doubt if the cap on the count may have hidden factors."""
        found = self.run(components, wanted)
        if (beyond := found.extras.get("beyond")) is None:
            beyond = missed_factors(components, found.p, found.cap)
        if found.p == found.cap and not beyond and not stands_out(components, found.cap):
            return found
        # A count that the panel's size stopped has said so itself.
        doubts = (
            [] if found.p == found.cap < wanted else cap_doubts(*found[:2], wanted, int(beyond))
        )
        return found._replace(doubts=(*found.doubts, *doubts))

    def twin_doubts(self, panel: Panel, components: Components, p: int, wanted: int) -> list[str]:
        """A warning if near twins are why this count came out as p."""
        return twin_doubts(panel, components, p, lambda c: self.run(c, wanted).p, self.label)


@cache
def count_methods() -> dict[str, Count]:
    """Every count under its file's name."""
    found = each_file("factorscope.core._estimators.counts", "COUNT")
    return dict(sorted(found.items(), key=lambda item: item[1].place))


def up_to_cap(p: int, cap: int, wanted: int, **extras: float) -> Counted:
    """A count, with a doubt if the panel's size is what stopped it."""
    most = counted(cap, "factor")
    small = f"This panel allows at most {most}. Give more series and rows."
    return Counted(p, cap, (small,) if p == cap < wanted else (), extras)


def held_out_count(seen: HeldOut, wanted: int) -> Counted:
    cap = wanted if seen.turned else min(wanted, len(seen.errors) - 1)
    counted = up_to_cap(min(seen.useful, cap), cap, wanted)
    return counted._replace(doubts=(*counted.doubts, *seen.doubts))

"""Choosing one field, such as the adjusted close, where a series has several."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from factorscope.core._base import listed
from factorscope.core._reading.arranging.bars import MOST_FIELDS, find_bars
from factorscope.core._reading.arranging.shapes import MOSTLY, like_volume
from factorscope.core._reading.terms import (
    VALUES,
    AmbiguousInput,
    Report,
    field_key,
    field_meaning,
    means,
    preference,
    value_meaning,
)

# One series' values under a field, in order of time.
Values = Callable[[str], np.ndarray]
ALL = "all"
_TICKER = re.compile(r"[A-Z\d.^-]{1,10}")
_FEWEST_TICKERS = 4  # Among so many, one word for a close is a ticker too.
_ROUNDING, _PAYOUT = 3e-4, 3e-3  # A stated return is off by less, and a payout or split by more.


def ask_field(cause: str, fields: list[str], guessed: bool = True) -> AmbiguousInput:
    """`guessed` where the columns may be no fields at all."""
    if guessed:
        cause += f" If each is a series of its own, the field is {ALL!r}."
    return AmbiguousInput(cause, "field", [*dict.fromkeys([*fields, *[ALL] * guessed])])


def are_fields(names: list[str], traded: bool = True) -> bool:
    """By name alone. LOW, OPEN and NAV are tickers too, so one such word is not enough.

    Unless they are `traded`, a price, a value and a volume are each a series, as of exports.
    """
    names = list(islice(dict.fromkeys(names), MOST_FIELDS + 1))
    known = {name: meaning for name in names if (meaning := field_meaning(name))}
    # Price (Gold) and Price (Oil), or Close and Close.1, are one field of several series.
    if len(set(map(value_meaning, names))) == 1 and len(set(map(field_key, known))) < len(names):
        return False
    sure = {m for name, m in known.items() if len(known) == len(names) or not means(name, "shared")}
    if len(known) >= len(names) / 2 and sure.intersection(VALUES):
        return traded or len(names) == 1 or not sure <= {"price", "value", "volume"}
    tickers = sum(bool(_TICKER.fullmatch(name)) for name in names if name not in known)
    among_tickers = len(known) == 1 and tickers == len(names) - 1 >= _FEWEST_TICKERS
    # Portfolios are called High and Low too.
    bars = {"high", "low"} < sure or (bool(sure & {"adjusted", "close"}) and not among_tickers)
    return bars and len(names) <= MOST_FIELDS


@dataclass(frozen=True)
class Chooser:
    """Chooses by name, then by behaviour, or asks. Tables with the same fields get the same one.

    Attributes:
        wanted: The field that was asked for.
        keeps_all: True if every column is to be a series.
        guesses: Whether behaviour alone may make fields of a table's columns.
        traded: Whether the series may be prices with volumes.
    """

    report: Report
    wanted: str | None
    keeps_all: bool
    guesses: bool
    traded: bool = True
    _chosen: dict[frozenset[str], tuple[str, str]] = field(default_factory=dict)

    def choose(
        self, file: str, fields: list[str], values: Values, guessed: bool
    ) -> tuple[str, str]:
        """A field and the reason. `guessed` is as for `ask_field`."""
        fields = list(dict.fromkeys(fields))
        self.report.choices["field"] = tuple(fields)
        if (wanted := self.wanted) is not None:
            alike = (name for name in fields if field_key(name) == field_key(wanted))
            if (chosen := wanted if wanted in fields else next(alike, None)) is None:
                cause = f"{file}: it has no {wanted!r}, only: {listed(fields, MOST_FIELDS)}."
                raise ask_field(cause, fields, False)
            return chosen, "the field asked for"
        if (group := frozenset(fields)) not in self._chosen:
            self._chosen[group] = self._detect(file, fields, values, guessed)
        return self._chosen[group]

    def _detect(
        self, file: str, fields: list[str], values: Values, guessed: bool
    ) -> tuple[str, str]:
        if len(fields) == 1:
            return fields[0], "the only field"
        ranks = {name: rank for name in fields if (rank := preference(name))}
        likely = best = [name for name in ranks if ranks[name] == min(ranks.values())]
        unknown = [name for name in fields if not field_meaning(name)]
        # Beside an open and a close, a value is what was traded.
        weak = bool(best) and means(best[0], "value")
        if not weak and len(best) == 1:
            raw = value_meaning(best[0]) == "quote"
            if truer := [n for n in fields if raw and _with_payouts(values(best[0]), values(n))]:
                cause = f"{file}: {best[0]!r} falls on days when {truer[0]!r} shows no such loss, "
                raise ask_field(f"{cause}as at a payout.", truer + best, False)
            return best[0], "the best field by its name"
        if (weak or not best) and len(fields) <= MOST_FIELDS:
            bars = find_bars([values(name) for name in fields])
            closes = [fields[j] for j in bars.closes if fields[j] in unknown] if bars else []
            if len(closes) == 1 and bars and (bars.sure or not weak):
                return closes[0], "it behaves as the close"
            rest = [name for name in unknown if not (self.traded and like_volume(values(name)))]
            likely = closes or best or rest
            if (
                likely
                and not closes
                and all(_alike(values(likely[0]), values(n)) for n in likely[1:])
            ):
                return likely[0], "no other field gives other returns"
        choices = [*dict.fromkeys(likely + fields)]
        cause = f"{file}: any of these could be the values: {listed(choices, MOST_FIELDS)}."
        raise ask_field(cause, choices, guessed)


def _alike(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two fields give the same returns, as a price and a market value may."""
    return len(one) > 2 and np.allclose(one[1:] * other[:-1], one[:-1] * other[1:], 1e-9, 0)


@np.errstate(divide="ignore", invalid="ignore")
def _with_payouts(prices: np.ndarray, stated: np.ndarray) -> bool:
    """Whether a field gives the prices' returns on most rows, and clearly more on some."""
    returns = prices[1:] / prices[:-1] - 1
    for more in (stated[1:] - returns, stated[1:] / 100 - returns):
        if (more > _PAYOUT).any() and (abs(more) < _ROUNDING).mean() > MOSTLY:
            return True
    return False

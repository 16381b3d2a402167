"""Choosing one field, such as the adjusted close, where a series has several."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from factorscope.core._reading.arranging.bars import MOST_FIELDS, find_bars
from factorscope.core._reading.arranging.shapes import like_volume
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
_TICKER = re.compile(r"[A-Z\d.^-]{1,10}")
ALL = "all"


def ask_field(cause: str, fields: list[str], guessed: bool = False) -> AmbiguousInput:
    """`guessed` where the columns may be no fields at all."""
    if guessed:
        cause += f" If each is a series of its own, the field is {ALL!r}."
    return AmbiguousInput(cause, "field", [*dict.fromkeys([*fields, *[ALL] * guessed])])


def are_fields(names: list[str]) -> bool:
    """By name alone. LOW, OPEN and NAV are tickers too, so one such word is not enough."""
    names = list(islice(dict.fromkeys(names), MOST_FIELDS + 1))
    known = {name: meaning for name in names if (meaning := field_meaning(name))}
    # Price (Gold) and Price (Oil), or Close and Close.1, are one field of several series.
    if len(set(map(value_meaning, names))) == 1 and len(set(map(field_key, known))) < len(names):
        return False
    sure = {m for name, m in known.items() if len(known) == len(names) or not means(name, "shared")}
    if len(known) >= len(names) / 2 and sure.intersection(VALUES):
        return True
    tickers = sum(bool(_TICKER.fullmatch(name)) for name in names if name not in known)
    if len(names) > MOST_FIELDS:
        return False
    among_tickers = len(known) == 1 and tickers == len(names) - 1 > 3
    # Portfolios are called High and Low too.
    bars = {"high", "low"} < sure
    return bars or (bool(sure & {"adjusted", "close"}) and not among_tickers)


@dataclass(frozen=True)
class Chooser:
    """Chooses by name, then by behaviour, or asks. Tables with the same fields get the same one.

    Attributes:
        wanted: The field that was asked for.
        keeps_all: True if every column is to be a series.
        guesses: Whether behaviour alone may make fields of a table's columns.
    """

    report: Report
    wanted: str | None
    keeps_all: bool
    guesses: bool
    _chosen: dict[frozenset[str], tuple[str, str]] = field(default_factory=dict)

    @property
    def unasked(self) -> "Chooser":
        """For a further choice, once the field that was asked for has been found."""
        return replace(self, wanted=None)

    def choose(
        self,
        file: str,
        fields: list[str],
        values: Values,
        guessed: bool = False,
        wanted: str | None = None,
    ) -> str:
        """`guessed` is as for `ask_field`, and `wanted` stands in for the option."""
        fields, wanted = list(dict.fromkeys(fields)), wanted or self.wanted
        if wanted is not None:
            chosen, why = self._named(file, fields, wanted), ""
        else:
            if (group := frozenset(fields)) not in self._chosen:
                self._chosen[group] = _detect(file, fields, values, guessed)
            chosen, why = self._chosen[group]
        report, keys = self.report, set(map(field_key, fields))
        report.detect("field", chosen)
        known = report.choices.get("field", fields)
        report.choices["field"] = tuple(name for name in known if field_key(name) in keys)
        if len(fields) > 1:
            text = f"Took the values from {chosen!r}{why} in {{n}} file(s)"
            text += ", and left the other columns."
            report.count("detected", text, [file])
        return chosen

    @staticmethod
    def _named(file: str, fields: list[str], wanted: str) -> str:
        alike = (name for name in fields if field_key(name) == field_key(wanted))
        if (chosen := wanted if wanted in fields else next(alike, None)) is None:
            cause = f"{file}: it has no {wanted!r}, only: {', '.join(fields[:20])}."
            raise ask_field(cause, fields)
        return chosen


def _alike(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two fields give the same returns, as a price and a market value may."""
    return len(one) > 2 and np.allclose(one[1:] * other[:-1], one[:-1] * other[1:], 1e-9, 0)


def _detect(file: str, fields: list[str], values: Values, guessed: bool) -> tuple[str, str]:
    if len(fields) == 1:
        return fields[0], ""
    ranks = {name: rank for name in fields if (rank := preference(name))}
    best = [name for name in ranks if ranks[name] == min(ranks.values())]
    # Beside an open and a close, a value is what was traded.
    weak = bool(best) and means(best[0], "value")
    if not weak and len(best) == 1:
        return best[0], ""
    likely = best
    if (weak or not best) and len(fields) <= MOST_FIELDS:
        bars = find_bars([values(name) for name in fields])
        closes = [fields[j] for j in bars.closes] if bars else []
        closes = [name for name in closes if not field_meaning(name)]
        if len(closes) == 1 and bars and (bars.sure or not weak):
            return closes[0], ", which behaves as the close,"
        rest = [name for name in fields if not (field_meaning(name) or like_volume(values(name)))]
        likely = closes or best or rest
        if likely and not closes and all(_alike(values(likely[0]), values(n)) for n in likely[1:]):
            return likely[0], ""
    choices = [*likely, *(name for name in fields if name not in likely)]
    cause = f"{file}: any of these could be the values: {', '.join(choices[:20])}."
    raise ask_field(cause, choices, guessed)

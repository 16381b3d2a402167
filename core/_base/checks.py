"""Checks on single arguments."""

from collections.abc import Collection
from contextlib import suppress
from numbers import Integral, Real

from factorscope.core._base.errors import InputError


def whole_number(name: str, value: object, low: int, high: int | None = None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= low and (high is None or number <= high):
            return number
    span = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
    raise InputError(f"{name} is {_shown(value)}. Give a whole number {span}.")


def real_number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        # A huge whole number would overflow as a float.
        with suppress(OverflowError):
            if low <= float(value) <= high:
                return float(value)
    raise InputError(f"{name} is {_shown(value)}. Give a number from {low:g} to {high:g}.")


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} is {_shown(value)}. Choose one of: {', '.join(choices)}.")


def _shown(value: object) -> str:
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 40 else f"{text[:40]}…"

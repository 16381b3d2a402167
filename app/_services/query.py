"""Settings that come from a link or a browser, checked before anything is computed."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from factorscope.core._base import InputError, one_of, real_number, whole_number

T = TypeVar("T")

# Written into every link. Raise it when a setting changes its meaning, and translate older ones.
LINK_VERSION = 1


class Query:
    """Typed access to untrusted values. One that is absent or empty takes its default.

    Args:
        lenient: Let a bad value take its default too, and keep the message in `problems`.
    """

    def __init__(self, values: Mapping[str, Any], *, lenient: bool = False) -> None:
        self.values, self.lenient = values, lenient
        self.problems: list[str] = []

    def number(self, name: str, default: float, low: float, high: float) -> float:
        return self.read(name, default, lambda value: real_number(name, _number(value), low, high))

    def whole(self, name: str, default: int, low: int, high: int) -> int:
        return self.read(name, default, lambda value: whole_number(name, _number(value), low, high))

    def slider(self, name: str, default: float, span: tuple[float, float, float]) -> float:
        """`span` is lowest, highest and step. A whole step admits only whole numbers."""
        low, high, step = span
        if isinstance(step, int):
            return self.whole(name, int(default), int(low), int(high))
        return self.number(name, default, low, high)

    def choice(self, name: str, default: str, choices: Collection[str]) -> str:
        return self.read(name, default, lambda value: one_of(name, value, choices))

    def flags(self, name: str, default: list[str], choices: Collection[str]) -> list[str]:
        """Several choices: a list, or in a link words joined by dots, with "none" for no word."""

        def check(value: Any) -> list[str]:
            words = value if isinstance(value, list) else str(value).split(".")
            return [one_of(name, word, choices) for word in words if word != "none"]

        return self.read(name, default, check)

    def switch(self, name: str, default: bool = False) -> bool:
        return bool(self.flags(name, ["on"] * default, ["on"]))

    def text(self, name: str, default: str = "", longest: int = 200) -> str:
        def check(value: Any) -> str:
            if not isinstance(value, str | int | float) or len(str(value)) > longest:
                raise InputError(
                    f"{name} is not text of at most {longest:,} characters. Shorten it."
                )
            return str(value)

        return self.read(name, default, check)

    def texts(self, name: str) -> tuple[str, ...]:
        """Users' names: a list, or one text."""

        def check(value: Any) -> tuple[str, ...]:
            items = value if isinstance(value, list | tuple) else [value]
            if not all(isinstance(item, str) for item in items):
                raise InputError(f"{name} is not a list of names. Choose them again.")
            return tuple(item for item in items if item.strip())

        return self.read(name, (), check)

    def read(self, name: str, default: T, check: Callable[[Any], T]) -> T:
        value = self.values.get(name)
        if value is None or value == "":
            return default
        try:
            return check(value)
        except InputError as error:
            if not self.lenient:
                raise
            if str(error) not in self.problems:
                self.problems.append(str(error))
            return default


def _number(value: Any) -> Any:
    """The number that a value spells, or else the value, for the check to refuse."""
    if isinstance(value, str):
        try:
            value = float(value)
        except ValueError:
            return value
    return int(value) if isinstance(value, float) and value % 1 == 0 and value < 1e15 else value

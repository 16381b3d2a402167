"""A plan with its limits, and the errors that ask for a change to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from factorscope.core._base import InputError
from factorscope.core._panels import CHOICES, REMEDIES, Plan
from factorscope.core._reading.terms.limits import DEFAULT_LIMITS, Limits


@dataclass(frozen=True, kw_only=True, repr=False)
class Options(Plan):
    """What a reading goes by: a plan, however much of it is open, and the most to take in."""

    limits: Limits = DEFAULT_LIMITS


class ReadingError(InputError):
    """A refusal that another `option` may lift. `cause` is the message without that advice.

    Once a table is parsed, every error of a reading has the `plan` so far, and a `preview`.
    """

    plan: Plan | None = None
    preview: Any = None

    def __init__(self, cause: str, option: str, choices: Sequence[Any] = ()) -> None:
        super().__init__(f"{cause} {REMEDIES[option]}")
        self.cause, self.option = cause, option
        self.choices = tuple(choices) or CHOICES.get(option, ())

    def __reduce__(self) -> tuple[Any, ...]:
        # Background jobs send their errors between processes.
        return type(self), (self.cause, self.option, self.choices), vars(self)


class AmbiguousInput(ReadingError):
    """The file can be read in several ways, and one option of `read_panel` would settle it.

    Attributes:
        cause: The message without its advice.
        option: The argument to set.
        choices: The values that it may take.
        plan: The `Plan` so far, or None if no table was parsed.

    Example:
        >>> import factorscope as fs
        >>> text = b"Date,A,B\\n01/02/2024,10,20\\n02/03/2024,11,21\\n05/04/2024,12,19"
        >>> try:
        ...     fs.read_panel(fs.Upload("prices.csv", text))
        ... except fs.AmbiguousInput as error:
        ...     print(error.option, error.choices)
        dayfirst (True, False)
    """

"""The settings of a reading, and the error that asks for one."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from factorscope.core._base import InputError
from factorscope.core._reading.terms.limits import DEFAULT_LIMITS, Limits
from factorscope.core._reading.terms.preview import Preview

CHOICES: dict[str, tuple[Any, ...]] = {
    "kind": ("prices", "returns", "values", "levels"),
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "layout": ("wide", "long", "transposed"),
    "percent": (True, False),
    "frequency": ("weekly", "monthly"),
}

REMEDIES = {
    "kind": "Set kind to prices or returns (--kind), or, for other data, to values to keep it as "
    "it is or to levels to take first differences.",
    "dayfirst": "Set dayfirst to say which comes first (--dayfirst or --monthfirst).",
    "decimal": "Set decimal to '.' or ',' (--decimal).",
    "encoding": "Set encoding, for example to utf-8 or cp1252 (--encoding).",
    "table": "Set table to a name or number (--table).",
    "layout": "Set layout to wide, long or transposed (--layout).",
    "time": "Set time to the column that holds the dates or times (--time).",
    "key": "Set key to the column that names the series (--key).",
    "field": "Set field to the one that holds the values (--field).",
    "percent": "Set percent to say whether 1.5 means 1.5% (--percent or --no-percent).",
}


class AmbiguousInput(InputError):
    """The file can be read in several ways. Set `option` to one of `choices` to settle it.

    `preview` shows the table that the question is about, if reading got that far.
    """

    preview: Preview | None = None

    def __init__(self, cause: str, option: str, choices: Sequence[Any] = ()) -> None:
        super().__init__(f"{cause} {REMEDIES[option]}")
        self._cause = cause
        self.option = option
        self.choices = tuple(choices) or CHOICES.get(option, ())

    def __reduce__(self) -> tuple[Any, ...]:
        # Background jobs send their errors between processes.
        return type(self), (self._cause, self.option, self.choices), {"preview": self.preview}


@dataclass(frozen=True)
class Options:
    """The arguments of `read_panel`, checked."""

    kind: str | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    table: str | int | None = None
    layout: str | None = None
    time: str | int | None = None
    key: str | int | None = None
    field: str | None = None
    percent: bool | None = None
    log_returns: bool = False
    winsorize: float | None = None
    frequency: str | None = None
    limits: Limits = DEFAULT_LIMITS

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            value = getattr(self, option)
            if value is not None and value not in choices:
                allowed = " or ".join(map(repr, choices))
                raise InputError(f"{option} cannot be {value!r}. Set it to {allowed}.")
        share = self.winsorize
        if share is not None and not (isinstance(share, Real) and 0 < share < 0.5):
            raise InputError(
                f"winsorize cannot be {share!r}. Set it to the share of each tail to clip, "
                "above 0 and below 0.5, such as 0.01."
            )

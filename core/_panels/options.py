"""The options of a reading, each declared once with its choices and the advice to set it."""

from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

from factorscope.core._base import InputError


def _option(remedy: str, *choices: Any, default: Any = None) -> Any:
    return field(default=default, metadata={"remedy": remedy, "choices": choices})


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """The arguments of `read_panel`, checked. None leaves an option to be detected."""

    kind: str | None = _option(
        "Set kind to prices or returns (--kind), or, for other data, to values to keep it as it "
        "is or to levels to take first differences.",
        *("prices", "returns", "values", "levels"),
    )
    dayfirst: bool | None = _option(
        "Set dayfirst to say which comes first (--dayfirst or --monthfirst).", True, False
    )
    decimal: str | None = _option("Set decimal to '.' or ',' (--decimal).", ".", ",")
    encoding: str | None = _option("Set encoding, for example to utf-8 or cp1252 (--encoding).")
    table: str | int | None = _option("Set table to a name or number (--table).")
    header: int | None = _option(
        "Set header to the line that names the columns, counted up from the data (--header)."
    )
    missing: tuple[str, ...] = _option(
        "Set missing to the marks that stand for no value (--missing).", default=()
    )
    layout: str | None = _option(
        "Set layout to wide, long or transposed (--layout).", "wide", "long", "transposed"
    )
    time: str | int | None = _option(
        "Set time to the column that holds the dates or times (--time)."
    )
    key: str | int | tuple[str | int, ...] | None = _option(
        "Set key to the column, or columns, that name the series (--key)."
    )
    field: str | None = _option("Set field to the one that holds the values (--field).")
    percent: bool | None = _option(
        "Set percent to say whether 1.5 means 1.5% (--percent or --no-percent).", True, False
    )
    gaps: str | None = _option("Set gaps to use, to fill nothing (--gaps use).", "fill", "use")
    log_returns: bool = _option("Unset log_returns (--log-returns).", default=False)
    winsorize: float | None = _option("Set winsorize to a share such as 0.01 (--winsorize).")
    frequency: str | None = _option("Change or unset frequency (--frequency).", "weekly", "monthly")

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            check_choice(option, getattr(self, option), (None, *choices))
        share = self.winsorize
        if share is not None and not (isinstance(share, Real) and 0 < share < 0.5):
            raise InputError(
                f"winsorize cannot be {share!r}. Set it to the share of each tail to clip, "
                "above 0 and below 0.5, such as 0.01."
            )
        if self.header is not None and not (isinstance(self.header, int) and self.header >= 0):
            raise InputError(f"header cannot be {self.header!r}. {REMEDIES['header']}")
        for option in ("encoding", "field"):
            if not isinstance(value := getattr(self, option), str | None):
                raise InputError(f"{option} cannot be {value!r}. {REMEDIES[option]}")
        marks: Any = [self.missing] if isinstance(self.missing, str | Real) else self.missing
        object.__setattr__(self, "missing", tuple(map(str, marks or ())))
        key: Any = self.key
        if isinstance(key, list | tuple):
            object.__setattr__(self, "key", key[0] if len(key) == 1 else tuple(key) or None)


def check_choice(what: str, value: Any, choices: tuple[Any, ...]) -> None:
    if value not in choices:
        allowed = " or ".join(repr(choice) for choice in choices if choice is not None)
        raise InputError(f"{what} cannot be {value!r}. Set it to {allowed}.")


REMEDIES: dict[str, str] = {f.name: f.metadata["remedy"] for f in fields(ReadingOptions)}
CHOICES: dict[str, tuple[Any, ...]] = {
    f.name: f.metadata["choices"] for f in fields(ReadingOptions) if f.metadata["choices"]
}

"""How much a shared server saves, for one visitor and in all."""

from dataclasses import dataclass
from numbers import Real
from typing import Self

from factorscope.core._base import InputError
from factorscope.core._store.catalogue import entries

_MB = 10**6


@dataclass(frozen=True)
class Quota:
    """Megabytes of saved datasets. 0 means no limit."""

    visitor: float = 100
    total: float = 5000

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (isinstance(value, Real) and 0 <= float(value) < float("inf")):
                raise InputError(
                    f"--{name}-quota cannot be {value!r}. Give megabytes, or 0 for no limit."
                )

    @classmethod
    def of(cls, visitor: float | None, total: float | None) -> Self | None:
        """From the flags. One that is left out takes its default, and both give None."""
        if visitor is None and total is None:
            return None
        return cls(
            cls.visitor if visitor is None else visitor, cls.total if total is None else total
        )

    def check(self, owner_hash: str, size: int, replacing: str) -> None:
        """Refuse `size` bytes under the id `replacing` if they would pass either limit."""
        others = [entry for entry in entries() if entry.id != replacing]
        own = sum(entry.size for entry in others if entry.owner_hash == owner_hash)
        if self.visitor and own + size > self.visitor * _MB:
            cause, flag = f"yours already take {megabytes(own)}", "--visitor-quota"
            remedy = "Delete one of yours" if size <= self.visitor * _MB else "Make it smaller"
        elif self.total and (used := sum(e.size for e in others)) + size > self.total * _MB:
            cause, flag = f"everybody's already take {megabytes(used)}", "--total-quota"
            remedy = "Delete one of yours" if own else "Try again later"
        else:
            return
        raise InputError(
            f"This dataset of {megabytes(size)} was not saved: the server's quota is {self}, and "
            f"{cause}. {remedy}, or ask whoever runs the server to raise {flag}. "
            "Nothing was deleted."
        )

    def __str__(self) -> str:
        limits = {"a visitor": self.visitor, "in all": self.total}
        stated = [f"{size:,.10g} MB {whose}" for whose, size in limits.items() if size]
        return " and ".join(stated) or "unlimited"


def megabytes(size: int) -> str:
    return f"{size / _MB:,.{1 if size >= _MB or size == 0 else 3}f} MB"

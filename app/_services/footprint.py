"""The memory that a value keeps alive."""

import gc
import sys
from functools import cache
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any, NamedTuple, cast

import numpy as np

from factorscope.core._spectra import Components

# From this many bytes an array is counted once, however many values share it.
_SHARED_FROM = 50_000
_CODE = (type, ModuleType, FunctionType, BuiltinFunctionType)


class Footprint(NamedTuple):
    """What some values hold between them.

    Attributes:
        own: The bytes of all but `arrays`.
        arrays: The bytes of each large array, by its id.
        cells: Those of the largest decomposed window in it.
    """

    own: int
    arrays: dict[int, int]
    cells: int

    @property
    def bytes(self) -> int:
        return self.own + sum(self.arrays.values())


def footprint(*values: object) -> Footprint:
    own, arrays, cells = 0, {}, 0
    seen: set[int] = set()
    todo: list[Any] = list(values)
    while todo:
        new = {id(one): one for one in todo if id(one) not in seen}
        seen.update(new)
        todo, holders = [], []
        for one in new.values():
            if (kind := _kind(cast(type, type(one)))) == "plain":
                holders.append(one)
            elif kind == "array":
                if isinstance(one.base, np.ndarray):
                    todo.append(one.base)
                elif (size := one.nbytes * (8 if one.dtype == object else 1)) >= _SHARED_FROM:
                    arrays[id(one)] = size
                else:
                    own += size + 128
            elif kind != "code":
                cells = max(cells, one.z.size if kind == "window" else 0)
                own += 64
                todo += gc.get_referents(one)
        own += sum(map(sys.getsizeof, holders))
        todo += gc.get_referents(*holders)
    return Footprint(own, arrays, cells)


@cache
def _kind(of: type) -> str:
    for kind, bases in (("array", np.ndarray), ("window", Components), ("code", _CODE)):
        if issubclass(of, bases):
            return kind
    # pandas would report its arrays a second time, and slowly.
    return "pandas" if of.__module__.startswith("pandas") else "plain"

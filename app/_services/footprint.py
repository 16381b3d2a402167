"""The memory that a value keeps alive."""

import gc
import sys
from types import FunctionType, ModuleType
from typing import NamedTuple

import numpy as np

from factorscope.core._spectra import Components

# From this many bytes an array is counted once, however many values share it.
_SHARED_FROM = 50_000
_CODE = (type, ModuleType, FunctionType)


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


def footprint(*values: object) -> Footprint:
    own, arrays, cells = 0, {}, 0
    seen, todo = set(), list(values)
    while todo:
        if id(one := todo.pop()) in seen or isinstance(one, _CODE):
            continue
        seen.add(id(one))
        if isinstance(one, np.ndarray):
            if isinstance(one.base, np.ndarray):
                todo.append(one.base)
            elif (size := one.nbytes * (8 if one.dtype == object else 1)) >= _SHARED_FROM:
                arrays[id(one)] = size
            else:
                own += size + 128
            continue
        if isinstance(one, Components):
            cells = max(cells, one.z.size)
        # pandas would report its arrays a second time, and slowly.
        own += 64 if type(one).__module__.startswith("pandas") else sys.getsizeof(one)
        todo += gc.get_referents(one)
    return Footprint(own, arrays, cells)

"""A suggested name for a factor, from its sectors or its main series."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factorscope.core._base import Floats
from factorscope.core._panels import UNKNOWN_SECTOR

EVERYTHING = "All series together"
_Places = NDArray[np.intp]
_Names = NDArray[np.object_]


def moves_everything(vector: Floats) -> bool:
    """Whether loadings are near equal weights, and move over two thirds of the series."""
    vector = vector * np.sign(vector.sum()) / np.sqrt(np.square(vector).mean())
    return bool(vector.mean() > 0.8 and 3 * (vector > 0.5).sum() > 2 * vector.size)


def distinct_names(vectors: Iterable[Floats], labels: pd.DataFrame) -> list[str]:
    """A name for each vector, and no two alike. NaN is a series that the factor never met."""
    codes, sectors = pd.factorize(labels["sector"], sort=True)
    tickers, plain, mains = labels.index.to_numpy(object), [], []
    for vector in vectors:
        order = np.argsort(-np.abs(vector), kind="stable")[: np.isfinite(vector).sum()]
        unit = vector[order] / np.linalg.norm(vector[order])
        plain.append(_name(unit, tickers[order], codes[order], sectors))
        mains.append([str(ticker) for ticker in tickers[order[:4]]])
    names: list[str] = []
    for name, main in zip(plain, mains, strict=True):
        if plain.count(name) == 1 or (name == EVERYTHING and name not in names):
            names.append(name)
        elif name.startswith((main[0], "Within")):
            names.append(", ".join(main))
        else:
            names.append(f"{name} ({', '.join(main[:2])})")
    times: Counter[str] = Counter()
    for i, name in enumerate(names):
        times[name] += 1
        names[i] = name if times[name] == 1 else f"{name} #{times[name]}"
    return names


def _name(component: Floats, tickers: _Names, codes: _Places, sectors: pd.Index) -> str:
    """The series come largest component first."""
    if moves_everything(component):
        return EVERYTHING
    sides = [np.flatnonzero(sign * component > 0) for sign in (1, -1)]
    # A side of many faint members only balances the other, and is not what the factor is about.
    strength = [np.square(component[side[:5]]).sum() for side in sides]
    names = [
        _sectors(component, side, codes, sectors) or _series(component, side, tickers)
        for side, own in zip(sides, strength, strict=True)
        if own > max(strength) / 3
    ]
    if len(names) == 2 and names[0] == names[1]:
        main = (_series(component, side, tickers) for side in sides)
        return f"Within {names[0]}: {' against '.join(main)}"
    return " against ".join(names)


def _sectors(component: Floats, side: _Places, codes: _Places, sectors: pd.Index) -> str:
    """The sectors that carry much of a side and more than their share of it, if any do."""
    weight = np.bincount(codes[side], np.square(component[side]), len(sectors))
    weight, shares = weight / weight.sum(), np.bincount(codes, None, len(sectors)) / len(codes)
    leading = [
        k
        for k in np.argsort(-weight, kind="stable")
        if weight[k] > max(0.25, 1.5 * shares[k]) and sectors[k] != UNKNOWN_SECTOR
    ][:2]
    return " and ".join(str(sectors[k]) for k in leading) if weight[leading].sum() > 0.4 else ""


def _series(component: Floats, side: _Places, tickers: _Names) -> str:
    sizes = np.abs(component[side[:2]])
    return ", ".join(str(tickers[i]) for i in side[:2][sizes > sizes[0] / 2])

"""Numbers that are not what they seem: codes for a missing value, and CRSP's signed prices."""

import re

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging import Part
from factorscope.core._reading.options import Options
from factorscope.core._reading.report import Report
from factorscope.core._reading.vocabulary import value_meaning
from factorscope.core._reading.words import CRSP_CODES, MISSING_CODES

_NEAR, _CALM, _CARRIES_ON = 0.25, 0.8, 0.7  # A price moves by less on most rows, and most flips.
_FEWEST_SIZES = 3  # A column of 1 and -1 has signs, but no prices.
_FEWEST_CODES = 3  # A number that comes less often is a bad tick.
_APART = 1.5  # A code lies this many times its series' whole range away from it.
_NINES = re.compile(r"9{3,}|9{2,}\.9+")


def decoded(part: Part, options: Options, report: Report) -> tuple[pd.DataFrame, list[str]]:
    """Without infinities and codes, and the file's own codes among those, for its plan."""
    frame, sources = part
    frame = _masked(frame, np.isinf(frame.to_numpy()), "infinite", report)
    if (frame.to_numpy() < 0).any():
        if options.kind in (None, "prices") and not any(source.code for source in sources):
            closes = all(value_meaning(source.field) == "close" for source in sources)
            frame = _unsigned(frame, closes, report)
        frame = _masked(frame, _common_codes(frame.to_numpy()), "codes", report)
    codes = _own_codes(frame.to_numpy())
    if codes and not options.complete:
        frame = _masked(frame, np.isin(frame.to_numpy(), codes), "codes", report)
        return frame, [f"{code:.12g}" for code in codes]
    for code in codes:
        report.note("new_code", mark=code)
    return frame, []


def _common_codes(values: np.ndarray) -> np.ndarray:
    """Where the codes stand that many archives use."""
    if not (low := values <= max(CRSP_CODES)).any():
        return low
    general, crsp = np.isin(values, MISSING_CODES), np.isin(values, CRSP_CODES)
    ordinary = ~general & ~crsp
    # In a series with other values that low, -999 is an ordinary number.
    general &= ~(ordinary & (values < -100)).any(axis=0)
    # So is -66, unless the series is in fractions or such values are nearly all codes.
    if (low & ordinary).sum() > crsp.sum() / len(CRSP_CODES):
        crsp &= ~(ordinary & (values < -1)).any(axis=0)
    return general | crsp


def _own_codes(values: np.ndarray) -> list[float]:
    """A file's own codes: its least or greatest number, if round, repeated and far from the rest.

    -1 and -100 are losses of everything, and among the greatest only a run of nines counts.
    """
    found = []
    low, high = (reduce(values, axis=None) for reduce in (np.fmin.reduce, np.fmax.reduce))
    round_low = low < -1 and low != -100 and (not low % 1 or _NINES.fullmatch(f"{-low:.12g}"))
    for code in [low] * bool(round_low) + [high] * bool(_NINES.fullmatch(f"{high:.12g}")):
        if (hits := values == code).sum() >= _FEWEST_CODES:
            rest = np.where(hits, np.nan, values)[:, hits.any(axis=0)]
            least, most = np.fmin.reduce(rest), np.fmax.reduce(rest)
            apart = np.maximum(least - code, code - most)
            # A negative number among readings that never come near zero needs no such distance.
            far = (apart > _APART * (most - least)) | ((code < 0) & (least > 0) & (apart > least))
            found += [float(code)] * bool((far & (most > least)).mean() >= 0.5)
    return found


def _masked(frame: pd.DataFrame, mask: np.ndarray, code: str, report: Report) -> pd.DataFrame:
    if not mask.any():
        return frame
    mark = {"mark": float(frame.to_numpy()[mask][0])} if code == "codes" else {}
    report.tally(code, frame.columns, mask.sum(axis=0), **mark)
    return frame.mask(mask)


def _unsigned(frame: pd.DataFrame, closes: bool, report: Report) -> pd.DataFrame:
    """CRSP marks the midpoint of bid and ask with a minus. The size then carries on as before."""
    values = frame.to_numpy()
    signed = np.zeros(values.shape, dtype=bool)
    never_traded = []
    for j in np.flatnonzero((values < 0).any(axis=0)):
        rows = np.flatnonzero(np.nan_to_num(values[:, j]))
        column = values[rows, j]
        sizes = abs(column)
        near = abs(np.diff(sizes)) < _NEAR * np.maximum(sizes[1:], sizes[:-1])
        if len(near) < 2 or near.mean() < _CALM or len(set(sizes)) < _FEWEST_SIZES:
            continue
        code = np.isin(column, (*MISSING_CODES, *CRSP_CODES))
        flips = np.diff(column < 0)
        # A code stands apart from its neighbours, and a midpoint of the same size does not.
        real = ~code | np.append(near & ~code[1:], False) | np.append(False, near & ~code[:-1])
        flips &= real[1:] & real[:-1]
        if flips.any() and near[flips].mean() >= _CARRIES_ON:
            signed[rows[(column < 0) & real], j] = True
        elif (column < 0).all() and not code.all():
            never_traded.append(j)
    if not (signed.any() or closes):
        return frame
    signed[:, never_traded] = values[:, never_traded] < 0
    report.tally("midpoints", frame.columns, signed.sum(axis=0))
    return frame.mask(signed, -frame)

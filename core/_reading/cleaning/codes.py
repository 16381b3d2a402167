"""Numbers that are not what they seem: codes for a missing value, and CRSP's signed prices."""

from dataclasses import replace

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging import Part
from factorscope.core._reading.cleaning.fred import apply_codes
from factorscope.core._reading.terms import CRSP_CODES, MISSING_CODES, Report, tally, value_meaning

# A price seldom moves by more than this share in a row.
_NEAR = 0.25


def decoded(part: Part, report: Report) -> Part:
    frame = part.values
    frame = _masked(
        frame, np.isinf(frame.to_numpy()), "Took {n} infinite value(s) as missing.", report
    )
    if (frame.to_numpy() < 0).any():
        if not part.codes:
            frame = _unsigned(frame, value_meaning(part.field or "") == "close", report)
        text = "Took {n} code(s) such as -99.99 or -999 as missing."
        frame = _masked(frame, _codes(frame.to_numpy()), text, report)
    if part.codes:
        frame = apply_codes(frame, part.codes, part.file, report)
    return replace(part, values=frame)


def _masked(frame: pd.DataFrame, mask: np.ndarray, text: str, report: Report) -> pd.DataFrame:
    if not mask.any():
        return frame
    report.count("converted", text, tally(frame.columns, mask.sum(axis=0)), int(mask.sum()))
    return frame.mask(mask)


def _codes(values: np.ndarray) -> np.ndarray:
    if not (low := values < -40).any():
        return low
    general, crsp = np.isin(values, MISSING_CODES), np.isin(values, CRSP_CODES)
    ordinary = ~general & ~crsp
    # In a series with other values that low, -999 is an ordinary number.
    general &= ~(ordinary & (values < -100)).any(axis=0)
    # So is -66, unless the series is in fractions or such values are nearly all codes.
    if (low & ordinary).sum() > crsp.sum() / 4:
        crsp &= ~(ordinary & (values < -1)).any(axis=0)
    return np.asarray(general | crsp)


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
        if len(near) < 2 or near.mean() < 0.8:
            continue
        code = np.isin(column, (*MISSING_CODES, *CRSP_CODES))
        flips = np.diff(column < 0)
        # A code stands apart from its neighbours, and a midpoint of the same size does not.
        real = ~code | np.append(near & ~code[1:], False) | np.append(False, near & ~code[:-1])
        flips &= real[1:] & real[:-1]
        if flips.any() and near[flips].mean() >= 0.7:
            signed[rows[(column < 0) & real], j] = True
        elif (column < 0).all() and not code.all():
            never_traded.append(j)
    if not (signed.any() or closes):
        return frame
    signed[:, never_traded] = values[:, never_traded] < 0
    text = "Took {n} negative price(s) as CRSP's midpoints of bid and ask, without their sign."
    report.count("converted", text, tally(frame.columns, signed.sum(axis=0)), int(signed.sum()))
    return frame.mask(signed, -frame)

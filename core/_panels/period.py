"""Cut a panel with gaps down to rows and series that can be fitted."""

import re

import pandas as pd

from factorscope.core._base import InputError, listed, row_label
from factorscope.core._panels.checked import MIN_SERIES, check_size, usable_series


def between(returns: pd.DataFrame, start: str | None, end: str | None) -> pd.DataFrame:
    """The rows from `start` to `end`, both included. A year or a month counts whole."""
    index = returns.index
    rows = returns.loc[_bound(index, "start", start) : _bound(index, "end", end)]
    if rows.empty and len(index):
        raise InputError(
            f"No rows lie between {start or 'the start'} and {end or 'the end'}. The data runs "
            f"from {row_label(index[0])} to {row_label(index[-1])}: choose dates in that range."
        )
    return rows


def complete_series(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The series that move and have no gap on these rows, and a note on those left out."""
    check_size(*rows.shape)
    usable = usable_series(rows.to_numpy())
    span = f"from {row_label(rows.index[0])} to {row_label(rows.index[-1])}"
    if usable.sum() < MIN_SERIES:
        raise InputError(
            f"Only {usable.sum()} of {usable.size} series move and have data on every row {span}. "
            "Choose a period that more of them cover."
        )
    if usable.all():
        return rows, []
    note = (
        f"Left out {(~usable).sum()} of {usable.size} series that have gaps or do not move {span}: "
        f"{listed(rows.columns[~usable])}."
    )
    return rows.loc[:, usable], [note]


def _bound(index: pd.Index, name: str, text: str | None) -> pd.Timestamp | int | None:
    if text is None or text == "":
        return None
    text = str(text).strip()
    if not isinstance(index, pd.DatetimeIndex):
        if re.fullmatch(r"[0-9]{1,9}", text):
            return int(text)
        raise InputError(f"This panel has no dates, so give its {name} as a row number.")
    try:
        # Only the ISO order, because 01/02/2008 has two meanings.
        if re.fullmatch(r"\d{4}(-\d\d?(-\d\d?([ T][\d:.]+)?)?)?|\d{8}", text):
            period = pd.Period(text)
            moment = period.start_time if name == "start" else period.end_time
            return moment.floor(index.unit).as_unit(index.unit)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"The {name}, {text[:40]!r}, is not a date. Write it as 2008-12-31.")

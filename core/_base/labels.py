"""Dates, counts and names as they appear in messages."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

_MIDNIGHT = re.compile(r" 00:00:00([+-]\d\d:\d\d)?$")


def row_label(label: Any) -> str:
    """A date without its midnight, or any other label as text."""
    return _MIDNIGHT.sub("", str(label))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[Any] | pd.Index, most: int = 5, between: str = ", ") -> str:
    shown = between.join(str(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"

"""Dates and names as they appear in messages."""

from collections.abc import Sequence
from typing import Any

import pandas as pd


def row_label(label: Any) -> str:
    """A date without its midnight, or any other label as text."""
    return str(label).removesuffix(" 00:00:00")


def listed(names: Sequence[Any] | pd.Index, most: int = 5, between: str = ", ") -> str:
    shown = between.join(str(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"

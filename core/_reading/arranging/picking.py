"""Which of a table's columns of numbers are series, and what they are called."""

from dataclasses import dataclass

import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging.bars import MOST_FIELDS, find_bars
from factorscope.core._reading.arranging.fields import Chooser, are_fields, ask_field
from factorscope.core._reading.arranging.headings import Column, Grid, crossed_names, find_grid


@dataclass(frozen=True)
class Columns:
    """Columns of numbers under their headings, whatever layout they came from.

    Attributes:
        title: The series' name, if they turn out to be the fields of one.
        rows: The headings, the row with the names first.
        values: A column's values by its position, oldest first.
        fields: True where they are already known to be the fields of one series.
    """

    file: str
    title: str
    rows: list[list[str]]
    values: Column
    fields: bool = False


def pick(
    columns: Columns, chooser: Chooser, at: int | None = None
) -> tuple[dict[int, str], str | None]:
    """The positions of the series with their names, and their field if there was a choice.

    `at` is the position of a column whose field is wanted.
    """
    found = None if chooser.keeps_all else _as_fields(columns, chooser, at)
    if found is None:
        return dict(enumerate(crossed_names(columns.rows))), None
    grid, guessed = found
    wanted = None if at is None or chooser.wanted in grid.fields else grid.fields[at]
    return grid.pick(columns.file, columns.values, chooser, guessed, wanted)


def pick_from_frame(
    file: str, title: str, frame: pd.DataFrame, rows: list[list[str]], chooser: Chooser
) -> tuple[pd.DataFrame, str | None]:
    values = frame.to_numpy()
    at = rows[0].index(chooser.wanted) if chooser.wanted in rows[0] and len(rows) == 1 else None
    names, field = pick(Columns(file, title, rows, lambda i: values[:, i]), chooser, at)
    kept = frame if len(names) == frame.shape[1] else frame.iloc[:, [*names]]
    return kept.set_axis([*names.values()], axis=1), field


def _as_fields(columns: Columns, chooser: Chooser, at: int | None) -> tuple[Grid, bool] | None:
    """The columns' tickers and fields, and whether only their shape says that they are fields."""
    names, guess = columns.rows[0], chooser.guesses or at is not None
    if found := find_grid(columns.rows, columns.values, chooser.wanted, guess):
        return found
    named = are_fields(names) or at is not None
    if not (named or columns.fields or (guess and _are_bars(columns))):
        return None
    if named and len(set(names)) < len(names):
        raise InputError(
            f"{columns.file}: fields such as {names[0]!r} repeat with no ticker above them. Add a "
            "header row of tickers."
        )
    return Grid([columns.title] * len(names), names), not named


def _are_bars(columns: Columns) -> bool:
    names = columns.rows[0]
    if len(names) > MOST_FIELDS:
        return False
    bars = find_bars([*map(columns.values, range(len(names)))])
    if bars is None or not bars.sure:
        return False
    if bars.strangers > 2:
        closes = [names[i] for i in bars.closes]
        cause = (
            f"{columns.file}: {closes[0]!r} behaves as the close of an open, a high and a low, "
            f"but {bars.strangers} other columns move on their own."
        )
        raise ask_field(cause, [*closes, *names], guessed=True)
    return True

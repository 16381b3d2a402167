"""What a reading did, gathered on the way and told in a few sentences."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._base import row_label
from factorscope.core._panels import REMEDIES, Note

# The sentence of each note, by its kind and code. `(s)` is a plural ending that follows `n`.
_SENTENCES = {
    "detected": {
        "date_order": "Dates were read as {order}.",
        "period_unit": "Dates such as {example} were read as {unit}.",
        "decimal_comma": "Numbers were read with a decimal comma.",
        "tables_joined": "Joined {n:,} table(s) of one series each. Want only one?",
        "table": "Read {table!r}, one of {n:,} tables. Want another?",
        "kind": "Read as {kind}, because {reason}. That gives {size}.",
        "own_kind": "Read {n:,} series as {kind} (transform: {transform}), because {reason}.",
        "field": "Took the values from {field!r} in {n:,} file(s), and left the other columns.",
        "long": "The table is long, with its series named under {keys}.",
        "transposed": "Each row of the file was taken as a series.",
        "periods_across": "Read the months or quarters across each year as one series. The wide "
        "layout keeps them apart.",
        "own_dates": "Each series has its own column of dates.",
        "counted_time": "{column!r} runs like a time, so it orders the rows and is no series.",
        "undated": "There are no dates, so rows are numbered and taken as oldest first.",
        "further_header": "Passed over {n:,} further header row(s) in naming the series.",
        "ragged": "Left {n:,} value(s) missing, in late starts, early ends or gaps.",
    },
    "dropped": {
        "other_files": "Skipped {n:,} file(s) with no data ending, or named as notes.",
        "variables": "Passed over {n:,} variable(s) that are neither a table nor its dates or "
        "names.",
        "lines": "Skipped {n:,} line(s) of titles, notes or totals around the table.",
        "empty_files": "Skipped {n:,} file(s) with no rows of numbers.",
        "listings": "Skipped {n:,} file(s) that describe the series and hold none.",
        "other_tables": "Passed over {n:,} table(s) with other columns.",
        "columns": "Dropped {n:,} column(s): {reason}.",
        "series": "Dropped {n:,} series: {reason}.",
        "no_field": "Dropped {n:,} ticker(s) with no {field!r}.",
        "repeated_rows": "Dropped {n:,} repeated row(s).",
        "coarser_rows": "Dropped {n:,} row(s) of years or quarters, and kept the shortest periods.",
        "second_class": "Dropped {n:,} row(s) in which a series has a second {column!r}.",
        "holidays": "Dropped {n:,} holiday(s), on which most series are missing or do not move.",
        "empty_rows": "Dropped {n:,} row(s) with no values.",
        "stray_rows": "Dropped {n:,} stray first or last row(s), which few of the series reach.",
        "ended": "Ended {n:,} series whose {padding} from some row to the end.",
        "started": "Started {n:,} series late, whose {padding} until then.",
        "holes": "Left out the move across {n:,} long hole(s) in the dates, which is not one step.",
        "empty_series": "Dropped {n:,} series with no {values}.",
        "constant": "Dropped {n:,} series whose values never vary.",
        "duplicated": "Dropped {n:,} duplicated series.",
        "no_sector_lines": "Skipped {n:,} line(s) with no ticker and sector.",
    },
    "filled": {
        "gaps": "Filled {n:,} missing value(s) with {fill}, for at most {longest} rows running.",
        "pauses": "Filled {n:,} missing value(s) with {fill}, in thinly traded series, over the "
        "pauses that are usual for each.",
        "merged_key": "Each name is written once, and was repeated down its rows.",
        "no_sector": "Put {n:,} ticker(s) with no sector in {sector!r}.",
    },
    "converted": {
        "local_days": "R's times name no zone, and were taken as days on the local clock.",
        "serial": "Dates were read as spreadsheet day numbers, counted from 1900.",
        "epoch": "Unix times were read as dates and times in UTC.",
        "stata_days": "{column!r} was read as Stata's days, counted from 1960.",
        "fractional_years": "Years with a fraction, such as {example}, were read as periods.",
        "words": "Took {n:,} cell(s) with words in place of a number as missing.",
        "status": "Left out the status, such as p for provisional, after {n:,} number(s).",
        "unit": "Left out the unit {unit!r} after the numbers of {n:,} column(s).",
        "daily": "There is one row a day, so times of day were left out.",
        "next_day": "Moved {n:,} time(s) to the next day: they run from Sunday to Thursday, or "
        "end each month, as a local midnight does in UTC.",
        "utc": "Times have several offsets, so rows were joined by instant, in UTC.",
        "sorted": "Rows were put in order, oldest first.",
        "periods": "Series are stamped on different days, and were joined by {period}.",
        "continued": "Joined {n:,} series from parts in several files. Check that they are "
        "adjusted alike.",
        "numbered": "Numbered {n:,} series whose name was already taken.",
        "spellings": "Merged {n:,} other spelling(s) of a {what}.",
        "split_factor": "Prices were divided by {column!r}, which adjusts them for splits.",
        "no_split_factor": "Took {n:,} price(s) with no {column!r} as missing.",
        "infinite": "Took {n:,} infinite value(s) as missing.",
        "codes": "Took {n:,} code(s) such as {mark:g} as missing.",
        "midpoints": "Took {n:,} negative price(s) as CRSP's midpoints of bid and ask, without "
        "their sign.",
        "not_positive": "Took {n:,} zero, negative or infinite value(s) as missing, since they "
        "have no return or logarithm.",
        "market": "Kept {n:,} index column(s) as market series, outside the panel.",
        "percent": "Returns in percent were divided by 100.",
        "gross": "Returns lie around 1, so 1 was subtracted from each.",
        "were_logs": "The values are log returns, which were first made simple.",
        "compounded": "Returns were compounded to {frequency} ones, each dated by its last row. A "
        "first period with no close before it is left out, and the last may be incomplete.",
        "logs": "Returns were turned into log returns.",
        "winsorized": "Winsorising clipped {n} of the returns to the {percent:g}% tails of their "
        "series' last {history} rows. A series is clipped once it has {least} values.",
    },
    "flagged": {
        "cut_off": "The last line of {n:,} file(s) has no end and a short last cell. Check it is "
        "not cut off.",
        "encoding": "The text is not UTF-8 and was read as {encoding}, a guess that affects only "
        "names. Do they look wrong?",
        "short_rows": "Took the last cells of {n:,} short row(s) as missing. Check that none "
        "slipped.",
        "new_series": "Found {n:,} new series, which the plan lacks, and read them like the rest.",
        "lost_series": "The files lack {n:,} series of the plan.",
        "new_table": "The plan fits none of {n:,} file(s), so their layout was detected.",
        "new_code": "{mark:g} repeats far from every other value. Does it stand for none?",
        "no_zone": "Took the times of {n:,} file(s) with no zone to be in the zone of the others.",
        "slow": "Found {n:,} series with far fewer dates than the rest. Give all at one frequency.",
        "split_factor_gaps": "{column!r} is often missing, so prices were not adjusted for splits. "
        "Give returns.",
        "small_percent": "The file says percent, but values as small as fractions were kept.",
        "large": "A typical value is {size:.2g}, too large for a return written as a fraction. "
        "Values were left as they are; the fit ignores scale.",
        "bad tick": "Found {n:,} likely bad tick(s): a jump undone within {rows} rows. Nothing was "
        "corrected.",
        "small tick": "Found {n:,} smaller jump(s), undone as quickly, in series that have "
        "{faulty} or more bad ticks. Nothing was corrected.",
        "split": "Found {n:,} possible unadjusted split(s): a lasting jump by a ratio such as 2 to "
        "1. Nothing was corrected.",
        "jump": "Found {n:,} other move(s) in which a price more than doubled or halved. Nothing "
        "was corrected.",
        "zeros": "Many returns are exactly zero: over {least:.0%} in {n:,} series, and {share:.0%} "
        "of all. Stale or thinly traded prices make false factors and bias b̂. Leave those series "
        "out, or try weekly or monthly returns.",
        "not_levels": "Found {n:,} series below zero on many dates. Market series should be "
        "levels, not returns.",
    },
}
# The option that would change what a note tells.
_ADVICE = {
    "table": "table",
    "tables_joined": "table",
    "encoding": "encoding",
    "new_code": "missing",
    "small_percent": "percent",
    "large": "percent",
    "zeros": "frequency",
}
_MOST_ITEMS = 500
_KINDS: dict[str, Any] = {code: kind for kind, texts in _SENTENCES.items() for code in texts}


@dataclass
class Report:
    """Notes, and what parsing detected. The same note from many files is told once."""

    choices: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    seen: dict[str, set[Any]] = field(default_factory=lambda: defaultdict(set))
    _notes: dict[tuple[Any, ...], tuple[list[str], list[int]]] = field(default_factory=dict)

    def note(
        self, code: str, items: Iterable[str] = (), n: int | None = None, **values: Any
    ) -> None:
        """Add a note. One that counts `n` things, by default its items, needs at least one."""
        items = list(items)
        n = len(items) if n is None else n
        if n or "{n:,}" not in _SENTENCES[_KINDS[code]][code]:
            known, counts = self._notes.setdefault((code, *values.items()), ([], []))
            known += items
            counts.append(n)

    def tally(self, code: str, names: Iterable[str], counts: np.ndarray, **values: Any) -> None:
        """Add a note that counts cells, with an item for each series that has any."""
        items = (f"{name}: {n:,}" for name, n in zip(names, counts.tolist(), strict=True) if n)
        self.note(code, items, int(counts.sum()), **values)

    def detected(self, option: str) -> Any:
        """The value that served every file, or None."""
        return next(iter(self.seen[option])) if len(self.seen[option]) == 1 else None

    def notes(self) -> tuple[Note, ...]:
        notes = []
        for (code, *pairs), (items, counts) in self._notes.items():
            kind, values = _KINDS[code], {"n": sum(counts), **dict(pairs)}
            said = _SENTENCES[kind][code].replace("(s)", "s" * (values["n"] != 1)).format(**values)
            text = f"{said} {REMEDIES[option]}" if (option := _ADVICE.get(code)) else said
            if len(items) > _MOST_ITEMS:
                items = [*items[:_MOST_ITEMS], f"and {len(items) - _MOST_ITEMS:,} more"]
            facts: Any = {"code": code, "values": values, "option": option, "finding": said}
            notes.append(Note(kind, text, tuple(items), **facts))
        return tuple(notes)


def row_name(label: Any) -> str:
    """A date or row number as a note gives it."""
    return row_label(label) if isinstance(label, pd.Timestamp) else f"row {label}"


def excerpt(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"

"""A portfolio's weights as people keep them: typed, pasted from a sheet, or in a file."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from factorscope.core._base import Floats, InputError, listed
from factorscope.core._panels import find_names, plain_ticker
from factorscope.core._reading.opening import Sources, open_sources
from factorscope.core._reading.parsing import decimal_mark, is_number, parse_numbers, read_sheets
from factorscope.core._reading.terms import DEFAULT_LIMITS, Limits, Options, Report

Rows = list[list[str]]
_EXAMPLE = "Give one series a line, with its weight or amount, such as: AAPL 25%."
# Headings of the column to read, the best first, and of columns that hold no weights.
_WEIGHTS = r"weight|gewicht|poids|peso|alloc|(%|percent|pct).*(portfolio|account|assets|nav)"
_AMOUNTS = r"value|amount|notional|exposure|wert|betrag|montant|usd|eur|gbp|[$€£]"
_PERCENT = r"%|percent|pct"
_COUNTS = r"shares|quantity|qty|units|stück|anzahl"
_OTHER = r"price|cost|gain|change|return|yield|kurs"
_TOTAL = re.compile(r"((grand|account|portfolio) )?(total|sum|summe|gesamt)s?\b.*", re.IGNORECASE)
# In loose text a comma between digits is part of a number.
_BREAK = re.compile(r"[\s:=;{}\[\]\"]+|,(?!\d)|(?<!\d),")
_COMMA = re.compile(r',(?=(?:[^"]*"[^"]*")*[^"]*$)')


def read_weights(
    source: Sources, names: Iterable[Hashable], *, limits: Limits = DEFAULT_LIMITS
) -> pd.Series:
    """Read a portfolio from a text file or a workbook.

    Args:
        source: A series and its size on each line. Sizes may be fractions, percent or amounts,
            with shorts in brackets. A broker's export with more columns will do.
        names: The series that may be held, such as `returns.columns`. Letter case is ignored.
        limits: The largest input to accept.

    Returns:
        Fractions by series. `attrs["notes"]` says how the sizes were read and what was repeated,
        and `attrs["warnings"]` lists the names that are unknown, and so are left out.

    Example:
        >>> import factorscope as fs
        >>> book = fs.Upload("book.txt", b"xom 120%\\nKO (20%)")
        >>> fs.read_weights(book, ["KO", "XOM"]).to_dict()
        {'XOM': 1.2, 'KO': -0.2}
    """
    return parse_weights(weights_text(source, limits), names)


def weights_text(source: Sources, limits: Limits = DEFAULT_LIMITS) -> str:
    """A file as it would be pasted. Of a workbook, the first sheet that is in sight."""
    report = Report()
    for file in open_sources(source, limits, report):
        for sheet in read_sheets(file, Options(limits=limits), report):
            if not sheet.hidden and any(sheet.lines):
                if sheet.title:
                    return "\n".join("\t".join(sheet.cells(i)) for i in range(len(sheet.lines)))
                return b"\n".join(sheet.lines).decode()
    raise InputError(f"The file holds no weights. {_EXAMPLE}")


def parse_weights(text: str, names: Iterable[Hashable]) -> pd.Series:
    """`read_weights`, from text."""
    labels = {str(name): name for name in names}
    plain = {plain_ticker(name): name for name in reversed(labels)}

    def find(cell: str) -> str | None:
        return cell if cell in labels else plain.get(plain_ticker(cell))

    rows = _rows(text, find)
    if any(is_number(cell) and not find(cell) for row in rows for cell in row) or any(
        len(row) == 2 and is_number(row[1]) for row in rows
    ):
        typed, sizes, notes = _sized(rows, find)
    else:
        known, others = find_names([text], labels)
        if known and any(re.match(r"[-+($€£]*\d", word) for word in others):
            raise InputError(
                f"Cannot read {listed(others)} as sizes of {listed(known)}. {_EXAMPLE}"
            )
        typed, sizes = [*known, *others], np.full(len(known + others), 1 / max(len(known), 1))
        sizes[len(known) :] = 0
        notes = [f"No sizes are given, so each of {len(known):,} series weighs the same."]
    found = [find(name) for name in typed]
    if not any(found):
        raise InputError(
            f"No name is a series of this data{': ' * bool(typed)}{listed(typed)}. Its series are "
            f"{listed(list(labels))}. {_EXAMPLE}"
        )
    if repeated := [name for name, count in Counter(found).items() if name and count > 1]:
        notes.append(f"Named more than once, and added up: {listed(repeated, len(repeated))}.")
    totals = pd.Series(sizes).groupby(np.array(found, object), sort=False).sum()
    weights = pd.Series(totals.to_numpy(), [labels[name] for name in totals.index], name="weight")
    if not weights.any():
        raise InputError(f"Every weight is 0. {_EXAMPLE}")
    unknown = [
        f"{t} ({s:.1%})" if s else t for t, s, f in zip(typed, sizes, found, strict=True) if not f
    ]
    left_out = (
        f"Not in this data, so counted as riskless: {listed(unknown, 100)}. The other weights are "
        "not scaled up."
    )
    weights.attrs = {"notes": tuple(notes), "warnings": (left_out,) * bool(unknown)}
    return weights


def _rows(text: str, find: Callable[[str], Any]) -> Rows:
    """The cells of each holding, and of any heading."""
    rows: Rows = []
    for line in filter(str.strip, text.splitlines()):
        cells = _cells(line, find)
        pairs = [cells[i : i + 2] for i in range(0, len(cells), 2)]
        # Several holdings on a line.
        if len(cells) % 2 == 0 and all(is_number(size) for _, size in pairs):
            named = [name for name, _ in pairs if find(name) or not is_number(name)]
            if len(named) == len(pairs) and (
                sum(map(bool, map(find, named))) > 1 or "\n" not in text.strip()
            ):
                rows += pairs
                continue
        rows.append(cells)
    # Names across the top. Of several rows of weights, the last is the latest.
    if len(rows) > 1 and sum(map(bool, map(find, rows[0]))) > 1 and len(rows[-1]) == len(rows[0]):
        pairs = [[a, b] for a, b in zip(rows[0], rows[-1], strict=True) if a and is_number(b)]
        if len(pairs) >= max(len(rows[0]) - 1, 2):
            return pairs
    return rows


def _cells(line: str, find: Callable[[str], Any]) -> list[str]:
    if "\t" in line or (re.match(r"[^;]*;", line) and not re.match(r"\S+[ :=]+[-(\d.]+\S*;", line)):
        return [cell.strip().strip('"') for cell in re.split("\t" if "\t" in line else ";", line)]
    cells = [cell.strip().strip('"') for cell in _COMMA.split(line)]
    first = _words(cells[0])
    # The first comma parts cells unless a size comes before it, as in "KO 1,5" or "KO 5, GE 7".
    if len(cells) > 1 and (
        find(cells[0]) or len(first) < 2 or not first[-1].rstrip("%)$€£")[-1:].isdigit()
    ):
        return cells
    # Words in a row are one name, and a number that starts a line may be a ticker.
    cells = []
    for number, words in groupby(_words(line), is_number):
        if number:
            cells += words
        else:
            name = " ".join(words)
            side = re.fullmatch(r"(.+) (long|short|buy|sell)", name, re.IGNORECASE)
            cells += side.groups() if side and not find(name) else [name]
    return cells


def _words(text: str) -> list[str]:
    """Split, with each number keeping its sign, brackets, unit and groups of digits."""
    text = re.sub(r"(?<=\d)\s+(?=[%€$£)](?![\d(]))", "", text)
    text = re.sub(r"(?<=[$€£(−-])\s+(?=[\d$€£])|(?<=\d) (?:USD|EUR|GBP|CHF)\b", "", text)
    text = re.sub(
        r"(?<=[^\d\s]\s)[-($€£]*\d{1,3}(?:\s\d{3})+\b", lambda m: "".join(m[0].split()), text
    )
    return [word.strip("'") for word in _BREAK.split(text) if word.strip("'")]


def _sized(rows: Rows, find: Callable[[str], Any]) -> tuple[list[str], Floats, list[str]]:
    """The names as typed, their fractions, and notes."""
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    matches = [sum(bool(find(row[j])) for row in rows) for j in range(width)]
    by = int(np.argmax(matches))

    def sized(row: list[str]) -> bool:
        return any(is_number(cell) for j, cell in enumerate(row) if j != by)

    start = next((i for i, row in enumerate(rows) if sized(row) or find(row[by])), 0)
    # pandas heads a Series that has no name with a 0.
    start += rows[start][:2] == ["", "0"]
    header, rows = rows[start - 1] if start else [""] * width, rows[start:]
    at, notes = _size_column(header, rows, by)
    typed, cells, signs, skipped = [], [], [], []
    for row in rows:
        name = row[by] or next((cell for cell in row if cell and not is_number(cell)), "")
        if is_number(row[at]) and (find(name) or (name and not _TOTAL.fullmatch(name))):
            typed.append(name)
            cells.append(row[at])
            signs.append(any(c.lower() in ("short", "sell") for c in row if c is not name))
        elif find(name) or any(map(find, name.split()[:1])):
            raise InputError(
                f"{name} has no size that can be read: {' '.join(row)[:80].strip()!r}. {_EXAMPLE}"
            )
        elif any(row):
            skipped.append(name or row[at])
    if skipped:
        notes.append(f"Skipped as totals, or lines with no size: {listed(skipped, 20)}.")
    parsed = parse_numbers(pa.array(cells, pa.string()), decimal_mark(cells)[0] or ".")
    if (unread := ~np.isfinite(parsed.values)).any():
        raise InputError(
            f"Cannot read {listed(np.array(cells)[unread])} beside the other sizes. Write all with "
            "the same decimal mark."
        )
    if parsed.percent.any() and re.search("[$€£]", "".join(cells)):
        raise InputError("Some sizes are percent and some are amounts. Give all in one way.")
    sizes = np.where(signs, -np.abs(parsed.values), parsed.values)
    sizes, how = _fractions(sizes, " ".join(cells), header[at].lower())
    return typed, sizes, [how, *notes]


def _size_column(header: list[str], rows: Rows, by: int) -> tuple[int, list[str]]:
    counts = {j: sum(is_number(row[j]) for row in rows) for j in range(len(header)) if j != by}
    columns = [j for j, count in counts.items() if count > max(counts.values()) / 2]

    def headed(pattern: str) -> list[int]:
        return [j for j in columns if re.search(pattern, header[j], re.IGNORECASE)]

    possible = [j for j in columns if j not in headed(f"{_COUNTS}|{_OTHER}")]
    named = [j for words in (_WEIGHTS, _AMOUNTS, _PERCENT) for j in headed(words) if j in possible]
    if not possible:
        what = (
            f"The sizes are headed {listed([header[j] for j in columns])}, which are not weights. "
        )
        raise InputError(what * bool(columns) + _EXAMPLE)
    at = named[0] if named else possible[-1]
    which = f"the column {header[at]}" if header[at] else "the last column of numbers"
    return at, [f"The sizes are from {which}."] * (len(columns) > 1)


def _fractions(sizes: Floats, cells: str, heading: str) -> tuple[Floats, str]:
    """Fractions of the portfolio, and a sentence on how the sizes were taken."""
    net, gross, largest = sizes.sum(), np.abs(sizes).sum(), np.abs(sizes).max(initial=0)
    money = re.search(r"[$€£¥]|USD|EUR|GBP|CHF", cells) or (
        (re.search(_AMOUNTS, heading) and not re.search(f"{_WEIGHTS}|{_PERCENT}", heading))
        and gross > 10
    )
    if "%" in cells or (re.search(_PERCENT, heading) and gross > 3):
        percent = True
    elif not money and largest <= 3 and gross <= 20:
        return sizes, f"Read as fractions, which add up to {net:.1%}."
    else:
        whole = min(abs(net - 100), abs(gross - 100), abs(gross - 200) + abs(net)) <= 2
        percent = not money and (whole or (bool(re.search(_WEIGHTS, heading)) and gross <= 300))
    if percent:
        return sizes / 100, f"Read as percent, which add up to {net / 100:.1%}."
    # A hedged book's net value is no measure of its size.
    base, name = (net, "total") if net >= gross / 4 else (gross, "gross value, longs plus shorts,")
    return sizes / (base or 1), f"Read as amounts, and divided by their {name} of {base:,.10g}."

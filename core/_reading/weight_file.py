"""A portfolio's weights as people keep them: typed, pasted from a sheet, or in a file."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from itertools import compress, groupby
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from factorscope.core._base import Floats, InputError, listed
from factorscope.core._panels import find_names, likely_names, name_finder
from factorscope.core._reading.opening import Sources, open_sources
from factorscope.core._reading.options import DEFAULT_LIMITS, Limits, Options
from factorscope.core._reading.parsing import decimal_mark, is_number, parse_numbers, read_sheets
from factorscope.core._reading.report import Report

Rows = list[list[str]]
_EXAMPLE = "Give one series a line, with its weight or amount, such as: AAPL 25%."
# Headings of the column to read, the best first, and of columns that hold no weights.
_WEIGHTS = r"weight|gewicht|poids|peso|alloc|(%|percent|pct).*(portfolio|account|assets|nav)"
_AMOUNTS = r"value|amount|notional|exposure|wert|betrag|montant|usd|eur|gbp|[$€£]"
_PERCENT = r"%|percent|pct"
_COUNTS = r"shares|quantity|qty|units|stück|anzahl"
_OTHER = r"price|cost|gain|change|return|yield|kurs|benchmark"
_SIDE = r"side|direction|position|l/s|long.short"
_TOTAL = r"(sub-?)?totals?|sum|(zwischen)?summe|gesamt\w*"
# In loose text a comma between digits is part of a number.
_BREAK = re.compile(r"[\s:=;{}\[\]\"]+|,(?!\d)|(?<!\d),")
_COMMA = re.compile(r',(?=(?:[^"]*"[^"]*")*[^"]*$)')
_SPACED = re.compile(r"(?<=[^\d\s]\s)[-($€£]*\d{1,3}(?:\s\d{3})+\b")  # As in 1 250 000.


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
    find = name_finder(labels)
    rows = _rows(text, find)
    paired = any(len(row) == 2 and is_number(row[1]) for row in rows)
    if paired or any(is_number(cell) and not find(cell) for row in rows for cell in row):
        typed, sizes, notes = _sized(rows, find)
    else:
        known, others = find_names([text], labels)
        if known and any(re.match(r"[-+($€£]*\d", word) for word in others):
            cause = f"Cannot read {listed(others)} as sizes of {listed(known)}"
            raise InputError(f"{cause}. {_EXAMPLE}")
        typed, sizes = [*known, *others], np.full(len(known + others), 1 / max(len(known), 1))
        sizes[len(known) :] = 0
        notes = [f"No sizes are given, so each of {len(known):,} series weighs the same."]
    found = [find(name) for name in typed]
    if not any(found):
        raise InputError(
            f"No name is a series of this data{': ' * bool(typed)}{listed(typed)}. Its series are "
            f"{listed(list(labels))}.{likely_names(typed, labels) or ' ' + _EXAMPLE}"
        )
    if repeated := [name for name, count in Counter(found).items() if name and count > 1]:
        notes.append(f"Named more than once, and added up: {listed(repeated, len(repeated))}.")
    totals = pd.Series(sizes).groupby(np.array(found, object), sort=False).sum()
    weights = pd.Series(totals.to_numpy(), [labels[name] for name in totals.index], name="weight")
    if not weights.any():
        raise InputError(f"Every weight is 0. {_EXAMPLE}")
    lost = [(name, size) for name, size, f in zip(typed, sizes, found, strict=True) if not f]
    unknown = [f"{name} ({size:.1%})" if size else name for name, size in lost]
    left_out = (
        f"Not in this data, so counted as riskless: {listed(unknown, 100)}. The other weights are "
        f"not scaled up.{likely_names([name for name, _ in lost], labels)}"
    )
    weights.attrs = {"notes": tuple(notes), "warnings": (left_out,) * bool(unknown)}
    return weights


def _rows(text: str, find: Callable[[str], Any]) -> Rows:
    """The cells of each holding, and of any heading."""
    rows: Rows = []
    for line in _unambiguous([line for line in text.splitlines() if line.strip()]):
        cells = _cells(line, find)
        pairs = [cells[i : i + 2] for i in range(0, len(cells), 2)]
        # Several holdings on a line.
        if len(cells) % 2 == 0 and all(is_number(size) for _, size in pairs):
            named = [name for name, _ in pairs if find(name) or not is_number(name)]
            several = sum(map(bool, map(find, named))) > 1 or "\n" not in text.strip()
            if len(named) == len(pairs) and several:
                rows += pairs
                continue
        rows.append(cells)
    # Names across the top. Of several rows of weights, the last is the latest.
    if len(rows) > 1 and sum(map(bool, map(find, rows[0]))) > 1 and len(rows[-1]) == len(rows[0]):
        pairs = [[a, b] for a, b in zip(rows[0], rows[-1], strict=True) if a and is_number(b)]
        if len(pairs) >= max(len(rows[0]) - 1, 2):
            return pairs
    return rows


def _unambiguous(lines: list[str]) -> list[str]:
    """Settle the marks that only the whole list explains."""
    # A dash on every line parts name and size, and is no minus.
    dashed = [re.fullmatch(r"([^\t;]*\S) [-–—] ([^\t;]+)", line) for line in lines]
    if sum(map(bool, dashed)) == sum(bool(re.search(r"\d", line)) for line in lines):
        lines = [f"{m[1]}\t{m[2]}" if m else line for m, line in zip(dashed, lines, strict=True)]
    # In "KO,12,5" the second comma may be a decimal mark, unless a heading names three columns.
    split = [re.fullmatch(r"([^,]+), ?([-(]?\d+(?:,\d+)?%?\)?)", line.strip()) for line in lines]
    sizes = [m[2] for m in split if m]
    if len(lines) < 2 or not all(split[1:]) or "," not in "".join(sizes):
        return lines
    if not split[0] and lines[0].count(",") > 1:
        return lines
    total = parse_numbers(pa.array(sizes), ",").values.sum()
    if all(re.match(r"\D?[1-9]\d*,\d+\)?$", size) for size in sizes) and abs(total - 100) > 2:
        raise InputError(
            f"{lines[-1].strip()[:80]!r} may hold one number or two. Put a semicolon after each "
            "name, or give the columns headings."
        )
    return [line.replace(",", "\t", 1) for line in lines]


def _cells(line: str, find: Callable[[str], Any]) -> list[str]:
    if "\t" in line or (re.match(r"[^;]*;", line) and not re.match(r"\S+[ :=]+[-(\d.]+\S*;", line)):
        return [cell.strip().strip('"') for cell in re.split("\t" if "\t" in line else ";", line)]
    cells = [cell.strip().strip('"') for cell in _COMMA.split(line)]
    first = _words(cells[0])
    # The first comma parts cells unless a size comes before it, as in "KO 1,5" or "KO 5, GE 7".
    sized = len(first) > 1 and first[-1].rstrip("%)$€£")[-1:].isdigit()
    if len(cells) > 1 and (find(cells[0]) or not sized):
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
    text = _SPACED.sub(lambda number: "".join(number[0].split()), text)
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
    sides = [j for j, words in enumerate(header) if re.fullmatch(_SIDE, words, re.IGNORECASE)]
    for row in rows:
        name = row[by] or next((cell for cell in row if cell and not is_number(cell)), "")
        if is_number(row[at]) and name:
            typed.append(name)
            cells.append(row[at])
            short = any(cell.lower() in ("short", "sell") for cell in row if cell is not name)
            signs.append(short or any(row[j].upper() == "S" for j in sides))
        elif find(name) or any(map(find, name.split()[:1])):
            line = " ".join(row)[:80].strip()
            raise InputError(f"{name} has no size that can be read: {line!r}. {_EXAMPLE}")
        elif any(row):
            skipped.append(name or row[at])
    parsed = parse_numbers(pa.array(cells, pa.string()), decimal_mark(cells)[0] or ".")
    if (unread := ~np.isfinite(parsed.values)).any():
        cause = f"Cannot read {listed(np.array(cells)[unread])} beside the other sizes"
        raise InputError(f"{cause}. Write all with the same decimal mark.")
    if parsed.percent.any() and re.search("[$€£]", "".join(cells)):
        raise InputError("Some sizes are percent and some are amounts. Give all in one way.")
    if len(currencies := set(re.findall("[$€£¥]", "".join(cells)))) > 1:
        raise InputError(f"The amounts are in {listed(sorted(currencies))}. Give one currency.")
    sizes = np.where(signs, -np.abs(parsed.values), parsed.values)
    held = _holdings(["" if find(name) else name for name in typed], sizes)
    bare = held & ~parsed.percent & (sizes != 0)
    if parsed.percent[held].any() and bare.any() and np.abs(sizes[bare]).max() < 1:
        raise InputError("Some sizes are percent and some seem fractions. Give all in one way.")
    if skipped := [*compress(typed, ~held), *skipped]:
        notes.append(f"Skipped as totals, or lines with no size: {listed(skipped, 20)}.")
    sizes, how = _fractions(sizes[held], " ".join(compress(cells, held)), header[at].lower())
    return [*compress(typed, held)], sizes, [how, *notes]


def _holdings(unknown: list[str], sizes: Floats) -> NDArray[np.bool_]:
    """False for totals. A name such as "Total Return Fund" or "NAV" is one only if it adds up."""
    held = np.ones(len(sizes), bool)
    for i, name in enumerate(unknown):
        if re.fullmatch(rf"(.*\s)?({_TOTAL})\W*", name, re.IGNORECASE):
            held[i] = False
        elif re.search(rf"\b({_TOTAL}|net|nav|gross|portfolio)\b", name, re.IGNORECASE):
            above, below = sizes[:i][held[:i]], sizes[i + 1 :]
            sums = np.r_[above[::-1].cumsum(), np.abs(above).sum(), below.cumsum()]
            held[i] = not np.isclose(sums, sizes[i], rtol=0.005).any()
    return held


def _size_column(header: list[str], rows: Rows, by: int) -> tuple[int, list[str]]:
    counts = {j: sum(is_number(row[j]) for row in rows) for j in range(len(header)) if j != by}
    columns = [j for j, count in counts.items() if count > max(counts.values()) / 2]

    def headed(pattern: str) -> list[int]:
        return [j for j in columns if re.search(pattern, header[j], re.IGNORECASE)]

    possible = [j for j in columns if j not in headed(f"{_COUNTS}|{_OTHER}")]
    named = [j for words in (_WEIGHTS, _AMOUNTS, _PERCENT) for j in headed(words) if j in possible]
    if not possible:
        heads = listed([header[j] for j in columns])
        what = f"The sizes are headed {heads}, which are not weights. "
        raise InputError(what * bool(columns) + _EXAMPLE)
    at = named[0] if named else possible[-1]
    which = f"the column {header[at]}" if header[at] else "the last column of numbers"
    return at, [f"The sizes are from {which}."] * (len(columns) > 1)


def _fractions(sizes: Floats, cells: str, heading: str) -> tuple[Floats, str]:
    """Fractions of the portfolio, and a sentence on how the sizes were taken."""
    net, gross, largest = sizes.sum(), np.abs(sizes).sum(), np.abs(sizes).max(initial=0)
    amounts = re.search(_AMOUNTS, heading) and not re.search(f"{_WEIGHTS}|{_PERCENT}", heading)
    money = re.search(r"[$€£¥]|USD|EUR|GBP|CHF", cells) or (amounts and gross > 10)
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

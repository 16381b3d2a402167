"""From the lines of a block to a table: its header, its columns, and whether it is whole."""

import re
from collections import Counter
from itertools import pairwise, zip_longest

import pyarrow as pa
from pyarrow import csv

from factorscope.core._base import InputError
from factorscope.core._reading.options import SAMPLE, Options
from factorscope.core._reading.parsing.blocks import Block, is_word, times_across
from factorscope.core._reading.parsing.dates import is_date
from factorscope.core._reading.parsing.numerals import ask_decimal, decimal_mark
from factorscope.core._reading.parsing.rewriting import rewritten
from factorscope.core._reading.parsing.sheet import LINE_START, unmerged
from factorscope.core._reading.parsing.size_check import arrow_rows
from factorscope.core._reading.parsing.table import Table
from factorscope.core._reading.report import Report, excerpt
from factorscope.core._reading.vocabulary import means, names_a_key, names_dates

_UNIT = re.compile(
    r"[(\[].*[)\]]|[%$€£]|usd|eur|gbp|units?|text|number|[ymd/.-]{6,}", re.IGNORECASE
)
_IN_PERCENT = r"(%|per ?cent|prozent|pour ?cent(age)?|porcentaje)"
_PERCENT = re.compile(rf"\b[ie]n {_IN_PERCENT}|(^|[(\[]){_IN_PERCENT}($|[)\]])|returns?,? %", re.I)
_NAMED_PERIOD = re.compile(r"\d{4} .*[^\W\d]")
_FRENCH = re.compile(r"created (by \S+ )?using the \d+ \w+ database|Kenneth R\. French")
_COMPARED = 20  # Cells above the last, enough to show how the column is written.
_STUMP_RATIO = 5  # A lost digit divides by ten, which no series does in a row.
# The commonest spellings, which the CSV parser can take on its fast path.
_COMMON_MISSING = ["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "None", ".", "-"]


def parse_block(block: Block, options: Options, report: Report) -> Table:
    sheet = block.sheet
    options.limits.check(sheet.file, cells=len(block.sample) * len(block.rows))
    if decimal := sheet.decimal or options.decimal or _decimal(block):
        report.seen["decimal"].add(decimal)
    names, levels, unused = _header(block, options.header, report)
    texts = {row: " ".join(filter(None, sheet.cells(row))) for row in unused}
    report.note("lines", (f"{sheet.where(row)}: {excerpt(text)}" for row, text in texts.items()))
    if (decimal := decimal or ".") == ",":
        report.note("decimal_comma")
    columns = _columns(block, names, decimal, report)
    _check_ending(block, decimal, report)
    words = [*texts.values(), *(cell for row in (names, *levels) for cell in row[:SAMPLE])]
    top = (line.decode() for line in sheet.lines[:2] if len(line) < LINE_START)
    percent = any(map(_PERCENT.search, words)) or any(map(_FRENCH.search, top))
    table = Table(sheet.file, names, columns, block.where, decimal, levels, percent)
    return rewritten(table, options, report)


def _header(
    block: Block, wanted: int | None, report: Report
) -> tuple[list[str], list[list[str]], list[int]]:
    """The names, the header's other rows, and the lines that are no part of the table."""
    while len(block.head) < (wanted or 0) and len(block.rows) > 1:
        block.head.append(block.rows.pop(0))
    head = {row: block.sheet.cells(row) for row in block.head}
    for above, row in pairwise(block.head):
        # Years may stand above their months or quarters.
        pairs = (f"{a} {b}" for a, b in zip(unmerged(head[above]), head[row], strict=False))
        dates = [pair * bool(_NAMED_PERIOD.match(pair) and is_date(pair)) for pair in pairs]
        if sum(map(bool, dates)) > sum(map(bool, head[row])) / 2:
            head[row] = [date or cell for date, cell in zip_longest(dates, head[row])]
            del head[above]
    places, unused = [None, *reversed(head)], {*block.skipped, *head}
    at = _names_row(head, block) if wanted is None else places[: wanted + 1][-1]
    report.seen["header"].add(places.index(at))
    if at is None:
        return [""] * len(block.sample), [], sorted(unused)
    names, levels = _aligned(head.pop(at), block), {}
    for row, cells in head.items():
        if any(cells[1:]) or row > at:
            levels[row] = (cells + [""] * len(names))[: len(names)]
            # pandas writes the name of the dates on a line of its own.
            if row > at and not any(levels[row][1:]):
                names[0] = cells[0]
    return names, [*levels.values()], sorted(unused - {at, *levels})


def _names_row(head: dict[int, list[str]], block: Block) -> int | None:
    """The row that tells the columns apart best. The others are titles, groups or units."""
    filled = sum(any(column) for column in block.sample)

    def may_name(cells: list[str]) -> bool:
        wide = filled == 1 or any(cells[1:]) or (len(cells) == 1 and names_dates(cells[0]))
        codes = means(cells[0], "transform codes")
        return wide and sum(map(bool, cells)) >= filled / 2 and not codes

    def merit(row: int) -> tuple[int, ...]:
        cells = [cell for cell in head[row] if cell]
        first = cells[:SAMPLE]
        units = sum(bool(_UNIT.fullmatch(cell)) for cell in first) >= len(first) / 2
        # Above a column of dates, a row of them says when each series began or was released.
        across = block.date_column is None and times_across(head[row])
        dated = across or any(map(names_dates, first))
        distinct = len(set(head[row][1 : len(block.sample)]) - {""})
        dated &= distinct > 1 or len(first) <= 2 or (is_word(first[-1]) and names_dates(first[0]))
        return dated, not units, distinct, any(map(is_word, first[1:9])), row

    return max((row for row in head if may_name(head[row])), key=merit, default=None)


def _aligned(names: list[str], block: Block) -> list[str]:
    """The header at the width of the rows."""
    sample = block.sample
    used = max((j + 1 for j, column in enumerate(sample) if any(column)), default=1)
    # R and fixed-width files give the row labels no heading.
    if len(names) == used - 1 and not names_dates(names[0]):
        counted = sample[0][0] == "1" and sample[0][-1] == str(len(block.rows)) != "1"
        if block.date_column == 0 or counted:
            names = ["", *names]
    while len(names) > len(sample) and not names[-1]:
        names = names[:-1]
    return names + [""] * (len(sample) - len(names)) if len(names) >= used else names


def _decimal(block: Block) -> str | None:
    """None where no number has a mark."""
    sheet, dated = block.sheet, block.date_column
    columns = [column for j, column in enumerate(block.sample) if j != dated]
    mark, doubt = decimal_mark(cell for column in columns for cell in column)
    if doubt is None:
        return mark
    if "," not in doubt and sheet.separator == ",":
        return "."
    cells = (c for row in sheet.records(block.rows) for j, c in enumerate(row) if j != dated)
    if mark := decimal_mark(cells)[0]:
        return mark
    # Thousands points in every single number are far less likely than three decimals.
    pointed = all("." in cell for column in columns for cell in column if cell[:1].isdigit())
    if pointed and sheet.separator != ";":
        return "."
    row = next(row for row in block.rows if doubt.encode() in sheet.lines[row])
    raise ask_decimal(sheet.where(row), doubt)


def _columns(block: Block, names: list[str], decimal: str, report: Report) -> list[pa.Array]:
    """Floats where the parser can read them unaided, and text elsewhere."""
    sheet, missing = block.sheet, "|".join(map(re.escape, _COMMON_MISSING))
    # A zero in front belongs to a code or a time of day, which a float would lose.
    plain = re.compile(rf"(?!0\d+$)-?\d*[{decimal}]?\d+(?:[eE][-+]?\d+)?|{missing}")
    texts, floats = [pa.string()] * len(names), [pa.string()] * len(names)
    for j, (name, cells) in enumerate(zip(names, block.sample, strict=False)):
        labels = j in (0, block.date_column) or names_a_key(name)
        if not labels and all(map(plain.fullmatch, cells)):
            floats[j] = pa.float64()
    lines = [sheet.lines[row] for row in block.rows]
    body = b"\n".join([*lines, b""])
    # Small chunks stay in the cache, but each must hold many whole rows.
    chunk = min(1 << 30, max(1 << 21, 100 * max(map(len, lines))))
    parsing = csv.ParseOptions(delimiter=sheet.separator, quote_char=b'"' in body and '"')
    marks = {"null_values": _COMMON_MISSING, "decimal_point": decimal}
    # Arrow takes a quote after a space for part of the cell.
    if not parsing.quote_char or f'{sheet.separator} "'.encode() not in body:
        for types in (floats, texts):
            if table := arrow_rows(body, types, chunk, parsing, **marks):
                return [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table]
    return _ragged_columns(block, len(names), report)


def _ragged_columns(block: Block, width: int, report: Report) -> list[pa.Array]:
    sheet = block.sheet
    records = list(sheet.records(block.rows))
    lengths = Counter(min(len(record), width) for record in records[:-1])
    last = len(records[-1])
    # Some programs leave out empty cells at the end of a row. Then other rows are as short.
    if last < width and not lengths[last] and (lengths[width] or not lengths):
        raise InputError(
            f"{block.where(-1)}: the last row has {last} of {width} cells, so the "
            "file looks cut off. Download or save it again, or remove that row."
        )
    for row, record in zip(block.rows, records, strict=True):
        if any(cell.strip() for cell in record[width:]):
            raise InputError(
                f"{sheet.where(row)}: {len(record)} cells under a header of {width}. Put quotes "
                "around cells that hold the separator, or name every column."
            )
        if len(record) < width:
            report.note("short_rows", [sheet.where(row)])
        record[:] = (record + [""] * width)[:width]
    return [pa.array(column, pa.string()) for column in zip(*records, strict=True)]


def _check_ending(block: Block, decimal: str, report: Report) -> None:
    """Refuse a file that is cut off in its last cell. Many whole ones lack a line end too."""
    sheet, row = block.sheet, block.rows[-1]
    if sheet.title or row < len(sheet.lines) - 1 or len(block.rows) <= _COMPARED:
        return
    *above, last = (cells[-1].strip() for cells in sheet.records(block.rows[-_COMPARED - 1 :]))
    unmarked = decimal not in last and all(decimal in cell for cell in above)
    if not (unmarked or len(last) < min(map(len, above))) or sheet.lines[row].endswith(b'"'):
        return
    if _is_stump(last, above, decimal):
        raise InputError(
            f"{sheet.where(row)}: the file stops at {last!r}, under {above[-1]!r}, so it looks "
            "cut off. Download or save it again, or end that line if it is whole."
        )
    report.note("cut_off", [sheet.where(row)])


def _is_stump(last: str, above: list[str], decimal: str) -> bool:
    number = re.compile(rf"-?(\d+)[{decimal}](\d+)")
    parts = [found.groups() for cell in above if (found := number.fullmatch(cell))]
    stump = re.fullmatch(rf"-?(\d+)([{decimal}]?)(\d*)", last)
    if len(parts) < len(above) or not stump:
        return False
    whole, mark, decimals = stump.groups()
    if not decimals and (mark or _STUMP_RATIO * float(whole) < min(float(n) for n, _ in parts)):
        return True
    # Where zeros are written out, every number has as many decimals.
    places = {len(digits) for _, digits in parts}
    padded = len(places) == 1 and any(digits.endswith("0") for _, digits in parts)
    return padded and len(decimals) < min(places)

"""Finding the tables in a sheet among its titles, notes and totals."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, takewhile, zip_longest

from factorscope.core._base import InputError
from factorscope.core._reading.options import LABELS, SAMPLE
from factorscope.core._reading.parsing.dates import are_dates, is_date
from factorscope.core._reading.parsing.numerals import STATUS, is_missing, is_number
from factorscope.core._reading.parsing.sheet import LINE_START, Sheet, spread

_TOTAL = re.compile(r"(grand )?totals?:?|sum(me)?:?|average:?|mean:?|gesamt:?", re.IGNORECASE)
_YEARS = re.compile(rb"(?:\W(?:19|20)\d\d\W*?){3}")
_SAMPLE_ROWS, _SAMPLE_CELLS = (12, 60), 4000  # Fewer rows of a wide table, for speed.
_MOST_HEAD_ROWS = 50  # Lines further above a table are not its header.
_MOST_PROSE = 10_000  # No table has so many lines of notes, and each is slow to look at.
_FEWEST_DATED, _FEWEST_UNDATED = 3, 10  # Fewer rows beside a real table are export details.
_FEWEST_IN_A_RUN = 3  # Two headings may be consecutive numbers by chance.
_HEADED = 0.6  # The share of a row's cells that a line must fill to be its header.
CHOOSE_A_TABLE = (
    "Choose a table of prices or returns, and check that every row uses the same separator."
)


def is_word(cell: str) -> bool:
    return not (is_missing(cell) or is_number(cell) or is_date(cell))


def _numeric_dates(cells: list[str]) -> bool:
    """Whether numbers such as 20240131 or 45322 run one way, as dates do and prices do not."""
    cells = [STATUS.sub("", cell) for cell in cells]
    if len(cells) < 2 or not all(re.fullmatch(r"\d+", c) and is_date(c, True) for c in cells):
        return False
    steps = [int(b) - int(a) for a, b in pairwise(cells)]
    return any(steps) and (min(steps) >= 0 or max(steps) <= 0)


def numbered_across(cells: list[str]) -> bool:
    """Whether a row is dates written as numbers, such as years, between a few labels."""
    cells = [cell for cell in cells[1:] if cell]
    start, end = (len([*takewhile(is_word, side[:LABELS])]) for side in (cells, cells[::-1]))
    return _numeric_dates(cells[start : len(cells) - end])


def times_across(cells: list[str]) -> bool:
    return dates_across(cells) or (not is_date(cells[0], True) and numbered_across(cells))


def dates_across(cells: list[str]) -> bool:
    """Whether a row is a few labels followed by dates."""
    cells = spread([cell for cell in cells if cell], SAMPLE)
    dates = [cell for cell in cells if is_date(cell)]
    enough = len(dates) >= max(2, len(cells) / 2)
    return enough and are_dates(dates) and not any(map(is_number, cells))


@dataclass(eq=False)
class Block:
    """Positions in a sheet of one table's rows, the lines above it, and the lines left out."""

    sheet: Sheet
    head: list[int] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)

    @cached_property
    def sample(self) -> list[list[str]]:
        """Some cells of each column, from the first row to the last."""
        width = self.sheet.lines[self.rows[-1]].count(self.sheet.separator.encode()) + 1
        fewest, most = _SAMPLE_ROWS
        rows = spread(self.rows, max(fewest, min(most, _SAMPLE_CELLS // width)))
        records = zip_longest(*self.sheet.records(rows), fillvalue="")
        return [[cell.strip() for cell in column] for column in records]

    @cached_property
    def date_column(self) -> int | None:
        for j in [*range(len(self.sample))[:LABELS], len(self.sample) - 1]:
            cells = [cell for cell in self.sample[j] if not is_missing(cell)]
            if are_dates(cells):
                return j
        first = [cell for cell in self.sample[0] if not (is_missing(cell) or is_word(cell))]
        return 0 if len(first) > len(self.sample[0]) / 2 and _numeric_dates(first) else None

    @property
    def is_substantial(self) -> bool:
        if any(times_across(self.sheet.cells(row)) for row in self.head):
            return True
        if self.date_column is not None:
            return len(self.rows) >= _FEWEST_DATED
        # Export details are pairs of a label and a value.
        figures = sum(any(map(is_number, column)) for column in self.sample[:SAMPLE])
        labelled = figures <= 1 and any(map(is_word, self.sample[0]))
        return len(self.rows) >= _FEWEST_UNDATED and not labelled

    def where(self, i: int) -> str:
        return self.sheet.where(self.rows[i])

    @property
    def title(self) -> str:
        """The nearest line of one cell above the header."""
        rows = [[cell for cell in self.sheet.cells(row) if cell] for row in self.head]
        titles = [above[0] for above, below in pairwise(rows) if len(above) == 1 < len(below)]
        return titles[-1] if titles else ""


def find_blocks(sheet: Sheet) -> list[Block]:
    """The sheet's tables in order. Small groups of figures beside a real table count as notes."""
    blocks = _split(sheet)
    for i in reversed(range(len(blocks) - 1)):
        above, block = blocks[i : i + 2]
        # Rows about each series, such as its number of values, may part a header.
        touching = above.rows[-1] + 1 == block.head[0] and len(above.rows) < _FEWEST_DATED
        if touching and above.date_column is None and block.date_column is not None:
            block.head[:0] = sorted(above.head + above.rows + above.skipped)
            del blocks[i]
    for block in blocks:
        _trim(block)
    tables = [block for block in blocks if block.is_substantial]
    if blocks and not tables:
        tables = [max(reversed(blocks), key=lambda block: len(block.rows))]
    for block in blocks:
        if block not in tables:
            nearest = next((t for t in tables if t.rows[0] > block.rows[0]), tables[-1])
            nearest.skipped += block.head + block.rows + block.skipped
    return tables


def _split(sheet: Sheet) -> list[Block]:
    mark = re.escape(sheet.separator.encode())
    figure = rb'[ "$]*-?\d+(?:[.,]\d+)?(?:[eE][-+]\d+)?[ "%]*'
    plain_number = re.compile(rb"(?:^|%b)%b(?:%b|$)" % (mark, figure, mark))
    blocks, pending = [Block(sheet)], list[int]()
    for row, line in enumerate(sheet.lines):
        if not plain_number.search(line):
            cells = sheet.cells(row) if line else []
            if all(is_missing(cell) or cell.startswith("```") for cell in cells):
                continue
            if not _holds_data(cells):
                pending.append(row)
                if len(pending) <= _MOST_PROSE:
                    continue
                # A worksheet of words has no table. In one that has, rows must not be lost unread.
                if sheet.title and not blocks[0].rows:
                    return []
                cause = f"over {_MOST_PROSE:,} lines from here hold no numbers"
                raise InputError(f"{sheet.where(pending[0])}: {cause}. {CHOOSE_A_TABLE}")
        block = blocks[-1]
        opening = pending or len(block.rows) < _FEWEST_UNDATED or not sheet.lines[row - 1]
        if (opening and _are_years(sheet, row)) or (not block.rows and _are_tickers(sheet, row)):
            pending.append(row)
            continue
        if pending and block.rows and _starts_a_table(block, pending, row):
            blocks.append(block := Block(sheet))
        (block.skipped if block.rows else block.head).extend(pending)
        block.rows.append(row)
        pending = []
    blocks[-1].skipped += pending
    for block in blocks:
        block.skipped += block.head[:-_MOST_HEAD_ROWS]
        del block.head[:-_MOST_HEAD_ROWS]
    return [block for block in blocks if block.rows]


def _are_years(sheet: Sheet, row: int) -> bool:
    """Whether a row is a header of years in a run, which would otherwise pass for values."""
    if not (_YEARS.search(sheet.lines[row], 0, LINE_START) and times_across(sheet.cells(row))):
        return False
    years = [int(cell[:4]) for cell in sheet.cells(row) if cell[:4].isdecimal()]
    return {abs(b - a) for a, b in pairwise(years)} - {0} in ({1}, {5})


def _are_tickers(sheet: Sheet, row: int) -> bool:
    """Whether a row is tickers such as 7203, with a further header row of words below it."""
    codes = [cell for cell in sheet.cells(row) if cell]
    if row + 1 == len(sheet.lines) or len(codes) < 2 or not all(map(str.isdecimal, codes)):
        return False
    below = [cell for cell in sheet.cells(row + 1) if cell]
    return bool(below) and all(map(is_word, spread(below, SAMPLE)))


def _holds_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    if dates_across(filled):
        return False
    # A ticker with no values, or the stump of a date in a file that was cut off.
    if len(filled) == 1 and (sum(map(bool, cells)) > 1 or re.fullmatch(r"[\d/.-]+", filled[0])):
        return True
    return not all(map(is_word, spread(filled, SAMPLE)))


def _starts_a_table(block: Block, pending: list[int], row: int) -> bool:
    sheet = block.sheet
    # A header that repeats with no title of its own is a page break, or files joined end to end.
    if {sheet.lines[i] for i in pending} <= {sheet.lines[i] for i in block.head}:
        return False
    below = sheet.cells(row)
    fewest = max(2, _HEADED * sum(not is_missing(cell) for cell in below))
    for cells in map(sheet.cells, pending):
        # A series with no values fills only the columns of labels.
        pairs = zip(cells, below, strict=False)
        heads = [a for a, b in pairs if not (is_missing(a) or is_missing(b) or is_word(b))]
        # INSEE writes a row of status letters under each series.
        statuses = len(heads) > 2 * len(set(heads)) and all(len(head) <= 2 for head in heads)
        if heads and not statuses and sum(map(bool, cells)) >= fewest:
            return True
    return False


def _trim(block: Block) -> None:
    """Move headers that hold numbers up into the head, and totals and footers out."""
    sheet, rows = block.sheet, block.rows
    while len(rows) > 1 and _is_legend(sheet, rows[-1], rows[-2]):
        block.skipped.append(rows.pop())
    dated, sample = block.date_column, block.sample
    ragged = dated is not None and any(map(is_missing, sample[dated]))
    filled = ([cell for cell in column[1:] if not is_missing(cell)] for column in sample * ragged)
    others = [j for j, cells in enumerate(filled) if are_dates(cells) or _numeric_dates(cells)]

    def has_date(cells: list[str]) -> bool:
        cell = cells[dated] if dated is not None and dated < len(cells) else ""
        if is_missing(cell):
            # Where each series has its own dates, the first may run out before the others.
            return any(is_date(cells[j], numeric=True) for j in others if j < len(cells))
        return is_date(cell, numeric=True) or cell[:1].isdigit()

    for _ in range(min(_MOST_HEAD_ROWS, len(rows) - 1)):
        cells = sheet.cells(rows[0])
        named = any(sum(map(bool, sheet.cells(i))) >= max(1, len(sample) - 1) for i in block.head)
        if dated is None:
            is_head = not named and _heads_undated(cells, sample)
        else:
            is_head = not has_date(cells) and (not named or any(map(is_word, cells[: dated + 1])))
        if not is_head:
            break
        block.head.append(rows.pop(0))
    while len(rows) > 1:
        cells = sheet.cells(rows[-1])
        # A short last row with figures and no date may be the stump of a cut-off file.
        footer = dated is not None and dated < len(cells) and not has_date(cells)
        if not (footer or (_TOTAL.fullmatch(cells[0]) and not has_date(cells))):
            break
        block.skipped.append(rows.pop())
    del block.sample


def _is_legend(sheet: Sheet, row: int, above: int) -> bool:
    """Whether a last row explains a sign or a footnote: words, but no number or date of its own."""
    first, *rest = cells = sheet.cells(row)
    dated = is_date(first, numeric=True) or (row == above + 1 and any(map(is_date, rest)))
    return not dated and not any(map(is_number, rest)) and any(map(is_word, cells))


def _heads_undated(cells: list[str], sample: list[list[str]]) -> bool:
    labels = [cell for cell in cells if cell]
    counting = [str(i) for i in range(len(labels) + 1)]
    if len(labels) >= _FEWEST_IN_A_RUN and labels in (counting[:-1], counting[1:]):
        return True
    if len(labels) > _FEWEST_IN_A_RUN and numbered_across(labels) and is_word(sample[0][-1]):
        return True
    return any(is_word(a) and is_number(below[-1]) for a, below in zip(cells, sample, strict=False))

"""Names and sectors by ticker."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._panels import UNKNOWN_SECTOR
from factorscope.core._reading.opening import Sources, Upload, open_sources
from factorscope.core._reading.options import DEFAULT_LIMITS, SAMPLE, Limits, Options
from factorscope.core._reading.parsing import is_missing, read_sheets, typed_table
from factorscope.core._reading.report import Report, excerpt
from factorscope.core._reading.vocabulary import TICKERS, key, plain_form

_NAMES = ("name", "companyname", "company", "security", "securityname", "longname", "shortname",
          "description", "issuer", "constituent")  # fmt: skip
_SECTORS = ("sector", "gicssector", "sektor", "secteur", "branche", "industry", "group", "category")
_Rows = Iterator[tuple[str, list[str]]]


def read_sectors(
    source: Sources, *, encoding: str | None = None, limits: Limits = DEFAULT_LIMITS
) -> pd.DataFrame:
    """Read each ticker's name and sector, by which factors are named and series chosen.

    Args:
        source: A path or an `Upload`, or several: a table whose header names a ticker and a sector.
        encoding: The encoding of text files. By default it is detected.
        limits: The largest input to accept.

    Returns:
        The columns `name` and `sector` by ticker. A missing name becomes the ticker.
        `attrs["notes"]` says what was skipped or filled.

    Example:
        >>> import factorscope as fs
        >>> text = b"Symbol,Company,Sector\\nXOM,Exxon,Energy\\nKO,Coca-Cola,Staples"
        >>> fs.read_sectors(fs.Upload("sectors.csv", text))["sector"].to_dict()
        {'XOM': 'Energy', 'KO': 'Staples'}
    """
    options, report = Options(encoding=encoding, decimal=".", limits=limits), Report()
    found: dict[str, tuple[str, str]] = {}
    for file in open_sources(source, limits, report):
        for place, ticker, name, sector in _entries(file, options, report):
            _, known = found.setdefault(ticker, (name or ticker, sector))
            if plain_form(known) != plain_form(sector):
                cause = f"{place}: {ticker} is in both {known!r} and {sector!r}"
                raise InputError(f"{cause}. Keep one row for each ticker.")
            limits.check(file.name, rows=len(found))
    sectors = pd.DataFrame(found.values(), pd.Index(found, name="ticker"), ["name", "sector"])
    sectors["sector"] = _spelled_alike(list(sectors["sector"]), report)
    unknown = sectors.index[sectors["sector"] == UNKNOWN_SECTOR]
    report.note("no_sector", unknown, sector=UNKNOWN_SECTOR)
    sectors.attrs["notes"] = report.notes()
    return sectors


def _spelled_alike(sectors: list[str], report: Report) -> list[str]:
    """Energy, ENERGY and Energy. are one sector, under its commonest spelling."""
    usual: dict[str, str] = {}
    merged = {x: usual.setdefault(plain_form(x), x) for x, _ in Counter(sectors).most_common()}
    changed = [f"{old} as {new}" for old, new in merged.items() if old != new]
    report.note("spellings", changed, what="sector")
    return [merged[name] for name in sectors]


def _tables(file: Upload, options: Options, report: Report) -> Iterator[_Rows]:
    if (table := typed_table(file, options, report)) is not None:
        columns = map(table.cells, table.positions)
        rows = [table.names, *map(list, zip(*columns, strict=True))]
        yield ((table.where(i - 1), cells) for i, cells in enumerate(rows))
        return
    for sheet in read_sheets(file, options, report):
        yield ((sheet.where(i), sheet.cells(i)) for i in range(len(sheet.lines)))


def _header(cells: list[str]) -> tuple[int, int, int] | None:
    """The columns of the ticker, name and sector, if this row is a header."""
    keys = [key(cell).removesuffix("s") for cell in cells]

    def find(words: tuple[str, ...], parts: tuple[str, ...], taken: set[int | None]) -> int | None:
        exact = [keys.index(word) for word in words if word in keys]
        loose = [j for part in parts for j, name in enumerate(keys) if part in name[:30]]
        return next((j for j in exact + loose if j not in taken), None)

    sector = find(_SECTORS[:5], ("sector",), set())
    sector = find(_SECTORS, ("industry",), set()) if sector is None else sector
    ticker = find(TICKERS[:5], ("ticker", "symbol"), {sector})
    ticker = find((*TICKERS, "epic", ""), (), {sector}) if ticker is None else ticker
    if sector is None or ticker is None or (not keys[ticker] and ticker > 0):
        return None
    name = find(_NAMES, ("name",), {sector, ticker})
    return ticker, ticker if name is None else name, sector


def _entries(file: Upload, options: Options, report: Report) -> list[tuple[str, str, str, str]]:
    for table in _tables(file, options, report):
        rows = [(place, cells) for place, cells in table if any(cells)]
        headers = [(i, found) for i, row in enumerate(rows[:SAMPLE]) if (found := _header(row[1]))]
        if not headers:
            continue
        # A title can mention tickers and sectors too, but seldom fills as many cells.
        start, header = max(headers, key=lambda pair: sum(map(bool, rows[pair[0]][1])))
        width, entries, skipped = len(rows[start][1]), [], rows[:start]
        for place, cells in rows[start + 1 :]:
            if len(cells) > 1 and (any(cells[width:]) or len(cells) <= max(header)):
                raise InputError(
                    f"{place}: {len(cells)} cells under a header of {width}. Put quotes around "
                    "names that hold the separator, and check that the file is not cut off."
                )
            if len(cells) == 1 or not cells[header[0]]:
                skipped.append((place, cells))
                continue
            ticker, name, sector = (cells[j] for j in header)
            entries.append((place, ticker, name, UNKNOWN_SECTOR if is_missing(sector) else sector))
        if entries:
            lines = (f"{place}: {excerpt(' '.join(cells).strip())}" for place, cells in skipped)
            report.note("no_sector_lines", lines)
            return entries
    cause = f"{file.name}: found no rows under a header that names tickers and sectors"
    raise InputError(f"{cause}. Head the columns Ticker, Name and Sector.")

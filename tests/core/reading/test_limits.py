import gzip
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from factorscope.core._base import InputError
from factorscope.core._reading.options import DEFAULT_LIMITS, UPLOAD_LIMITS, Limits
from factorscope.core._reading.parsing import size_check


@pytest.mark.parametrize("limit", ["bytes", "unpacked_bytes", "series", "rows", "cells"])
def test_limits(limit, prices, read):
    long = prices.unstack().to_csv()
    for content in (prices.to_csv(), prices.T.to_csv(), long, prices.to_parquet()):
        with pytest.raises(InputError, match=r"p\.csv: over the limit of 3 "):
            read(content, limits=Limits(**{limit: 3}))
    assert getattr(UPLOAD_LIMITS, limit) < getattr(DEFAULT_LIMITS, limit)


def test_archives_are_limited_by_what_they_hold(read):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"0" * 10**6)
    for content in (stream.getvalue(), gzip.compress(b"0" * 10**6)):
        with pytest.raises(InputError, match="unpacked"):
            read(content, limits=Limits(bytes=10**4, unpacked_bytes=10**5))


def test_a_far_cell_in_a_workbook_is_refused_before_parsing(read):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["ZZ2000"] = 1
    book.save(stream)
    with pytest.raises(InputError, match="1,000,000 cells"):
        read(stream.getvalue(), limits=Limits(cells=10**6))


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's caps on memory")
def test_small_files_of_huge_tables_are_refused_within_500_mb():
    script = Path(__file__).parents[3] / "benchmarks/limits.py"
    done = subprocess.run([sys.executable, script, "60"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count("over the limit") == 26


def excel(long):
    long.to_excel(stream := io.BytesIO(), index=False)
    return stream.getvalue()


LONG = {
    "by ticker": lambda t: t.to_csv(index=False),
    "by date, counted": lambda t: t.sort_values("Date").to_csv(sep=";", decimal=","),
    "numbers for both": lambda t: t.assign(
        Ticker=t["Ticker"].str[1:].astype(int) + 10_001, Date=t["Date"].dt.strftime("%Y%m%d")
    ).to_csv(index=False),
    "spaces": lambda t: t.to_string(index=False),
    "double spaced": lambda t: t.to_csv(index=False, lineterminator="\r\r\n"),
    "quoted commas": lambda t: t.assign(Ticker=t["Ticker"] + ", Inc").to_csv(index=False),
    "parquet": lambda t: t.set_index(["Date", "Ticker"]).to_parquet(),
    "excel": excel,
}


@pytest.mark.parametrize("shape", LONG)
def test_a_long_table_that_just_fits_is_read(shape, walk, read, monkeypatch):
    monkeypatch.setattr(size_check, "_SMALL_LINES", 0)
    long = walk(120, 15).rename_axis(columns="Ticker").unstack().rename("Close").reset_index()
    returns = read(LONG[shape](long), limits=Limits(rows=120, series=15)).returns
    assert returns.shape == (119, 15)


def test_fields_beside_each_ticker_are_not_counted_as_series(walk, read, monkeypatch):
    monkeypatch.setattr(size_check, "_SMALL_LINES", 0)
    prices = walk(10, 60)
    wide = pd.concat([prices.add_suffix(f".{name}") for name in ("Open", "Low", "Close")], axis=1)
    assert read(wide.to_csv(), limits=Limits(series=60)).returns.shape == (9, 60)


def test_the_blank_rows_that_spreadsheets_add_are_no_rows(prices, truth, read, same):
    same(read(prices.to_csv() + ",,,,\n" * 10**6, limits=UPLOAD_LIMITS).returns, truth)
    cell = '<table:table-cell office:value-type="{}" office:{}="{}"/>'.format
    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    rows = [[cell("string", "string-value", name) for name in ["Date", *prices]]] + [
        [cell("date", "date-value", f"{day:%F}"), *(cell("float", "value", x) for x in row)]
        for day, row in prices.iterrows()
    ]
    table = "".join(f"<table:table-row>{''.join(row)}{rest}</table:table-row>" for row in rows)
    table += f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table-row>'
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="S">{table}</table:table>')
    same(read(stream.getvalue(), limits=UPLOAD_LIMITS).returns, truth)

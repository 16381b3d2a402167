"""What it costs to refuse small uploads that stand for huge tables. Linux only.

    python benchmarks/limits.py [SECONDS]

Each file is read by a forked process that the kernel caps at 500 MB, and at SECONDS of CPU time,
by default 3.
"""

import gzip
import io
import json
import os
import resource
import struct
import sys
import zipfile
from collections.abc import Iterator

# Arrow's own allocator reserves a gigabyte of addresses, which a cap cannot tell from memory.
os.environ["ARROW_DEFAULT_MEMORY_POOL"] = "system"
os.environ["MALLOC_ARENA_MAX"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd
import psutil

from factorscope.core._base import InputError
from factorscope.core._reading import UPLOAD_LIMITS, Upload, read_panel

SECONDS, BYTES = int(sys.argv[1]) if sys.argv[1:] else 3, 500_000_000


def packed(head: bytes, piece: bytes, times: int) -> bytes:
    return gzip.compress(head) + gzip.compress(piece) * times


def zipped(parts: dict[str, str | bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def ods(rows: int, columns: int, text: str = "1") -> bytes:
    table = (
        f'<table:table table:name="S"><table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="string">'
        f"<text:p>{text}</text:p></table:table-cell></table:table-row></table:table>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": table})


def xlsx(cells: str, shared: str = "") -> bytes:
    sheet = {"xl/worksheets/sheet1.xml": f"<sheetData><row>{cells}</row></sheetData>"}
    return zipped({"xl/workbook.xml": "", "xl/sharedStrings.xml": f"<si>{shared}</si>"} | sheet)


def files() -> Iterator[tuple[str, bytes]]:
    yield "9 million rows.csv.gz", packed(b"Date,A,B\n", b"2020-01-02,1.5,2.5\n" * 10**5, 90)
    yield "9 million long.csv.gz", packed(b"d,id,x\n", b"20200102,A,1\n20200103,B,2\n" * 10**5, 45)
    yield "9 million gbk.csv.gz", packed(b"", "2020-01-02,茅台,2.5\n".encode("gbk") * 10**5, 90)
    yield "9 million blank.csv.gz", packed(b"1,2\n", b"\n" * 10**5 + b"1,2", 90)
    names = ",".join(f"S{j}" for j in range(6000)).encode()
    wide = packed(b"Date,%b\n" % names, b"2020-01-02" + b",1.5" * 6000 + b"\n", 4900)
    yield "6,000 series.csv.gz", wide
    yield "a gigabyte of zeros.gz", packed(b"", b"0" * 10**6, 1000)
    record = b'{"date":"2020-01-02","A":1.5,"B":2.5}'
    yield "5 million records.json.gz", packed(b"[", (record + b",") * 10**5, 50)
    yield "400,000 lines.json.gz", packed(b"", (record + b"\n") * 10**5, 4)
    yield "3 million values.json.gz", packed(b"[[", b"1.5," * 10**5, 30) + gzip.compress(b"1]]")
    yield "800,000 rows.json.gz", packed(b"[", b"[1.5]," * 10**5, 7) + gzip.compress(b"[1]]")
    yield "a key a record.json", json.dumps([{f"k{i}": 1.5} for i in range(300_000)]).encode()
    series = {f"S{j}": {"2020-01-02": 1.5, "2020-01-03": 2.5} for j in range(200_000)}
    yield "200,000 series.json", json.dumps(series).encode()
    yield "200,000 tables.json", json.dumps({name: [[1.5]] for name in series}).encode()
    del series
    yield "90,000 by 1,000.ods", ods(90_000, 1000)
    yield "29,000 by 1,000.ods", ods(29_000, 1000)
    yield "2 billion spaces.ods", ods(1, 1, '<text:s text:c="2000000000"/>')
    yield "a far cell.xlsx", xlsx('<c r="A1"><v>1</v></c><c r="XFD40000"><v>1</v></c>')
    yield "one text many times.xlsx", xlsx('<c t="s"><v>0</v></c>' * 9000, "x" * 10**6)
    records = b"\0\4" + struct.pack("<I", 10**6) + b"\5\4" + struct.pack("<I", 16_000)
    yield "a far cell.xlsb", zipped({"xl/workbook.bin": "", "xl/worksheets/sheet1.bin": records})
    tall = pd.DataFrame({name: np.full(2_000_000, 1.5) for name in "ABC"})
    yield "2 million rows.parquet", tall.to_parquet()
    tall.to_feather(stream := io.BytesIO(), compression="zstd")
    yield "2 million rows.feather", stream.getvalue()
    tall[:100_000].to_stata(stream := io.BytesIO(), write_index=False)
    yield "100,000 rows.dta.gz", gzip.compress(stream.getvalue())
    del tall
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**4)}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    yield "10 billion cells.npy", stream.getvalue()
    matrix = struct.pack("<14I", 14, 48, 6, 8, 1, 0, 5, 8, 50_000, 40_000, 0x10001, 88, 0, 0)
    yield "2 billion cells.mat", b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + matrix
    r = b"X\n" + struct.pack(">3i", 2, 0x40300, 0x20300)
    strings = struct.pack(">2i", 0x40009, 0) * 10**5
    yield "5 million strings.rds", packed(r + struct.pack(">2i", 16, 5 * 10**6), strings, 50)
    name = struct.pack(">5i", 238, 2, 1, 0x40009, 14) + b"compact_intseq"
    state = struct.pack(">3i3di", 254, 14, 3, 2e9, 1, 1, 254)
    yield "1 to 2 billion.rds", r + name + state


def refuse(file: Upload, footprint: int) -> None:
    """Print the outcome. `footprint` is what a process holds once the reader is imported."""
    before = psutil.Process().memory_info()
    addresses = before.vms + BYTES - footprint
    resource.setrlimit(resource.RLIMIT_AS, (addresses, addresses))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    try:
        read_panel(file, limits=UPLOAD_LIMITS)
    except InputError as error:
        used = resource.getrusage(resource.RUSAGE_SELF)
        seconds = used.ru_utime + used.ru_stime
        peak = footprint + 1024 * used.ru_maxrss - before.rss
        cause = str(error).removeprefix(f"{file.name}: ").partition(". ")[0]
        cost = f"{len(file.content):10,} B {seconds:4.1f} s {peak / 1e6:4.0f} MB"
        print(f"{file.name:26}{cost}  {cause}", flush=True)
        os._exit(0 if cause.startswith("over the limit") else 1)


def main() -> None:
    footprint, failed = psutil.Process().memory_info().rss, []
    print(f"Python and its imports hold {footprint / 1e6:.0f} MB of each peak.", flush=True)
    for name, content in list(files()):
        if not (child := os.fork()):
            try:
                refuse(Upload(name, content), footprint)
            finally:
                os._exit(1)
        if os.waitpid(child, 0)[1]:
            failed.append(name)
    sys.exit(f"Not refused within the caps: {'; '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()

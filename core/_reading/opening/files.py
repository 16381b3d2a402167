"""A file in memory, and which names are those of data files."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from factorscope.core._reading.terms import Limits, Report

FORMATS = "CSV, JSON, Excel, OpenDocument, Parquet, Feather, Stata, MATLAB, NumPy or R"
_ENDINGS = re.compile(
    r"(\.(csv|tsv|tab|txt|dat|prn|xls[xmb]?|ods|parquet|pq|feather|arrows?|ipc|dta|mat|np[yz]"
    r"|(nd)?jsonl?|rds|rda|rdata|gz|bz2|xz|zip))+$",
    re.IGNORECASE,
)
_PAPERWORK = re.compile(r"read_?me|licen[cs]e", re.IGNORECASE)


@dataclass(frozen=True)
class Upload:
    """A file that is already in memory, for any reader in place of a path.

    Attributes:
        name: A label for messages. It is never opened.
        content: The file's bytes.

    Example:
        >>> import factorscope as fs
        >>> text = b"Date,A,B\\n2024-01-02,100,50\\n2024-01-03,110,51\\n2024-01-04,99,51"
        >>> fs.read_panel(fs.Upload("prices.csv", text)).returns["A"].round(2).tolist()
        [0.1, -0.1]
    """

    name: str
    content: bytes = field(repr=False)


def stem(name: str) -> str:
    """A file's name without folders or format endings: `BRK.B` for `data/BRK.B.csv.gz`."""
    base = re.split(r"[/\\]", name)[-1]
    return _ENDINGS.sub("", base) or base


def most_members(limits: Limits) -> int:
    """Files to look through in a folder or archive: one a series, and its hidden companions."""
    return 4 * limits.series + 1000


def data_files(paths: Iterable[str], report: Report) -> list[str]:
    """Those of a folder's or an archive's paths that are to be read."""
    found = []
    for path in paths:
        base = path.rpartition("/")[2]
        # Excel leaves a ~$ file beside a workbook that is open.
        if not base or base.startswith((".", "~$")) or "__MACOSX" in path:
            continue
        if _ENDINGS.search(base) and not _PAPERWORK.match(base):
            found.append(path)
        else:
            report.note("other_files", [path])
    return found

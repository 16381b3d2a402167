"""R's .rds and .rda files, as named frames and arrays. Nothing in them is evaluated.

rdata parses them. Its conversion is not used, since it drops the time zone of an xts index.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._reading.opening import Upload, stem
from factorscope.core._reading.options import OBJECT_BYTES, Limits
from factorscope.core._reading.parsing.dates import period_ends
from factorscope.core._reading.parsing.frames import Variables
from factorscope.core._reading.report import Report

R_DATA = re.compile(
    rb"RD[XAB][23]\r?\n|X\n\0{3}[\x02\x03]|B\n[\x02\x03]\0{3}|A\r?\n[23](\r?\n\d{6}){2}"
)
# How a string begins, in ASCII, UTF-8 and Latin-1, and a missing one.
_STRINGS = (b"\0\4\0\t", b"\0\0\x80\t", b"\0\0\x40\t", b"\0\0\0\t\xff\xff\xff\xff")
# The parser holds the bytes twice, and each vector twice more on the way.
_COPIES = 4
_DEEPEST = 3  # Lists within lists. Deeper ones are a model's insides, not data.
# Types that rdata lacks, and one that is stored alike: an unbound value and the base namespace as
# the global environment, a package as a namespace, and raw bytes as a string.
_STAND_INS = {252: 253, 250: 253, 248: 249, 24: 9}
_YEARS = 1700, 2200  # A ts that starts outside these counts something else.
_CLOCK_PARTS = ("second", "minute", "hour", "day", "month", "year")


def r_variables(file: Upload, limits: Limits, report: Report) -> Variables:
    size = _COPIES * len(file.content)
    limits.check(file.name, unpacked_bytes=size)
    size += OBJECT_BYTES * sum(map(file.content.count, _STRINGS))
    limits.check(file.name, unpacked_bytes=size)
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    def expand(kind: bytes, state: Any) -> Any:
        # A few bytes can stand for 1:2e9.
        nonlocal size
        if kind.startswith(b"compact"):
            size += 8 * _COPIES * max(0, int(state.value[0]))
        elif kind == b"deferred_string":
            size += OBJECT_BYTES * len(state.value[0].value)
        limits.check(file.name, unpacked_bytes=size)
        return DEFAULT_ALTREP_MAP[kind](state)

    workspace = file.content.startswith(b"RD")
    expanders = {kind: partial(expand, kind) for kind in DEFAULT_ALTREP_MAP}
    if start := re.match(rb"(RDX.\n)?X\n", file.content):
        body = memoryview(file.content)[start.end() :]
        root = _parser()(body, expand_altrep=True, altrep_constructor_dict=expanders).parse_all()
    else:
        ending = ".rda" if workspace else ".rds"
        root = parse_data(file.content, altrep_constructor_dict=expanders, extension=ending)
    objects = _pairs(root.object) if workspace else {stem(file.name): root.object}
    return {name: v for item in objects.items() for name, v in _flattened(*item, report)}


def _parser() -> Any:
    from rdata.parser._parser import BYTECODE_SPECIAL_SET
    from rdata.parser._xdr import ParserXDR

    unflagged = {kind.value for kind in BYTECODE_SPECIAL_SET}

    class Parser(ParserXDR):
        def parse_R_object(self, known: Any = None, parts: Any = None, info_int: Any = None) -> Any:
            data, at = self.file.getbuffer(), self.file.tell() + 3
            if info_int not in unflagged:
                data[at] = _STAND_INS.get(data[at], data[at])
                # A compiled function within another has its own list of repeated parts.
                parts = None
            return super().parse_R_object(known, parts, info_int)

    return Parser


def _pairs(node: Any) -> dict[str, Any]:
    """A pairlist, which is how R keeps a workspace and an object's attributes."""
    found = {}
    while node is not None and node.info.type.name == "LIST":
        found[str(_text((node.tag.referenced_object or node.tag).value))] = node.value[0]
        node = node.value[1]
    return found


def _text(node: Any) -> str | None:
    try:
        return None if node.value is None else node.value.decode()
    except UnicodeDecodeError:
        return node.value.decode("latin-1")


def _texts(node: Any) -> list[Any]:
    return list(map(_text, node.value)) if node and node.info.type.name == "STR" else []


def _flattened(name: str, node: Any, report: Report, depth: int = 0) -> Iterator[tuple[str, Any]]:
    about = _pairs(node.attributes)
    classes = _texts(about.get("class"))
    if node.info.type.name != "VEC" or "POSIXlt" in classes:
        yield name, _matrix(name, node, about, report)
    elif "data.frame" in classes:
        yield name, _frame(node, about, report)
    elif classes and "call" in _texts(about.get("names")):
        # A fitted model holds copies of its data.
        yield name, None
    elif depth < _DEEPEST:
        names = _texts(about.get("names")) or range(1, len(node.value) + 1)
        for part, child in zip(names, node.value, strict=True):
            label = f"{name}${part}" if depth else str(part)
            yield from _flattened(label, child, report, depth + 1)


def _vector(node: Any, report: Report) -> Any:
    """An array, or dates. None for a list, a function and the like."""
    kind, about = node.info.type.name, _pairs(node.attributes)
    classes = _texts(about.get("class"))
    if "POSIXlt" in classes:
        parts = {unit: _vector(node.value[i], report) for i, unit in enumerate(_CLOCK_PARTS)}
        parts |= {"year": parts["year"] + 1900, "month": parts["month"] + 1}
        return pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts), errors="coerce"))
    if kind not in ("INT", "REAL", "LGL"):
        return np.array(_texts(node), dtype=object) if kind == "STR" else None
    if "integer64" in classes:
        whole = node.value.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    # R's NA is a signalling NaN, of which arithmetic would warn.
    with np.errstate(invalid="ignore"):
        values = np.ma.filled(node.value.astype(float, copy=False), np.nan) * 1.0
    if "factor" in classes:
        levels = np.array([None, *_texts(about["levels"])], dtype=object)
        return levels[np.nan_to_num(values).astype(int)]
    if "Date" in classes:
        return _instants(86_400 * np.floor(values))
    if "POSIXct" in classes:
        return _zoned(values, about.get("tzone"), report)
    if "yearmon" in classes or "yearqtr" in classes:
        a_year = 12 if "yearmon" in classes else 4
        return period_ends(values * a_year, a_year)
    return values


def _instants(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.to_datetime(np.round(1000 * seconds), unit="ms")


def _zoned(seconds: np.ndarray, tzone: Any, report: Report) -> pd.DatetimeIndex:
    """With no zone, R means that of the computer, which the file does not name."""
    times, zone = _instants(seconds), "".join(_texts(tzone)[:1])
    if zone:
        return times if zone in ("UTC", "GMT") else times.tz_localize("UTC").tz_convert(zone)
    # One time of day, or two with summer time, is the local midnight or the close of daily data.
    stamps = times.dropna().unique()
    daily = len(set(stamps.time)) <= 2 and (abs(np.diff(stamps)) >= np.timedelta64(23, "h")).all()
    if not daily or stamps.equals(stamps.normalize()):
        return times
    report.note("local_days")
    ways = (times.round("D"), times.floor("D"), times.ceil("D"))
    return next((days for days in ways if days.day_of_week.max() < 5), ways[0])


def _frame(node: Any, about: dict[str, Any], report: Report) -> pd.DataFrame:
    names, parts = _texts(about.get("names")), []
    for name, child in zip(names, node.value, strict=True):
        column = _matrix(name, child, _pairs(child.attributes), report)
        if column is not None:
            parts.append(pd.DataFrame({name: column} if column.ndim == 1 else column))
    if not parts:
        return pd.DataFrame()
    frame = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
    labels = _texts(about.get("row.names"))
    return frame.set_axis(labels) if labels else frame


def _matrix(name: str, node: Any, about: dict[str, Any], report: Report) -> Any:
    """A frame where the object has dates or names of its own, and otherwise an array."""
    values = _vector(node, report)
    if not isinstance(values, np.ndarray):
        return values
    if "dim" in about:
        values = values.reshape(about["dim"].value, order="F")
    rows, columns = [], []
    if "dimnames" in about and values.ndim == 2:
        rows, columns = map(_texts, about["dimnames"].value)
    index = _times(about, len(values), report)
    if values.ndim > 2 or (index is None and not rows and not columns):
        return values
    index = pd.Index(rows) if index is None and rows else index
    width = values[0].size if len(values) else 1
    return pd.DataFrame(values, index, columns or [name if width == 1 else ""] * width, copy=False)


def _times(about: dict[str, Any], n_rows: int, report: Report) -> pd.DatetimeIndex | None:
    """The dates of an xts, zoo, timeSeries or ts object."""
    times = None
    if "xts" in _texts(about.get("class")):
        # Older versions keep these on the object, and under other names.
        traits = about | _pairs(about["index"].attributes)
        kind = _texts(traits.get("tclass") or traits.get(".indexCLASS"))
        zone = traits.get("tzone") or traits.get(".indexTZ")
        times = _zoned(about["index"].value.astype(float), zone, report)
        if "POSIXct" not in kind and kind:
            times = times.tz_localize(None).round("D")
    elif "index" in about:
        times = _vector(about["index"], report)
    elif "positions" in about and len(about["positions"].value) == n_rows:
        times = _instants(about["positions"].value.astype(float))
    elif "tsp" in about:
        start, _, a_year = about["tsp"].value
        if a_year in (1, 4, 12) and _YEARS[0] < start < _YEARS[1]:
            times = period_ends(start * a_year + np.arange(n_rows), int(a_year))
    return times.rename("Date") if isinstance(times, pd.DatetimeIndex) else None

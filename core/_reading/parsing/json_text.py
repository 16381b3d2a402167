"""JSON as pandas and web services write it, as named frames and vectors."""

import itertools
import json
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.opening import Upload, stem
from factorscope.core._reading.options import OBJECT_BYTES, Limits
from factorscope.core._reading.parsing.dates import is_date
from factorscope.core._reading.parsing.frames import Variables
from factorscope.core._reading.parsing.size_check import widest
from factorscope.core._reading.report import Report
from factorscope.core._reading.vocabulary import field_meaning

JSON = re.compile(rb'(\xef\xbb\xbf|\xff\xfe)?[\s\0]*(\{[\s\0]*["}]|\[[\s\0]*[\[{])')
_LINES = re.compile(rb"[^\n]*[}\]]\s*\n[{\[]")  # A record a line.
_VALUE_BYTES = 80  # A parsed number or short text, with its slot in a list or dict.
_DEEPEST = 12  # Services wrap their tables in up to about eight levels.
_MOST_FOOTNOTES = 2  # A record may list a few. A longer list is a table of its own.
_DAY_MS, _MIDNIGHT = 86_400_000, re.compile(r"(0|-?\d+00000)(\.0)?")
_HEADERS, _BODIES = ("columns", "column_names", "fields"), ("data", "items", "rows", "values")
_Found = Iterator[tuple[str, Any]]


def json_variables(file: Upload, limits: Limits, report: Report) -> Variables:
    content, variables = file.content, Variables()
    # The text is held twice, and a wide character makes Python widen all the others.
    size = len(content) * (2 if content.isascii() else 3)
    for mark, each in ((b",", _VALUE_BYTES), (b"{", OBJECT_BYTES), (b"[", OBJECT_BYTES)):
        limits.check(file.name, unpacked_bytes=(size := size + each * content.count(mark)))
    try:
        lines = _LINES.match(content) and filter(bytes.strip, content.splitlines())
        document = [*map(json.loads, lines)] if lines else json.loads(content)
        for name, value in _Walk(file.name, limits).tables(stem(file.name), document, 0):
            # A bare matrix may have its dates and names in lists beside it.
            if value.ndim == 2 and not any(value.columns) and value.index.dtype.kind == "i":
                value = value.to_numpy() if (value.dtypes == "float64").all() else value
            variables[f"{name} ({len(variables) + 1})" if name in variables else name] = value
    except RecursionError as error:
        raise InputError(f"{file.name}: it is nested too deeply. Save its table as CSV.") from error
    return variables


class _Walk:
    """Finds the tables in a document. Each is sized before it is built: rows may be ragged."""

    def __init__(self, file: str, limits: Limits) -> None:
        self.file, self.limits, self.cells, self.frames = file, limits, 0, 0

    def frame(self, rows: list[Any], index: Any = None, columns: Any = None) -> pd.DataFrame:
        keyed = bool(rows) and isinstance(rows[0], dict)
        width = len(set().union(*rows)) if keyed else max([0, *map(len, rows)])
        self.spend(len(rows) * width)
        self.frames += 1
        self.limits.check(self.file, series=max(self.frames, width * (width > widest(self.limits))))
        index = None if index is None or _time_rank(index) == 1 else index
        frame = pd.DataFrame(rows, _labels(index), _labels(columns))
        if not keyed and columns is None:
            frame.columns = [""] * width
        for j in np.flatnonzero([bool(_MIDNIGHT.fullmatch(str(cell))) for cell in frame.iloc[0]]):
            frame.isetitem(int(j), _with_dates(frame.iloc[:, j]))
        return frame

    def spend(self, cells: int) -> None:
        self.cells += cells
        self.limits.check(self.file, cells=self.cells, unpacked_bytes=_VALUE_BYTES * self.cells)

    def tables(self, name: str, node: Any, depth: int) -> _Found:
        if depth > _DEEPEST:
            raise RecursionError
        if not node or type(node) not in (dict, list):
            return
        keyed = isinstance(node, dict)
        if keyed and (table := self.described(node)) is not None:
            yield name, table
            return
        items = list(node.values()) if keyed else node
        if _are_plain(items) and not keyed:
            yield name, _with_dates(pd.Series(items)).to_numpy()
        elif _are_plain(items):
            if _time_rank(node):
                yield name, self.frame([[value] for value in items], list(node), [name])
        elif (table := self.grid(node, items)) is not None:
            yield name, table
        else:
            yield from self.stacked(name, node, depth)

    def grid(self, node: Any, items: list[Any]) -> pd.DataFrame | None:
        """A list of rows or of records, or records under their dates or their series' names."""
        keys = list(node) if isinstance(node, dict) else None
        if all(isinstance(row, list) and _are_plain(row) for row in items):
            if keys:
                return self.frame(items, keys) if _time_rank(keys) else None
            headed = all(isinstance(c, str) and not re.fullmatch(r"[-\d.]+", c) for c in items[0])
            headed &= len(items) > 1
            return self.frame(items[headed:], None, items[0] if headed else None)
        if not all(isinstance(row, dict) for row in items):
            return None
        rows = [row if _are_plain(row.values()) else _flat(row) for row in items]
        if not all(rows) and not all(_are_plain(row.values()) for row in items):
            return None
        if keys is None or _time_rank(keys) > _time_rank(next(filter(None, rows), ())):
            return self.frame(rows, keys)
        if _time_rank(inner := list(dict.fromkeys(itertools.chain(*rows)))):
            size = _VALUE_BYTES * len(inner) * len(keys)
            self.limits.check(self.file, series=len(keys), unpacked_bytes=size)
            return self.frame([[row.get(time) for row in rows] for time in inner], inner, keys)
        return None

    def stacked(self, name: str, node: Any, depth: int) -> _Found:
        """What the children hold. Tables alike, one a series, make one long table."""
        keyed = isinstance(node, dict)
        children = list(node.items()) if keyed else [(name, child) for child in node]
        self.limits.check(self.file, series=len(children))
        found = [list(self.tables(label, child, depth + 1)) for label, child in children]
        frames = [[table for _, table in own if table.ndim == 2] for own in found]
        if len(found) > 1 and not any(frames) and all(map(_are_columns, found)):
            frames = [[pd.DataFrame(dict(own))] for own in found]
        single = len(frames) > 1 and all(len(own) == 1 for own in frames)
        alike = single and all(own[0].columns.equals(frames[0][0].columns) for own in frames)
        if not alike or any(field_meaning(key.removesuffix("s")) for key in node if keyed):
            yield from itertools.chain(*found)
            return
        # In a list, each child has its name or its date among its own fields.
        fields = ({"series": key} if keyed else _words(child) for key, child in children)
        labels, whole = self.frame([*fields]), pd.concat([own[0] for own in frames])
        self.spend(len(whole) * len(labels := labels.loc[:, labels.nunique() > 1].T))
        for field, cells in labels[::-1].iterrows():
            whole.insert(0, field, cells.to_numpy().repeat([len(own[0]) for own in frames]), True)
        yield name, whole if whole.index.dtype.kind != "i" else whole.reset_index(drop=True)

    def described(self, node: dict[str, Any]) -> pd.DataFrame | None:
        """A table that comes with its header: pandas' "split" and its like, and JSON-stat."""
        about = node["dimension"] if isinstance(node.get("dimension"), dict) else {}
        if about and "value" in node and (ids := node.get("id") or about.get("id")):
            places = [about[name]["category"] for name in ids]
            orders = [place.get("index") or list(place["label"]) for place in places]
            axes = [sorted(o, key=o.__getitem__) if isinstance(o, dict) else o for o in orders]
            self.spend(math.prod(map(len, axes)) * (len(axes) + 1))
            table = pd.MultiIndex.from_product(axes, names=ids).to_frame(index=False)
            return table.assign(value=pd.Series(node["value"], dtype=float).rename(int))
        if "dataSets" in node:
            return self.sdmx(node["dataSets"], node.get("structure") or node["structures"][0])
        header = next((node[key] for key in _HEADERS if isinstance(node.get(key), list)), None)
        body = next((node[key] for key in _BODIES if isinstance(node.get(key), list)), None)
        if body and isinstance(body[0], dict) and {"key", "values"} <= body[0].keys():
            body = [row["key"] + row["values"] for row in body]  # As PxWeb writes them.
        if not (header and body and isinstance(body[0], list)):
            return None
        names = [c.get("name", c.get("text", "")) if isinstance(c, dict) else c for c in header]
        return self.frame(body, node.get("index"), names)

    def sdmx(self, sets: list[Any], structure: dict[str, Any]) -> pd.DataFrame:
        """Keys such as 0:2 give, for each dimension, a place in the list of its codes."""
        axes = [a for at in ("series", "observation") for a in structure["dimensions"].get(at, ())]
        codes, rows = [[v.get("id") or v["value"] for v in axis["values"]] for axis in axes], []
        for key, series in itertools.chain(*(one.get("series", {"": one}).items() for one in sets)):
            self.spend(len(found := series.get("observations", {})) * len(axes))
            for at, cells in found.items():
                places = map(int, f"{key}:{at}".strip(":").split(":"))
                rows.append([*(own[i] for own, i in zip(codes, places, strict=True)), cells[0]])
        return pd.DataFrame(rows, columns=[*(axis["id"] for axis in axes), "value"])


def _are_plain(values: Any) -> bool:
    return not {dict, list} & set(map(type, values))


def _time_rank(keys: Any) -> int:
    """2 if keys are dates or Unix milliseconds, 1 if they may number rows, and otherwise 0."""
    first = [str(key) for key in itertools.islice(keys, 3)]
    if first and all(is_date(key, True) or _MIDNIGHT.fullmatch(key) for key in first):
        return 2
    return int("".join(first).isdecimal())


def _are_columns(vectors: list[tuple[str, Any]]) -> bool:
    even = len(vectors) > 1 and len({len(vector) for _, vector in vectors}) == 1
    return even and any(_time_rank(vector) == 2 for _, vector in vectors)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """With the fields of its parts, such as a country's name. Empty if it holds a table."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, dict) and _are_plain(value.values()) and not _time_rank(value):
            for part, cell in value.items():
                flat[name if part == "value" or len(value) == 1 else f"{name} {part}"] = cell
        elif not isinstance(value, dict | list):
            flat[name] = value
        elif len(value) > _MOST_FOOTNOTES or len(record) <= _MOST_FOOTNOTES:
            return {}
    return flat


def _words(node: Any) -> dict[str, str]:
    """The texts in a record and in its parts, such as a "meta"."""
    fields = node if isinstance(node, dict) and not _time_rank(node) else {}
    parts = (pair for value in fields.values() for pair in _words(value).items())
    return {name: value for name, value in (*parts, *fields.items()) if isinstance(value, str)}


def _labels(labels: list[Any] | None) -> pd.Index | None:
    if labels is None:
        return None
    labels = [tuple(label) if isinstance(label, list) else label for label in labels]
    return pd.Index(labels if isinstance(labels[0], tuple) else _with_dates(pd.Series(labels)))


def _with_dates(column: pd.Series) -> pd.Series:
    """pandas writes a day as Unix milliseconds, which before 1973 do not look like them."""
    if not _MIDNIGHT.fullmatch(str(column.iloc[0])):
        return column
    numbers = pd.to_numeric(column, errors="coerce")
    days = numbers.nunique() > 1 and np.all(numbers % _DAY_MS == 0)
    return pd.to_datetime(numbers, unit="ms") if days else column

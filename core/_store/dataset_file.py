"""The file format of a saved dataset: a zip of JSON and NumPy arrays. See docs/serving.md.

Every release must open every earlier version. Add a version; never change what one means.
"""

import json
from dataclasses import asdict, replace
from typing import IO, Any
from zipfile import ZipFile

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._panels import Dataset, Flag, Note, Plan, find_moves

VERSION = 2
_TABLES = ("returns", "market", "sectors", "filled")

Json = dict[str, Any]


def write(file: IO[bytes], dataset: Dataset, *, owner_hash: str, saved: str) -> None:
    """Write `dataset`, or raise InputError if it would not come back as it is."""
    index = dataset.returns.index
    dated = isinstance(index, pd.DatetimeIndex) and len(index) > 0
    header = {
        "version": VERSION,
        "owner": owner_hash,
        "saved": saved,
        "name": dataset.name,
        "n_obs": len(index),
        "n_series": dataset.returns.shape[1],
        "first": index[0].isoformat() if dated else None,
        "last": index[-1].isoformat() if dated else None,
    }
    contents: Json = {
        "simulated": bool(dataset.simulated),
        "notes": [asdict(note) for note in dataset.notes],
        "kind": dataset.kind,
        "plan": dataset.plan and dataset.plan.to_json(),
        "flags": [[flag.series, _pack_row(flag.date), flag.reason] for flag in dataset.flags],
    }
    with ZipFile(file, "w") as archive:
        archive.writestr("header.json", json.dumps(header))
        try:
            for name in _TABLES:
                table = getattr(dataset, name)
                contents[name] = None if table is None else _write_table(archive, name, table)
            archive.writestr("contents.json", json.dumps(contents, default=_plain))
        except TypeError as error:
            raise InputError(
                f"{dataset.name!r} cannot be saved: {error}. "
                "Use one level of labels, and only text, numbers or dates in each column."
            ) from error


def read_header(archive: ZipFile) -> Json:
    """The version, the owner's hash and what a listing shows."""
    return json.loads(archive.read("header.json"))


def read(archive: ZipFile) -> Dataset:
    """The whole dataset. The zip's checksums are verified on the way."""
    contents = json.loads(archive.read("contents.json"))
    header = read_header(archive)
    if header["version"] == 1:
        contents = _from_version_1(contents)
    dataset = Dataset(
        name=header["name"],
        notes=tuple(Note(**note | {"items": tuple(note["items"])}) for note in contents["notes"]),
        kind=contents["kind"],
        plan=contents["plan"] and Plan.from_json(contents["plan"]),
        flags=tuple(Flag(name, _unpack_row(row), why) for name, row, why in contents["flags"]),
        simulated=contents["simulated"],
        **{n: _read_table(archive, n, contents[n]) for n in _TABLES if contents[n] is not None},
    )
    return replace(dataset, flags=_flags_again(dataset)) if header["version"] == 1 else dataset


def _flags_again(dataset: Dataset) -> tuple[Flag, ...]:
    """Version 1 only counts its flags in notes. Where it has any, the returns show them again."""
    said, returns = " ".join(note.text for note in dataset.notes), dataset.returns
    if dataset.kind != "returns" or "Nothing was corrected." not in said or returns.empty:
        return ()
    if "turned into log returns" in said:
        returns = pd.DataFrame(np.expm1(returns.to_numpy()), returns.index, returns.columns)
    moves = find_moves(returns, np.ones(returns.shape[1], bool), "unadjusted split" not in said)
    return tuple(flag for move in moves for flag in move.flags)


def _from_version_1(contents: Json) -> Json:
    """Version 1 has the kind only in the wording of its first note, which can no longer change."""
    first = contents["notes"][0]["text"] if contents["notes"] else ""
    kind = "values" if first.startswith("Read as values,") else "returns"
    if first.startswith(("Read as levels,", "Read as returns, because FRED's transform codes")):
        kind = "changes"
    return contents | {"kind": kind, "plan": None, "filled": None, "flags": []}


def _pack_row(label: pd.Timestamp | int) -> str | int:
    return label.isoformat() if isinstance(label, pd.Timestamp) else label


def _unpack_row(label: str | int) -> pd.Timestamp | int:
    return pd.Timestamp(label) if isinstance(label, str) else label


def _write_table(archive: ZipFile, name: str, table: pd.DataFrame) -> Json:
    # Labels stay apart from the numbers: Parquet would refuse or rename the odd ones.
    layout: Json = {"index": _pack_axis(table.index), "columns": _pack_axis(table.columns)}
    if {str(dtype) for dtype in table.dtypes} in ({"float64"}, {"float32"}, {"bool"}):
        with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
            np.lib.format.write_array(member, table.to_numpy(), allow_pickle=False)
    else:
        layout["cells"] = [_pack(pd.Index(c, dtype=c.dtype)) for _, c in table.items()]
    return layout


def _read_table(archive: ZipFile, name: str, layout: Json) -> pd.DataFrame:
    index, columns = _unpack_axis(layout["index"]), _unpack_axis(layout["columns"])
    if "cells" in layout:
        cells = [_unpack(packed) for packed in layout["cells"]]
        series = {i: pd.Series(values, dtype=values.dtype) for i, values in enumerate(cells)}
        table = pd.DataFrame(series, index=range(len(index)))
        return table.set_axis(index).set_axis(columns, axis=1)
    with archive.open(f"{name}.npy") as member:
        numbers = np.lib.format.read_array(member, allow_pickle=False)
        member.read()  # The checksum is compared only at the very end.
    return pd.DataFrame(numbers, index=index, columns=columns, copy=False)


def _pack_axis(axis: pd.Index) -> Json:
    if isinstance(axis, pd.RangeIndex):
        return {"name": axis.name, "range": [axis.start, axis.stop, axis.step]}
    return {"name": axis.name, "freq": getattr(axis, "freqstr", None), **_pack(axis)}


def _unpack_axis(packed: Json) -> pd.Index:
    if "range" in packed:
        return pd.RangeIndex(*packed["range"], name=packed["name"])
    axis = _unpack(packed).rename(packed["name"])
    # A calendar with its own holidays has no name that would rebuild it.
    if packed["freq"] and not packed["freq"].lstrip("0123456789").startswith("C"):
        return pd.DatetimeIndex(axis, freq=packed["freq"])
    return axis


def _pack(values: pd.Index) -> Json:
    dtype = str(values.dtype)
    if isinstance(values, pd.DatetimeIndex) and values.tz is None:
        return {"dtype": dtype, "values": np.datetime_as_string(values.to_numpy()).tolist()}
    items = [None if item is pd.NA else item for item in values.tolist()]
    for item in items:
        if not isinstance(item, str | int | float | np.number | None):
            raise TypeError(f"{item!r} has no form in the file")
    return {"dtype": dtype, "values": items}


def _unpack(packed: Json) -> pd.Index:
    if packed["dtype"].startswith("datetime64"):
        return pd.DatetimeIndex(np.array(packed["values"], dtype=packed["dtype"]))
    return pd.Index(packed["values"], dtype=packed["dtype"])


def _plain(value: object) -> object:
    if isinstance(value, np.integer | np.floating):
        return value.item()
    raise TypeError(f"{value!r} has no form in the file")

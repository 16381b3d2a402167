"""Reading the files that a command names."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd

from factorscope.app._cli.terminal import say
from factorscope.app._services import Origin, read_companion
from factorscope.core._base import InputError
from factorscope.core._panels import Dataset, Note, ReadingOptions, Selection
from factorscope.core._reading import read_panel, read_sectors


def read(arguments: Namespace) -> tuple[Dataset, Origin]:
    given = {
        option.name: getattr(arguments, option.name, None) for option in fields(ReadingOptions)
    }
    options = {name: value for name, value in given.items() if value is not None}
    dataset = read_panel(arguments.files, **options)
    say_notes(dataset.notes)
    paths = [str(Path(name).absolute()) for name in arguments.files]
    call = [
        repr(paths if len(paths) > 1 else paths[0]),
        *(f"{k}={v!r}" for k, v in options.items()),
    ]
    origin = Origin(("read_panel",), f"data = read_panel({', '.join(call)})")
    if arguments.sectors:
        sectors = read_companion(read_sectors, arguments.sectors, vars(arguments))
        say_notes(sectors.attrs["notes"])
        dataset, path = replace(dataset, sectors=sectors), str(Path(arguments.sectors).absolute())
        origin = replace(origin, sectors=f"read_sectors({path!r})")
    if arguments.sector and dataset.sectors is None:
        raise InputError("--sector needs each ticker's sector. Add --sectors FILE.")
    return dataset, origin


def inputs(arguments: Namespace) -> list[str]:
    """The files that no output may overwrite."""
    return [*arguments.files, *filter(None, [arguments.sectors])]


def selection_of(arguments: Namespace) -> Selection:
    lists = {"sectors": arguments.sector, "keep": arguments.keep, "drop": arguments.drop}
    gaps = getattr(arguments, "gaps", None) or "drop"
    return Selection.of(arguments.start, arguments.end, gaps, **lists)


def selected_history(arguments: Namespace, dataset: Dataset) -> pd.DataFrame:
    rows, notes = selection_of(arguments).table(dataset)
    for note in notes:
        say(note)
    return rows


def say_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        named = not note.items or note.items[0] in note.text
        say(note.text if named else f"{note.text} The first: {note.items[0]}")

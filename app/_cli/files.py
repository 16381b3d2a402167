"""Reading the files that a command names."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from factorscope.app._cli.terminal import say
from factorscope.app._services import Origin, read_companion
from factorscope.core._base import InputError
from factorscope.core._panels import REMEDIES, Dataset, Note, Selection, flag_warning
from factorscope.core._reading import read_panel, read_sectors


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """The arguments of `read_panel` that the flags give."""
    given = {name: getattr(arguments, name) for name in REMEDIES}
    given["plan"] = arguments.plan and str(Path(arguments.plan).absolute())
    if given["key"] and len(given["key"]) == 1:
        given["key"] = given["key"][0]
    return {name: value for name, value in given.items() if value is not None}


def read(arguments: Namespace) -> tuple[Dataset, Origin]:
    options = reading_options(arguments)
    dataset = read_panel(arguments.files, **options)
    # Gaps that a plan leaves open are there to be used.
    arguments.gaps = "use" if dataset.plan and dataset.plan.gaps == "use" else None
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
    return [*arguments.files, *filter(None, [arguments.sectors, arguments.plan])]


def selection_of(arguments: Namespace) -> Selection:
    lists = {"sectors": arguments.sector, "keep": arguments.keep, "drop": arguments.drop}
    lists |= {"mask": arguments.mask, "unmask": arguments.unmask}
    gaps = arguments.gaps or "drop"
    return Selection.of(arguments.start, arguments.end, gaps, **lists)


def selected_history(arguments: Namespace, dataset: Dataset) -> pd.DataFrame:
    """The rows to walk through."""
    selection = selection_of(arguments)
    rows, notes = selection.table(dataset)
    if selection.gaps == "drop" and (gain := selection.gain(dataset)):
        notes += (
            f"{rows.isna().any().sum():,} series have gaps, and are left out of the windows that "
            f"hold one. Add --gaps use to keep {gain}.",
        )
    say(*notes, *flag_advice(dataset, rows))
    return rows


def gaps_advice(selection: Selection, dataset: Dataset) -> list[str]:
    gain = selection.gain(dataset) if selection.gaps == "drop" else ""
    return [f"Add --gaps use to fit {gain} series."] * bool(gain)


def flag_advice(dataset: Dataset, rows: pd.DataFrame) -> list[str]:
    advice = "factorscope flagged lists them, and --mask all masks them."
    return [f"Warning: {warning} {advice}"] if (warning := flag_warning(dataset, rows)) else []


def say_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        named = not note.items or note.items[0] in note.text
        say(note.text if named else f"{note.text} The first: {note.items[0]}")

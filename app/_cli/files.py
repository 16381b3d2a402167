"""Reading the files that a command names."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

from factorscope.app._cli.terminal import say
from factorscope.app._services import Origin
from factorscope.core._panels import Dataset, Note
from factorscope.core._reading import Options, read_panel


def read(arguments: Namespace) -> tuple[Dataset, Origin]:
    given = {option.name: getattr(arguments, option.name, None) for option in fields(Options)}
    options = {name: value for name, value in given.items() if value is not None}
    dataset = read_panel(arguments.files, **options)
    say_notes(dataset.notes)
    paths = [str(Path(name).absolute()) for name in arguments.files]
    call = [
        repr(paths if len(paths) > 1 else paths[0]),
        *(f"{k}={v!r}" for k, v in options.items()),
    ]
    return dataset, Origin(("read_panel",), f"data = read_panel({', '.join(call)})")


def say_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        named = not note.items or note.items[0] in note.text
        say(note.text if named else f"{note.text} The first: {note.items[0]}")

"""Notes, progress and output files."""

import codecs
import os
import re
import sys
import textwrap
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from tqdm import tqdm

_SPELLED = {"\u0302": "-hat", "²": "^2", "−": "-", "–": "-", "×": "x", "≈": "~", "…": "..."}
_SPELLED |= {"≤": "<=", "≥": ">=", "→": "->", "“": '"', "”": '"', "’": "'", "±": "+/-"}


def spell_out_symbols() -> None:
    """Where the output's encoding lacks ρ or p̂, print rho or p-hat, and ? for what has no name."""

    def spelled(character: str) -> str:
        name = unicodedata.name(character, "")
        if name.startswith("GREEK SMALL LETTER"):
            return name.split()[3].lower().replace("lamda", "lambda")
        return _SPELLED.get(character, "?")

    def handle(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return "".join(map(spelled, error.object[error.start : error.end])), error.end

    codecs.register_error("factorscope", handle)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="factorscope")


def say(*notes: str) -> None:
    """Notes go to standard error, a line each."""
    for note in notes:
        tqdm.write(_printable(note), sys.stderr)


def answer(*parts: str) -> None:
    """The answer goes to standard output, with a blank line between its parts."""
    print(_printable("\n\n".join(filter(None, parts))), flush=True)


def wrapped(text: str, width: int = 96) -> str:
    # A flag must stay on one line to be copied.
    lines = _printable(text).splitlines()
    return "\n".join(textwrap.fill(line, width, break_on_hyphens=False) for line in lines)


def _printable(text: str) -> str:
    # The library's warnings name its arguments, and a command has flags instead.
    text = text.replace("max_factors", "--max-factors")
    text = text.replace("or fit through the gaps", "or add --gaps use")
    text = text.replace("`strength` and `events` hold", "--out and --events write")
    # A name from a file may hold control codes, which a terminal would obey.
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def progress_bar(unit: str, total: int | None = None, done: int = 0) -> tqdm:
    # A log gets a line now and then instead of ten a second.
    pace = 0.1 if sys.stderr.isatty() else 10
    return tqdm(
        total=total, initial=done, unit=unit, file=sys.stderr, mininterval=pace, smoothing=0.05
    )


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None] = ()) -> None:
    """Refuse before the work what could not be written after it."""
    from factorscope.core._base import InputError

    taken = {Path(name).resolve() for name in inputs if name}
    for name in filter(None, outputs):
        path = Path(name)
        if path.resolve() in taken:
            raise InputError(f"{name} is already an input or an output. Choose another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{name} cannot be written. Name a file in a folder that exists.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{name} cannot be written: permission denied. Choose another place.")
        taken.add(path.resolve())


def write(name: str, text: str) -> None:
    """Write a whole file or, if the disk refuses, leave what was there."""
    from factorscope.core._base import StorageError

    path = Path(name)
    # A device or a pipe cannot be replaced.
    direct = path.exists() and not path.is_file()
    target = path if direct else path.resolve()
    draft = target if direct else target.with_name(f".{target.name}.{os.getpid()}")
    try:
        draft.write_text(text, encoding="utf-8", newline="")
        if not direct:
            draft.replace(target)
    except OSError as error:
        if not direct:
            draft.unlink(missing_ok=True)
        raise StorageError(
            f"{name} cannot be written: {error.strerror}. Free some space or choose another place."
        ) from error
    say(f"Wrote {name}")

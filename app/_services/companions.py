"""Market and sector files on the command line, where they share the panel's flags."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from factorscope.core._panels import Note
from factorscope.core._reading import AmbiguousInput


def read_companion(
    read: Callable[..., pd.DataFrame], sources: Any, options: Mapping[str, Any], **given: Any
) -> pd.DataFrame:
    """Use the panel's `options` only where this file is ambiguous: it may be spelled otherwise."""
    try:
        return read(sources, **given)
    except AmbiguousInput as error:
        name = error.option
        if name in given or name not in ("dayfirst", "decimal", "encoding"):
            raise
        if options.get(name) is None:
            raise
        table = read_companion(read, sources, options, **given, **{name: options[name]})
        text = f"{error.cause} It was read like the panel, with {name}={options[name]!r}."
        table.attrs["notes"] = (*table.attrs["notes"], Note("flagged", text))
        return table

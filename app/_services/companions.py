"""Market and sector files, which come with a panel and may need its options."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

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
        return read_companion(read, sources, options, **given, **{name: options[name]})

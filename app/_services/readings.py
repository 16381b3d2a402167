"""Reading uploads: each in a child process, and once for equal files."""

import copy
from collections.abc import Callable
from typing import Any, TypeVar

from factorscope.app._services.drafts import Drafts
from factorscope.app._services.footprint import footprint
from factorscope.app._services.memo import MEMO, need_cells
from factorscope.core._base import InputError
from factorscope.core._reading import UPLOAD_LIMITS, isolated

T = TypeVar("T")

# The file, its copy on the way to the child, and the series before and after their transforms.
_TIMES_THE_FILE = 8
# The panel, its cut to a period, and that on its way to the disk.
_TIMES_THE_PANEL = 3


class Readings:
    """What the reader makes of a server's drafts."""

    def __init__(self, drafts: Drafts) -> None:
        self._drafts = drafts

    def read(self, reader: Callable[..., T], token: str, **options: Any) -> T:
        """`reader`'s result for a draft, within the limits of an upload. Visitors share it."""
        draft = self._drafts.get(token)

        def attempt() -> tuple[T | InputError, int]:
            need_cells(draft.size, _TIMES_THE_FILE)
            found: T | InputError
            try:
                found = isolated(reader, self._drafts.files(draft), limits=UPLOAD_LIMITS, **options)
            except InputError as error:
                # A refusal with a plan is where the visitor's changes start from.
                if getattr(error, "plan", None) is None:
                    raise
                found = error.with_traceback(None)
            # A small archive can hold a large panel, which is then read again as large work.
            need_cells(size := footprint(found).bytes, 1)
            return found, size

        key = reader, draft.digest, draft.names, *sorted(options.items())
        result, size = MEMO.get(key, attempt)
        need_cells(size, _TIMES_THE_PANEL)
        if isinstance(result, InputError):
            raise copy.copy(result)
        return result

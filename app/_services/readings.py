"""Reading uploads: each in a child process, and once for equal files."""

import copy
from collections.abc import Callable
from typing import Any, TypeVar

from factorscope.app._services.drafts import Drafts
from factorscope.app._services.memo import MEMO, need_cells
from factorscope.core._base import InputError
from factorscope.core._reading import UPLOAD_LIMITS, isolated

T = TypeVar("T")

# The file, its copy on the way to the child, and the series before and after their transforms.
_TIMES_THE_FILE = 8


class Readings:
    """What the reader makes of a server's drafts."""

    def __init__(self, drafts: Drafts) -> None:
        self._drafts = drafts

    def read(self, reader: Callable[..., T], token: str, **options: Any) -> T:
        """`reader`'s result for a draft, within the limits of an upload. Visitors share it."""
        draft = self._drafts.get(token)

        def attempt() -> T | InputError:
            need_cells(draft.size, _TIMES_THE_FILE)
            try:
                return isolated(reader, self._drafts.files(draft), limits=UPLOAD_LIMITS, **options)
            except InputError as error:
                # A refusal with a plan is where the visitor's changes start from.
                if getattr(error, "plan", None) is None:
                    raise
                return error.with_traceback(None)

        result = MEMO.get((reader, draft.digest, draft.names, *sorted(options.items())), attempt)
        if isinstance(result, InputError):
            raise copy.copy(result)
        return result

"""What the server asks of its own interpreter and allocator."""

import ctypes
import platform
import sys

from factorscope.core._runs import blas

_LIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8


def tune_process() -> None:
    """For a process that does nothing but serve."""
    # Requests run side by side, and BLAS threads would only fight over the cores.
    blas().limit(limits=1)
    # After each NumPy call a request waits this long for the GIL, if another runs plain Python.
    sys.setswitchinterval(0.0005)
    # glibc gives threads heaps of their own, and each keeps the most that it ever held.
    if _LIBC:
        _LIBC.mallopt(_M_ARENA_MAX, 2)


def return_pages() -> None:
    """glibc keeps the pages of small matrices that were freed, and takes new ones for a large."""
    if _LIBC:
        _LIBC.malloc_trim(0)

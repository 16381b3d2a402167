"""What the server asks of its own interpreter and allocator."""

import atexit
import ctypes
import os
import platform
import sys

import pyarrow

from factorscope.core._runs import blas

_LIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def tune_process() -> None:
    """For a process that does nothing but serve."""
    # Requests run side by side, and BLAS threads would only fight over the cores.
    blas().limit(limits=1)
    # After each NumPy call a request waits this long for the GIL, if another runs plain Python.
    sys.setswitchinterval(0.0005)
    # Arrow, which holds pandas' text, would keep a heap of its own for every thread.
    pyarrow.default_memory_pool().release_unused()
    pyarrow.set_memory_pool(pyarrow.system_memory_pool())
    # glibc gives threads heaps of their own, and each keeps the most that it ever held.
    if _LIBC:
        _LIBC.mallopt(_M_ARENA_MAX, 2)
        # It would also put matrices of up to 32 MB there, and keep their pages once they are freed.
        _LIBC.mallopt(_M_MMAP_THRESHOLD, 2**22)
        _LIBC.mallopt(_M_TRIM_THRESHOLD, 2**25)
    return_pages()


def abandon_threads() -> None:
    """Exit now. A usual exit takes down libraries under the threads that compute, and may crash."""
    atexit._run_exitfuncs()
    os._exit(0)


def return_pages() -> None:
    """glibc keeps the pages of small matrices that were freed, and takes new ones for a large."""
    if _LIBC:
        _LIBC.malloc_trim(0)

"""Connecting to a Dask scheduler."""

from typing import Any

from factorscope.core._base import InputError

_CONNECT_SECONDS = 5


def connect(scheduler: str) -> Any:
    """A `distributed.Client` whose scheduler has at least one worker."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask. Install factorscope with its dask extra."
        ) from error
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}. Start one with "
            "`dask scheduler`, and give the address that it prints."
        ) from error
    try:
        client.wait_for_workers(1, timeout=10)
    except TimeoutError as error:
        client.close()
        raise InputError(
            f"The Dask scheduler has no workers. Start `dask worker {scheduler}`."
        ) from error
    return client

"""Running a long computation from the command line."""

from argparse import Namespace
from concurrent.futures import BrokenExecutor

from factorscope.app._cli.terminal import progress_bar, say
from factorscope.app._services import DIED
from factorscope.core._base import InputError
from factorscope.core._runs import Row, Run, Runner
from factorscope.core._store import Cache


def compute(run: Run, arguments: Namespace, unit: str) -> dict[int, Row]:
    cache = None if arguments.no_cache else Cache()
    runner = Runner(arguments.jobs, arguments.scheduler, cache)
    batches = run.compute(runner)
    # What was cached comes first, and must not count toward the bar's speed.
    done = dict(next(batches))
    with progress_bar(unit, run.total, len(done)) as bar:
        try:
            for rows in batches:
                done |= rows
                bar.update(len(rows))
        except BrokenExecutor as error:
            raise InputError(DIED) from error
    if cache and cache.problem:
        say(f"Warning: {cache.problem}")
    return done

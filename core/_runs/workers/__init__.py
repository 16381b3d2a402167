"""Worker processes that runs share, and whose turn it is."""

from factorscope.core._runs.workers.pool import Workers
from factorscope.core._runs.workers.process import blas, run_chunk
from factorscope.core._runs.workers.turns import Backlog, Call, Claim, Row

__all__ = ["Backlog", "Call", "Claim", "Row", "Workers", "blas", "run_chunk"]

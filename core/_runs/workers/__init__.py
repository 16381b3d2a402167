"""Worker processes that runs share, chunk by chunk."""

from factorscope.core._runs.workers.backlog import Backlog, Call, Claim, Order, Row
from factorscope.core._runs.workers.chunk import blas, run_chunk
from factorscope.core._runs.workers.pool import Workers

__all__ = ["Backlog", "Call", "Claim", "Order", "Row", "Workers", "blas", "run_chunk"]

"""Worker processes that runs share, chunk by chunk."""

from factorscope.core._runs.workers.backlog import Backlog, Call, Claim, Order, Row
from factorscope.core._runs.workers.pool import Workers
from factorscope.core._runs.workers.process import blas, run_chunk

__all__ = ["Backlog", "Call", "Claim", "Order", "Row", "Workers", "blas", "run_chunk"]

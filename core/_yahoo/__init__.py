"""Prices from Yahoo Finance. yfinance is imported only when a request is needed."""

from factorscope.core._yahoo.download import PAPER_STUDY, Download, as_dataset, download
from factorscope.core._yahoo.indices import INDICES, members, parse_tickers
from factorscope.core._yahoo.notes import by_reason

__all__ = [
    "INDICES",
    "PAPER_STUDY",
    "Download",
    "as_dataset",
    "by_reason",
    "download",
    "members",
    "parse_tickers",
]

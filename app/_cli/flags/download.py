"""The flags of `factorscope download`."""

from argparse import ArgumentParser

PURPOSE = "get prices from Yahoo Finance and save them as a dataset"


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    add("tickers", nargs="*", metavar="TICKER", help="Yahoo symbols")
    add("--index", metavar="KEY", help="the members of sp500, nasdaq100, ftse100 or dax")
    add("--paper", action="store_true", help="the paper's study: the S&P 500, 2000 to 2015")
    add("--start", metavar="DATE", help="default: ten years ago")
    add("--end", metavar="DATE", help="default: today")
    add("--refresh", action="store_true", help="ask again for what is cached")
    add("--out", metavar="FILE.csv", help="write the prices too")

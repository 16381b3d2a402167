"""The three stages that a panel and its market series both pass."""

from factorscope.core._reading.arranging import Part, arrange_tables
from factorscope.core._reading.opening import Sources, open_sources
from factorscope.core._reading.parsing import read_table
from factorscope.core._reading.terms import Options, Report


def read_parts(sources: Sources, options: Options, report: Report) -> list[Part]:
    """Open, parse and arrange, with one file's bytes and table in memory at a time."""
    files = open_sources(sources, options.limits, report)
    tables = (read_table(file, options, report) for file in files)
    return arrange_tables(tables, options, report)

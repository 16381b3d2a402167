"""Errors, checks on arguments, array types, labels, child processes and the base of results."""

from factorscope.core._base.arrays import Complexes, Floats
from factorscope.core._base.checks import one_of, real_number, whole_number
from factorscope.core._base.children import Child, Pool
from factorscope.core._base.discovery import each_file
from factorscope.core._base.errors import FitWarning, InputError, StorageError
from factorscope.core._base.labels import counted, listed, row_label
from factorscope.core._base.lazy import cached_property
from factorscope.core._base.result import Result, aligned
from factorscope.core._base.table_result import TableResult

__all__ = [
    "Child",
    "Complexes",
    "FitWarning",
    "Floats",
    "InputError",
    "Pool",
    "Result",
    "StorageError",
    "TableResult",
    "aligned",
    "cached_property",
    "counted",
    "each_file",
    "listed",
    "one_of",
    "real_number",
    "row_label",
    "whole_number",
]

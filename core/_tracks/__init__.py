"""Factors through time: which are the same one, and on which day each changed."""

from factorscope.core._tracks.assembly import assemble
from factorscope.core._tracks.comparison import FactorChanges, compare_factors
from factorscope.core._tracks.history import FactorHistory
from factorscope.core._tracks.sighting import Sighting, sight
from factorscope.core._tracks.tables import history_csv

__all__ = [
    "FactorChanges",
    "FactorHistory",
    "Sighting",
    "assemble",
    "compare_factors",
    "history_csv",
    "sight",
]

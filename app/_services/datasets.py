"""Every dataset that a link can name: built in, served, drawn, saved or held in memory."""

import hashlib
import secrets
import threading
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from factorscope.app._services import draws
from factorscope.core._base import InputError, StorageError
from factorscope.core._panels import Dataset
from factorscope.core._simulation import simulated_market
from factorscope.core._store import datasets

SIMULATED = "simulated"
_SERVED, _UNSAVED = "file_", "unsaved_"
_CELLS_IN_MEMORY = 40_000_000


@dataclass(frozen=True)
class Origin:
    """How Python gets the same data: names to import, a line, and an expression for the sectors."""

    imports: tuple[str, ...]
    line: str
    sectors: str = ""


EXPORTED = Origin(
    ("read_panel",),
    '# "Download returns" on the Data page gives the returns as this file.\n'
    'data = read_panel("returns.csv", kind="returns", percent=False)',
)


@dataclass(frozen=True, eq=False)
class Source:
    """A dataset under its id. `key` changes whenever the dataset does."""

    id: str
    key: str
    dataset: Dataset
    origin: Origin

    @property
    def returns(self) -> pd.DataFrame:
        return self.dataset.returns

    def file_name(self, name: str) -> str:
        """A download carries no badge, so its name says that it is simulated."""
        return f"simulated-{name}" if self.dataset.simulated else name

    @cached_property
    def has_gaps(self) -> bool:
        return not np.isfinite(self.returns.to_numpy()).all()


def _size(source: Source) -> int:
    # The largest dataset still fits, by pushing out all others.
    return min(max(source.returns.size, 500_000), _CELLS_IN_MEMORY)


class Library:
    """Opens a dataset by its id.

    Args:
        served: The dataset that the server was started with, and how it was read.
        shared: Whether visitors may be on other machines, where this one's files are no use.
    """

    def __init__(self, served: tuple[Dataset, Origin] | None = None, shared: bool = False) -> None:
        self.shared = shared
        self._unsaved: LRUCache[str, Source] = LRUCache(_CELLS_IN_MEMORY, _size)
        self._lock = threading.Lock()
        self.default = _simulated()
        if served:
            dataset, origin = served
            content = np.ascontiguousarray(dataset.returns.to_numpy()).data
            id = _SERVED + hashlib.sha256(content).hexdigest()[:12]
            self.default = Source(id, id, dataset, EXPORTED if shared else origin)

    @property
    def fixed(self) -> list[Source]:
        """The datasets that every visitor has."""
        return list(dict.fromkeys([self.default, _simulated()]))

    def open(self, id: str) -> Source:
        for source in self.fixed:
            if source.id == id:
                return source
        if id.startswith(draws.PREFIX):
            return _drawn(id)
        if id.startswith(_SERVED):
            raise InputError(
                "This link is for a file that the server was not started with, or that has "
                "changed since. Start it on that file, or choose a dataset on the Data page."
            )
        if id.startswith(_UNSAVED):
            with self._lock:
                if id in self._unsaved:
                    return self._unsaved[id]
            raise InputError("This dataset could not be saved and is gone. Import it again.")
        try:
            return _saved(id, datasets.stamp(id), self.shared)
        except StorageError as error:
            raise InputError(str(error)) from error

    def add(self, dataset: Dataset, owner: str, replacing: str | None = None) -> str:
        """Save a dataset and return its id. If the disk refuses, hold it in memory instead."""
        try:
            if replacing is None:
                return datasets.save(dataset, owner)
            datasets.replace(replacing, owner, dataset)
        except StorageError as error:
            id = _UNSAVED + secrets.token_hex(16)
            with self._lock:
                self._unsaved[id] = Unsaved(id, id, dataset, EXPORTED, str(error))
            return id
        return replacing


@dataclass(frozen=True, eq=False)
class Unsaved(Source):
    """A dataset that lasts only as long as the server, and why."""

    reason: str


@cache
def _simulated() -> Source:
    origin = Origin(("simulated_market",), "data = simulated_market()", "data.sectors")
    return Source(SIMULATED, SIMULATED, simulated_market(), origin)


@cached(LRUCache(8), condition=threading.Condition())
def _drawn(id: str) -> Source:
    draw = draws.parse_draw(id)
    origin = Origin(("simulate_panel",), f"returns = {draws.draw_call(*draw)}")
    return Source(id, id, draws.draw_dataset(*draw), origin)


@cached(LRUCache(_CELLS_IN_MEMORY, _size), condition=threading.Condition())
def _saved(id: str, stamp: str, shared: bool) -> Source:
    origin = Origin(("load_dataset",), f'data = load_dataset("{id}")', "data.sectors")
    return Source(id, f"{id}:{stamp}", datasets.load_dataset(id), EXPORTED if shared else origin)

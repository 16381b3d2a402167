"""Every dataset that a link can name: built in, served, drawn, saved or held in memory."""

import hashlib
import re
import secrets
import threading
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from factorscope.app._services import draws
from factorscope.app._services.admission import BYTES_TO_CUT
from factorscope.app._services.drafts import Drafts
from factorscope.app._services.footprint import footprint
from factorscope.app._services.memo import MEMO, need_cells, remembered
from factorscope.app._services.origins import EXPORTED, Origin, own_files
from factorscope.app._services.readings import Readings
from factorscope.core._base import InputError, StorageError, row_label
from factorscope.core._panels import Dataset, Selection
from factorscope.core._simulation import simulated_market
from factorscope.core._store import Quota, datasets, entry_of

SIMULATED, REALISTIC, CHANGING = "simulated", "realistic", "changing"
# Each built-in market's arguments for `simulated_market`.
_BUILT_IN = {SIMULATED: {}, REALISTIC: {"realistic": True}, CHANGING: {"changing": True}}
_SERVED, _UNSAVED = "file_", "unsaved_"
_GONE = {
    _SERVED: (
        "This link is for a file that the server was not started with, or that has "
        "changed since. Start it on that file, or choose a dataset on the Data page."
    ),
    _UNSAVED: "This dataset could not be saved and is gone. Import it again.",
}
_CELLS_IN_MEMORY = 40_000_000


@dataclass(frozen=True, eq=False)
class Source:
    """A dataset under its id. `key` changes whenever the dataset does."""

    id: str
    key: str
    dataset: Dataset
    origin: Origin

    def __post_init__(self) -> None:
        if self.origin is EXPORTED:
            line = EXPORTED.line.replace("returns.csv", self.file_name("returns.csv"))
            object.__setattr__(self, "origin", replace(EXPORTED, line=line))

    @property
    def returns(self) -> pd.DataFrame:
        return self.dataset.returns

    def file_name(self, name: str, selection: Selection | None = None) -> str:
        """A download's name: the dataset, the sectors and the period, and then `name`."""
        selection, index = selection or Selection(), self.returns.index
        rows, title = selection.rows(index), self.dataset.name
        # A download carries no badge, so its name says that it is simulated.
        if self.dataset.simulated and "simulated" not in title.lower().split()[:2]:
            title = f"simulated {title}"
        named = "chosen series" if selection.keep or selection.drop else ""
        words = [title, " ".join(selection.sectors), named]
        words += [row_label(index[row]) for row in (rows[0], rows[-1])]
        parts = (re.sub(r"[\W_]+", "-", word.lower())[:40].strip("-") for word in words)
        return "_".join([*filter(None, parts), name])

    @cached_property
    def has_gaps(self) -> bool:
        return not np.isfinite(self.returns.to_numpy()).all()


def _size(source: Source) -> int:
    # The largest dataset still fits, if it is the only one.
    return min(max(source.returns.size, 500_000), _CELLS_IN_MEMORY)


@dataclass(frozen=True, eq=False)
class Unsaved(Source):
    """A dataset that lasts only as long as the server, why, and whose it is."""

    reason: str
    owner: str


class Library:
    """Opens a dataset by its id, and keeps visitors' datasets and uploads.

    Args:
        served: The dataset that the server was started with, and how it was read.
        shared: Whether visitors may be on other machines, where this one's files are no use.
        quota: By default, the usual one on a shared server and none otherwise.
    """

    def __init__(
        self,
        served: tuple[Dataset, Origin] | None = None,
        shared: bool = False,
        quota: Quota | None = None,
    ) -> None:
        self.shared, self.quota = shared, quota or (Quota() if shared else None)
        self.drafts = Drafts()
        self.readings = Readings(self.drafts)
        self._served: dict[str, Source] = {}
        self._unsaved: dict[str, Unsaved] = {}
        self._lock = threading.Lock()
        self.default = self.open(SIMULATED)
        if served:
            content = np.ascontiguousarray(served[0].returns.to_numpy()).data
            id = _SERVED + hashlib.sha256(content).hexdigest()[:12]
            # Equal numbers share an id, and may differ in names, dates or sectors.
            origin = EXPORTED if shared else served[1]
            self.default = self._served[id] = Source(id, secrets.token_hex(8), served[0], origin)

    @property
    def fixed(self) -> list[Source]:
        """The datasets that every visitor has."""
        return [*self._served.values(), *map(_built_in, _BUILT_IN)]

    def open(self, id: str) -> Source:
        if source := self._served.get(id) or self._unsaved.get(id):
            return source
        if id in _BUILT_IN:
            return _built_in(id)
        if id.startswith(draws.PREFIX):
            return _drawn(id)
        for prefix, message in _GONE.items():
            if id.startswith(prefix):
                raise InputError(message)
        try:
            return _saved(id, datasets.stamp(id), self.shared)
        except StorageError as error:
            raise InputError(str(error)) from error

    def unsaved(self, owner: str) -> list[Unsaved]:
        with self._lock:
            return [source for source in self._unsaved.values() if source.owner == owner]

    def add(self, dataset: Dataset, owner: str, replacing: str | None = None) -> str:
        """Save a dataset and return its id. If the disk refuses, hold it in memory instead."""
        try:
            if replacing is None:
                return datasets.save(dataset, owner, self.quota)
            datasets.replace(replacing, owner, dataset, self.quota)
        except StorageError as error:
            return self._hold_unsaved(dataset, owner, str(error))
        return replacing

    def delete(self, id: str, owner: str) -> None:
        with self._lock:
            if id in self._unsaved and self._unsaved[id].owner == owner:
                del self._unsaved[id]
                return
        datasets.delete(id, owner)

    def _hold_unsaved(self, dataset: Dataset, owner: str, reason: str) -> str:
        id = _UNSAVED + secrets.token_hex(16)
        new = Unsaved(id, id, dataset, own_files(dataset) or EXPORTED, reason, owner)
        with self._lock:
            sources = [*self._unsaved.values(), new]
            own = sum(8 * source.returns.size for source in sources if source.owner == owner)
            over_quota = self.quota and 0 < self.quota.visitor * 10**6 < own
            if over_quota or sum(map(_size, sources)) > _CELLS_IN_MEMORY:
                raise InputError(
                    f"{reason} There is no room to hold it in memory either. "
                    "Deleting a dataset that is marked “not saved” makes some."
                )
            self._unsaved[id] = new
            MEMO.pin(new, footprint(new))
        return id


@cache
def _built_in(id: str) -> Source:
    arguments = ", ".join(f"{name}={value}" for name, value in _BUILT_IN[id].items())
    line = f"data = simulated_market({arguments})"
    origin = Origin(("simulated_market",), line, "data.sectors")
    return Source(id, id, simulated_market(**_BUILT_IN[id]), origin)


@remembered
def _drawn(id: str) -> Source:
    draw = draws.parse_draw(id)
    origin = Origin(("simulate_panel",), f"returns = {draws.draw_call(*draw)}")
    return Source(id, id, draws.draw_dataset(*draw), origin)


@remembered
def _saved(id: str, stamp: str, shared: bool) -> Source:
    header = entry_of(id)
    need_cells(header.n_series * header.n_obs, BYTES_TO_CUT)
    dataset = datasets.load_dataset(id)
    stored = Origin(("load_dataset",), f'data = load_dataset("{id}")', "data.sectors")
    return Source(
        id, f"{id}:{stamp}", dataset, own_files(dataset) or (EXPORTED if shared else stored)
    )

"""A dataset with a selection: what every view on a page starts from."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from factorscope.app._services.admission import BYTES_TO_CUT
from factorscope.app._services.datasets import Source
from factorscope.app._services.memo import need_cells, remembered
from factorscope.app._services.periods import usual_period
from factorscope.app._services.visit import Visit
from factorscope.app._services.windows import MAX_ROWS, MAX_SERIES, shared_window
from factorscope.core._panels import GAPS, MIN_SERIES, Dataset, Selected, Selection, SelectionError
from factorscope.core._simulation import simulated_market
from factorscope.core._window import Window


@dataclass(frozen=True)
class Sample:
    """A page's settings subclass this, so that each of their fields is part of `key`."""

    source: Source
    selection: Selection

    @property
    def key(self) -> tuple[object, ...]:
        return self.key_without()

    def key_without(self, *names: str) -> tuple[object, ...]:
        """For a result that these fields do not change. A key holds no data in memory."""
        skipped = ("source", *names)
        rest = (getattr(self, field.name) for field in fields(self) if field.name not in skipped)
        return self.source.key, *rest

    @property
    def limited(self) -> Selection:
        """The selection with no more series than a page takes."""
        most = min(self.selection.most_series or MAX_SERIES, MAX_SERIES)
        return replace(self.selection, most_series=most)

    @property
    def window(self) -> Window:
        return _decomposed(self.source, self.selection)

    @property
    def table(self) -> Selected:
        """The selected rows with their gaps, however many, for a job to walk through."""
        need_cells(self._cells(self.selection), BYTES_TO_CUT)
        return _table(self.source, self.selection)

    @property
    def cut(self) -> Selected:
        """The same for a moment's use, without the copy that `table` keeps."""
        need_cells(self._cells(self.selection), BYTES_TO_CUT)
        return self.selection.table(self.source.dataset)

    @property
    def words(self) -> str:
        self._check_length()
        need_cells(self._cells(self.selection), BYTES_TO_CUT)
        return self.limited.words(self.source.dataset)

    @property
    def gain(self) -> str:
        return _gain(self.source, replace(self.limited, gaps="drop", mask=(), unmask=()))

    def file_name(self, name: str) -> str:
        return self.source.file_name(name, self.selection)

    @property
    def selected(self) -> Selected:
        self._check_length()
        need_cells(self._cells(self.limited))
        return self.limited.window(self.source.dataset)

    def _cells(self, selection: Selection) -> int:
        series = len(selection.columns(self.source.dataset)[0])
        rows = selection.rows(self.source.returns.index)
        return len(rows) * min(series, selection.most_series or series)

    def _check_length(self) -> None:
        if (count := len(self.selection.rows(self.source.returns.index))) > MAX_ROWS:
            raise SelectionError(
                f"That period has {count:,} rows, and a page takes {MAX_ROWS:,}. "
                "Choose a shorter one, or use the command factorscope fit."
            )


def read_selection(visit: Visit) -> Selection:
    """As it was typed. A visit that says nothing of a period has the usual one."""
    chosen = "from" in visit.values or "to" in visit.values
    # Gaps that reading left open are there to be used, until a link says otherwise.
    plan = visit.source.dataset.plan
    opened = ["use"] * bool(not chosen and plan and plan.gaps == "use")
    gaps = "use" if "use" in visit.flags("gaps", opened, GAPS) else "drop"
    period = Selection() if chosen else usual_period(visit.source, gaps)
    return Selection(
        visit.text("from", period.start).strip(),
        visit.text("to", period.end).strip(),
        visit.texts("sectors"),
        visit.texts("keep"),
        visit.texts("drop"),
        gaps=gaps,
        most_series=visit.whole("n", 0, MIN_SERIES, MAX_SERIES) or None,
        mask=visit.texts("mask"),
        unmask=visit.texts("unmask"),
    )


def read_sample(visit: Visit) -> Sample:
    """With exact bounds, so that 2008 and 2008-12-31 share their results."""
    selection, index = read_selection(visit), visit.source.returns.index
    return Sample(visit.source, selection.over(index, selection.rows(index)))


def opening_link(dataset: Dataset | None, selection: Selection) -> tuple[dict[str, Any], list[str]]:
    """What a server's pages open with, and notes. A selection that cannot be used is refused."""
    if selection == Selection():
        return {}, []
    dataset = dataset or simulated_market()
    selection.rows(dataset.returns.index)
    return selection.link(), selection.columns(dataset)[1] + selection.masks(dataset)[1]


@remembered
def _decomposed(source: Source, selection: Selection) -> Window:
    rows, notes = Sample(source, selection).selected
    return shared_window(rows, notes)


@remembered
def _gain(source: Source, selection: Selection) -> str:
    need_cells(Sample(source, selection)._cells(selection), BYTES_TO_CUT)
    return selection.gain(source.dataset)


@remembered
def _table(source: Source, selection: Selection) -> Selected:
    rows, notes = selection.table(source.dataset)
    # In the order that runs read it, so that they all share one copy.
    values = np.ascontiguousarray(rows.to_numpy(float))
    return Selected(pd.DataFrame(values, rows.index, rows.columns, copy=False), notes)

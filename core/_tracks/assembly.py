"""From the factors of each window to a history under the user's labels."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from factorscope.core._base import Floats
from factorscope.core._diagnostics import EVERYTHING, distinct_names
from factorscope.core._panels import Panel, series_labels
from factorscope.core._tracks.daily import Days
from factorscope.core._tracks.events import Dating, Event
from factorscope.core._tracks.history import FactorHistory
from factorscope.core._tracks.matching import Track, follow, mean_shape
from factorscope.core._tracks.sighting import Sighting

_MAIN_SERIES = 4
_COLUMNS = {"track": str, "event": str, "name": str, "ratio": float, "rows": int, "related": str}


def assemble(
    panel: Panel,
    sightings: Mapping[int, Sighting],
    window: int,
    sectors: pd.DataFrame | None,
    warnings: Sequence[str],
    dated: bool = True,
) -> FactorHistory:
    """Match, name and date the sightings, which are given by their windows' last rows.

    Args:
        dated: False leaves out the events and returns, as a run that is under way should.
    """
    ends = sorted(sightings)
    shapes, loadings = (
        [getattr(sightings[e], part) for e in ends] for part in ("shapes", "loadings")
    )
    tracks = follow(shapes, ends, window)
    ids = pd.Index([f"T{k + 1}" for k in range(len(tracks))], name="track")
    dates = panel.index[ends]
    means = np.array([mean_shape(track.rows(shapes)) for track in tracks])
    shares = np.full((len(ends), len(tracks)), np.nan)
    tables = {}
    for k, track in enumerate(tracks):
        places, rows = sorted(track.seen), track.rows(loadings)
        shares[places, k] = np.nanmean(np.square(rows), axis=1)
        tables[ids[k]] = pd.DataFrame(rows, places, panel.columns)
    labels, weights = series_labels(panel.columns, sectors), np.nansum(shares, axis=0)
    # Where two would have one name, the track that matters more keeps it plain.
    order = np.argsort(-weights, kind="stable")
    names = np.array(distinct_names(means[order], labels), object)[np.argsort(order)].tolist()

    events: list[Event] = []
    returns = pd.DataFrame(np.nan, panel.index, ids)
    if tracks and dated:
        market = names.index(EVERYTHING) if EVERYTHING in names else None
        days = Days(panel.values, means, weights, market)
        events = Dating(days, tracks, shapes, ends, window, market).events()
        returns = pd.DataFrame(days.returns(), panel.index, ids)
    kin = dict(zip([None, *range(len(ids))], ["", *ids], strict=True))
    told = [(ids[e.track], e.event, names[e.track], e.ratio, e.rows, kin[e.other]) for e in events]
    table = pd.DataFrame(told, columns=list(_COLUMNS)).astype(_COLUMNS)
    table.insert(0, "date", panel.index[[event.row for event in events]].to_flat_index())
    main = [_main(e, tracks[e.track], shapes, ends, window, panel.columns) for e in events]
    table["series"] = pd.array(main, dtype=str)
    return FactorHistory(
        strength=pd.DataFrame(shares, dates, ids),
        names=pd.Series(names, ids, str, "name"),
        events=table,
        returns=returns,
        window=window,
        ends=ends,
        warnings=tuple(warnings),
        _rows=[event.row for event in events],
        _loadings=tables,
        _labels=labels,
    )


def _main(
    event: Event,
    track: Track,
    shapes: Sequence[Floats],
    ends: Sequence[int],
    window: int,
    columns: pd.Index,
) -> str:
    """The track's largest members in the sightings nearest to the event's stronger side."""
    middle = event.row + (window / 2 if event.ratio > 1 else 0)
    nearest = sorted(track.seen, key=lambda i: abs(ends[i] - middle))[:3]
    sizes = np.nan_to_num(np.abs(mean_shape(track.rows(shapes, nearest))))
    order = np.argsort(-sizes, kind="stable")[:_MAIN_SERIES]
    return ", ".join(str(columns[j]) for j in order if sizes[j] > sizes.max() / 2)

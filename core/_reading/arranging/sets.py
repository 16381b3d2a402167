"""What several files are to each other: series, fields, or stretches of time."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from factorscope.core._reading.arranging.fields import Chooser, are_fields
from factorscope.core._reading.arranging.outline import Outline
from factorscope.core._reading.arranging.shapes import MOST_FIELDS, behave_as_fields
from factorscope.core._reading.opening import stem

_PERIOD = re.compile(r"[-_ .]+(19|20)\d\d([-_]?[01]\d([-_]?[0-3]\d)?|[-_]?[Qq][1-4])?$")
_COMPARED = 8  # Pairs of files, and columns in each, are enough to tell whether they differ.


def settle_set(outlines: list[Outline], chooser: Chooser) -> Chooser:
    """Columns that repeat from file to file, over the same times, are fields of one series each.

    Gives the chooser for the fields within each file.
    """
    for group in _alike([o for o in outlines if not o.at("value") and o.at(None)]):
        names = [*_columns(group[0])]
        if len({o.title for o in group}) < 2 or not _overlap(group):
            continue
        if not chooser.keeps_all and (fields := _file_fields(group, len(names))):
            field, _ = chooser.choose(group[0].table.file, [*fields], lambda _: np.empty(0), False)
            chooser = replace(chooser, wanted=None)
            for other in (o for o in group if o is not fields[field]):
                other.assign(other.at(None), "unused", f"another file holds {field!r}")
        elif chooser.keeps_all or len(names) == 1 or (chooser.guesses and _may_be_fields(group[0])):
            uneven = any([*_columns(o)] != names for o in group)
            for outline in group if chooser.keeps_all or not are_fields(names) else ():
                outline.one_series = True
                # A column named after its file is the same field in each.
                own = re.compile(rf"(?<![^\W_]){re.escape(outline.title)}(?![^\W_])")
                plain = [own.sub("<name>", name) for name in outline.table.names]
                outline.table = replace(outline.table, names=plain) if uneven else outline.table
    return chooser


def title_set(outlines: list[Outline]) -> None:
    """Name series by their folders where the files are named alike, and without a period."""
    folders = [re.split(r"[/\\]", f"/{o.table.file}")[-2] for o in outlines]
    if len({o.title for o in outlines}) == 1 and all(folders) and _overlap(outlines):
        for outline, folder in zip(outlines, folders, strict=True):
            outline.title = stem(folder)
    groups: dict[str, list[Outline]] = {}
    for outline in outlines:
        groups.setdefault(_PERIOD.sub("", outline.title) or outline.title, []).append(outline)
    for name, group in groups.items():
        for outline in group if len(group) > 1 and not _overlap(group) else ():
            outline.title = name


def _columns(outline: Outline) -> dict[str, int]:
    return {outline.table.label(j): j for j in outline.numeric()}


def _alike(outlines: list[Outline]) -> list[list[Outline]]:
    """Groups of wide tables that share most of their columns, the longest table first."""
    groups: list[list[Outline]] = []
    seen: dict[str, int] = {}
    for outline in sorted(outlines, key=lambda o: -len(o.table)) if len(outlines) > 1 else ():
        if outline.layout != "wide" or not (names := _columns(outline)):
            continue
        votes = Counter(seen[name] for name in names if name in seen).most_common(1)
        if votes and votes[0][1] >= len(names) / 2:
            groups[votes[0][0]].append(outline)
        else:
            seen = dict.fromkeys(names, len(groups)) | seen
            groups.append([outline])
    return [group for group in groups if len(group) > 1]


def _overlap(group: list[Outline]) -> bool:
    """Whether two of the tables cover the same time with other values."""
    spans = {o: (o.index.min(), o.index.max()) if o.times else (0, 0) for o in group}
    if len({isinstance(start, pd.Timestamp) for start, _ in spans.values()}) > 1:
        return False
    order = sorted(group, key=spans.__getitem__)
    pairs = [(a, b) for a, b in pairwise(order) if spans[b][0] <= spans[a][1]]
    return any(_differ(*pair) for pair in pairs[:_COMPARED])


def _differ(one: Outline, other: Outline) -> bool:
    first, second = (_columns(o) if o.layout == "wide" else {} for o in (one, other))
    if not (names := [name for name in first if name in second][:_COMPARED]):
        return False
    a = pd.DataFrame({name: one.table.floats(first[name]) for name in names}, one.index)
    b = pd.DataFrame({name: other.table.floats(second[name]) for name in names}, other.index)
    a, b = a[~a.index.duplicated()].align(b[~b.index.duplicated()], join="inner")
    return not len(a) or (abs(a - b) > 1e-9 * abs(a)).any().sum() >= len(names) / 2


def _file_fields(group: list[Outline], width: int) -> dict[str, Outline]:
    """Files such as close.csv and volume.csv, each with every ticker, by their fields."""
    words = [re.findall(r"[^\W_]+", outline.title) for outline in group]
    shared = set(words[0]).intersection(*words)
    own = (" ".join(word for word in title if word not in shared) for title in words)
    fields = dict(zip(own, group, strict=True))
    tickers = width > 1 and not are_fields([*_columns(group[0])])
    return fields if tickers and len(fields) == len(group) and are_fields([*fields]) else {}


def _may_be_fields(outline: Outline) -> bool:
    """Columns with no names repeat by position alone, so their values have to show it."""
    columns = outline.numeric()
    if any(outline.table.names[j] for j in columns):
        return True
    return behave_as_fields([outline.in_time(j) for j in columns[: MOST_FIELDS + 1]], sure=False)

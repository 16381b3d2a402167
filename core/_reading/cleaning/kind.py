"""Detecting each series' kind, transform and role: first the group's, and then the exceptions."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from factorscope.core._base import InputError, listed
from factorscope.core._panels import CHOSEN, TRANSFORMS, SeriesPlan, frequency_of
from factorscope.core._reading.arranging import RANDOM, Part, Source, relative_step, roughness
from factorscope.core._reading.options import AmbiguousInput, Options
from factorscope.core._reading.parsing import spread
from factorscope.core._reading.report import Report, row_name
from factorscope.core._reading.vocabulary import (
    means,
    names_a_maturity,
    names_a_rate,
    names_a_security,
    names_an_index,
    value_meaning,
)

_EXAMINED, _MAJORITY = 30, 0.6  # Series that vote on the group's kind, and the share that decides.
_HIGHEST_RATE, _USUAL_RATE = 30, 10  # In percent, where most yields and rates lie below.
_FEWEST_RATES = 3  # So many prices are seldom all that low, and all so coarsely written.
_TOGETHER = 0.65  # Changes in yields correlate more than this, and stocks' returns far less.
_CURVED = 1.3  # The ends of a curve of yields differ by more, and returns compounded once by less.
_STICKY = 0.02  # In a month, a rate of unemployment moves by less of itself, and a stock by more.
_LOWEST_PRICE, _FEWEST_ROWS = 2, 10  # No return averages this much; fewer rows show no exception.
_FEW_INDEXES, _INDEX_SHARE = 2, 0.15  # More indexes than both are what the panel is about.
_TWINS, _TWIN_ROWS = 0.995, 500  # A price's returns and their rounded copy correlate more.
_RETURNS, _PRICES = {"return", "log return", "price return"}, {"adjusted", "close", "quote"}
LARGE, _SMALL = 0.25, 0.03  # Returns this large are no fractions, and this small no percent.
_AROUND_ONE = (0.9, 1.1)  # Where gross returns lie.
_FALLS = 0.1  # More of any return series' values are negative.
_WALK, _SMOOTHEST, _ROUGHEST = 4, 0.2, 0.7  # A walk of T rows is seldom rougher than 4 / √T.
_NEAR_ZERO, _BAD_TICKS = 0.2, 2  # As a share of the level; and how many such values may be errors.
_BOUNCE, _LEAP = 0.15, 0.4  # A short price series may step by the first share, none by the second.
_FEWEST, _LATEST = 30, 1000  # Rows to judge a season or leaps by, and that are enough.
_SEASONS = (12, 24, 52)  # Rows after which months, hours and weeks repeat.
_SHORTEST_LAG, _LONGEST_LAG, _FEWEST_SEASONS = 4, 32, 6
_NO_FURTHER = 1.15  # A series that moves no further than this over many rows than in one stays put.


def settle_series(part: Part, options: Options, report: Report) -> tuple[SeriesPlan, ...]:
    """A plan for each series. One that has a kind in `options` keeps it."""
    frame, sources = part
    given, names = {series.name: series for series in options.series}, frame.columns.tolist()
    unused = {name for table in options.tables for name in table.named("unused")}
    report.note("lost_series", sorted(given.keys() - {*names} - unused))
    report.note("new_series", (name for name in names if options.complete and name not in given))
    found = {name: given[name] for name in names if name in given and given[name].kind}
    open_: dict[str, Source] = {}
    for name, source in zip(names, sources, strict=True):
        if name not in found and source.code is not None:
            found[name] = _coded(name, source, options)
        elif name not in found and given.get(name, SeriesPlan(name)).role != "unused":
            open_[name] = source
    if open_:
        group = frame if len(open_) == len(names) else frame[[*open_]], [*open_.values()]
        found |= _each(group, _usual(group, options, report), options, len(names))
    for name, plan in given.items():
        if not plan.kind and (plan.reason == CHOSEN or plan.role != "panel"):
            found[name] = replace(found.get(name, plan), role=plan.role, reason=CHOSEN)
    # Percent signs are read with their numbers, whatever last month's file needed.
    for name, source in zip(names, sources, strict=True):
        if source.percent_signs and found[name].unit == "percent":
            found[name] = replace(found[name], unit=None)
    return tuple(found[name] for name in names)


def _coded(name: str, source: Source, options: Options) -> SeriesPlan:
    if options.kind in ("prices", "levels"):
        cause = f"{source.file}: a row of transform codes makes the series changes, not prices"
        raise InputError(f"{cause}. Read that file with kind unset, or remove the row.")
    if (code := (source.code or "").removesuffix(".0")) not in [*"1234567"]:
        cause = f"{source.file}: {name} has the transform code {code!r}"
        raise InputError(f"{cause}. Use one of 1 to 7.")
    why = "the header has FRED's transform codes"
    return SeriesPlan(name, "levels", TRANSFORMS[int(code) - 1], reason=why)


def _usual(group: Part, options: Options, report: Report) -> SeriesPlan:
    """What most of the series are."""
    planned = Counter(replace(s, name="", reason="") for s in options.series if s.role == "panel")
    if options.complete and planned:
        return replace(planned.most_common(1)[0][0], reason="most of the plan's series are")
    kind, why = (options.kind, "kind was set so") if options.kind else _kind(*group)
    if kind != "returns":
        return SeriesPlan("", kind, reason=why)
    values, sources, percent = group[0].to_numpy(), group[1], options.percent
    if percent is None:
        percent = any(s.says_percent or means(s.field, "in percent") for s in sources)
        # A spreadsheet shows 0.012 as 1.2%, so its title may say percent of fractions.
        if percent and not sources[0].percent_signs and typical(values) < _SMALL:
            percent = False
            report.note("small_percent")
    gross = _AROUND_ONE[0] < typical(values) < _AROUND_ONE[1] and not (values <= 0).any()
    gross = gross and np.nanmean(abs(values - 1)) < LARGE
    unit = "percent" if percent else "gross" if gross else None
    return SeriesPlan("", kind, reason=why, unit=unit)


def _kind(frame: pd.DataFrame, sources: list[Source]) -> tuple[str, str]:
    """The group's kind and the reason, or one question about them all."""
    meanings, file = {value_meaning(source.field) for source in sources}, sources[0].file
    if meanings <= _RETURNS:
        return "returns", f"the column is named {sources[0].field!r}"
    values, examined = frame.to_numpy(), spread(range(frame.shape[1]), _EXAMINED)
    looks = [_looks_like(values[:, j]) for j in examined]
    votes, counts = len(looks) - looks.count(None), Counter(looks)
    # Returns often keep the heading of the prices that they were made from.
    if counts["returns"] > _MAJORITY * votes:
        return "returns", "the values change sign and do not wander like levels"
    tenors = sum(map(names_a_maturity, frame.columns.tolist()))
    if tenors > max(2, _MAJORITY * frame.shape[1]) and typical(values) < _HIGHEST_RATE:
        return "levels", "the columns are named by maturity, as yields are"
    if meanings <= _PRICES:
        return "prices", f"the column is named {sources[0].field!r}"
    if not votes:
        raise InputError(f"{file}: no series has two different values. Add more rows.")
    if counts["prices"] <= _MAJORITY * votes:
        odd = next(look for look in ("other", "returns", "prices") if counts[look])
        series = frame.iloc[:, examined[looks.index(odd)]].dropna()
        doubt = (
            f"Of {votes} series examined, {counts['prices']} look like prices and "
            f"{counts['returns']} like returns; {series.name} starts at {series.iloc[0]:g} "
            f"({row_name(series.index[0])})."
        )
    elif not (doubt := _why_no_prices(frame, sources)):
        return "prices", "the values are positive and each stays near the one before"
    raise AmbiguousInput(f"{file}: the values could be prices, returns or neither. {doubt}", "kind")


def _why_no_prices(frame: pd.DataFrame, sources: list[Source]) -> str:
    """Rates and spreads wander as prices do, but have changes in place of returns."""
    values = frame.to_numpy()
    if spreads := [frame.columns[j] for j, kind in _crossing(values) if kind != "returns"]:
        return (
            f"Most look like prices, but {listed(spreads)} cannot be, as they fall below zero. As "
            "prices, only the others would give returns; as levels, all give differences."
        )
    said = {(s.percent_signs or s.says_percent, f"{s.about} {s.field}") for s in sources}
    signs = all(percent or names_a_rate(words) for percent, words in said)
    if signs or np.mean([*map(names_a_rate, frame.columns.tolist())]) > 1 / 2:
        return "They wander like prices, but the file calls them rates or percentages."
    if _like_rates(frame):
        return "They wander like prices, but are as small as rates in percent, and may be such."
    return ""


def _like_rates(frame: pd.DataFrame) -> bool:
    """Cheap stocks are small and coarsely written too, so names and moves must also agree."""
    values = frame.to_numpy()
    highest = np.fmax.reduce(values, axis=None)
    # Indexes and funds start from one value.
    if values.shape[1] < _FEWEST_RATES or len(set(values[0])) == 1 or highest >= _HIGHEST_RATE:
        return False
    some = frame[spread(frame.columns.tolist(), _EXAMINED)]
    countries = np.mean([means(name, "country") for name in some.columns])
    coarse = np.allclose(values, values.round(3 if highest < _USUAL_RATE else 1), 0, 1e-9, True)
    moves = some.diff() / some
    # Economic series have codes that look like tickers.
    slow = coarse and frequency_of(frame.index) in ("monthly", "quarterly", "yearly")
    sticky = slow and moves.abs().median().median() < _STICKY
    if np.mean([names_a_security(name, not sticky) for name in some.columns]) > 1 / 2:
        return False
    together = moves.corr().mask(np.eye(some.shape[1], dtype=bool)).median().median() > _TOGETHER
    # Offices publish to any number of decimals, but their curves do not all start near one value.
    together &= coarse or some.iloc[0].max() > _CURVED * some.iloc[0].min()
    return bool(sticky or together or countries > (0 if coarse else 1 / 2))


def _crossing(values: np.ndarray) -> Iterator[tuple[int, str]]:
    """The series that cross zero, and the kind of each."""
    for j in np.flatnonzero((values < 0).any(axis=0)).tolist():
        if _crosses_zero(column := values[:, j]):
            noise = "returns" if typical(values[:, [j]]) < LARGE else "values"
            yield j, "levels" if roughness(column[~np.isnan(column)]) < RANDOM else noise


def _each(group: Part, usual: SeriesPlan, options: Options, total: int) -> dict[str, SeriesPlan]:
    values, names, own = group[0].to_numpy(), group[0].columns.tolist(), dict[int, SeriesPlan]()
    if usual.kind == "prices":
        own = {j: SeriesPlan("", kind, reason="they cross zero") for j, kind in _crossing(values)}
    elif usual.kind == "returns" and len(values) >= _FEWEST_ROWS:
        positive = np.flatnonzero(~(values < 0).any(axis=0)).tolist()
        levels = (j for j in positive if _is_level(values[:, j]))
        high = [j for j in levels if np.nanmean(values[:, j]) > _LOWEST_PRICE]
        # Where they are most of the panel, they are what the user called returns.
        if 2 * len(high) <= total:
            own = dict.fromkeys(high, SeriesPlan("", "prices", reason="they stay positive"))
    for j, name in enumerate(names if options.kind is None else ()):
        priced = own.get(j, usual).kind == "prices"
        if priced and names_a_rate(name) and typical(values[:, [j]]) < _HIGHEST_RATE:
            own[j] = SeriesPlan("", "levels", reason="they are named as rates or spreads")
    indexes = [*map(names_an_index, names)] if usual.kind in ("prices", "returns") else []
    classes = sum(indexes) + sum(means(name, "asset class") for name in names)
    few = 2 * classes < total and sum(indexes) <= max(_FEW_INDEXES, _INDEX_SHARE * total)
    plans, twins = {}, _twins(values, own, usual)
    for j, (name, source) in enumerate(zip(names, group[1], strict=True)):
        plan = replace(own.get(j, usual), name=name)
        if plan.kind == "returns":
            plan = replace(plan, log=value_meaning(source.field) == "log return")
        if j in twins:
            plan = replace(plan, role="unused", reason="they repeat the returns of other series")
        elif few and indexes and indexes[j]:
            plan = replace(plan, role="market", reason="it is named as a market index")
        plans[name] = plan
    return plans


@np.errstate(divide="ignore", invalid="ignore")
def _twins(values: np.ndarray, own: dict[int, SeriesPlan], usual: SeriesPlan) -> list[int]:
    """The exceptions that say nothing new: a price's returns beside it, or the other way round."""
    if not own or len(values) < _FEWEST_ROWS:
        return []
    values, odd = values[-_TWIN_ROWS:], np.isin(np.arange(values.shape[1]), [*own])
    priced = np.array([own.get(j, usual).kind == "prices" for j in range(len(odd))])
    returns = np.where(priced, values[1:] / values[:-1] - 1, values[1:])
    returns[~np.isfinite(returns)] = 0
    returns /= np.linalg.norm(returns, axis=0)
    return np.flatnonzero(odd)[(returns[:, odd].T @ returns[:, ~odd] > _TWINS).any(axis=1)].tolist()


def _looks_like(column: np.ndarray) -> str | None:
    """Prices, returns, other, or None for a column too short or flat to say."""
    column = column[~np.isnan(column) & (column != 0)]
    if len(column) < 2 or column.min() == column.max():
        return None
    if (column < 0).mean() > _FALLS:
        walk = np.clip(_WALK / np.sqrt(len(column)), _SMOOTHEST, _ROUGHEST)
        return "returns" if roughness(column) > walk else "other"
    if _crosses_zero(column):
        return "other"
    column = column[column > 0]
    latest = column[-_LATEST:]
    leaps = len(column) >= _FEWEST and relative_step(latest) > _LEAP
    return "prices" if _is_level(column) and not (leaps or _reverts(np.log(latest))) else "other"


def _crosses_zero(column: np.ndarray) -> bool:
    """A price does not pass through zero, though a bad tick or a code may lie below it."""
    below, above = column[column < 0], column[column > 0]
    if len(below) <= _BAD_TICKS or len(below) > 2 * _FALLS * len(above):
        return len(below) > _BAD_TICKS
    return len(set(below[below > -_NEAR_ZERO * np.median(above)])) > _BAD_TICKS


def _is_level(column: np.ndarray) -> bool:
    """Whether each value stays near the one before."""
    column = column[column > 0]
    if len(column) < 2 or column.min() == column.max():
        return False
    # A short or bouncing price is rough too, but its steps are small beside its level.
    gross = _AROUND_ONE[0] < np.median(column) < _AROUND_ONE[1]
    return roughness(column) < RANDOM or (relative_step(column) < _BOUNCE and not gross)


def typical(values: np.ndarray) -> float:
    """The median size of the values that are not zero."""
    sizes = np.abs(values[:, spread(range(values.shape[1]), 2 * _FEWEST)])
    sizes = sizes[sizes > 0]
    return float(np.median(sizes)) if len(sizes) else 0.0


def _reverts(logs: np.ndarray) -> bool:
    """Whether a series keeps coming back, as a temperature does.

    A price moves about the square root of k times as far in k rows as in one.
    """
    # Stale prices would make the single steps look long.
    logs = logs[np.append(True, np.diff(logs) != 0)]
    if len(logs) < _FEWEST:
        return False
    lags = {min(max(len(logs) // 10, _SHORTEST_LAG), _LONGEST_LAG)}
    lags |= {k for k in _SEASONS if _FEWEST_SEASONS * k <= len(logs)}

    def usual_move(lag: int) -> float:
        moves = abs(logs[lag:] - logs[:-lag])
        return float(np.partition(moves, len(moves) // 2)[len(moves) // 2])

    step, reach = usual_move(1), {k: min(k, _LONGEST_LAG) ** 0.5 / 2 for k in lags}
    return any(usual_move(k) < step * max(_NO_FURTHER, reach[k]) for k in lags)

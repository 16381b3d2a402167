"""Telling prices from returns, and both from columns that are neither."""

import numpy as np
import pandas as pd

from factorscope.core._base import InputError
from factorscope.core._reading.arranging import Part, describe, relative_step, roughness
from factorscope.core._reading.parsing import spread
from factorscope.core._reading.terms import (
    REMEDIES,
    AmbiguousInput,
    Options,
    Report,
    names_an_index,
    row_name,
    value_meaning,
)

# Returns of this typical size or more are not fractions, and of this or less not percent.
_LARGE, _SMALL = 0.25, 0.03


def _looks_like(column: np.ndarray) -> str | None:
    """Prices, returns, other, or None for a column too short or flat to say."""
    column = column[~np.isnan(column) & (column != 0)]
    if len(column) < 2 or column.min() == column.max():
        return None
    below = int((column < 0).sum())
    if below > 0.1 * len(column):
        return "returns" if roughness(column) > 0.2 else "other"
    # A price does not pass through zero, though a bad tick may lie below it.
    if (column[column < 0] > -0.2 * np.median(column)).sum() > 2:
        return "other"
    column = column[column > 0]
    latest = column[-1000:]
    leaps = len(column) >= 30 and relative_step(latest) > 0.4
    return "prices" if _is_level(column) and not (leaps or _reverts(np.log(latest))) else "other"


def _is_level(column: np.ndarray) -> bool:
    """Whether each value stays near the one before."""
    column = column[column > 0]
    if len(column) < 2 or column.min() == column.max():
        return False
    if roughness(column) < 0.9:
        return True
    # A short or bouncing price is rough too, but its steps are small beside its level.
    return relative_step(column) < 0.15 and not 0.9 < np.median(column) < 1.1


def _reverts(logs: np.ndarray) -> bool:
    """Whether a series keeps coming back, as a temperature does.

    A price moves about the square root of k times as far in k rows as in one. The lags include
    a year of months and a day of hours, after which a season repeats.
    """
    # Stale prices would make the single steps look long.
    logs = logs[np.append(True, np.diff(logs) != 0)]
    if len(logs) < 30:
        return False
    lags = {min(max(len(logs) // 10, 4), 32), *(k for k in (12, 24, 52) if 6 * k <= len(logs))}

    def usual_move(lag: int) -> float:
        moves = abs(logs[lag:] - logs[:-lag])
        return float(np.partition(moves, len(moves) // 2)[len(moves) // 2])

    step = usual_move(1)
    return any(usual_move(k) < step * max(1.15, 0.5 * min(k, 32) ** 0.5) for k in lags)


def meaning(part: Part) -> str | None:
    """What a table's word for its values says that they are, such as "adjusted"."""
    return value_meaning(part.field) if part.field else None


def decide_kind(parts: list[Part], options: Options) -> tuple[str, str]:
    """Whether the files hold prices or returns, and the reason."""
    if any(part.codes for part in parts):
        if options.kind in ("prices", "levels") or not all(part.codes for part in parts):
            raise InputError(
                f"{describe(parts)}: a row of transform codes makes the series changes, not "
                "prices. Read that file alone with kind unset, or remove the row."
            )
        return "returns", "FRED's transform codes in the header were applied to the levels"
    if options.kind:
        return options.kind, "kind was set so"
    meanings = set(map(meaning, parts))
    if meanings <= {"return", "log return", "price return"}:
        return "returns", f"the column is named {parts[0].field!r}"
    if meanings <= {"adjusted", "close", "quote"}:
        return "prices", f"the column is named {parts[0].field!r}"
    columns = spread([(part, j) for part in parts for j in range(part.values.shape[1])], 30)
    looks = [_looks_like(part.values.to_numpy()[:, j]) for part, j in columns]
    votes = len(looks) - looks.count(None)
    if not votes:
        raise InputError(f"{describe(parts)}: no series has two different values. Add more rows.")
    if looks.count("prices") > 0.6 * votes and not all(part.percent_signs for part in parts):
        return "prices", "the values are positive and each stays near the one before"
    if looks.count("returns") > 0.6 * votes:
        return "returns", "the values change sign and do not wander like levels"
    part, j = columns[looks.index(next(k for k in ("other", "returns", "prices") if k in looks))]
    series = part.values.iloc[:, j].dropna()
    raise AmbiguousInput(
        f"{part.file}: the values could be prices, returns or neither. Of {votes} series examined, "
        f"{looks.count('prices')} look like prices and {looks.count('returns')} like returns; "
        f"{series.name} starts at {series.iloc[0]:g} ({row_name(series.index[0])}).",
        "kind",
    )


def set_aside(
    frame: pd.DataFrame, kind: str, report: Report
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The panel without the few columns that do not belong, and index levels as market series."""
    values = frame.to_numpy()
    negative = (values < 0).sum(axis=0)
    odd = np.zeros(values.shape[1], dtype=bool)
    if kind == "prices":
        odd = negative > 0.2 * np.maximum((values > 0).sum(axis=0), 5)
    elif len(values) >= 10:
        for j in np.flatnonzero(negative == 0):
            odd[j] = _is_level(values[:, j]) and np.nanmean(values[:, j]) > 2
    indices = np.array([names_an_index(name) for name in frame.columns.tolist()])
    # Where they are many, they are what the panel is about.
    odd &= odd.mean() <= 0.5
    indices &= indices.mean() < 0.5
    levels = indices & (~odd if kind == "prices" else odd)
    levels &= isinstance(frame.index, pd.DatetimeIndex)
    other = "returns" if kind == "prices" else "levels"
    text = f"Dropped {{n}} column(s) of {other} among the {kind}."
    report.count("dropped", text, frame.columns[odd & ~levels])
    text = "Kept {n} index column(s) as market series, outside the panel."
    report.count("converted", text, frame.columns[levels])
    text = "Dropped {n} column(s) named as a market index. Rename one to keep it."
    report.count("dropped", text, frame.columns[indices & ~levels & ~odd])
    market = frame.loc[:, levels].dropna(how="all") if levels.any() else None
    return (frame.loc[:, ~(odd | indices)] if (odd | indices).any() else frame), market


def _as_fractions(part: Part, options: Options, report: Report) -> pd.DataFrame:
    """A file's returns with 1% as 0.01, where the file or the options say how."""
    percent = options.percent
    if percent is None:
        percent = part.says_percent and not part.codes
        # A spreadsheet shows 0.012 as 1.2%, so its title may say percent of fractions.
        if percent and not part.percent_signs and _typical(part.values) < _SMALL:
            percent = False
            text = "The file says percent, but its values are as small as fractions and were kept."
            report.say("flagged", f"{text} {REMEDIES['percent']}")
    report.detect("percent", percent or part.percent_signs)
    if percent or part.percent_signs:
        report.say("converted", "Returns in percent were divided by 100.")
    if percent and not part.percent_signs:
        return part.values / 100
    if not part.codes and 0.9 < _typical(part.values) < 1.1:
        values = part.values.to_numpy()
        if not (values <= 0).any() and (abs(values - 1) < 0.5).sum() > 0.95 * (values > 0).sum():
            report.say("converted", "Returns lie around 1, so 1 was subtracted from each.")
            return part.values - 1
    return part.values


def as_returns(part: Part, options: Options, report: Report) -> pd.DataFrame:
    """A file's returns as fractions, and out of logs if they are to be compounded or logged."""
    values = _as_fractions(part, options, report)
    if meaning(part) == "log return" and (options.log_returns or options.frequency):
        report.say("converted", f"{part.field!r} holds log returns, which were first made simple.")
        return np.expm1(values)
    return values


def _typical(frame: pd.DataFrame) -> float:
    sizes = np.abs(frame.to_numpy()[:, spread(range(frame.shape[1]), 60)])
    sizes = sizes[sizes > 0]
    return float(np.median(sizes)) if len(sizes) else 0.0


def check_scale(frame: pd.DataFrame, name: str, options: Options, report: Report) -> bool:
    """Whether returns are fractions. If not, they cannot be compounded."""
    size = _typical(frame)
    if size < _LARGE:
        return True
    if options.percent is None:
        cause = f"A typical value is {size:.2g}, too large for a return written as a fraction."
        if options.log_returns or options.frequency:
            raise AmbiguousInput(f"{name}: {cause}", "percent")
        text = f"{cause} Values were left as they are; the fit ignores scale. {REMEDIES['percent']}"
        report.say("flagged", text)
    return False

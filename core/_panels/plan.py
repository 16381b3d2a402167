"""How files are read: one frozen value, which detection fills in and a user can change."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

from factorscope.core._base import InputError, listed
from factorscope.core._panels.options import CHOICES, REMEDIES, ReadingOptions, check_choice

VERSION = 1
CHOSEN = "you chose so"
# A class parts the few rows that share a time and a key, as a block trade does from a share's.
ROLES = ("time", "key", "class", "value", "unused")
TIME_PARTS = ("date", "year", "quarter", "month", "day", "clock", "hour", "minute", "count")
# In the order of FRED's codes 1 to 7, and then the return of a price.
TRANSFORMS = (
    "none",
    "difference",
    "second difference",
    "log",
    "log difference",
    "second log difference",
    "return difference",
    "return",
)
_USUAL_TRANSFORMS = {
    "prices": "return",
    "returns": "none",
    "values": "none",
    "levels": "difference",
}
# The options whose change undoes what was settled about the columns, and about the series.
_OF_COLUMNS, _OF_SERIES = {"table", "header", "layout", "time", "key", "field"}, {"kind", "percent"}


@dataclass(frozen=True)
class ColumnPlan:
    """What a `Plan` makes of one column of a file.

    Attributes:
        name: Its heading.
        role: "time", "key", "class", "value" or "unused", or None while that is open.
        reason: Why it has that role.
        part: For a time, what it holds, such as "date", "year" or "clock".

    Example:
        >>> import factorscope as fs
        >>> text = b"Date,A,B\\n2024-01-02,100,50\\n2024-01-03,110,51\\n2024-01-04,99,51"
        >>> (table,) = fs.read_panel(fs.Upload("prices.csv", text)).plan.tables
        >>> [(column.name, column.role) for column in table.columns]
        [('Date', 'time'), ('A', 'value'), ('B', 'value')]
    """

    name: str
    role: str | None = None
    reason: str = ""
    part: str | None = None

    def __post_init__(self) -> None:
        check_choice(f"The role of {self.name!r}", self.role, (None, *ROLES))
        check_choice(f"The part of {self.name!r}", self.part, (None, *TIME_PARTS))


@dataclass(frozen=True)
class TablePlan:
    """How tables with these columns are laid out.

    Attributes:
        files: The files that have these columns.
        layout: "wide", "long" or "transposed", or None while the time or the keys are open.
        columns: Each column's role.
        field: What is taken where headings or keys name several fields of each ticker.
        one_series: Whether the columns are fields of one series, which its file names.

    Example:
        >>> import factorscope as fs
        >>> columns = fs.ColumnPlan("Date", "time"), fs.ColumnPlan("Close", "value")
        >>> fs.TablePlan(layout="wide", columns=columns).named("value")
        ('Close',)
    """

    files: tuple[str, ...] = ()
    layout: str | None = None
    columns: tuple[ColumnPlan, ...] = ()
    field: str | None = None
    one_series: bool = False

    def __post_init__(self) -> None:
        check_choice("layout", self.layout, (None, *CHOICES["layout"]))
        object.__setattr__(self, "files", tuple(self.files))

    @property
    def file(self) -> str:
        return self.files[0] if self.files else ""

    def named(self, *roles: str | None) -> tuple[str, ...]:
        """Find columns by their role.

        Args:
            roles: Any of those of `ColumnPlan`.

        Returns:
            The names of the columns that have one of them.
        """
        return tuple(column.name for column in self.columns if column.role in roles)

    def _with_role(self, name: str, role: str) -> "TablePlan":
        new = ColumnPlan(name, role, CHOSEN)
        columns = tuple(new if c.name == name and c.role != role else c for c in self.columns)
        table = replace(self, columns=columns)
        if self.layout == "transposed" or table.named("key") == self.named("key"):
            return table
        # A table that turns long or wide has other columns of values.
        turns = bool(table.named("key")) != bool(self.named("key"))
        kept = (
            ColumnPlan(c.name) if turns and c.role != "time" and c.reason != CHOSEN else c
            for c in columns
        )
        layout = self.layout and ("long" if table.named("key") else "wide")
        return TablePlan(self.files, layout, tuple(kept))


@dataclass(frozen=True)
class SeriesPlan:
    """What a series is, and what is made of it.

    Attributes:
        name: The series.
        kind: "prices", "returns", "levels" or "values", or None while that is open.
        transform: "none", "difference", "second difference", "log", "log difference", "second log
            difference" or "return difference", which are FRED's codes 1 to 7, or "return".
        role: "panel", "market" or "unused".
        reason: Why it is read so.
        unit: For returns, "percent", or "gross" where 1.01 means 1%.
        log: Whether the returns are log returns.

    Example:
        >>> import factorscope as fs
        >>> fs.SeriesPlan("US 10Y", kind="levels").transform
        'difference'
    """

    name: str
    kind: str | None = None
    transform: str | None = None
    role: str = "panel"
    reason: str = ""
    unit: str | None = None
    log: bool = False

    def __post_init__(self) -> None:
        check_choice(f"The kind of {self.name!r}", self.kind, (None, *CHOICES["kind"]))
        check_choice(f"The transform of {self.name!r}", self.transform, (None, *TRANSFORMS))
        check_choice(f"The role of {self.name!r}", self.role, ("panel", "market", "unused"))
        check_choice(f"The unit of {self.name!r}", self.unit, (None, "percent", "gross"))
        if self.kind and not self.transform:
            object.__setattr__(self, "transform", _USUAL_TRANSFORMS[self.kind])
        elif self.transform and not self.kind:
            kind = {"return": "prices", "none": "values"}.get(self.transform, "levels")
            object.__setattr__(self, "kind", kind)


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(ReadingOptions):
    """How files are read. Every dataset from `read_panel` has one, and `plan=` follows one.

    Attributes:
        kind, dayfirst, decimal, encoding, table, header, missing, layout: As for `read_panel`.
        time, key, field, percent, gaps, log_returns, winsorize, frequency: Likewise.
        tables: Each column's role, with the reason, once for each distinct header.
        series: Each series' kind and transform, with the reason.
        complete: Whether it lists all that a reading found, so that new and lost series show.

    Example:
        >>> import factorscope as fs
        >>> plan = fs.Plan().with_series("US 10Y", kind="levels")
        >>> fs.Plan.from_json(plan.to_json()).series[0].transform
        'difference'
    """

    tables: tuple[TablePlan, ...] = ()
    series: tuple[SeriesPlan, ...] = ()
    complete: bool = False

    def with_options(self, **options: Any) -> "Plan":
        """A plan with other options, and open again in what depends on them.

        Args:
            options: As for `read_panel`. None leaves one to be detected.

        Returns:
            The new plan.

        Example:
            >>> import factorscope as fs
            >>> fs.Plan().with_options(kind="levels")
            Reading plan: kind='levels'
        """
        if options.get("table", self.table) != self.table:
            options.setdefault("header", None)
        plan = replace(self, **options)
        changed = {name for name in options if getattr(plan, name) != getattr(self, name)}
        if changed & _OF_COLUMNS:
            plan = plan._reopened(())
        if changed & _OF_SERIES:
            placed = (s for s in plan.series if s.reason == CHOSEN and s.role != "panel")
            series = tuple(SeriesPlan(s.name, role=s.role, reason=CHOSEN) for s in placed)
            plan = replace(plan, series=series, complete=False)
        return plan

    def with_role(self, column: str, role: str) -> "Plan":
        """A plan in which a column has another role.

        Args:
            column: Its name in the plan.
            role: "time", "key", "value", "market" or "unused". A series that went to the market
                comes back to the panel as a "value".

        Returns:
            The new plan.

        Example:
            >>> import factorscope as fs
            >>> table = fs.TablePlan(columns=(fs.ColumnPlan("Total", "value"),))
            >>> fs.Plan(tables=(table,)).with_role("Total", "unused").tables[0].named("unused")
            ('Total',)
        """
        check_choice("A column's role", role, (*ROLES, "market"))
        names = [c.name for table in self.tables for c in table.columns]
        if column not in names:
            raise InputError(f"The plan has no column {column!r}. Choose one of {listed(names)}.")
        as_column = "value" if role == "market" else role
        tables = tuple(table._with_role(column, as_column) for table in self.tables)
        plan = self if tables == self.tables else self._reopened(tables)
        if role == "market" or (role == "value" and any(s.name == column for s in self.series)):
            return plan.with_series(column, role="market" if role == "market" else "panel")
        return plan

    def with_series(self, names: str | Iterable[str], **changes: Any) -> "Plan":
        """A plan in which some series are read otherwise.

        Args:
            names: One series or several.
            changes: Any of `kind`, `transform`, `role` and `unit`, as in `SeriesPlan`. A kind alone
                brings its usual transform, and a transform alone its usual kind.

        Returns:
            The new plan.

        Example:
            >>> import factorscope as fs
            >>> fs.Plan().with_series(["GDP", "CPI"], transform="log difference").series[1].kind
            'levels'
        """
        series = {s.name: s for s in self.series}
        for name in [names] if isinstance(names, str) else names:
            if self.complete and name not in series:
                raise InputError(
                    f"The plan has no series {name!r}. Choose one of {listed([*series])}."
                )
            old, reset = series.get(name, SeriesPlan(name)), dict[str, Any]()
            if changes.get("kind", old.kind) != old.kind or (
                changes.get("transform", old.transform) != old.transform
            ):
                reset = {"kind": None, "transform": None, "unit": None, "log": False}
            series[name] = replace(replace(old, **reset | changes), reason=CHOSEN)
        return replace(self, series=tuple(series.values()))

    def _reopened(self, tables: tuple[TablePlan, ...]) -> "Plan":
        chosen = tuple(s for s in self.series if s.reason == CHOSEN)
        return replace(self, tables=tables, series=chosen, complete=False)

    def to_json(self) -> str:
        """The plan as text, with a line for each column and series, to be edited by hand."""
        tables = [_own(t) | {"columns": [*map(_own, t.columns)]} for t in self.tables]
        parts = {"tables": tables, "series": [*map(_own, self.series)]}
        for series in parts["series"]:
            # So that changing a kind by hand changes the transform too.
            if series.get("transform", "") == _USUAL_TRANSFORMS.get(series.get("kind", "")):
                del series["transform"]
        return _indented({"version": VERSION} | _own(self) | parts) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> "Plan":
        """Read a plan from text.

        Args:
            text: What `to_json` wrote, edited or not.

        Returns:
            The plan.
        """
        try:
            found = json.loads(text)
            if (version := found.pop("version")) > VERSION:
                raise InputError(
                    f"The plan has format {version}, and this release reads up to format "
                    f"{VERSION}. Upgrade factorscope."
                )
            found["tables"] = tuple(
                TablePlan(**t | {"columns": tuple(ColumnPlan(**c) for c in t.get("columns", ()))})
                for t in found.get("tables", ())
            )
            found["series"] = tuple(SeriesPlan(**series) for series in found.get("series", ()))
            plan = cls(**found)
            hash(plan)  # A list where a word belongs fails here, and not halfway through a file.
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(
                f"This is no reading plan: {cause}. Correct it, or save the plan again."
            ) from error
        return plan

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan as JSON.

        Args:
            path: The file to write. It is replaced if it exists.
        """
        Path(path).expanduser().write_text(self.to_json(), "utf-8")

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Plan":
        """Read a plan from a file.

        Args:
            path: What `save` or `factorscope plan` wrote.

        Returns:
            The plan.
        """
        try:
            return cls.from_json(Path(path).expanduser().read_bytes())
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Check the plan's path.") from error
        except InputError as error:
            raise InputError(f"{path}: {error}") from error

    def __repr__(self) -> str:
        options = [f"{name}={value!r}" for name, value in _own(self).items() if name in REMEDIES]
        lines = ["Reading plan" + f": {', '.join(options)}" * bool(options)]
        for table in self.tables:
            field = f", the field {table.field!r}" * bool(table.field)
            lines.append(
                f"Columns of {listed(table.files, 2)} ({table.layout or 'layout open'}{field})"
            )
            lines += _grouped((c.part or c.role or "open", c.reason, c.name) for c in table.columns)
        lines += ["Series"] * bool(self.series)
        return "\n".join(lines + _grouped((_treatment(s), s.reason, s.name) for s in self.series))


def _own(part: Any) -> dict[str, Any]:
    """The fields that differ from their defaults."""
    return {f.name: v for f in fields(part) if (v := getattr(part, f.name)) != f.default}


def _indented(value: Any, margin: str = "") -> str:
    inner = margin + "  "
    if isinstance(value, list) and value:
        lines, ends = [inner + _indented(item, inner) for item in value], "[]"
    elif isinstance(value, dict) and any(isinstance(item, list) for item in value.values()):
        lines, ends = [f'{inner}"{k}": {_indented(v, inner)}' for k, v in value.items()], "{}"
    else:
        return json.dumps(value, ensure_ascii=False, default=lambda number: number.item())
    return ends[0] + "\n" + ",\n".join(lines) + f"\n{margin}{ends[1]}"


def _treatment(series: SeriesPlan) -> str:
    if series.role != "panel" or not series.kind:
        return series.role
    kind = "log " * series.log + series.kind + f" ({series.unit})" * bool(series.unit)
    return f"{kind}, kept" if series.transform == "none" else f"{kind}, to {series.transform}s"


def _grouped(entries: Iterable[tuple[str, str, str]]) -> list[str]:
    """A line for each treatment and reason, with the names that share them."""
    groups: dict[tuple[str, str], list[str]] = {}
    for what, reason, name in entries:
        groups.setdefault((what, reason), []).append(name)
    width = max((len(what) for what, _ in groups), default=0)
    return [
        f"  {what:{width}}  {listed(names)}" + f" ({reason})" * bool(reason)
        for (what, reason), names in groups.items()
    ]

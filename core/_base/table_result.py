"""Results that are frames."""

import html
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, ClassVar

import pandas as pd

from factorscope.core._base.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class TableResult(Result):
    """What a frame needs to be a result too. The caller gets the frame, from `attached`."""

    # Set where released programs may call a bare `.plot()` for pandas' own picture.
    keeps_pandas_plot: ClassVar[bool] = False

    table: pd.DataFrame
    warnings: tuple[str, ...] = ()

    def attached(self) -> pd.DataFrame:
        """The table, with `summary`, `warnings`, `plot` and HTML. What is made from it has none."""
        # No subclass will do: pandas' `assert_frame_equal` refuses one beside a plain frame.
        members = {
            "summary": self.summary,
            "warnings": self.warnings,
            "plot": _Plot(self),
            "_repr_html_": self._table_html,
        }
        # pandas pickles the attributes that `_metadata` names.
        vars(self.table).update(members, _metadata=list(members))
        return self.table

    def _table_html(self) -> str | None:
        shown = pd.DataFrame._repr_html_(self.table)
        return shown and shown + "".join(f"<p>Warning: {html.escape(w)}</p>" for w in self.warnings)


class _Plot:
    """`plot()` is the result's figure. With an argument, or as in `plot.line()`, it is pandas'."""

    def __init__(self, result: TableResult) -> None:
        self._result = result

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        pandas_draws = pd.get_option("plotting.backend") != "matplotlib" or find_spec("matplotlib")
        if args or kwargs or (self._result.keeps_pandas_plot and pandas_draws):
            return self._accessor()(*args, **kwargs)
        return self._result.plot()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._accessor(), name)

    def _accessor(self) -> Any:
        return pd.plotting.PlotAccessor(self._result.table)

"""A history's tables as CSV, for the command and the page."""

import pandas as pd

from factorscope.core._panels import csv_text
from factorscope.core._tracks.history import FactorHistory


def history_csv(history: FactorHistory, table: str) -> str:
    """`table` is strength, events, loadings or returns. Tracks go by their names."""
    when = "date" if isinstance(history.strength.index, pd.DatetimeIndex) else "row"
    if table == "events":
        return csv_text(history.events.assign(sentence=history.story()["sentence"]), index=False)
    if table == "loadings":
        own = {name: history.loadings(name).dropna(how="all").round(4) for name in history.names}
        return csv_text(pd.concat(own, names=["factor", when]) if own else pd.DataFrame())
    wide = getattr(history, table).rename(columns=history.names)
    return csv_text(wide.rename_axis(index=when, columns=None))

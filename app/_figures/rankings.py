"""Short tables as bars: factors by their share, and noise models by their score."""

import pandas as pd

from factorscope.app._figures.style import Figure, axis, bars, clipped, figure, numbers, plain


def ranking_figure(table: pd.DataFrame, colours: list[str], title: str, spec: str) -> Figure:
    """A bar for each cell, the first row on top. `spec` formats the numbers, as in ".1%"."""
    places = list(range(len(table)))
    look = {"orientation": "h", "textposition": "outside", "cliponaxis": False}
    traces = [
        bars(numbers(values), places, colour, "%{hovertext}: %{text}", name=name)
        | {"text": [format(value, spec) if pd.notna(value) else "" for value in values]}
        | {"hovertext": [plain(row) for row in table.index], **look}
        for (name, values), colour in zip(table.items(), colours, strict=True)
    ]
    names = [plain(clipped(row, 40)) + " " for row in table.index]
    return figure(
        traces,
        height=max(240, 90 + (14 + 14 * len(traces)) * len(table)),
        margin={"l": 8, "r": 56, "t": 32, "b": 48},
        xaxis=axis(title, tickformat="~%" if spec.endswith("%") else ""),
        yaxis=axis(autorange="reversed", showgrid=False, tickvals=places, ticktext=names),
    )

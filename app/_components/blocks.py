"""The pieces that pages show results in."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import dcc, html

from factorscope.app._components.gate import Gate
from factorscope.app._components.terms import explained
from factorscope.app._figures import BLANK, CONFIG


def heading(title: str, lead: Any) -> html.Div:
    return html.Div(
        [html.H1(title), html.P(explained(lead), className="lead")], className="heading"
    )


def card(
    title: Any, *children: Any, gate: Gate | None = None, kind: str = "", **props: Any
) -> html.Section:
    """`gate` is that of the callback which fills it, so that it can look busy meanwhile."""
    top = [html.H2(title)] if title else []
    return html.Section([*top, *children], className=f"card {kind}", **_marks(gate), **props)


def question(
    title: str, *children: Any, gate: Gate | None = None, hint: str = "", **props: Any
) -> html.Details:
    """A card that folds. A lazy gate waits until it is open and in view."""
    summary = html.Summary([html.H2(title), html.Small(hint)])
    body = html.Div(list(children), className="answer", **_marks(gate))
    return html.Details([summary, body], className="card question", **props)


def row(*children: Any, kind: str = "row", **props: Any) -> html.Div:
    return html.Div(list(children), className=kind, **props)


def graph(id: str | None, kind: str = "", figure: Any = BLANK, tools: bool = False) -> html.Div:
    """The wrapper's class sets the height."""
    named: dict[str, Any] = {"id": id} if id else {}
    config: Any = CONFIG | {"displayModeBar": "hover" if tools else False}
    plot = dcc.Graph(figure=figure, config=config, responsive=True, **named)
    return html.Div(plot, className=f"plot {kind}")


def caption(*text: Any, **props: Any) -> html.P:
    return html.P(explained(*text), className="caption", **props)


def ink(text: str, tone: str) -> html.Span:
    """Words in the colour of the marks that they name."""
    return html.Span(explained(text), className=f"ink {tone}")


def keyed(text: Any, line: dict[str, Any]) -> html.Span:
    """A legend entry for a plotly line, which wraps as text does."""
    pattern = {"dot": "dotted", "dash": "dashed", "dashdot": "double"}.get(line.get("dash", ""))
    sample = html.I(style={"borderTop": f"3px {pattern or 'solid'} {line['color']}"})
    return html.Span([sample, html.Span(text)], className="key")


def stat(label: Any, value: Any, meaning: Any = "", tone: str = "") -> html.Div:
    number = html.Strong(value, className=f"ink {tone}")
    parts = [html.Span(explained(label)), number, html.Small(explained(meaning))]
    return html.Div(parts, className="stat")


def notices(texts: Iterable[Any], kind: str = "warning") -> list[html.P]:
    return [html.P(text, className=f"notice {kind}") for text in texts]


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], kind: str = "") -> html.Div:
    body = [html.Tr([html.Td(cell) for cell in cells]) for cells in rows]
    parts = [html.Thead(html.Tr([html.Th(name) for name in header])), html.Tbody(body)]
    return html.Div(html.Table(parts, className=kind), className="scroll", tabIndex=0)


def python_lines(id: str, code: str = "", gate: Gate | None = None) -> html.Details:
    parts = [
        html.Summary("Reproduce this in Python"),
        dcc.Clipboard(target_id=id, title="Copy", className="copy"),
        html.Pre(code, id=id, tabIndex=0, **_marks(gate)),
    ]
    return html.Details(parts, className="code")


def _marks(gate: Gate | None) -> dict[str, Any]:
    return gate.marks if gate else {}

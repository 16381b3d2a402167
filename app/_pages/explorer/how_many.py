"""How many factors hold up on days that the fit did not see."""

from dash import html

from factorscope.app._components import question


def check_line() -> html.P:
    return html.P(id="fit-check", className="check")


def layout() -> html.Details:
    return question("How many factors?", open=True)

"""The form that downloads from Yahoo Finance, and its job."""

import secrets
from collections.abc import Iterator
from typing import Any

from dash import Input, Output, dcc, html

from factorscope.app._components import (
    JobBar,
    button,
    callback,
    caption,
    card,
    clientside_callback,
    dropdown,
    entry,
    field,
    go,
    row,
    switch,
    visit_of,
)
from factorscope.app._pages.data.settings import DOWNLOAD, FORM, SETTINGS, link
from factorscope.app._services import (
    PAPER,
    Library,
    Query,
    Visit,
    YahooRequest,
    default_period,
    yahoo_request,
)
from factorscope.core._base import InputError
from factorscope.core._runs import Row, Runner
from factorscope.core._yahoo import INDICES, PAPER_STUDY, download

BAR = JobBar("download", "tickers", DOWNLOAD)
# They share one connection to Yahoo and its patience.
_DOWNLOADS_AT_ONCE = 3


class _CancelledError(Exception):
    pass


class DownloadRun:
    """Its one row holds the id of the dataset that it saved."""

    total = 1

    def __init__(self, wanted: YahooRequest, refresh: bool, library: Library, owner: str) -> None:
        self._wanted, self._refresh, self._library, self._owner = wanted, refresh, library, owner
        self.counted, self.doing = (0, len(wanted.tickers)), ""

    def compute(self, runner: Runner) -> Iterator[dict[int, Row]]:
        def progress(done: int, total: int, message: str) -> None:
            if runner.stop.is_set():
                raise _CancelledError
            self.counted, self.doing = (done, total), message

        def sleep(seconds: float) -> None:
            if runner.stop.wait(seconds):
                raise _CancelledError

        wanted = self._wanted
        try:
            got = download(
                wanted.tickers,
                wanted.start,
                wanted.end,
                refresh=self._refresh,
                progress=progress,
                sleep=sleep,
            )
        except _CancelledError:
            return
        yield {0: {"id": self._library.add(wanted.dataset(got), self._owner)}}


def layout() -> html.Section:
    start, end = default_period()
    tickers = dcc.Textarea(id=FORM["tickers"], value="", placeholder="AAPL MSFT BRK.B VOD.L")
    return card(
        "From Yahoo Finance",
        field(FORM["tickers"], "Tickers", tickers),
        row(
            dropdown(FORM["index"], "Or an index", None, INDICES, "None"),
            entry(FORM["start"], "From", start),
            entry(FORM["end"], "To", end),
        ),
        row(
            button("Download", id="yahoo-order", primary=True),
            button("Set up the paper's study", sets=PAPER | {"tickers": ""}),
            switch(FORM["refresh"], "Refresh cached prices", False),
        ),
        caption(
            "SPX and VIX come along, and prices outside the US are repaired. ",
            html.Span(PAPER_STUDY.caveat, id="yahoo-note", hidden=True),
        ),
        BAR.layout(hidden=True),
    )


clientside_callback(
    f"(index) => index !== {PAPER_STUDY.index!r}",
    Output("yahoo-note", "hidden"),
    Input(FORM["index"], "value"),
)


@callback(Input("yahoo-order", "n_clicks"), SETTINGS.state)
def place_order(_: int, values: Any) -> None:
    """The form is copied, so that typing in it does not change a download under way."""
    visit = visit_of(values)
    form = {name: visit.values.get(name) for name in FORM}
    _run(visit, form)
    visit.jobs.resume(BAR.kind, visit.tab)
    placed = visit.values.get("order")
    # A second press of the button is the same job.
    if isinstance(placed, dict) and placed.get("form") == form:
        DOWNLOAD.again()
    else:
        SETTINGS.set(order={"form": form, "id": secrets.token_hex(8)})


@callback(DOWNLOAD.input)
def follow(asked: Any) -> None:
    visit = visit_of(asked)
    placed = visit.values.get("order")
    if placed is None:
        return
    if not isinstance(placed, dict) or not isinstance(placed.get("form"), dict):
        raise InputError("The download's settings are damaged. Press Download again.")
    key, make = (visit.owner, str(placed.get("id"))), lambda: _run(visit, placed["form"])
    progress = visit.jobs.follow(BAR.kind, key, visit.tab, make, at_once=_DOWNLOADS_AT_ONCE)
    BAR.show(visit, progress, progress.run.counted, progress.run.doing)
    if progress.state == "done":
        go(link(visit, "/data", data=progress.rows[0]["id"], show="report"))


def _run(visit: Visit, values: dict[str, object]) -> DownloadRun:
    form = Query(values)
    wanted = yahoo_request(
        form.text("tickers", longest=50_000), *map(form.text, ("index", "start", "end"))
    )
    return DownloadRun(wanted, form.switch("refresh"), visit.library, visit.owner)

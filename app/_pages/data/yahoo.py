"""The form that downloads from Yahoo Finance, and its job."""

import secrets
from collections.abc import Iterator
from typing import Any

from dash import Input, Output, dcc, html, set_props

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
    notices,
    row,
    switch,
    visit_of,
)
from factorscope.app._pages.data.settings import DOWNLOAD, FORM, SAVED, SETTINGS, is_changed, link
from factorscope.app._services import (
    PAPER,
    Library,
    Query,
    Visit,
    YahooRequest,
    default_period,
    yahoo_request,
)
from factorscope.core._base import InputError, listed
from factorscope.core._panels import check_size
from factorscope.core._runs import Row, Runner
from factorscope.core._yahoo import INDICES, PAPER_STUDY, by_reason, download

BAR = JobBar("download", "tickers", DOWNLOAD, follower=SETTINGS.fields["request"][0])
# They share one connection to Yahoo and its patience.
_DOWNLOADS_AT_ONCE = 3


class _CancelledError(Exception):
    pass


class DownloadRun:
    """Its one row holds the id of the dataset that it saved, and how the download went."""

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
        dataset = wanted.dataset(got)
        failures = [
            f"Not downloaded: {listed(group)}. {reason}"
            for reason, group in by_reason(got.failed).items()
        ]
        try:
            check_size(*dataset.returns.shape)
        except InputError as error:
            raise InputError(" ".join(["Nothing was saved.", *failures, str(error)])) from error
        count = f"{dataset.returns.shape[1]:,} of {len(wanted.tickers):,} tickers"
        outcome: Any = [f"Saved “{dataset.name}”, with {count}.", *failures]
        yield {0: {"id": self._library.add(dataset, self._owner), "outcome": outcome}}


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
            button("Set up Yeo and Papanicolaou's study", sets=PAPER | {"tickers": ""}),
            switch(FORM["refresh"], "Refresh cached prices", False),
        ),
        caption(
            "SPX and VIX come along, and Yahoo's errors of unit and split are repaired. ",
            html.Span(PAPER_STUDY.caveat, id="yahoo-note", hidden=True),
        ),
        BAR.layout(hidden=True),
        row(id="yahoo-outcome", kind="stack close", role="status"),
    )


clientside_callback(
    f"(index) => index !== {PAPER_STUDY.index!r}",
    Output("yahoo-note", "hidden"),
    Input(FORM["index"], "value"),
)


@callback(Input("yahoo-order", "n_clicks"), SETTINGS.state)
def start(_: int, values: Any) -> None:
    """The form is copied, so that typing in it does not change a download under way."""
    visit = visit_of(values)
    form = {name: visit.values.get(name) for name in FORM}
    _run(visit, form)
    last = _request(visit)
    visit.jobs.resume(BAR.kind, f"{visit.owner}/{last.get('tab')}")
    # A second press of the button is the same job.
    if last.get("form") == form:
        DOWNLOAD.again()
    else:
        tab = last.get("tab") or secrets.token_hex(8)
        SETTINGS.set(request={"form": form, "id": secrets.token_hex(8), "tab": tab})


@callback(DOWNLOAD.input)
def follow(asked: Any) -> None:
    visit = visit_of(asked)
    request = _request(visit)
    saved, *failures = Query(request).texts("outcome") or [""]
    said = [html.P(saved, className="caption"), *notices(failures)] if saved else []
    set_props("yahoo-outcome", {"children": said})
    if not isinstance(form := request.get("form"), dict):
        BAR.hide()
        return
    key, tab = (visit.owner, str(request.get("id"))), f"{visit.owner}/{request.get('tab')}"
    progress = visit.jobs.follow(
        BAR.kind, key, tab, lambda: _run(visit, form), at_once=_DOWNLOADS_AT_ONCE
    )
    BAR.show(visit, progress, progress.run.counted, progress.run.doing)
    if progress.state == "done":
        SETTINGS.set(request={"outcome": progress.rows[0]["outcome"]})
        # Unsaved files keep the preview, and the download waits in the list.
        if is_changed(visit):
            SAVED.again()
        else:
            go(link(visit, "/data", data=progress.rows[0]["id"], show="report"))


def _request(visit: Visit) -> dict[str, Any]:
    """The form as it was sent, or once the download has ended, its outcome."""
    request = visit.values.get("request")
    return request if isinstance(request, dict) else {}


def _run(visit: Visit, values: dict[str, object]) -> DownloadRun:
    form = Query(values)
    wanted = yahoo_request(
        form.text("tickers", longest=50_000), *map(form.text, ("index", "start", "end"))
    )
    if len(wanted.tickers) == 1:
        raise InputError("Factors are what many series share. Add more tickers, or an index.")
    return DownloadRun(wanted, form.switch("refresh"), visit.library, visit.owner)

"""The form that downloads from Yahoo Finance, and its job."""

import secrets
from collections.abc import Iterator

from dash import dcc, html

from factorscope.app._components import (
    JobBar,
    button,
    caption,
    card,
    dropdown,
    entry,
    field,
    row,
    switch,
)
from factorscope.app._services import (
    PAPER,
    Library,
    Order,
    Query,
    Reply,
    Visit,
    default_period,
    ids,
    order,
)
from factorscope.core._base import InputError
from factorscope.core._runs import Row, Runner
from factorscope.core._yahoo import INDICES, PAPER_STUDY, download

CONTROLS = ids("yahoo", "tickers", "index", "start", "end", "refresh")
BAR = JobBar("download", "tickers")


class _CancelledError(Exception):
    pass


class DownloadRun:
    """Its one row holds the id of the dataset that it saved."""

    total = 1

    def __init__(self, wanted: Order, refresh: bool, library: Library, owner: str) -> None:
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
    tickers = dcc.Textarea(id=CONTROLS["tickers"], value="", placeholder="AAPL MSFT BRK.B VOD.L")
    return card(
        "From Yahoo Finance",
        field(CONTROLS["tickers"], "Tickers", tickers),
        row(
            dropdown(CONTROLS["index"], "Or an index", None, INDICES, "None"),
            entry(CONTROLS["start"], "From", start),
            entry(CONTROLS["end"], "To", end),
        ),
        row(
            button("Download", run="order", primary=True),
            button("Set up the paper's study", sets=PAPER | {"tickers": ""}),
            switch(CONTROLS["refresh"], "Refresh cached prices", False),
        ),
        caption(id="yahoo-note"),
        BAR.layout(hidden=True),
    )


def note(visit: Visit) -> Reply:
    text = PAPER_STUDY.caveat if visit.text("index") == PAPER_STUDY.index else ""
    return Reply({"yahoo-note": {"children": f"SPX and VIX come along. {text}"}})


def place_order(visit: Visit) -> Reply:
    """The form is copied, so that typing in it does not change a download under way."""
    form = {name: visit.values.get(name) for name in CONTROLS}
    _run(visit, form)
    visit.jobs.resume(BAR.kind, visit.tab)
    placed = visit.values.get("order")
    # A second press of the button is the same job.
    if isinstance(placed, dict) and placed.get("form") == form:
        return Reply(then=(BAR.kind,))
    return Reply(state={"order": {"form": form, "id": secrets.token_hex(8)}})


def follow(visit: Visit) -> Reply:
    placed = visit.values.get("order")
    if placed is None:
        return Reply()
    if not isinstance(placed, dict) or not isinstance(placed.get("form"), dict):
        raise InputError("The download's settings are damaged. Press Download again.")
    key = visit.owner, str(placed.get("id"))
    progress = visit.jobs.follow(BAR.kind, key, visit.tab, lambda: _run(visit, placed["form"]))
    if progress.state == "done":
        return Reply(go=visit.link("/data", data=progress.rows[0]["id"], show="report"))
    return BAR.reply(progress, progress.run.counted, progress.run.doing)


def _run(visit: Visit, values: dict[str, object]) -> DownloadRun:
    form = Query(values)
    wanted = order(form.text("tickers", longest=50_000), *map(form.text, ("index", "start", "end")))
    return DownloadRun(wanted, form.switch("refresh"), visit.library, visit.owner)

"""The bar that shows a job, with its Cancel and Resume buttons."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from dash import Input, Output, State, dcc, html, set_props

from factorscope.app._components.callbacks import callback, clientside_callback
from factorscope.app._components.controls import button
from factorscope.app._components.gate import Gate, answer, visit_of
from factorscope.app._services import Progress, Visit
from factorscope.core._base import InputError

_POLL_MS = 600


class JobBar:
    """The components and callbacks for one kind of job.

    Args:
        unit: What the job counts, in the plural.
        gate: That of the callback which follows the job and calls `show`.
        follower: The store whose "tab" follows the job. The page's own is new after a reload.
    """

    def __init__(self, kind: str, unit: str, gate: Gate, follower: str = "visit") -> None:
        self.kind, self._unit = kind, unit
        clientside_callback(
            "(poll) => ({ poll })",
            Output(f"{gate.name}-again", "data", allow_duplicate=True),
            Input(f"{kind}-poll", "n_intervals"),
        )

        @callback(Input(f"{kind}-cancel", "n_clicks"), State(follower, "data"))
        def cancel(_: int, page: Any) -> None:
            visit = visit_of({"visit": page})
            visit.jobs.cancel(kind, visit.tab)
            gate.again()

        @callback(Input(f"{kind}-resume", "n_clicks"), State(follower, "data"))
        def resume(_: int, page: Any) -> None:
            visit = visit_of({"visit": page})
            visit.jobs.resume(kind, visit.tab)
            gate.again()

    def layout(self, hidden: bool = False) -> html.Div:
        kind = self.kind
        return html.Div(
            [
                html.Progress(id=f"{kind}-bar", title="Progress"),
                button("Cancel", id=f"{kind}-cancel"),
                button("Resume", id=f"{kind}-resume", hidden=True),
                # Last, so that its changing length never moves a button.
                html.Span("Starting…", id=f"{kind}-status"),
                dcc.Interval(f"{kind}-poll", _POLL_MS, disabled=True),
            ],
            id=f"{kind}-job",
            className="job",
            hidden=hidden,
        )

    def follow(
        self, visit: Visit, key: Hashable, make: Callable[[], Any], urgent: bool = True
    ) -> Progress | None:
        """Start or join the job, and show it. None if a poll found no new result."""
        progress = visit.jobs.follow(self.kind, key, visit.tab, make, urgent)
        return progress if self.show(visit, progress) else None

    def results(
        self, visit: Visit, key: Hashable, make: Callable[[], Any], name: str
    ) -> tuple[Progress, str]:
        """For a download: what the job has so far, and a file name that says if that is all."""
        progress = visit.jobs.results(self.kind, key, make)
        if not progress.rows:
            raise InputError("There are no results for these settings yet. Run them, or reload.")
        return progress, f"{name}{'-unfinished' * (progress.state != 'done')}.csv"

    def show(
        self,
        visit: Visit,
        progress: Progress,
        counted: tuple[int, int] | None = None,
        doing: str = "",
    ) -> bool:
        """Update the bar, and poll while the job runs. False if a poll found no new result."""
        done, total = counted or (len(progress.rows), progress.run.total)
        count = f"{done:,} of {total:,} {self._unit}"
        status = {
            "waiting": "Waiting for other jobs to finish.",
            "running": f"{count}. {doing}",
            "done": f"All {total:,} {self._unit} are done.",
            "cancelled": f"Cancelled after {count}.",
            "failed": "",
        }[progress.state]
        active, kind = progress.state in ("waiting", "running"), self.kind
        seen = f"{id(progress.run)}:{progress.state}:{len(progress.rows)}:{done}"
        answer(seen=seen)
        set_props(f"{kind}-status", {"children": f"{status} {progress.problem}".strip()})
        if seen == visit.text("seen"):
            return False
        resume = "Try again" if progress.state == "failed" else "Resume"
        props: dict[str, dict[str, Any]] = {
            "job": {"className": f"job {progress.state}", "hidden": False},
            "bar": {"value": str(done), "max": str(max(total, 1))},
            "cancel": {"hidden": not active},
            "resume": {"hidden": active or progress.state == "done", "children": resume},
            "poll": {"disabled": not active},
        }
        for part, values in props.items():
            set_props(f"{kind}-{part}", values)
        return True

    def stop(self, visit: Visit) -> None:
        """Leave the job of earlier settings, so that it starts again if they return."""
        visit.jobs.cancel(self.kind, visit.tab)
        visit.jobs.resume(self.kind, visit.tab)
        self.hide()

    @contextmanager
    def stopping_on_error(self, visit: Visit) -> Iterator[None]:
        """Around the reading of settings: nobody waits for the job of those before bad ones."""
        try:
            yield
        except InputError:
            self.stop(visit)
            raise

    def hide(self) -> None:
        set_props(f"{self.kind}-job", {"className": "job", "hidden": True})
        set_props(f"{self.kind}-poll", {"disabled": True})

"""The bar that shows a job, with its Cancel and Resume buttons."""

from collections.abc import Hashable

from dash import html

from factorscope.app._components.controls import button
from factorscope.app._services import Progress, Props, Reply, View, Visit
from factorscope.core._base import InputError


class JobBar:
    """The components and views for one kind of job.

    Args:
        kind: Also the name of the view that follows the job.
        unit: What the job counts, in the plural.
    """

    def __init__(self, kind: str, unit: str) -> None:
        self.kind, self._unit = kind, unit

    def layout(self, hidden: bool = False) -> html.Div:
        kind = self.kind
        return html.Div(
            [
                html.Progress(id=f"{kind}-bar", title="Progress"),
                button("Cancel", run=f"{kind}-cancel", id=f"{kind}-cancel"),
                button("Resume", run=f"{kind}-resume", id=f"{kind}-resume", hidden=True),
                # Last, so that its changing length never moves a button.
                html.Span("Starting…", id=f"{kind}-status"),
            ],
            id=f"{kind}-job",
            className="job",
            hidden=hidden,
        )

    def reply(
        self, progress: Progress, counted: tuple[int, int] | None = None, doing: str = ""
    ) -> Reply:
        """The bar's new look, and whether to ask again."""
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
        props: Props = {
            f"{kind}-job": {"className": f"job {progress.state}", "hidden": False},
            f"{kind}-bar": {"value": str(done), "max": str(max(total, 1))},
            f"{kind}-status": {"children": f"{status} {progress.problem}".strip()},
            f"{kind}-cancel": {"hidden": not active},
            f"{kind}-resume": {
                "hidden": active or progress.state == "done",
                "children": "Try again" if progress.state == "failed" else "Resume",
            },
        }
        return Reply(props, again=active, seen=f"{id(progress.run)}:{done}")

    def held(self, visit: Visit, key: Hashable) -> Progress:
        """What a job has so far, for a download."""
        progress = visit.jobs.peek(self.kind, key)
        if progress is None:
            raise InputError("The server no longer holds these results. Reload the page.")
        return progress

    def views(self) -> dict[str, View]:
        def cancel(visit: Visit) -> Reply:
            visit.jobs.cancel(self.kind, visit.tab)
            return Reply(then=(self.kind,))

        def resume(visit: Visit) -> Reply:
            visit.jobs.resume(self.kind, visit.tab)
            return Reply(then=(self.kind,))

        return {f"{self.kind}-cancel": View(cancel), f"{self.kind}-resume": View(resume)}

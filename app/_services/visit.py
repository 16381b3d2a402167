"""What a page is made of. `assets/live.js` is the other half."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import urlencode

from factorscope.app._services.datasets import Library, Source
from factorscope.app._services.jobs import Jobs
from factorscope.app._services.query import LINK_VERSION, Query

Props = dict[str, dict[str, Any]]


class Site(NamedTuple):
    """What all visitors share."""

    library: Library
    jobs: Jobs


class Visit(Query):
    """One request: the page's settings, who asks, and the dataset that they look at."""

    def __init__(
        self, values: Mapping[str, Any], site: Site, owner: str, *, lenient: bool = False
    ) -> None:
        super().__init__(values, lenient=lenient)
        self.library, self.jobs = site
        self.owner = owner

    @cached_property
    def source(self) -> Source:
        chosen = self.read("data", None, lambda _: self.library.open(self.text("data")))
        return chosen or self.library.default

    @property
    def tab(self) -> str:
        """The browser tab that asks, which is who follows or cancels a job."""
        return self.text("tab")

    def without_settings(self) -> "Visit":
        """The same visitor and dataset, for borrowing another page's defaults."""
        return Visit({"data": self.source.id}, Site(self.library, self.jobs), self.owner)

    def link(self, path: str, **settings: Any) -> str:
        return f"{path}?{urlencode({'v': LINK_VERSION, 'data': self.source.id} | settings)}"


@dataclass
class Reply:
    """What the browser should do after a view has run.

    Attributes:
        props: New properties, by component id.
        state: Settings to change, whether or not a control shows them.
        again: Ask for this view again shortly, because a job is still running.
        seen: Sent back with that next request, so that an unchanged figure need not be redrawn.
        then: Other views to run now.
        go: A link to open.
        scroll: The id of an element to bring into view.
    """

    props: Props = field(default_factory=dict)
    state: dict[str, Any] = field(default_factory=dict)
    again: bool = False
    seen: str = ""
    then: tuple[str, ...] = ()
    go: str = ""
    scroll: str = ""


@dataclass(frozen=True)
class View:
    """A part of a page that the server redraws.

    Attributes:
        reads: The settings whose change reruns it. With none, only a button or a click runs it.
        wait: Milliseconds that the settings must rest first, for work too slow to follow a drag.
    """

    draw: Callable[[Visit], Reply]
    reads: tuple[str, ...] = ()
    wait: int = 0


class File(NamedTuple):
    name: str
    text: str


class Layout(NamedTuple):
    """A page's components, and the settings that no control holds."""

    children: list[Any]
    state: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Page:
    """One address of the dashboard.

    Attributes:
        controls: The id of the component whose value is each setting.
        clicks: By graph id, the view to run with the clicked point's `x` and `y`.
        unlinked: Settings that stay out of the link.
    """

    name: str
    path: str
    title: str
    layout: Callable[[Visit], Layout]
    controls: Mapping[str, str]
    views: Mapping[str, View]
    files: Mapping[str, Callable[[Visit], File]] = field(default_factory=dict)
    clicks: Mapping[str, str] = field(default_factory=dict)
    unlinked: tuple[str, ...] = ()


def ids(prefix: str, *settings: str) -> dict[str, str]:
    return {setting: f"{prefix}-{setting}" for setting in settings}

"""One request for a page or a part of it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import urlencode

from factorscope.app._services.datasets import Library, Source
from factorscope.app._services.jobs import Jobs
from factorscope.app._services.query import LINK_VERSION, Query


class Site(NamedTuple):
    """What all visitors share. `prefix` is the path that the pages stand under."""

    library: Library
    jobs: Jobs
    prefix: str = "/"


class Visit(Query):
    """The page's settings, who asks, and the dataset that they look at."""

    def __init__(
        self, values: Mapping[str, Any], site: Site, owner: str, *, lenient: bool = False
    ) -> None:
        super().__init__(values, lenient=lenient)
        self.site, self.library, self.jobs = site, site.library, site.jobs
        self.owner = owner

    @cached_property
    def source(self) -> Source:
        chosen = self.read("data", None, lambda _: self.library.open(self.text("data")))
        return chosen or self.library.default

    @property
    def tab(self) -> str:
        """Who follows or cancels a job: the visitor, and which of their browser tabs."""
        return f"{self.owner}/{self.text('tab')}"

    def without_settings(self) -> "Visit":
        """The same visitor and dataset, for borrowing another page's defaults."""
        return Visit({"data": self.source.id}, self.site, self.owner)

    def link(self, path: str, **settings: Any) -> str:
        query = urlencode({"v": LINK_VERSION, "data": self.source.id} | settings)
        return f"{self.site.prefix}{path.removeprefix('/')}?{query}"

"""One request for a page or a part of it."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qs, urlencode

from factorscope.app._services.datasets import Library, Source
from factorscope.app._services.jobs import Jobs
from factorscope.app._services.query import LINK_VERSION, Query
from factorscope.core._base import cached_property

# The pages that have the selection's bar, and the settings that travel between them. Other pages
# use some of these names for their own ends, so they keep them all in one setting, `selection`.
SELECTING = ("/", "/factors", "/rolling", "/risk")
LISTS = ("sectors", "keep", "drop", "mask", "unmask")
TRAVELLING = ("from", "to", *LISTS, "gaps", "n", "p")


class Site(NamedTuple):
    """What all visitors share.

    Attributes:
        prefix: The path that the pages stand under.
        opening: The part of a link that the server's own dataset opens with.
    """

    library: Library
    jobs: Jobs
    prefix: str = "/"
    opening: Mapping[str, Any] = {}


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

    def link(self, path: str, **settings: Any) -> str:
        """A link that carries the selection, unless it names a dataset of its own."""
        carried = "" if "data" in settings else self.text("selection", longest=200_000)
        if path in SELECTING:
            settings = parse_qs(carried, keep_blank_values=True) | settings
        elif carried:
            settings["selection"] = carried
        query = urlencode({"v": LINK_VERSION, "data": self.source.id} | settings, True, ",")
        return f"{self.site.prefix}{path.removeprefix('/')}?{query}"

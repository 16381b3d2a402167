import os
import shutil

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# A gate marks its regions as busy or not when it first runs.
OPENED = """document.title.includes("·") && location.search.includes("v=1")
    && document.querySelector("main")
    && (!document.querySelector("[data-view]") || document.querySelector("[data-view][aria-busy]"))
"""
QUIET = "!document.querySelector('[aria-busy=true], .job.running, .job.waiting')"
HEARD = """async (area) => {
    const plot = area.closest(".js-plotly-plot");
    while (!plot._ev.listenerCount("plotly_click")) await new Promise(requestAnimationFrame);
}"""


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("FACTORSCOPE_BROWSER") or next(
        filter(None, map(shutil.which, BROWSERS)), None
    )
    if path is None:
        reason = "Browser tests need Chromium on PATH, or its path in FACTORSCOPE_BROWSER"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=40_000)
    with sync_playwright() as playwright:
        # No name resolves, so that neither a page nor Chromium itself can leave this machine.
        nowhere = "--host-resolver-rules=MAP factors.example.edu 127.0.0.1, "
        nowhere += "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=path, args=[nowhere, "--no-proxy-server"])


@pytest.fixture(scope="session")
def site(browser, server_class, tmp_path_factory):
    server = server_class(tmp_path_factory.mktemp("site"))
    yield server
    server.stop()
    assert server.log.read_text().splitlines()[1:] == []


class Tab:
    """A Playwright page, with the moves that these pages need."""

    def __init__(self, page):
        self.page = page

    def __getattr__(self, name):
        return getattr(self.page, name)

    def settle(self):
        self.page.wait_for_function(OPENED)
        self.page.wait_for_function(QUIET)
        return self

    def figure(self, id):
        plot = self.page.locator(f"#{id} .js-plotly-plot")
        self.page.wait_for_function("plot => plot.data?.length", arg=plot.element_handle())
        return plot.evaluate("plot => ({data: plot.data, layout: plot.layout})")

    def check_access(self):
        """axe-core finds nothing serious on the page as it stands."""
        from axe_playwright_python.sync_playwright import Axe

        found = Axe().run(self.page).response["violations"]
        serious = [rule for rule in found if rule["impact"] in ("serious", "critical")]
        assert {rule["id"]: [node["html"] for node in rule["nodes"]] for rule in serious} == {}

    def click_plot(self, id, x, y):
        area = self.page.locator(f"#{id} .nsewdrag").first
        area.scroll_into_view_if_needed()
        # Dash listens to a plot only once it has drawn it.
        area.evaluate(HEARD)
        box = area.bounding_box()
        self.page.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])

    def drag(self, slider, graph, wanted):
        """Sweep a slider to and fro without resting, until `wanted` different pictures are drawn.

        Returns how many were drawn before the release. benchmarks/browsing.py times the same drag.
        """
        self.figure(graph)
        self.page.locator(f"#{graph} .js-plotly-plot").evaluate(
            """plot => {
                window.pictures = new Set();
                plot.on("plotly_afterplot", () => pictures.add(JSON.stringify(plot.data)));
            }"""
        )
        self.page.locator(f"#{slider}").scroll_into_view_if_needed()
        track = self.page.locator(f"#{slider} span[data-orientation]").first.bounding_box()
        thumb = self.page.locator(f"#{slider} [role=slider]").bounding_box()
        y = thumb["y"] + thumb["height"] / 2
        self.page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
        self.page.mouse.down()
        for move in range(3000):
            self.page.mouse.move(track["x"] + track["width"] * abs(move % 46 / 23 - 1), y)
            if (count := self.page.evaluate("pictures.size")) >= wanted:
                break
        self.page.mouse.up()
        return count


@pytest.fixture
def visit(browser, site, serve):
    """Opens a link in a new browser profile. The console must stay empty.

    It asks for `serve` so that tabs close before their servers stop.
    """
    contexts, complaints = [], []

    def open(link, server=site, **options):
        contexts.append(
            browser.new_context(**{"viewport": {"width": 1280, "height": 720}} | options)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(90_000)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        own = (server.url, "blob:", "data:", "file:")
        page.on("request", lambda r: r.url.startswith(own) or complaints.append(r.url))
        page.goto(link if ":/" in link else server.url + link)
        return Tab(page)

    open.complaints = complaints
    yield open
    for context in contexts:
        context.close()
    assert complaints == []

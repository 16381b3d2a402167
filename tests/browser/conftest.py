import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    # No name resolves, so that neither a page nor Chromium itself can leave this machine.
    "--host-resolver-rules=MAP factors.example.edu 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-smooth-scrolling",
    "--disable-gpu",
]
# It only ends a test that has failed.
PATIENCE_MS = 90_000


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("FACTORSCOPE_BROWSER") or next(
        filter(None, map(shutil.which, BROWSERS)), None
    )
    if path is None:
        reason = "Browser tests need Chromium on PATH, or its path in FACTORSCOPE_BROWSER"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="session")
def site(browser, server_class, tmp_path_factory):
    server = server_class(tmp_path_factory.mktemp("site"))
    yield server
    server.stop()
    assert server.log.read_text().splitlines()[1:] == []


@pytest.fixture
def store(site, monkeypatch):
    """Reads a file into the site's datasets for one test, and gives its id."""
    from factorscope.core import read_panel
    from factorscope.core._store import LOCAL_OWNER, datasets

    monkeypatch.setenv("FACTORSCOPE_HOME", str(site.log.parent / "home"))
    ids = []

    def save(file, **changes):
        ids.append(datasets.save(replace(read_panel(file), **changes), LOCAL_OWNER))
        return ids[-1]

    yield save
    for id in ids:
        datasets.delete(id, LOCAL_OWNER)


class Tab:
    """A Playwright page whose moves wait until it has settled.

    A target is a selector or a locator. To act on a page that is still at work, use `page`.
    """

    def __init__(self, page, altered):
        self.page, self.altered, self.listeners = page, altered, []

    def __getattr__(self, name):
        # What these change would outlast the test.
        self.altered |= name in ("context", "route", "emulate_media")
        return getattr(self.page, name)

    def on(self, event, listener):
        self.listeners.append((event, listener))
        self.page.on(event, listener)

    def settle(self):
        """Wait until no script, callback, job, timer, drawing or transition is under way."""
        try:
            self.page.wait_for_function("settled()")
        except Exception as error:
            error.add_note(f"Unfinished: {self.page.evaluate('unfinished()')}")
            raise
        return self

    def _find(self, target):
        self.settle()
        return self.page.locator(target) if isinstance(target, str) else target

    def show(self, target):
        """Scroll to it, and wait for the lazy gates that this opens."""
        found = self._find(target)
        found.scroll_into_view_if_needed()
        self.settle()
        return found

    def click(self, target, **options):
        self.show(target).click(**options)

    def press(self, target, key):
        self._find(target).press(key)

    def fill(self, target, text):
        self._find(target).fill(text)

    def set_input_files(self, target, files):
        self._find(target).set_input_files(files)

    def inner_text(self, target):
        return self._find(target).inner_text()

    def download(self, target):
        found = self.show(target)
        with self.page.expect_download() as caught:
            found.click()
        return caught.value

    def go(self, name, rolling="window=150&step=50"):
        """Follow the menu. Left alone, the rolling page would fit a window for every row."""
        link = self._find(self.page.locator("header nav").get_by_role("link", name=name))
        if name == "Rolling":
            href = f"{link.get_attribute('href')}&{rolling}"
            link.evaluate("(link, href) => link.setAttribute('href', href)", href)
        link.click()
        self.settle().page.locator("header nav [aria-current]", has_text=name).wait_for()
        assert name != "Rolling" or rolling in self.page.evaluate("location.search")

    def reload(self):
        self.settle().page.reload()

    def go_back(self):
        self.settle().page.go_back()

    def figure(self, id):
        plot = self._find(f"#{id} .js-plotly-plot")
        return json.loads(plot.evaluate("({data, layout}) => JSON.stringify({data, layout})"))

    def check_access(self):
        """axe-core finds nothing serious on the page."""
        from axe_playwright_python.sync_playwright import Axe

        found = Axe().run(self.settle().page).response["violations"]
        serious = [rule for rule in found if rule["impact"] in ("serious", "critical")]
        assert {rule["id"]: [node["html"] for node in rule["nodes"]] for rule in serious} == {}

    def click_plot(self, id, x, y):
        self.show(f"#{id}")
        box = self.page.locator(f"#{id} .nsewdrag").first.bounding_box()
        self.page.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])

    def drag(self, slider, graph, wanted):
        """Sweep a slider to and fro without resting, until `wanted` different pictures are drawn.

        Returns how many were drawn before the release. benchmarks/browsing.py times the same drag.
        """
        self.show(f"#{slider}")
        self.page.locator(f"#{graph} .js-plotly-plot").evaluate(
            """plot => {
                window.pictures = new Set();
                plot.on("plotly_afterplot", () => pictures.add(JSON.stringify(plot.data)));
            }"""
        )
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


@pytest.fixture(scope="session")
def spare_pages():
    """Emptied pages of earlier tests. One that has compiled the scripts opens at half the cost."""
    return []


def new_page(browser, **options):
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options)
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(path=Path(__file__).with_name("settled.js"))
    return context.new_page()


def emptied(page, server):
    """Storage is cleared from another document, where no script of the dashboard can refill it."""
    page.mouse.move(0, 0)
    page.goto(f"{server.url}/healthz")
    page.evaluate("localStorage.clear(), sessionStorage.clear()")
    page.context.clear_cookies()
    return page


@pytest.fixture
def visit(request, browser, site, serve, spare_pages):
    """Opens a link in a browser profile that holds no cookies or storage, and lets it settle.

    The console must stay empty. It asks for `serve` so that tabs leave before their servers stop.
    """
    opened, complaints, failures = [], [], request.session.testsfailed

    def open(link, server=site, size=(1280, 720), color_scheme="light", settle=True, **options):
        page = spare_pages.pop() if spare_pages and not options else new_page(browser, **options)
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.emulate_media(color_scheme=color_scheme)
        own = (server.url, "blob:", "data:", "file:")
        opened.append((tab := Tab(page, altered=bool(options)), server))
        tab.on("console", lambda message: complaints.append(message.text))
        tab.on("pageerror", lambda error: complaints.append(str(error)))
        tab.on("request", lambda r: r.url.startswith(own) or complaints.append(r.url))
        page.goto(link if ":/" in link else server.url + link)
        return tab.settle() if settle else tab

    open.complaints = complaints
    yield open
    for tab, server in reversed(opened):
        # Leaving cuts requests off, which is no fault of the page.
        for listener in tab.listeners:
            tab.page.remove_listener(*listener)
        if tab.altered or request.session.testsfailed > failures:
            tab.page.context.close()
        else:
            spare_pages.append(emptied(tab.page, server))
    assert complaints == []

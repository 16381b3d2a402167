"""The explorer, a lesson and the offline files in Firefox, which Playwright cannot drive."""

import os
import runpy
import shutil
import socket
from pathlib import Path

import pytest

Visitor = runpy.run_path(str(Path(__file__).parents[1] / "visitor.py"))["Visitor"]
SMALL = "/?data=draw_60_120_3_0.5_0.5_0.0_6_0_0.3_1"
BUSY = "return !!document.querySelector('[aria-busy=true], ._dash-loading-callback')"


class Firefox:
    def __init__(self, driver, until):
        self.driver, self.until = driver, until

    def run(self, code):
        return self.driver.execute_script(code, sandbox=None)

    def open(self, address):
        self.driver.navigate(address)
        self.run("window.errors = []; addEventListener('error', e => errors.push(e.message))")

    def picture(self, graph):
        """The shapes that Plotly has drawn, once there are some."""
        paths = f"document.querySelectorAll('#{graph} .cartesianlayer .trace path')"
        return self.until(lambda: self.run(f"return [...{paths}].map(p => p.getAttribute('d'))"))

    def redraws(self, graph, slider):
        from marionette_driver.keys import Keys

        # An answer on its way would move the handle, or redraw without a key.
        self.until(lambda: self.picture(graph) and not self.run(BUSY))
        before = self.picture(graph)
        handle = self.until(lambda: self.driver.find_elements("css selector", slider))[0]
        handle.send_keys(Keys.ARROW_RIGHT * 2)
        self.until(lambda: self.picture(graph) != before)
        return self.run("return errors") == []

    def background(self):
        return self.run("return getComputedStyle(document.body).backgroundColor")


@pytest.fixture(scope="module")
def firefox(tmp_path_factory, until):
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs Firefox on PATH")
    from marionette_driver.marionette import Marionette

    folder = tmp_path_factory.mktemp("firefox")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    driver = Marionette(
        bin=path,
        headless=True,
        port=port,
        workspace=str(folder),
        gecko_log=str(folder / "gecko.log"),
        # No name resolves, so that Firefox cannot leave this machine.
        prefs={"network.dns.disabled": True, "network.proxy.type": 0},
    )
    try:
        driver.start_session()
        driver.set_window_rect(width=1280, height=800)
        yield Firefox(driver, until)
    finally:
        profile = driver.instance.profile
        driver.cleanup()
        profile.cleanup()


@pytest.mark.filterwarnings("ignore:.telnetlib. is deprecated")  # Marionette imports it.
def test_the_pages_and_the_offline_files_draw_and_move(firefox, site, tmp_path):
    firefox.open(site.url + SMALL)
    assert firefox.redraws("spectrum", "#slider-b [role=slider]")
    light = firefox.background()
    firefox.driver.find_element("id", "theme").click()
    firefox.until(lambda: firefox.background() != light)

    firefox.open(f"{site.url}/learn/removal")
    assert firefox.redraws("lesson-plot", "main [role=slider]")

    for link, button, graph, slider in (
        (SMALL, "explorer-report", "spectrum", "#slider-b"),
        ("/learn/removal", "removal-file", "lesson-plot", "input[type=range]"),
    ):
        file = Visitor(site.url).open(link).file(button)
        (tmp_path / file["name"]).write_text(file["text"], "utf-8")
        firefox.open((tmp_path / file["name"]).as_uri())
        assert firefox.redraws(graph, slider)

"""What a user waits for in Chromium: redraws in a 2 s drag, and the first rolling curve."""

import shutil
import tempfile
import time

from common import seconds, server, unit
from playwright.sync_api import Page, sync_playwright

QUIET = "location.search && !document.querySelector('[aria-busy=true], .job.running')"
# True once b̂ is drawn over at least 85% of the time axis.
SPANNED = """() => {
    const plot = document.querySelector("#timeline .js-plotly-plot");
    const x = plot?.data?.find((trace) => trace.name === "b̂")?.x ?? [];
    const length = (ends) => new Date(ends.at(-1)) - new Date(ends[0]);
    return x.length > 1 && length(x) > 0.85 * length(plot.layout.xaxis.range);
}"""


def redraws(page: Page, slider: str) -> int:
    page.wait_for_function(QUIET)
    page.evaluate("window.redraws = 0")
    track = page.locator(f"#slider-{slider} .dash-slider-track").bounding_box()
    y = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + track["width"] - 1, y)
    page.mouse.down()
    start = time.perf_counter()
    while (share := (time.perf_counter() - start) / 2) < 1:
        page.mouse.move(track["x"] + track["width"] * (1 - share), y)
    count = page.evaluate("window.redraws")
    page.mouse.up()
    page.wait_for_timeout(1000)
    return count


def first_curve(page: Page, url: str) -> float:
    page.goto(f"{url}/data")
    page.wait_for_selector("#coverage .heatmaplayer image")
    return seconds(lambda: (page.click("nav >> text=Rolling"), page.wait_for_function(SPANNED)))


def main() -> None:
    u = unit()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as home:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        with server(home) as (url, _):
            cold = first_curve(page, url)
            page.wait_for_selector(".job.done", timeout=300_000)
            page.goto(url)
            page.wait_for_selector("#goodness :text('panels simulated from it lie')")
            count = "plot => { plot.on('plotly_afterplot', () => window.redraws++) }"
            page.locator("#spectrum .js-plotly-plot").evaluate(count)
            for slider in ("p", "b", "c", "row"):
                print(f"slider {slider}: {redraws(page, slider)} redraws in 2 s")
        with server(home) as (url, _):
            warm = first_curve(page, url)
    print(f"first rolling curve, nothing cached: {cold:.1f} s ({cold / u:.0f} U)")
    print(f"the whole curve after a restart:     {warm:.1f} s ({warm / u:.0f} U)")


if __name__ == "__main__":
    main()

"""What a user waits for in Chromium: redraws in a 2 s drag, and the first rolling curve.

Each drag starts two seconds after a first picture. Its redraws are set against those of a bare
`Plotly.react` of the same figure in the same tab, once for every frame of the screen.
"""

import shutil
import statistics
import tempfile
import time

from common import seconds, server, unit
from playwright.sync_api import Page, sync_playwright

PLOT = "#spectrum .js-plotly-plot"
ROUNDS = 5
BARE = """async (plot) => {
    const [{ data, layout }, end] = [plot, performance.now() + 2000];
    let count = 0;
    while (performance.now() < end) {
        const scale = 1 - (++count % 20) / 100;
        const moved = (t) => (t.name === "FRV law" ? { ...t, y: t.y.map((y) => y * scale) } : t);
        await Plotly.react(plot, data.map(moved), layout);
        await new Promise(requestAnimationFrame);
    }
    return count;
}"""
COUNT = """(plot) => {
    window.pictures = new Set();
    const law = () => plot.data.find((trace) => trace.name === "FRV law");
    plot.on("plotly_afterplot", () => pictures.add(`${law().x[50]} ${plot.data[0].y}`));
}"""
# True once b̂ is drawn over at least 85% of the time axis.
SPANNED = """() => {
    const plot = document.querySelector("#timeline .js-plotly-plot");
    const x = plot?.data?.find((trace) => trace.name === "b̂")?.x ?? [];
    const length = (ends) => new Date(ends.at(-1)) - new Date(ends[0]);
    return x.length > 1 && length(x) > 0.85 * length(plot.layout.xaxis.range);
}"""


def redraws(page: Page, url: str, slider: str, start: float) -> tuple[int, int]:
    """The different pictures in a drag across the slider, and bare Plotly's redraws."""
    page.goto(url)
    page.wait_for_selector(f"{PLOT} .bars")
    page.wait_for_timeout(2000)
    page.locator(PLOT).evaluate(COUNT)
    track = page.locator(f"#slider-{slider} span[data-orientation]").first.bounding_box()
    y = track["y"] + 8
    page.mouse.move(track["x"] + track["width"] * (1 - start) - 1, y)
    page.mouse.down()
    began = time.perf_counter()
    while (share := (time.perf_counter() - began) / 2) < 1:
        page.mouse.move(track["x"] + track["width"] * (1 - start) * (1 - share), y)
    count = page.evaluate("pictures.size")
    page.mouse.up()
    page.wait_for_timeout(500)
    page.wait_for_function("!document.querySelector('[aria-busy=true]')")
    return count, page.locator(PLOT).evaluate(BARE)


def drags(page: Page, url: str) -> None:
    for slider in ("b", "p", "c", "row"):
        # Each round starts elsewhere, so that the server has few of its frames.
        found = [redraws(page, url, slider, k / 100) for k in range(ROUNDS)]
        count, bare = (statistics.median(counts) for counts in zip(*found, strict=True))
        print(
            f"slider {slider}: {count} pictures in 2 s, {count / bare:.0%} of bare Plotly's {bare}"
        )


def first_curve(page: Page, url: str) -> float:
    page.goto(f"{url}/data")
    page.wait_for_function("location.search && !document.querySelector('[aria-busy=true]')")
    return seconds(lambda: (page.click("nav >> text=Rolling"), page.wait_for_function(SPANNED)))


def main() -> None:
    u = unit()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as home:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        with server(home) as (url, _):
            drags(page, url)
            cold = first_curve(page, url)
            page.wait_for_selector(".job.done", timeout=300_000)
        with server(home) as (url, _):
            warm = first_curve(page, url)
    print(f"first rolling curve, nothing cached: {cold:.1f} s ({cold / u:.0f} U)")
    print(f"the whole curve after a restart:     {warm:.1f} s ({warm / u:.0f} U)")


if __name__ == "__main__":
    main()

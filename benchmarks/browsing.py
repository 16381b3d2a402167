"""What a user waits for in Chromium: a first picture, redraws in a drag, and a rolling curve.

Each drag starts two seconds after a first picture. Its redraws are set against those of a bare
`Plotly.react` of the same figure in the same tab, once for every frame of the screen. A cold link
is set against a bare page that only loads the whole of plotly.js and draws the same figure.
"""

import json
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from common import seconds, server, unit
from playwright.sync_api import Browser, Page, sync_playwright
from plotly.offline import get_plotlyjs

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
FIRST = """new MutationObserver((_, observer) => {
    if (!document.querySelector(".bars")) return;
    window.first = performance.now();
    observer.disconnect();
}).observe(document, { childList: true, subtree: true })"""
# True once b̂ is drawn over at least 85% of the time axis.
SPANNED = """() => {
    const plot = document.querySelector("#timeline .js-plotly-plot");
    const x = plot?.data?.find((trace) => trace.name === "b̂")?.x ?? [];
    const length = (ends) => new Date(ends.at(-1)) - new Date(ends[0]);
    return x.length > 1 && length(x) > 0.85 * length(plot.layout.xaxis.range);
}"""


def cpu_clock(page: Page) -> Callable[[], float]:
    """The seconds of CPU that the page's main thread has used, which other work hardly changes."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def read() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(own["value"] for own in metrics if own["name"] == "TaskDuration")

    return read


def first_picture(browser: Browser, link: str) -> tuple[float, float, str]:
    """In a new profile: the seconds until bars are drawn, the page's CPU time, and the figure."""
    page = browser.new_page()
    clock = cpu_clock(page)
    page.add_init_script(FIRST)
    page.goto(link, wait_until="commit")
    waited = page.wait_for_function("window.first", timeout=120_000).json_value() / 1000
    cpu = clock()
    figure = page.locator(".js-plotly-plot").first.evaluate("({data, layout}) => ({data, layout})")
    page.close()
    return waited, cpu, json.dumps(figure)


def cold_links(browser: Browser, url: str, folder: Path) -> None:
    figure = first_picture(browser, url)[2]
    (folder / "plotly.js").write_text(get_plotlyjs(), "utf-8")
    (folder / "bare.html").write_text(
        '<meta charset="utf-8"><div id="plot"></div><script src="plotly.js"></script>'
        f'<script>Plotly.newPlot("plot", {figure})</script>'
    )
    links = {
        "a bare page": lambda _: (folder / "bare.html").as_uri(),
        "a cached window": lambda _: url,
        "a new window": lambda k: f"{url}/?v=1&rows={790 + k}",
    }
    rounds = [[first_picture(browser, at(k)) for at in links.values()] for k in range(ROUNDS)]
    medians = [
        [statistics.median(found[i][part] for found in rounds) for part in (0, 1)]
        for i in range(len(links))
    ]
    for name, (waited, cpu) in zip(links, medians, strict=True):
        share = waited / medians[0][0]
        print(f"first picture, {name}: {waited:.1f} s, {share:.1f} times bare; CPU {cpu:.2f} s")


def redraws(page: Page, url: str, slider: str, start: float) -> tuple[int, int, float]:
    """The different pictures in a drag, bare Plotly's redraws, and the ratio of CPU for each."""
    page.goto(url)
    page.wait_for_selector(f"{PLOT} .bars")
    page.wait_for_timeout(2000)
    page.locator(PLOT).evaluate(COUNT)
    track = page.locator(f"#slider-{slider} span[data-orientation]").first.bounding_box()
    y = track["y"] + 8
    page.mouse.move(track["x"] + track["width"] * (1 - start) - 1, y)
    page.mouse.down()
    clock = cpu_clock(page)
    idle, began = clock(), time.perf_counter()
    while (share := (time.perf_counter() - began) / 2) < 1:
        page.mouse.move(track["x"] + track["width"] * (1 - start) * (1 - share), y)
    count, used = page.evaluate("pictures.size"), clock() - idle
    page.mouse.up()
    page.wait_for_timeout(500)
    page.wait_for_function("!document.querySelector('[aria-busy=true]')")
    idle, bare = clock(), page.locator(PLOT).evaluate(BARE)
    return count, bare, (used / max(count, 1)) / ((clock() - idle) / bare)


def drags(page: Page, url: str) -> None:
    for slider in ("b", "p", "c", "row"):
        # Each round starts elsewhere, so that the server has few of its frames.
        found = [redraws(page, url, slider, k / 100) for k in range(ROUNDS)]
        count, bare, cpu = (statistics.median(counts) for counts in zip(*found, strict=True))
        print(
            f"slider {slider}: {count} pictures in 2 s, {count / bare:.0%} of bare Plotly's {bare},"
            f" each at {cpu:.2f} times its CPU"
        )


def first_curve(page: Page, url: str) -> float:
    page.goto(f"{url}/data")
    page.wait_for_function("location.search && !document.querySelector('[aria-busy=true]')")
    return seconds(lambda: (page.click("nav >> text=Rolling"), page.wait_for_function(SPANNED)))


def main() -> None:
    u = unit()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as home:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        with server(home) as (url, _):
            cold_links(browser, url, Path(home))
            drags(page, url)
            cold = first_curve(page, url)
            page.wait_for_selector(".job.done", timeout=300_000)
        with server(home) as (url, _):
            warm = first_curve(page, url)
    print(f"first rolling curve, nothing cached: {cold:.1f} s ({cold / u:.0f} U)")
    print(f"the whole curve after a restart:     {warm:.1f} s ({warm / u:.0f} U)")


if __name__ == "__main__":
    main()

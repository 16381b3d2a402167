"""What every plot offers: readable tooltips, and export. The plots are found, never listed."""

import io
from base64 import b64encode
from importlib.resources import files
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from factorscope.app._figures.style import AID, axis, figure, line, plain
from factorscope.app._pages import all_pages
from factorscope.core._panels import csv_text

SMALL = "data=draw_60_400_3_0.5_0.5_0.0_6_0_0.3_1"
# Settings that keep each page's jobs short.
QUICK = {
    "/": "max_factors=6",
    "/factors": "max_factors=2",
    "/rolling": "window=200&step=100",
    "/risk": "data=simulated&window=60&hold=60&start=2023-04&from=2010&to=2010&n=40",
    "/lab": "draws=2&repeats=1&factors=none&shape=100x100&preset=noise",
}
# For each text in a tooltip: its words, its colour, and the colours of the boxes around it.
TOOLTIPS = """(plot) => ["light", "dark"].flatMap((theme) => {
    document.documentElement.dataset.theme = theme;
    const paint = (part) => {
        const { fill, fillOpacity } = getComputedStyle(part);
        const [r, g, b, a = 1] = fill.match(/[\\d.]+/g).map(Number);
        return [r, g, b, a * fillOpacity];
    };
    const texts = [...plot.querySelectorAll(".hoverlayer text")].filter((text) => text.textContent);
    return texts.map((text) => {
        const tip = text.closest(".hoverlayer > *");
        const box = tip.querySelector(text.matches(".name") ? "rect" : ":scope > :is(path, .bg)");
        return [theme, text.textContent, paint(text), paint(box)];
    });
})"""
HOVER = """(plot) => {
    const found = [];
    plot.data.forEach((trace, curveNumber) => {
        if (trace.visible === false || ["skip", "none"].includes(trace.hoverinfo)) return;
        const subplot = (trace.xaxis ?? "x") + (trace.yaxis ?? "y");
        const point = trace.z ? { xpx: 60, ypx: 60 } : null;
        const first = Math.max([...(trace.y ?? [])].findIndex?.((y) => y !== null) ?? 0, 0);
        found.push([point ?? [{ curveNumber, pointNumber: first }], subplot]);
    });
    return found;
}"""
# Every plot in sight has drawn the figure that Dash holds, and offers its export.
DRAWN = """() => [...document.querySelectorAll(".plot")].every((holder) => {
    const [graph, plot] = [".dash-graph", ".js-plotly-plot"].map((s) => holder.querySelector(s));
    const held = graph?.id && dash_component_api.getLayout(graph.id).props.figure;
    if (!holder.checkVisibility() || held?.data?.length === 0) return true;
    if (!plot?.data?.length || (held && held.data.length !== plot.data.length)) return false;
    return plot.querySelector(".export")?.checkVisibility();
})"""


def contrast(ink, ground):
    """WCAG's ratio, of two opaque colours."""
    assert ink[3] == ground[3] == 1
    srgb = np.array([ink[:3], ground[:3]]) / 255
    linear = np.where(srgb > 0.04045, ((srgb + 0.055) / 1.055) ** 2.4, srgb / 12.92)
    dark, light = sorted(linear @ [0.2126, 0.7152, 0.0722] + 0.05)
    return light / dark


def every_plot(tab):
    tab.evaluate("document.querySelectorAll('details').forEach((fold) => fold.open = true)")
    for run in tab.locator("button[id$=-run]").evaluate_all("all => all.map(({ id }) => id)"):
        tab.click(f"#{run}")
        tab.locator(f"#{run.removesuffix('-run')}-job.done").wait_for()
    for region in tab.settle().locator("[data-view]").element_handles():
        region.evaluate("(region) => region.scrollIntoView()")
        tab.settle()
    tab.wait_for_function(DRAWN)
    return tab.locator(".js-plotly-plot:visible:has(.export:visible)").all()


def tooltips(plot):
    """Those at each trace's first point, and under the mouse, which alone gives a unified one."""
    found = []
    for where in plot.evaluate(HOVER):
        plot.evaluate(
            "(plot, where) => (Plotly.Fx.unhover(plot), Plotly.Fx.hover(plot, ...where))", where
        )
        found += plot.evaluate(TOOLTIPS)
    plot.locator(".nsewdrag").first.hover(force=True)
    return found + plot.evaluate(TOOLTIPS)


def export(tab, plot, format):
    plot.get_by_role("button", name="Export this plot").press("Enter")
    with tab.expect_download() as download:
        plot.get_by_role("button", name=format).press("Enter")
    return download.value.suggested_filename, download.value.path().read_bytes()


@pytest.mark.parametrize("path", [page.path for page in all_pages() if page.menu])
def test_every_plot_has_readable_tooltips_and_a_table(visit, path):
    tab, read = visit(f"{path}?{SMALL}&{QUICK.get(path, '')}"), []
    for plot in every_plot(tab):
        # The server starts only some of Plotly's trace types, and any other becomes a scatter.
        assert plot.evaluate("p => p._fullData.every((t) => t.type === p.data[t.index].type)")
        read += tooltips(plot)
        table = pd.read_csv(io.StringIO(plot.evaluate("(plot) => factorscope.csvOf(plot)")))
        assert table.select_dtypes("number").count().sum() > 0
    assert read or path == "/data"
    assert [tip for tip in read if contrast(*tip[2:]) < 4.5 or tip[1].endswith("...")] == []


def test_a_plot_is_saved_on_white_from_the_dark_theme_by_keyboard_or_touch(visit):
    tab = visit(f"/?{SMALL}", color_scheme="dark", has_touch=True)
    plot, bars = tab.locator("#spectrum .js-plotly-plot"), tab.figure("spectrum")["data"][0]
    name, content = export(tab, plot, "SVG")
    assert name.startswith("simulated-") and name.endswith("spectrum.svg")
    texts = list(ElementTree.fromstring(content).iterfind(".//{*}text"))
    words = " ".join("".join(text.itertext()) for text in texts)
    assert all(part in words.lower() for part in ("eigenvalue λ", "frv law", "simulated"))
    assert b"fill: rgb(25, 32, 44)" in content and b'fill="#ffffff"' in content

    table = pd.read_csv(io.BytesIO(export(tab, plot, "CSV")[1])).set_index("trace")
    assert table.loc["Eigenvalues", "Density"].tolist() == bars["y"]
    assert len(table.loc["FRV law"]) > 50 and "Edges" not in table.index

    plot.get_by_role("button", name="Export this plot").tap()
    tab.check_access()
    with tab.expect_download() as download:
        plot.get_by_role("button", name="PNG").tap()
    png = download.value.path().read_bytes()
    assert png[1:4] == b"PNG" and int.from_bytes(png[16:20], "big") > 2000
    expect(plot.get_by_role("button")).to_have_count(1)


@pytest.fixture(scope="module")
def csv_of(browser):
    page = browser.new_page()
    page.add_script_tag(content=(files("factorscope.assets") / "table.js").read_text("utf-8"))
    yield lambda figure: page.evaluate("(figure) => factorscope.csvOf(figure)", figure)
    page.close()


def packed(array):
    shape = ", ".join(map(str, array.shape))
    return {"dtype": array.dtype.str[1:], "bdata": b64encode(array).decode(), "shape": shape}


def test_a_heatmap_is_the_matrix_that_the_library_would_write(csv_of):
    names = ["=1+1", "-2", 'A,"B"', "<b>&amp;é</b>", "x;@y", "%{z}", " '+a", "l\r\n=m"]
    z = np.random.default_rng(0).uniform(0.1, 1, (8, 8)) * [1, -1, 1, 1, 1, 1, 1, np.nan]
    shown = [plain(name) for name in names]
    heat = {"type": "heatmap", "x": shown, "y": shown, "z": packed(z)}
    assert csv_of(figure([heat])) == csv_text(pd.DataFrame(z, names, names))


def test_curves_share_a_row_for_each_date_and_give_what_their_tooltips_do(csv_of):
    days = ["2020-01-02", "2020-01-03", "2020-01-06"]
    traces = [
        line("b̂", days[1:], [], {}) | {"y": packed(np.array([-3, 4], "i2"))},
        line("VIX", days, [0, 1, 0.5], {}, customdata=[10, 30, 20], hovertemplate="%{customdata}"),
        line("Cursor", days[:1], [0], {}, meta=AID),
    ]
    assert csv_of(figure(traces, xaxis=axis("Day"))).splitlines() == [
        "Day,b̂,VIX",
        "2020-01-02,,10",
        "2020-01-03,-3,30",
        "2020-01-06,4,20",
    ]

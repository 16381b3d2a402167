"""The curves that `assets/scene.js` interpolates, against the law itself."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from plotly.offline import get_plotlyjs

from factorscope.app._figures.frame import frame_for
from factorscope.app._figures.scene import spectrum_scene
from factorscope.app._figures.spectrum import spectrum_figure
from factorscope.core import AR1Law, simulate_panel
from factorscope.core._spectra.divergence import RECIPES
from factorscope.core._window import Window

# The largest that the stylesheet lets the plot be.
WIDTH, HEIGHT = 940, 570
POINTS = [(0, 0.0), (1, 0.03), (4, 0.22), (7, 0.47), (9, 0.61), (11, 0.8), (13, 0.93), (14, 0.95)]


@pytest.fixture(scope="module")
def views(browser):
    page = browser.new_page()
    page.add_script_tag(content=(files("factorscope.assets") / "scene.js").read_text("utf-8"))
    each = "([scene, points]) => points.map((point) => factorscope.viewAt(scene, ...point))"
    yield lambda scene, points: page.evaluate(each, [scene, points])
    page.close()


def named(figure, name):
    return next(trace for trace in figure["data"] if trace["name"] == name)


def pixels(x, y, frame):
    low, high = frame.edges[[0, -1]]
    up = (
        np.log(np.maximum(y, frame.floor) / frame.floor) / np.log(2000)
        if frame.log_y
        else y / frame.top
    )
    return np.c_[(x - low) / (high - low) * WIDTH, up * HEIGHT]


def farthest(points, line):
    """The greatest distance from a point in view to a polyline."""
    points = points[(points >= 0).all(axis=1) & (points <= [WIDTH, HEIGHT]).all(axis=1)]
    start, step = line[:-1], np.diff(line, axis=0)
    offset = points[:, None] - start
    along = np.clip((offset * step).sum(axis=2) / np.maximum((step**2).sum(axis=1), 1e-12), 0, 1)
    return np.linalg.norm(offset - along[..., None] * step, axis=2).min(axis=1).max()


@pytest.mark.parametrize("log", [(False, False), (True, False), (False, True)], ids=str)
@pytest.mark.parametrize(("n", "t"), [(200, 400), (150, 151), (160, 158), (40, 900), (200, 60)])
def test_the_drawn_curve_is_within_a_pixel_of_the_law(views, n, t, log):
    window = Window(pd.DataFrame(simulate_panel(n, t, p=3, rho=0.4, seed=0)))
    frame, recipe = frame_for(window.components, *log), RECIPES["smooth"](n, t)
    drawn = views(spectrum_scene(window.remainders(14), frame), POINTS)
    for (p, b), view in zip(POINTS, drawn, strict=True):
        law = AR1Law(float(recipe.law_b(np.array([b]), p)[0]), recipe.ratio(p))
        low, high = law.support
        x = low + (high - low) * np.sin(np.linspace(1e-2, np.pi / 2, 900)) ** 4
        y = law.pdf(x) * (x * np.log(10) if frame.log_x else 1)
        curve = named(view["figure"], "FRV law")
        line = pixels(np.array(curve["x"]), np.array(curve["y"]), frame)
        assert farthest(pixels(frame.place(x), y, frame), line) < 1, (p, b)


@pytest.mark.parametrize("noise", ["ar1", "arma", "volatility"])
def test_the_browser_draws_what_the_server_would(views, noise):
    window = Window(pd.DataFrame(simulate_panel(80, 160, p=2, rho=0.4, seed=0)))
    frame, points = frame_for(window.components), [(0, 0.1), (1, 0.0), (2, 0.42)]
    drawn = views(spectrum_scene(window.remainders(2, noise), frame), points)
    for (p, b), view in zip(points, drawn, strict=True):
        shown = window.overlay(p, b, noise)
        figure, found = spectrum_figure(shown, frame), view["figure"]
        assert [t["name"] for t in found["data"]] == [t["name"] for t in figure["data"]]
        assert named(found, "Spikes")["x"] == named(figure, "Spikes")["x"]
        lines = [
            pixels(*(np.array(named(f, "FRV law")[axis]) for axis in "xy"), frame)
            for f in (figure, found)
        ]
        assert farthest(*lines) < 1
        assert view["divergence"] == pytest.approx(shown.divergence, rel=0.02, abs=1e-5)


def test_moving_only_the_points_gives_the_picture_of_a_full_redraw(browser):
    window = Window(pd.DataFrame(simulate_panel(60, 130, p=3, rho=0.4, seed=0)))
    scene = spectrum_scene(window.remainders(8), frame_for(window.components))
    page = browser.new_page()
    page.set_content('<div id="a" style="height:400px"></div><div id="b" style="height:400px">')
    page.add_script_tag(content=get_plotlyjs())
    page.add_script_tag(content=(files("factorscope.assets") / "scene.js").read_text("utf-8"))
    pairs = page.evaluate(
        """async ([scene, points]) => {
            const marks = (plot) => [...plot.querySelectorAll(".cartesianlayer :is(path, text)")]
                .map((e) => [e.getAttribute("d"), e.getAttribute("transform"), e.textContent] + "")
                .sort();
            const pairs = [];
            for (const point of points) {
                const { figure } = factorscope.viewAt(scene, ...point);
                b.replaceChildren();
                for (const holder of [a, b]) await factorscope.plot(holder, figure);
                pairs.push([marks(a), marks(b)]);
            }
            return pairs;
        }""",
        [scene, [(3, 0.0), (3, 0.1), (3, 0.8), (5, 0.7), (0, 0.7), (1, 0.3), (2, 0.3), (8, 0.0)]],
    )
    page.close()
    for moved, fresh in pairs:
        assert len(moved) > 30 and moved == fresh

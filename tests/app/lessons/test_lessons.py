from dataclasses import replace

import numpy as np
import pytest

from factorscope.app._figures import seen_and_unseen_figure
from factorscope.app._lessons.course import LESSONS
from factorscope.app._lessons.deck import deck
from factorscope.app._lessons.lesson import Room
from factorscope.app._lessons.teaching import EXERCISES
from factorscope.app._services.datasets import Library
from factorscope.app._services.query import Query
from factorscope.core import assess

BY_SLUG = {lesson.slug: lesson for lesson in LESSONS}


def slide(slug, seed=0, **settings):
    controls = [control for control in BY_SLUG[slug].controls if not control.in_scene]
    values = {control.name: control.read(Query(settings)) for control in controls}
    return BY_SLUG[slug].slide(Room(Library().default, 14), seed, **values)


def run(code):
    names = {}
    exec(code, names)
    return names


@pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
@pytest.mark.parametrize("slug", list(BY_SLUG)[4:11])
def test_a_lessons_lines_give_its_histogram(slug):
    shown = slide(slug, answer="shown")
    bars = (
        shown.picture["steps"][0]["traces"] if "steps" in shown.picture else shown.picture["data"]
    )[0]
    values = run(shown.code)["result"].spectra[0]
    width = bars["x"][-1] / (len(bars["x"]) - 0.5)
    counts = [((k * width < values) & (values < (k + 1) * width)).sum() for k in range(10)]
    assert [round(y * width * values.size) for y in bars["y"][:10]] == counts


@pytest.mark.parametrize("seed", range(4))
def test_the_fit_improves_for_ever_only_on_the_days_that_it_saw(seed):
    shown = slide("holding-up", seed, answer="shown", k=4)
    seen, unseen = (np.array(trace["y"]) for trace in shown.picture["data"][:2])
    assert (np.diff(seen) > 0).all() and unseen[-1] < unseen.max() - 0.05
    assert abs(int(shown.stats[-1].value) - int(shown.stats[-1].meaning.split()[-1])) <= 1
    if not seed:
        curve = assess(run(shown.code.partition("result =")[0])["returns"]).curve
        assert unseen[:10] == pytest.approx(curve.to_numpy()[:10], abs=1e-3)


@pytest.mark.parametrize("slug", ["fit", "holding-up"])
def test_a_puzzle_hides_its_answer_until_asked(slug):
    assert "truth" not in repr(slide(slug)).lower() and "Held-out" not in repr(slide(slug))
    assert "truth" in repr(slide(slug, answer="shown")).lower()


@pytest.mark.parametrize(
    ("slug", "expression", "written"),
    [
        ("prices", "np.corrcoef(returns.T)[0, 1]", "{:+.2f}"),
        (
            "matrix",
            "np.corrcoef(returns.T)[np.kron(np.eye(3), 1 - np.eye(8)) > 0].mean()",
            "{:+.2f}",
        ),
        ("factor", "np.var(stock - 0.3 * factor) / np.var(stock)", "{:.0%}"),
        ("eigenvalue", "1 + np.corrcoef(returns.T)[0, 1] * np.sin(np.radians(30))", "{:.2f}"),
        ("portfolio", "promised", "{:.1%}"),
        ("through-time", "history.strength.loc[:'2014-02'].iloc[-1].count()", "{}"),
    ],
)
def test_a_lessons_lines_give_its_first_number(slug, expression, written):
    shown = slide(slug)
    assert shown.stats[0].value == written.format(eval(expression, run(shown.code)))


def test_the_course_starts_from_prices_and_its_old_start_still_opens(app, visitor):
    assert "1. Prices move together" in visitor(app, "/learn").text()
    assert visitor(app, "/learn?v=1&c=0.75&seed=2").state["c"] == 0.75


def test_the_plan_fills_50_minutes_and_only_one_sheet_has_the_solutions(app, visitor):
    assert "A plan for 50 minutes" in visitor(app, "/learn/plan").text()
    blank, solved = (visitor(app, f"/learn/{slug}").text() for slug in ("worksheet", "solutions"))
    for _, text, answer in EXERCISES:
        assert text in blank and answer not in blank and answer in solved


def test_a_datasets_name_stays_text_among_the_numbers():
    source = replace(Library().default, key="named")
    source = replace(source, dataset=replace(source.dataset, name="<i>Bulk"))
    (shown,) = deck(
        BY_SLUG["removal"], Room(source, 14), {"seed": [0], "p": [1], "panel": ["dataset"]}
    )
    assert "&lt;i&gt;Bulk" in shown["stats"]


def test_a_value_between_steps_opens_as_it_was_sent(app, visitor):
    tab = visitor(app, "/learn/removal?v=1&p=3&panel=dataset")
    tab.view("removal-slides")
    deck = tab.props["removal-deck"]["data"]
    assert [own["at"]["p"] for own in deck] == list(range(21)) and not deck[0]["simulated"]
    tab = visitor(app, "/learn/memory?v=1&b=0.33")
    tab.view("memory-slides")
    assert 0.33 in [own["at"]["b"] for own in tab.props["memory-deck"]["data"]]


def test_a_held_out_curve_that_plunges_leaves_the_rest_readable():
    seen = np.linspace(0, 1, 30)
    unseen = np.r_[0, 0.3, 0.35, -np.geomspace(0.01, 2000, 27)]
    figure = seen_and_unseen_figure(seen, unseen, 29, 14)
    low, high = figure["layout"]["yaxis"]["range"]
    assert -0.3 < low < 0 < 1 < high and low < min(figure["data"][-1]["y"])

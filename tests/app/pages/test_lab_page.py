import io
import re

import pandas as pd
import pytest

from factorscope.app._services import draws
from factorscope.app._services.jobs import Jobs
from factorscope.core import fit, simulate_panel

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


def executed(tab, id):
    names = {}
    exec(tab.text(id), names)
    return names


def test_the_lab_opens_its_draw_in_the_explorer(app, visitor):
    tab = visitor(app, "/lab?n_series=60&n_obs=90&p=2&seed=5&noise=tails")
    tab.view("answers")
    explorer = visitor(app, tab.props["draw-link"]["href"])
    result = fit(simulate_panel(60, 90, p=2, inverse_snr=0.5, rho=0.5, noise="tails", seed=5))
    assert (explorer.state["p"], explorer.state["b"]) == (2, round(result.b, 2))
    assert f"b̂ = {result.b:.2f}" in tab.text("answers")


def test_the_labs_lines_give_its_counts(app, visitor):
    link = "/lab?n_series=50&n_obs=60&n_weak=2&beta=0.1&noise=chain&preset=noise&structure=cross"
    tab = visitor(app, link)
    tab.view("answers")
    counts = executed(tab, "draw-code")["counts"]
    assert re.findall(r"(\d) [✓✗]", tab.text("answers")) == [str(k)[-1] for k in counts.values()]
    tab.click("experiment-run", draws=2, run_seed=3, run_pooling="mean")
    tab.finish("experiment")
    shown = pd.read_csv(io.StringIO(tab.file("experiment-csv")["text"]))
    assert set(shown["pooling"]) == {"mean"}
    assert executed(tab, "experiment-code")["counts"].mean() == shown["mean_p"][0]


def test_a_released_id_keeps_its_spelling_and_a_new_noise_extends_it():
    for id in (
        "draw_60_30_2_0.5_0.5_0.0_6_0_0.3_1",
        "draw_60_30_2_0.5_0.5_0.0_6_0_0.3_1_0.7_chain",
        "draw_60_30_2_0.5_0.5_0.5_6_0_0.3_1_1.0_gaussian_mean",
    ):
        assert draws.draw_id(*draws.parse_draw(id)) == id


def test_a_link_cannot_have_more_weak_factors_than_factors(app, visitor):
    weak = visitor(app, "/lab?p=2&n_weak=7").props["lab-n_weak"]
    assert (weak["value"], weak["max"]) == (2, 2)


@pytest.mark.parametrize("kind", ["comparison", "experiment"])
def test_nothing_starts_until_run_is_pressed_for_these_settings(app, visitor, kind, monkeypatch):
    started = app.server.extensions["factorscope"].jobs._jobs.values()
    monkeypatch.setattr(Jobs, "_work", lambda _, job: job.answered.set())
    tab = visitor(app, "/lab?repeats=1&draws=2")
    tab.view(kind)
    assert not started
    tab.click(f"{kind}-run")
    tab.view(kind)
    (job,) = started
    assert job.state == "running"
    tab.view(kind, repeats=2, draws=3)
    assert list(started) == [job]
    assert job.stop.is_set()
    assert not tab.props[f"{kind}-run"]["hidden"]

import dataclasses
import io
import re

import numpy as np
import pandas as pd
import pytest

from factorscope.app._figures.rolling import rolling_figure
from factorscope.app._pages.rolling.settings import EXTRAS, SLOW_COUNTS
from factorscope.app._server.factory import create_app
from factorscope.app._services.datasets import Origin
from factorscope.core import read_panel, rolling, simulate_panel


@pytest.fixture
def jobs(app):
    return app.server.extensions["factorscope"].jobs


def traces(figure):
    return {trace["name"]: trace for trace in figure["data"]}


def results(tab):
    return pd.read_csv(io.StringIO(tab.file("rolling-csv")["text"]), index_col=0)


def test_too_long_a_window_is_refused(app, visitor):
    assert "only 399" in visitor(app, "/rolling").view("rolling", window=400)["error"]


def test_a_clicked_date_opens_the_same_window_in_the_explorer(app, visitor):
    tab = visitor(app, "/rolling?window=190&step=10")
    tab.finish("rolling")
    table = results(tab)
    assert "There are no market series" in tab.text("rolling-market")
    tab.change("timeline", clickData={"points": [{"x": "2009-01-01 12:00"}]})
    tab.view("rolling-moment")
    end = tab.state["to"]
    assert abs(pd.Timestamp(end) - pd.Timestamp("2009-01-01")).days <= 7
    assert f"b̂ = {table.loc[end, 'b']:.2f}" in tab.text("moment-text")
    explorer = visitor(app, tab.props["moment-link"]["href"])
    assert "T = 190 rows" in explorer.text("slider-c-hint")
    assert explorer.state["to"] == end
    assert explorer.state["b"] == round(table.loc[end, "b"], 2)


def test_crises_are_marked_on_real_dates_only(app, visitor):
    for data, names in (("", ["Lehman"]), ("simulated", [])):
        tab = visitor(app, f"/rolling?data={data}&window=100&step={600 if data else 150}")
        tab.finish("rolling", show=[*EXTRAS, "edge"])
        figure = tab.props["timeline"]["figure"]
        assert [note["text"] for note in figure["layout"]["annotations"]] == names
        assert "Edge test" in tab.text("timeline-key")
    b, fear = (traces(figure)[name] for name in ("b̂", "Simulated volatility"))
    expected = pd.Series(b["y"], b["x"]).corr(pd.Series(fear["y"], fear["x"]))
    assert f"Simulated volatility{expected:+.2f}" in tab.text("rolling-stats").replace("−", "-")
    assert b["yaxis"] == traces(figure)["True b"]["yaxis"]
    assert b["yaxis"] != traces(figure)["Measured lag-1"]["yaxis"]


def test_the_lines_of_python_give_the_table_with_every_count(app, visitor):
    tab = visitor(app, "/rolling?window=150&step=100&start=2008-03&max_factors=8")
    tab.finish("rolling", show=list(SLOW_COUNTS))
    tab.view("rolling-code")
    shown, found = results(tab), {}
    exec(tab.text("rolling-code").replace("n_jobs=-1", "n_jobs=1"), found)
    columns = ["b", *SLOW_COUNTS]
    assert found["table"][columns].to_numpy() == pytest.approx(shown[columns].to_numpy())
    drawn = traces(tab.props["timeline"]["figure"])
    assert {name: drawn[label]["y"] for name, label in SLOW_COUNTS.items()} == {
        name: shown[name].tolist() for name in SLOW_COUNTS
    }


def test_times_of_day_are_kept_midnight_too(prices_file, visitor):
    dataset = read_panel(prices_file)
    hours = pd.date_range("2024-03-01 01:00", periods=399, freq="h")
    hourly = dataclasses.replace(dataset, returns=dataset.returns.set_axis(hours))
    tab = visitor(create_app((hourly, Origin((), ""))), "/rolling?window=120&step=60")
    tab.finish("rolling")
    figure = tab.props["timeline"]["figure"]
    assert pd.DatetimeIndex(traces(figure)["b̂"]["x"]).equals(hours[119::60])
    assert "%H:%M" in figure["layout"]["xaxis"]["hoverformat"]
    tab.change("timeline", clickData={"points": [{"x": "2024-03-06"}]})
    tab.view("rolling-moment")
    assert tab.state["to"] == "2024-03-06 00:00:00"


@pytest.mark.parametrize(
    ("labels", "last"),
    [
        (pd.RangeIndex(1, 81), 80),
        (pd.period_range("2000-01", periods=80, freq="M"), "2006-08-01"),
        (pd.date_range("2020-01-01", periods=80).strftime("%d/%m/%Y"), "2020-03-20"),
        (pd.Index([f"trial {i}" for i in range(80)]), 2),
    ],
)
def test_a_table_alone_makes_the_figure(labels, last):
    table = rolling(simulate_panel(50, 80, p=2).set_axis(labels), 60, 10, 4, edge=True)
    drawn = traces(rolling_figure(table))
    assert set(drawn) == {"b̂", "Measured lag-1", "p̂", "Edge test"}
    assert drawn["b̂"]["x"][-1] == last
    np.testing.assert_allclose(drawn["b̂"]["y"], table["b"], rtol=1e-4)


def test_bands_lead_to_a_tracks_members_and_an_events_period(app, visitor):
    tab = visitor(app, "/rolling?data=changing&step=250&sectors=Consumer,Energy,Industrials")
    tab.finish("tracks")
    figure = tab.props["tracks-figure"]["data"]
    labels = [re.sub("<.*?>", "", note["text"]) for note in figure["layout"]["annotations"]]
    shares = pd.read_csv(io.StringIO(tab.file("tracks-strength")["text"]), index_col=0).mean()
    assert list(shares.index) == ["All series together", "Energy", "Consumer"]
    assert labels == [f"{name}  {share:.1%}" for name, share in shares.items()]
    assert "Its main series are CON" in tab.text("track-text")
    assert "Consumer appears" in tab.text("tracks-list")
    events = pd.read_csv(io.StringIO(tab.file("tracks-events")["text"]))
    assert abs(pd.Timestamp(events["date"][0]) - pd.Timestamp("2015-10-05")).days < 14
    mark = traces(figure)["Appears"]["customdata"][0]
    tab.change("tracks", clickData={"points": [{"customdata": mark}]})
    assert tab.state["from"] == events["date"][0]
    assert len(pd.bdate_range(tab.state["from"], tab.state["to"])) == 378
    tab.change("tracks", clickData={"points": [{"customdata": "T2"}]})
    tab.view("tracks")
    assert tab.text("track-name") == "Energy"
    assert {name[:3] for name in tab.props["track-members"]["figure"]["data"][0]["y"]} == {"ENE"}
    tab.view("rolling-code")
    found = {}
    exec(tab.text("rolling-code").replace("n_jobs=-1", "n_jobs=1"), found)
    assert found["history"].names.tolist() == list(shares.index)


def test_too_few_series_for_bands_leave_the_curves(app, visitor):
    tab = visitor(app, "/rolling?data=simulated&step=900&keep=ENE01,ENE02,TEC01")
    assert "error" not in tab.view("tracks")
    assert "3 series, too few" in tab.text("tracks-notes")
    tab.view("tracks", max_factors="0")
    assert tab.text("tracks-notes").startswith("The cap on p is 0")


def test_a_bad_window_stops_the_job(app, visitor, jobs):
    tab = visitor(app, "/rolling?data=simulated&step=1&window=301")
    tab.view("rolling")
    assert tab.view("rolling", window="x")["error"]
    assert not jobs._live()
    tab.view("rolling", window="301")
    assert "Cancelled" not in tab.text("rolling-status")
    tab.view("rolling", window="x")


def test_files_outlast_their_jobs(app, jobs, visitor):
    tab = visitor(app, "/rolling?window=100&step=70")
    assert "no results" in tab.file("rolling-csv")["error"]
    for gate in ("rolling", "tracks"):
        tab.finish(gate)
    files = [tab.file(button) for button in tab.downloads]
    assert all("text" in file for file in files)
    with jobs._lock:
        jobs._jobs.clear()
    assert [tab.file(button) for button in tab.downloads] == files
    assert not jobs._jobs

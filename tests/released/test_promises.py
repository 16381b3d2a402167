"""A program written against a release keeps working. Each JSON file here was made by one.

Names, optional arguments, attributes, columns, flags and choices may be added.
"""

import json
import runpy
from pathlib import Path

import pandas as pd
import pytest

import factorscope as fs
from factorscope.app._cli import main
from factorscope.core._runs.bootstrap import BootstrapRun
from factorscope.core._runs.experiments.design import Design
from factorscope.core._runs.experiments.experiment import ExperimentRun
from factorscope.core._runs.runner import Runner
from factorscope.core._store.cache import Cache

HERE = Path(__file__).parent
TODAY = runpy.run_path(str(HERE / "surface.py"))
LATEST = json.loads((HERE / "86d7132.json").read_text("utf-8"))
pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


@pytest.fixture(scope="module", params=sorted(HERE.glob("*.json")), ids=lambda path: path.stem)
def then(request):
    return json.loads(request.param.read_text("utf-8"))


@pytest.fixture(scope="module")
def now():
    return TODAY["surface"]()


def test_arguments_keep_their_names_places_and_defaults(then, now):
    for name, old in then["functions"].items():
        new = now["functions"][name]
        by_place = [argument for argument in old if "KEYWORD_ONLY" not in argument]
        assert new[: len(by_place)] == by_place, name
        assert set(old) <= set(new), name
        assert not [
            added
            for added in set(new) - set(old)
            if added.endswith("required") and "VAR_" not in added
        ], name


@pytest.mark.parametrize("kind", ["errors", "attributes"])
def test_classes_keep_their_bases_and_attributes(then, now, kind):
    for name, old in then[kind].items():
        assert set(old) <= set(now[kind][name]), name


def test_tables_keep_their_columns(then, now):
    for name, old in then["columns"].items():
        assert [column for column in now["columns"][name] if column in old] == old, name


def test_numbers_stay(then, now):
    for name, old in then["numbers"].items():
        assert now["numbers"][name] == pytest.approx(old, rel=1e-6), name


def test_the_fits_of_real_stocks_stay(shared):
    for name, found in TODAY["on_stocks"]().items():
        # Rolling windows are fitted in float32.
        assert found == pytest.approx(LATEST["stocks"][name], abs=1e-4), name


def test_links_open_the_same_view():
    assert TODAY["links"]() == LATEST["links"]


def test_flags_and_their_choices_stay(then, now):
    for command, flags in then["flags"].items():
        for flag, choices in flags.items():
            offered = now["flags"][command][flag]
            assert not offered or set(choices) <= set(offered), flag


def test_json_keys_stay(then, prices_file, capsys):
    assert main(["fit", str(prices_file), "--json"]) == 0
    assert set(then["json"]) <= set(json.loads(capsys.readouterr().out))


def test_routes_stay(then):
    import dash

    from factorscope.app._server import create_app

    client = create_app().server.test_client()
    assert client.get("/healthz").text == "ok\n"
    assert [route for route in then["routes"] if client.get(route).status_code != 200] == []
    # Dash answers every address with its frame, so ask it too which have a page.
    assert set(then["routes"]) <= {page["path"] for page in dash.page_registry.values()}


def test_cached_results_are_reused_or_recomputed(then):
    cache = Cache()
    cache.put_many(then["cache"])
    returns = fs.simulate_panel(50, 70, p=2, seed=2)
    pd.testing.assert_frame_equal(
        *(fs.rolling(returns, 60, 10, edge=True, cache=kept) for kept in (True, False))
    )

    def rows(run, runner):
        return {i: row for found in run.compute(runner) for i, row in found.items()}

    experiment = ExperimentRun([Design(50, 50)], 1)
    pd.testing.assert_frame_equal(
        *(experiment.table(rows(experiment, Runner(cache=kept))) for kept in (cache, None))
    )
    draws = BootstrapRun(fs.fit(fs.simulate_panel(8, 30, p=1, seed=3), 2), 19)
    old, new = (draws.summary(rows(draws, Runner(cache=kept))) for kept in (cache, None))
    assert old.b_interval == pytest.approx(new.b_interval, nan_ok=True)
    assert old.p_value == new.p_value

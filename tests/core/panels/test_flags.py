import io
import json
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import factorscope as fs
from factorscope.core._panels import Selection, flag_warning, moves_of_dataset, shortest_names
from factorscope.core._panels.flags import named_moves
from factorscope.core._store import dataset_file

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")

DAYS = pd.bdate_range("2020-01-01", periods=300)
NAMES = ["ALL", "Smith, Inc", "ONCE", "LATE", "E", "F"]


@pytest.fixture(scope="module")
def clean():
    steps = np.random.default_rng(0).normal(0, 0.01, (300, 6))
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), DAYS, NAMES)


@pytest.fixture(scope="module")
def data(clean, tmp_path_factory):
    prices = clean.copy()
    # The first two ticks follow each other with no row between.
    prices.iloc[[50, 52, 100, 101], 0] *= 1.6
    prices.iloc[[150], [0, 2]] *= 1.2
    prices.iloc[200:, 1] /= 2
    prices.iloc[20, 2] *= 3
    prices.iloc[:80, 3] = np.nan
    prices.to_csv(path := tmp_path_factory.mktemp("flags") / "prices.csv")
    return fs.read_panel(path)


def test_a_tick_is_one_move_and_small_ones_count_only_where_ticks_recur(data):
    found = [
        (m.series, DAYS.get_loc(m.dates[0]), len(m.dates), m.reason) for m in moves_of_dataset(data)
    ]
    assert found == [
        ("ALL", 50, 2, "bad tick"),
        ("ALL", 52, 2, "bad tick"),
        ("ALL", 100, 3, "bad tick"),
        ("ALL", 150, 2, "small tick"),
        ("Smith, Inc", 200, 1, "split"),
        ("ONCE", 20, 2, "bad tick"),
    ]


def test_moves_are_masked_by_name(data):
    def gone(**names):
        return (data.returns.count() - data.masked(**names).count()).tolist()[:3]

    assert gone(flags="all") == gone(flags=data.flags) == [9, 1, 2]
    assert gone(flags="ALL") == [9, 0, 0]
    assert gone(flags="ticks", unmask=f"ALL@{DAYS[100].date()}") == [6, 0, 2]
    assert gone(flags=data.flags, unmask=["Smith, Inc", "once"]) == [9, 0, 0]
    with pytest.raises(fs.InputError, match="No flagged move is named E@2020"):
        data.masked(flags="E@2020")


@given(st.lists(st.booleans(), min_size=6, max_size=6))
def test_any_choice_comes_back_from_its_names(data, ticked):
    moves = moves_of_dataset(data)
    masked = [move for move, on in zip(moves, ticked, strict=True) if on]
    mask, unmask = shortest_names(moves, masked)
    assert named_moves(moves, NAMES, mask, unmask) == (masked, [])
    assert len(mask + unmask) <= 4


@pytest.mark.parametrize(("gaps", "count"), [("drop", 5), ("use", 6)])
def test_masks_mend_the_series_and_keep_it(data, clean, gaps, count):
    before, selection = data.returns.copy(), Selection.of(gaps=gaps, mask="all")
    rows, notes = selection.window(data)
    assert rows.shape[1] == count and "Masked 6 flagged moves in ALL" in notes[-1]
    assert rows["ALL"].std() == pytest.approx(clean["ALL"].pct_change().std(), rel=0.05)
    assert rows["ALL"].isna().sum() == (9 if gaps == "use" else 0)
    exec("\n".join(selection.python(data, "w")), names := {"data": data, "returns": data.returns})
    assert names["w"].equals(rows) and data.returns.equals(before)
    assert not flag_warning(data, rows)
    assert "1 flagged move in Smith" in flag_warning(
        data, Selection.of(mask="ticks").table(data)[0]
    )


def test_a_version_1_file_gets_its_flags_from_its_returns(data):
    def as_version_1(dataset):
        dataset_file.write(new := io.BytesIO(), replace(dataset, flags=()), owner_hash="", saved="")
        with ZipFile(new) as source, ZipFile(old := io.BytesIO(), "w") as target:
            for name in set(source.namelist()) - {"header.json"}:
                target.writestr(name, source.read(name))
            header = dataset_file.read_header(source) | {"version": 1}
            target.writestr("header.json", json.dumps(header))
        return dataset_file.read(ZipFile(old))

    assert as_version_1(data).flags == data.flags
    assert as_version_1(replace(data, notes=())).flags == ()


def test_gaps_reach_every_covariance_and_the_tracks(data):
    returns = data.masked(flags="all")
    matrix = fs.clean_covariance(returns, gaps="use")
    assert list(fs.forecast_covariance(returns, gaps="use")) == NAMES
    assert ("series", "LATE") in fs.portfolio_risk(
        returns, {"LATE": 0.5, "E": 0.5}, gaps="use"
    ).table.index
    assert len(fs.track_factors(returns, window=200, step=50, gaps="use").strength) > 1
    pytest.importorskip("sklearn")
    np.testing.assert_allclose(fs.CleanCovariance(gaps="use").fit(returns).covariance_, matrix)
    with pytest.raises(fs.InputError, match="A matrix needs every column"):
        fs.CleanCovariance(gaps="use").fit(returns.assign(E=np.nan))


def test_the_gain_is_the_number_of_series_that_gaps_would_fit(data):
    assert Selection().gain(data) == Selection(gaps="use").gain(data) == "all 6"
    # From 2021 nothing is missing, and by the end of April LATE has too few values.
    assert Selection(start="2021").gain(data) == Selection(end="2020-04").gain(data) == ""

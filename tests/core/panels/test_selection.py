from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.core._panels import Dataset, Selection, SelectionError, find_names

NAMES = ["JPM", "BRK.B", "Société Générale", "Smith, Inc", 'a"b', "XOM", "CVX", "FLAT", "LATE"]


@pytest.fixture(scope="module")
def data():
    values = np.random.default_rng(0).normal(0, 0.01, (400, len(NAMES)))
    returns = pd.DataFrame(values, pd.bdate_range("2007-01-01", periods=400), NAMES)
    returns["FLAT"] = 0.0
    returns.loc[:"2007-08-31", "LATE"] = np.nan
    sectors = dict.fromkeys(["JPM", "brk-b", "Société Générale", "LATE"], "Financials")
    sectors |= dict.fromkeys(["XOM", "CVX"], "Oil, Gas")
    return Dataset("Panel", returns, sectors=pd.Series(sectors).to_frame("sector"))


def test_a_window_holds_the_sectors_and_the_kept_less_the_dropped_and_the_gappy(data):
    chosen = Selection.of("2007-07", 2007, sectors="financials", keep="xom nope", drop=["JPM"])
    names = ["BRK.B", "Société Générale", "XOM"]
    assert chosen.window(data).returns.equals(data.returns.loc["2007-07":"2007-12", names])
    assert chosen.all_rows.table(data).returns.equals(data.returns[[*names, "LATE"]])
    assert chosen.words(data) == (
        "3 series (Financials, plus XOM), 2007-07-02 to 2007-12-31, 131 rows. "
        "Left out: JPM; 1 with gaps or no movement. Not in this dataset: nope."
    )


def test_gaps_can_be_kept(data):
    assert list(Selection(gaps="use").window(data).returns) == [n for n in NAMES if n != "FLAT"]


@pytest.mark.parametrize(
    "text",
    [
        "jpm, brk/b,Société Générale,Old Bank",
        "JPM\r\nBRK-B\r\nSociété Générale\r\nOld Bank\r\n",
        "['JPM', 'BRK.B', 'Société Générale', 'Old Bank']",
        "JPM BRK.B; Société Générale\tOld Bank",
    ],
)
def test_a_pasted_list_is_split_however_it_is_written(text):
    assert find_names([text], NAMES) == (NAMES[:3], ["Old Bank"])


@pytest.mark.parametrize(
    ("choices", "remedy"),
    [
        ({"start": "2008", "end": "2007"}, "Move the end later"),
        ({"start": "2031"}, "choose dates in that range"),
        ({"start": "July"}, "Write it as 2008-12-31"),
        ({"start": "2007-07-02", "end": "2007-07-03"}, "has 2 rows. Choose a longer one"),
        ({"sectors": "Banks"}, "No sector is named Banks: there are Financials"),
        ({"keep": "JPM,GS"}, "only one series.*Not in this dataset: GS. Add a sector"),
        ({"keep": "JPM,LATE"}, "Only 1 of 2 series.*Choose a period"),
    ],
)
def test_too_little_is_refused_with_the_remedy(data, choices, remedy):
    with pytest.raises(SelectionError, match=remedy):
        Selection.of(**choices).window(data)


some = st.lists(st.sampled_from(NAMES), max_size=4).map(tuple)


@given(
    st.builds(
        Selection,
        st.sampled_from(["", "2007-03", "2008"]),
        st.sampled_from(["", "2008-02-14"]),
        st.sampled_from([(), ("Financials",), ("Oil, Gas", "Unknown")]),
        some,
        some,
        st.sampled_from(["drop", "use"]),
        st.sampled_from([None, 3]),
    ),
    st.booleans(),
)
def test_the_python_lines_give_the_same_table(data, chosen, window):
    try:
        expected = (chosen.window if window else chosen.table)(data).returns
    except SelectionError:
        return
    names = {"returns": data.returns, "np": np}
    exec("\n".join(chosen.python(data, "found", window=window)), names)
    pd.testing.assert_frame_equal(names["found"], expected)


def test_a_link_holds_every_field():
    chosen = Selection("2007", "2008", ("A", "B"), ("Smith, Inc", "C"), ("D",), "use", 9)
    assert len(replace(chosen, mask=("all",), unmask=("A",)).link()) == len(fields(Selection))
    assert (chosen.link()["sectors"], chosen.link()["keep"]) == ("A,B", ("Smith, Inc", "C"))
    assert Selection().link() == {}


def test_accents_need_not_be_typed_but_tell_names_apart():
    names = ["Zürich", "Nestlé", "Nestle"]
    assert find_names(["zurich, nestle"], names) == (["Zürich", "Nestle"], [])
    assert find_names(["NESTLÉ"], names) == (["Nestlé"], [])

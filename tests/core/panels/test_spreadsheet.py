import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.core import simulate_panel
from factorscope.core._panels.spreadsheet import csv_text


def cells(text, separator=","):
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", " =1"])
def test_text_stays_text_everywhere(text):
    frame = pd.DataFrame(
        {text: [text], "kind": pd.Categorical([text])}, pd.Index([text], name=text)
    )
    safe = f"'{text}"
    assert cells(csv_text(frame)) == [[safe, safe, "kind"], [safe, safe, safe]]
    assert frame.iloc[0, 0] == frame.index.name == text


@pytest.mark.parametrize("separator", ",;\t")
def test_no_separator_uncovers_a_formula(separator):
    frame = pd.DataFrame({"a;=1": ["b\t=1", "c\r=1", "d\n=1"]})
    rows = cells(csv_text(frame), separator)
    assert not any(cell.startswith("=") for row in rows for cell in row)


@given(st.lists(st.floats(allow_nan=False), min_size=1, max_size=5))
def test_numbers_stay_exact(numbers):
    frame = pd.DataFrame({"plain": numbers, "mixed": pd.array(numbers, dtype=object)})
    rows = cells(csv_text(frame, index=False))[1:]
    assert [[float(cell) for cell in row] for row in rows] == [[x, x] for x in numbers]


def test_plain_frames_are_written_as_pandas_would():
    truth = simulate_panel(5, 30).set_axis(pd.bdate_range("2020-01-01", periods=30, name="Date"))
    assert csv_text(truth) == truth.to_csv(lineterminator="\n")

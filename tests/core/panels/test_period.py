import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.core._base import InputError
from factorscope.core._panels import Dataset, Selection, choose_period


def rows_to_fit(returns):
    dataset = Dataset("", returns)
    selection, notes = Selection().with_period_for(dataset)
    rows, more = selection.window(dataset)
    return rows, [*notes, *more]


def panel(rows=100, series=12, seed=0, step="B"):
    values = np.random.default_rng(seed).normal(0, 0.01, (rows, series))
    return pd.DataFrame(values, pd.date_range("2020-01-01", periods=rows, freq=step))


def test_a_complete_panel_is_taken_whole():
    choice = choose_period(panel())
    assert choice.trade == (choice.chosen,) == (choice.whole,)
    assert (choice.chosen.n_rows, choice.chosen.n_series, choice.note) == (100, 12, "")


def test_a_stray_first_row_costs_one_row():
    returns = panel()
    returns.iloc[0, 1:] = np.nan
    rows, (note,) = rows_to_fit(returns)
    assert rows.equals(returns[1:])
    assert "Only 1 of 12 series" in note
    assert "12 series on 99 rows" in note


def test_the_note_gives_the_flags_for_more_rows_and_for_more_series():
    returns = panel()
    returns.iloc[:10, 3:] = returns.iloc[:80, 11] = np.nan
    rows, notes = rows_to_fit(returns)
    assert rows.shape == (90, 11)
    assert "For 3 series on 100 rows, use --start 2020-01-01 --end 2020-05-19." in notes[0]
    assert "For 12 series on 20 rows, use --start 2020-04-22 --end 2020-05-19." in notes[0]


def test_where_most_series_are_complete_a_better_period_is_only_offered():
    returns = panel()
    returns.iloc[:5, 7:] = np.nan
    rows, notes = rows_to_fit(returns)
    assert rows.shape == (100, 7)
    assert "12 series on 95 rows. Use --start 2020-01-08" in notes[0]


def test_series_that_never_overlap_are_refused():
    returns = panel(series=2)
    returns.iloc[:50, 0] = returns.iloc[50:, 1] = np.nan
    with pytest.raises(InputError, match="Only 0 of 2"):
        rows_to_fit(returns)


@given(st.integers(0, 999), st.sampled_from(["B", "6h", None]))
def test_the_trade_is_that_of_a_search_through_every_period(seed, step):
    returns, rng = panel(30, 8, seed, step or "D"), np.random.default_rng(seed)
    returns = returns if step else returns.set_axis(pd.RangeIndex(1, 31))
    for j in range(8):
        returns.iloc[: max(0, rng.integers(-5, 15)), j] = np.nan
        returns.iloc[rng.integers(18, 40) :, j] = np.nan
    returns = returns.mask(rng.random(returns.shape) < 0.01)
    present = returns.notna().to_numpy()
    every = {(b - a, present[a:b].all(axis=0).sum()) for a in range(30) for b in range(a + 5, 31)}
    unbeaten = [
        one
        for one in sorted(every, reverse=True)
        if one[1] >= 2 and sum(t >= one[0] and n >= one[1] for t, n in every) == 1
    ]
    choice = choose_period(returns)
    assert [(period.n_rows, period.n_series) for period in choice.trade] == unbeaten
    assert choice.chosen is choice.whole or choice.chosen.size == max(t * n for t, n in unbeaten)
    for period in choice.trade:
        rows, _ = Selection(*period.flags.split()[1::2]).window(Dataset("", returns))
        assert rows.shape == (period.n_rows, period.n_series)

import numpy as np
import pandas as pd
import pytest

from factorscope.core import Dataset, assess, fit, simulate_panel
from factorscope.core._panels import Selection
from factorscope.core._window import count_variants

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


def variants(panel, start=""):
    dataset, selection = Dataset("Panel", panel), Selection(start)
    found = count_variants(dataset, selection, fit(selection.window(dataset).returns), None)
    return [(variant.change, variant.n_obs, variant.n_series, variant.p) for variant in found]


def noise(rows, series):
    values = np.random.default_rng(0).standard_normal((rows, series))
    return pd.DataFrame(values, pd.RangeIndex(1, rows + 1))


def test_a_factor_of_the_past_counts_only_in_periods_that_reach_it():
    panel, rng = noise(800, 100), np.random.default_rng(1)
    panel += rng.standard_normal((800, 1))
    panel.iloc[:400, :30] += 2 * rng.standard_normal((400, 1))
    panel.iloc[5, 99] = np.nan
    shorter = [("length", rows, 100, 1) for rows in (100, 200)]
    rest = [("none", 400, 100, 1), ("length", 800, 99, 2), ("clipped", 400, 100, 1)]
    assert variants(panel, "401") == shorter + rest


def test_a_factor_that_is_one_wild_row_goes_with_clipping():
    panel = noise(400, 100)
    panel.iloc[10, :8] += 40
    counts = {change: p for change, *_, p in variants(panel)}
    assert (counts["none"], counts["clipped"]) == (1, 0)


def test_the_verdict_says_what_to_use_in_the_panels_own_words():
    panel = simulate_panel(80, 240, p=6, inverse_snr=0.2, rho=0.0, seed=1)
    seen = assess(panel.set_axis(pd.date_range("2000", periods=240, freq="MS")), 1)
    assert (seen.holds_up, seen.recommended) == (False, 6)
    assert seen.advice.startswith("Use 6 factors.")
    assert seen.headline.endswith("with 6 factors.")
    assert "months" in seen.headline and "day" not in seen.verdict
    assert "One factor dominates" not in seen.findings

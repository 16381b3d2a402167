import numpy as np
import pandas as pd
import pytest

from factorscope.core import read_panel, simulated_market
from factorscope.core._panels import Dataset, why_not_returns


def test_only_fractions_are_returns():
    frame = pd.DataFrame(np.random.default_rng(0).standard_t(3, (200, 20)) / 50).add_prefix("S")
    frame.iloc[:150, :5], frame.iloc[9, 9] = np.nan, 30

    def why(values):
        return why_not_returns(Dataset("test", values))

    assert why(frame) is why(5 * frame) is why_not_returns(simulated_market()) is None
    assert "percent" in why(100 * frame)
    assert "looks like prices" in why(100 + frame.cumsum())
    assert "S0, S1, S2" in why(frame * np.repeat([1e4, 1], [3, 17]))


@pytest.mark.parametrize(
    ("name", "returns"),
    [
        ("bm14_differences.csv", False),
        ("downloads/fred_md_current.csv", False),
        ("ftse100_2000_2015.csv.gz", True),
    ],
)
def test_real_files(shared, name, returns):
    assert (why_not_returns(read_panel(shared / "data" / name)) is None) == returns

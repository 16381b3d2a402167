"""Frames as people hold them, passed to every function that takes returns."""

import inspect
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from factorscope import core
from factorscope.core import FitWarning, InputError, fit, rolling, simulate_panel
from factorscope.core._laws.noise import noise_models
from factorscope.core._panels.checked import as_panel
from factorscope.core._runs import comparison

pytestmark = pytest.mark.filterwarnings("error")

DAYS = pd.bdate_range("2019-11-01", periods=90)
MONTHS = pd.date_range("1926-07-31", periods=90, freq="12ME")
SPELLINGS = {
    **{
        spelling: DAYS.strftime(spelling)
        for spelling in (
            *("%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y", "%m/%d/%y", "%d/%m/%y"),
            *("%d-%b-%y", "%b %d, %Y", "%d%b%Y", "%Y%m%d", "%Y/%m/%d", "%Y年%m月%d日"),
            *("%Y-%m-%d 16:00:00-05:00", "%m/%d/%Y 04:00 PM EST", "%A, %d %B %Y"),
        )
    },
    **{spelling: MONTHS.strftime(spelling) for spelling in ("%Y-%m", "%b-%y", "%YM%m", "%b %Y")},
    "quarters": MONTHS.to_period("Q").astype(str),
    "date objects": pd.Index(DAYS.date),
    "arrow dates": pd.Index(DAYS.date, dtype="date32[pyarrow]"),
    "categories": pd.CategoricalIndex(DAYS),
    "whole days": DAYS.strftime("%Y%m%d").astype(int),
    "whole months": MONTHS.strftime("%Y%m").astype(int),
    "unix": pd.Index(DAYS.as_unit("ms").asi8),
    "two levels": pd.MultiIndex.from_arrays([DAYS, np.zeros(90, int)]),
}
TAKERS = [
    function
    for function in (getattr(core, name) for name in core.__all__)
    if inspect.isfunction(function) and "returns" in inspect.signature(function).parameters
]


@pytest.fixture(scope="module")
def panel():
    return simulate_panel(50, 90, p=2, rho=0.3, seed=3).set_axis(DAYS)


def doubts(frame):
    return " ".join(as_panel(frame).doubts)


@pytest.mark.parametrize("labels", SPELLINGS.values(), ids=SPELLINGS)
def test_the_order_of_dates_is_seen_in_any_spelling(panel, labels):
    frame = panel.set_axis(labels)
    assert not as_panel(frame, oldest_first=True).doubts
    with pytest.raises(InputError, match=r"newest first.*iloc\[::-1\]"):
        rolling(frame.iloc[::-1], 60)
    shuffled = frame.sample(frac=1, random_state=0)
    with pytest.raises(InputError, match="not in rising order"):
        rolling(shuffled, 60)
    assert "out of order" in doubts(shuffled)
    assert "1 rows repeat" in doubts(frame.iloc[[0, *range(90)]])
    if labels.nlevels == 1:
        assert "across the columns" in doubts(frame.T)


@pytest.mark.parametrize(
    "labels",
    [
        pd.RangeIndex(2089, 1999, -1),
        pd.Index([f"Gene{i}" for i in range(90, 0, -1)]),
        pd.Index([f"MAR{i}X" for i in range(90, 0, -1)]),
        pd.Index([f"{600600 - i}" for i in range(90)]),
        pd.Index(range(200101, 200011, -1)).astype(str),
        pd.Index(np.linspace(3, 0, 90)),
        pd.MultiIndex.from_product([DAYS[:15], range(9, 15)]),
    ],
)
def test_other_labels_are_left_alone(panel, labels):
    frame = panel.set_axis(labels)
    assert not as_panel(frame, oldest_first=True).doubts
    assert not doubts(frame.T)


def test_a_fit_is_the_same_newest_first(panel):
    turned = panel.set_axis(SPELLINGS["%m/%d/%Y"]).iloc[::-1]
    found, plain = fit(turned), fit(panel)
    assert (found.p, found.b, found.lag1) == pytest.approx((plain.p, plain.b, plain.lag1))
    assert found.residuals.index.equals(turned.index)


def test_dates_on_both_sides_are_maturities(panel):
    assert not doubts(panel.set_axis(MONTHS[:50], axis=1))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: x.assign(twin=x["X7"]), "copies: twin of X7"),
        (lambda x: x.assign(twin=(1 - 100 * x["X7"]).round(1)), "copies: twin of X7"),
        (lambda x: x.assign(twin=x["X7"].iloc[25:]), "for a stretch: twin of X7"),
        (lambda x: x.assign(day=SPELLINGS["whole days"]), "run one way.*day"),
        (lambda x: x.mask(np.abs(x) < 0.4, 0.0), "exactly 0"),
        (lambda x: x.set_axis([*SPELLINGS["%Y-%m-%d"][:-1], "Total"]), "no date.*Total"),
        (lambda x: x.set_axis(pd.MultiIndex.from_product([DAYS[:45], ["A", "B"]])), "long table"),
    ],
)
def test_misleading_tables_are_warned_of(panel, change, words):
    with pytest.warns(FitWarning, match=words):
        rolling(change(panel), 60, 30)


def test_close_relatives_are_not_copies(panel):
    assert not doubts(panel.assign(twin=panel["X7"] + 0.02 * panel["X8"]))


@pytest.mark.parametrize("seed", range(5))
def test_every_copy_is_found_among_many_series(seed):
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((40, 2000)) + 3 * rng.standard_normal((40, 1))
    originals = rng.choice(1000, 30, replace=False)
    values[:, -30:] = values[:, originals] * rng.choice([-1, 1], 30) * 10.0 ** rng.uniform(-99, 99)
    assert as_panel(values).copies == dict(zip(range(1970, 2000), originals, strict=True))


@pytest.mark.parametrize("function", TAKERS, ids=lambda function: function.__name__)
def test_every_function_warns_once(panel, function, monkeypatch):
    # The other models' laws take seconds to tabulate.
    monkeypatch.setattr(comparison, "noise_models", lambda: {"ar1": noise_models()["ar1"]})
    small = {"window": 60, "step": 30, "max_factors": 1, "weights": {"X1": 1.0}}
    settings = {k: v for k, v in small.items() if k in inspect.signature(function).parameters}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(panel.assign(twin=panel["X7"]).iloc[[*range(90), 89]], **settings)
    for words in ("twin of X7", "rows repeat"):
        assert [w.filename for w in caught if words in str(w.message)] == [__file__]


def test_floats_of_object_type_are_numbers(panel):
    assert fit(panel.astype(object)).b == fit(panel).b
    mixed = panel.astype(object).assign(X1=panel["X1"].map(Decimal), X2=None)
    mixed.iloc[3, 4], mixed.iloc[4, 4] = None, pd.NA
    expected = panel.assign(X2=np.nan)
    expected.iloc[3:5, 4] = np.nan
    np.testing.assert_array_equal(as_panel(mixed).values, expected)
    for other in (panel["X3"].astype(str).astype(object), panel["X3"] > 0, DAYS):
        with pytest.raises(InputError, match="not numbers: X3"):
            fit(panel.assign(X3=other))


@pytest.mark.parametrize("labels", [DAYS, pd.Index(DAYS.date), SPELLINGS["%d/%m/%Y"]])
def test_polars_and_arrow_keep_their_labels(panel, labels):
    polars = pytest.importorskip("polars")
    frame = polars.from_pandas(panel.assign(when=labels))
    index = labels if labels.inferred_type == "string" else DAYS
    for table in (frame, frame.lazy(), frame.to_arrow()):
        found = fit(table)
        assert found.b == fit(panel).b
        assert found.residuals.index.tolist() == index.tolist()
        assert found.loadings.index.tolist() == panel.columns.tolist()
    assert rolling(frame, 60, 30).index.tolist() == index[59::30].tolist()
    with pytest.raises(InputError, match=r"rising order|newest first"):
        rolling(frame.reverse(), 60)
    with pytest.raises(InputError, match="not numbers: sector"):
        fit(frame.with_columns(sector=polars.lit("Energy")))


def test_xarray_keeps_its_labels(panel):
    xarray = pytest.importorskip("xarray")
    named = panel.rename_axis(index="time", columns="asset")
    array = xarray.DataArray(named)
    for table in (array, array.to_dataset(name="returns"), array.to_dataset("asset")):
        found = fit(table).residuals
        pd.testing.assert_frame_equal(found, fit(named).residuals, check_names=False)
    assert "across the columns" in doubts(array.T)
    with pytest.raises(InputError, match="several variables: a, b"):
        fit(xarray.Dataset({"a": array, "b": array}))

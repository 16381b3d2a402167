import pickle
import warnings
from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import factorscope as fs


@pytest.fixture(scope="module")
def returns():
    return fs.simulate_panel(60, 150, p=3, rho=0.5, seed=2)


def trace(figure, name):
    assert isinstance(figure, go.Figure)
    return next(trace for trace in figure.data if trace.name == name)


def test_a_fit_draws_the_law_at_its_b(returns):
    result = fs.fit(returns)
    law = trace(result.plot(), "FRV law")
    x, y = np.array(law.x), np.array(law.y)
    # A law's variance is c(1 + b²)/(1 − b²), less a little in a finite panel.
    variance = 57 / 146 * (1 + result.b**2) / (1 - result.b**2)
    assert np.trapezoid(y, x) == pytest.approx(1, abs=0.02)
    assert np.trapezoid(y * (x - 1) ** 2, x) == pytest.approx(variance, rel=0.06)


def test_every_other_result_draws_its_own_numbers(returns):
    seen, why = fs.assess(returns), fs.explain_b(returns)
    assert trace(seen.plot(), "Held-out R²").y == pytest.approx(seen.curve.to_numpy(), rel=1e-4)
    assert why.plot().data[0].x[0] == pytest.approx(why.b, rel=1e-4)
    sure = fs.bootstrap(fs.fit(returns), 19)
    assert sure.plot().data[0].y == pytest.approx(sure.p_frequency.to_numpy(), rel=1e-4)
    largest = np.linalg.eigvalsh(returns.corr())[::-1][:3]
    assert trace(fs.edge_test(returns).plot(), "Removed").y == pytest.approx(largest, rel=1e-4)
    vector = fs.eigenvectors(returns, 1)[0]
    top = np.corrcoef(vector.returns, returns[vector.members.index[0]])[0, 1]
    assert vector.plot().data[0].x[0] == pytest.approx(top, rel=1e-4)


def test_a_rolling_table_is_drawn(returns):
    table = fs.rolling(returns, 100, 25)
    assert trace(fs.plot_rolling(table), "b̂").y == pytest.approx(table["b"].to_numpy(), rel=1e-4)
    with pytest.raises(fs.InputError, match="result of rolling"):
        fs.plot_rolling(returns)


def test_a_list_of_factors_is_still_a_list(returns):
    factors = fs.eigenvectors(returns, 40)
    assert factors == list(factors) == [*factors[:3], *factors[3:]]
    assert len(repr(factors[1:]).splitlines()) < 20
    assert repr(factors[:0]).startswith("0 components")
    shares = np.linalg.eigvalsh(returns.corr())[::-1][:40] / 60
    assert factors.plot().data[0].x == pytest.approx(shares, rel=1e-4)


def test_a_table_is_still_a_plain_frame(returns, monkeypatch):
    table = fs.rolling(returns, 100, 25)
    plain = pd.DataFrame({name: table[name] for name in table})
    for own in (table, pickle.loads(pickle.dumps(table))):
        assert type(own) is pd.DataFrame
        pd.testing.assert_frame_equal(plain, own)
        assert repr(own) == repr(plain)
        assert f"median b̂ is {plain['b'].median():.3f}" in own.summary()
    # A part must not carry the whole's summary.
    for made in (table.iloc[:1], table.copy(), pd.concat([table, table]), table[["p"]] * 2):
        assert not hasattr(made, "summary")
    monkeypatch.setattr(pd.plotting.PlotAccessor, "__call__", lambda _, **given: given)
    assert table.plot(y="b") == {"y": "b"}
    assert table.plot.line(y="b") == plain.plot.line(y="b")
    # Wherever pandas can draw, a bare call is pandas' too, as it is on any frame.
    with pd.option_context("plotting.backend", "plotly"):
        assert table.plot() == {}


def test_all_results_behave_alike():
    """On five unlike series, whose names must stay text and whose size draws a warning."""
    names = ["Nestlé", "Ørsted", "<img src=x>", "日経 225", "10Y – 2Y"]
    returns = fs.simulate_panel(5, 160, p=1, seed=3).set_axis(names, axis=1)
    returns = returns.set_axis(pd.bdate_range("2020-01-01", periods=160)) / [90, 50, 20, 100, 900]
    halves = returns.iloc[:80], returns.iloc[80:]
    calls = [
        *(fs.fit, fs.assess, fs.edge_test, fs.explain_b, fs.eigenvectors),
        lambda rows: fs.eigenvectors(rows, 1)[0],
        lambda rows: fs.bootstrap(fs.fit(rows), 19),
        lambda rows: fs.compare_noise_models(rows, 1),
        lambda rows: fs.rolling(rows, 80, 40),
        lambda rows: fs.track_factors(rows, 80, 40),
        lambda rows: fs.compare_covariances(rows, window=80, hold=40),
        lambda rows: fs.portfolio_risk(rows, {"nestlé": 0.5, "<img src=x>": 0.5}),
        lambda _: fs.compare_factors(*(fs.eigenvectors(half, 2) for half in halves)),
    ]
    kinds = set()
    for call in calls:
        with warnings.catch_warnings(record=True, action="always") as caught:
            result = call(returns)
        kinds.add(type(result))
        said = {str(one.message) for one in caught if one.category is fs.FitWarning}
        for own in (result, pickle.loads(pickle.dumps(result))):
            assert isinstance(own.warnings, tuple)
            assert set(own.warnings) == said
            assert all(doubt in own.summary() for doubt in said)
            assert max(len(text.splitlines()) for text in (repr(own), own.summary())) <= 40
            assert own._repr_html_().count("Warning: ") == len(own.warnings)
            assert "<img" not in own._repr_html_()
            assert own.plot().data
    public = (getattr(fs, name) for name in fs.__all__)
    results = {kind for kind in public if isinstance(kind, type) and issubclass(kind, fs.Result)}
    assert kinds == results - {fs.Result} | {pd.DataFrame}


def test_sectors_may_be_a_mapping_and_names_line_up():
    returns = fs.simulate_panel(4, 160, p=1, seed=3).set_axis([*"ABé", "日経"], axis=1)
    sectors = dict(zip(returns, ["Food", "Énergie"] * 2, strict=True))
    factor = fs.eigenvectors(returns, 1, sectors)[0]
    assert factor.members["sector"].to_dict() == sectors
    lines = factor.summary().split("\n\n")[1].splitlines()
    assert "日経" in "".join(lines)
    assert len({len(line.replace("日経", "wide")) for line in lines}) == 1
    for call in (fs.eigenvectors, fs.track_factors, partial(fs.portfolio_risk, weights={"A": 1})):
        with pytest.raises(fs.InputError, match="read_sectors"):
            call(returns, sectors="sectors.csv")

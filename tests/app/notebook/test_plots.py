import numpy as np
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

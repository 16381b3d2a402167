"""What the lessons on stocks draw and measure: those before the spectrum, and those after it."""

import numpy as np
import pandas as pd

from factorscope.app._lessons import panels, pictures
from factorscope.app._lessons.code import panel_code
from factorscope.app._lessons.lesson import Room, Slide, Stat
from factorscope.app._services import remembered
from factorscope.app._wording import counted, signed
from factorscope.core import FactorHistory, simulated_market, track_factors
from factorscope.core._base import Floats
from factorscope.core._covariance import factor_model, least_variance
from factorscope.core._diagnostics import EVERYTHING
from factorscope.core._window import Window

SECTORS = ("Banks", "Oil", "Tech")
MOST_MODELLED = 50
_YEAR = 252
_TRACKING = """from factorscope import simulated_market, track_factors

market = simulated_market({}, changing=True)
history = track_factors(market.returns.iloc[:, ::2], step=63, sectors=market.sectors)
print(history, market.true_events)"""
_RISKS = """past, later = returns[:150], returns[150:]
values, vectors = np.linalg.eigh(np.corrcoef(past.T))
loadings = (vectors * np.sqrt(values))[:, ::-1][:, :{}]
model = loadings @ loadings.T
np.fill_diagonal(model, 1)
model *= np.outer(past.std(0), past.std(0))
weights = np.linalg.solve(model, np.ones(100))
weights /= weights.sum()
promised, delivered = np.sqrt(252 * weights @ model @ weights), 252**0.5 * (later @ weights).std()
print(promised, delivered)"""


def prices(room: Room, seed: int, shared: float) -> Slide:
    returns = panels.two_stocks(shared, seed)
    levels = np.cumprod(1 + returns, axis=0)
    stats = [
        Stat("Correlation of the returns", signed(np.corrcoef(returns.T)[0, 1]), tone="factor"),
        Stat("Days that they move the same way", f"{(returns.prod(axis=1) > 0).mean():.0%}"),
        Stat("Correlation of the prices", signed(np.corrcoef(levels.T)[0, 1])),
    ]
    code = panel_code(panels.two_stocks, shared, seed, then="print(np.corrcoef(returns.T))")
    return Slide(pictures.prices_figure(returns, room.size), stats, code)


def matrix(room: Room, seed: int, sector: float, rows: int) -> Slide:
    found = np.corrcoef(panels.three_sectors(sector, rows, seed).T)
    i, j = np.triu_indices(len(found), 1)
    pairs, alike = found[i, j], i // 8 == j // 8
    error = np.sqrt(np.mean((pairs - 0.2 - sector * alike) ** 2))
    stats = [
        Stat("Within a sector", signed(pairs[alike].mean()), f"the truth is {0.2 + sector:.2f}"),
        Stat("Between sectors", signed(pairs[~alike].mean()), "the truth is 0.20"),
        Stat("A cell's usual error", f"{error:.2f}", "from chance alone"),
    ]
    then = "print(np.corrcoef(returns.T).round(2))"
    code = panel_code(panels.three_sectors, sector, rows, seed, then=then)
    return Slide(pictures.sectors_figure(found, SECTORS, room.size), stats, code)


def factor(room: Room, seed: int, loading: float) -> Slide:
    market, stock = 100 * panels.factor_and_stock(seed).T
    residual, link = stock - loading * market, np.corrcoef(market, stock)[0, 1]
    left = residual.var() / stock.var()
    stats = [
        Stat(
            "Variance left in the residual", f"{left:.0%}", f"at best {1 - link**2:.0%}", "factor"
        ),
        Stat("Its correlation with the factor", signed(np.corrcoef(market, residual)[0, 1])),
    ]
    then = f"factor, stock = returns.T\nprint((stock - {loading} * factor).var() / stock.var())"
    code = panel_code(panels.factor_and_stock, seed, then=then)
    return Slide(pictures.loading_figure(market, stock, loading, room.size), stats, code)


def eigenvalue(room: Room, seed: int, shared: float, angle: int) -> Slide:
    returns = panels.two_stocks(shared, seed)
    z, turns = (returns - returns.mean(axis=0)) / returns.std(axis=0), np.radians(np.arange(181))
    variances = (z @ [np.cos(turns), np.sin(turns)]).var(axis=0)
    correlation = np.corrcoef(z.T)
    low, high = np.linalg.eigvalsh(correlation)
    stats = [
        Stat("Variance in your direction", f"{variances[int(angle)]:.2f}", tone="factor"),
        Stat("The two eigenvalues", f"{high:.2f} and {low:.2f}"),
        Stat("Measured correlation", signed(correlation[0, 1])),
    ]
    then = "print(np.linalg.eigvalsh(np.corrcoef(returns.T)))"
    code = panel_code(panels.two_stocks, shared, seed, then=then)
    return Slide(pictures.direction_figure(z, int(angle), variances, room.size), stats, code)


def risk(room: Room, seed: int, k: int) -> Slide:
    promised, delivered = _risks(seed)
    shown = slice(MOST_MODELLED + 1)
    stats = [
        Stat("Promised", f"{promised[k]:.1%}", f"with {counted(k, 'factor')}", "mp"),
        Stat("Delivered", f"{delivered[k]:.1%}", f"least with {delivered.argmin()}", "law"),
        Stat(
            "The sample matrix: all 100",
            f"{promised[-1]:.1%} and {delivered[-1]:.1%}",
            "the same two risks",
        ),
    ]
    figure = pictures.promise_figure(promised[shown], delivered[shown], k, room.size)
    return Slide(figure, stats, panel_code(panels.five_factors, seed, then=_RISKS.format(k)))


def through_time(room: Room, seed: int, years: float) -> Slide:
    history, truths = _history(seed)
    dates, strength = history.returns.index, history.strength
    wanted = dates[0] + pd.Timedelta(days=365.25 * years)
    at = int(strength.index.get_indexer(pd.Index([wanted]), "nearest")[0])
    window = dates[: history.ends[at] + 1][-history.window :]
    stats = [
        Stat(
            "Factors in this window",
            str(strength.iloc[at].count()),
            f"{window[0]:%b %Y} to {window[-1]:%b %Y}",
            "factor",
        )
    ]
    for event, truth in truths[["event", "date"]].to_numpy():
        for found in history.events[history.events["event"] == event].head(1).itertuples():
            when = f"{found.date:%Y-%m-%d}"
            stats.append(Stat(f"{found.name} {event}", when, f"the truth is {truth:%Y-%m-%d}"))
    sectors = strength.rename(columns=history.names).drop(columns=EVERYTHING, errors="ignore")
    figure = pictures.lives_figure(sectors, window, dates, room.size)
    return Slide(figure, stats, _TRACKING.format(seed))


@remembered
def _risks(seed: int) -> tuple[Floats, Floats]:
    """The promised and the delivered risk a year, for each count and last for the sample matrix."""
    past, later = np.split(panels.five_factors(seed), [150])
    components, scale = Window(past).components, past.std(axis=0)
    models = [factor_model(components, k) for k in range(MOST_MODELLED + 1)]
    risks = []
    for correlation in (*models, np.corrcoef(past.T)):
        covariance = correlation * np.outer(scale, scale)
        weights = least_variance(covariance)
        risks.append((weights @ covariance @ weights, (later @ weights).var()))
    promised, delivered = np.sqrt(_YEAR * np.array(risks).T)
    return promised, delivered


@remembered
def _history(seed: int) -> tuple[FactorHistory, pd.DataFrame]:
    """What tracking finds in the changing market, and its true events."""
    # Half of the stocks show the same story in a quarter of the time.
    market = simulated_market(seed, changing=True)
    history = track_factors(market.returns.iloc[:, ::2], step=63, sectors=market.sectors)
    return history, market.true_events

"""Simulated stock markets whose coming covariance is known, for choosing a covariance estimator.

Sizes are relative to a typical stock's own volatility. They follow what is commonly reported of
daily returns and were fitted to no panel.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.signal import lfilter

SECTORS, STYLES, HOLD = 10, 8, 21


@dataclass(frozen=True)
class Market:
    market: float = 0.65
    sector: float = 0.35
    style: float = 0.22
    industry: float = 0.35  # Groups of about five stocks within a sector.
    spread: float = 0.35  # Of log volatility between stocks.
    df: float = 5  # Student's t, or 0 for Gaussian.
    shared: float = 0.25  # This and the next three are deviations of log volatility over time.
    factor_volatility: float = 0.3
    own_fast: float = 0.25
    own_slow: float = 0.2
    drift: float = 0.15  # Of the loadings.
    jumps: float = 0.15  # The variance of quarterly jumps.
    stress: float = 0  # Betas that change when volatility is high.
    stale: float = 0  # The share of days without a trade.
    ticks: float = 0  # The share of prices that are wrong for a day.


_STILL = Market(shared=0, factor_volatility=0, own_fast=0, own_slow=0, drift=0)
KINDS = {
    "Gaussian, sectors": replace(_STILL, df=0, jumps=0),
    "Gaussian, no groups": replace(
        _STILL, df=0, jumps=0, sector=0, industry=0, style=0.5, spread=0.15
    ),
    "Styles, no groups": Market(sector=0, industry=0, style=0.4),
    "Heavy tails": replace(_STILL, df=3.5, industry=0),
    "Calm": Market(
        0.5, shared=0.12, factor_volatility=0.2, own_fast=0.18, own_slow=0.12, drift=0.1, jumps=0.25
    ),
    "Typical": Market(),
    "Crisis": Market(0.9, shared=0.4, factor_volatility=0.4, own_slow=0.25, stress=0.5),
    "Rotating styles": Market(style=0.35, factor_volatility=0.5, drift=0.3, shared=0.15),
    "Tight industries": Market(industry=0.6, sector=0.45, style=0.12),
    "Thin, bad ticks": Market(0.45, 0.2, industry=0.15, spread=0.5, df=4, stale=0.1, ticks=3e-4),
}


def draw(kind: Market, n: int, t: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """(t, n) returns, and the true covariance over the next HOLD rows."""
    normal, rows = rng.standard_normal, t + HOLD

    def slow(memory: float, *shape: int) -> np.ndarray:
        shocks = normal((rows, *shape))
        shocks[1:] *= np.sqrt(1 - memory**2)
        return lfilter([1], [1, -memory], shocks, axis=0)

    def tails(df: float, width: int) -> np.ndarray:
        size = (rows, width)
        return rng.standard_t(df, size) * np.sqrt(1 - 2 / df) if df else normal(size)

    def groups(member: np.ndarray, count: int) -> np.ndarray:
        exposure = own * (1 + 0.3 * normal(n))
        return np.eye(count)[member] * np.exp(0.4 * normal(count)) * exposure[:, None]

    own, industries = np.exp(kind.spread * normal(n)), max(n // 5, SECTORS)
    industry = rng.choice(industries, n, p=rng.dirichlet(np.full(industries, 2.0)))
    sector = industry % SECTORS
    styles = 0.8 * normal((n, STYLES)) + 0.6 * normal((SECTORS, STYLES))[sector]
    loadings = np.c_[
        kind.market * own**0.5 * (1 + 0.2 * normal(SECTORS)[sector] + 0.17 * normal(n)),
        kind.style * own[:, None] * styles / np.arange(1, STYLES + 1) ** 0.6,
        kind.sector * groups(sector, SECTORS),
        kind.industry * groups(industry, industries),
    ]
    k = loadings.shape[1]
    mood = 0.7 * slow(0.995, 1) + 0.6 * slow(0.95, 1) + 0.4 * slow(0, 1)
    shared = np.exp(kind.shared * mood)
    factor_size = shared * np.exp(kind.factor_volatility * 0.7 * (slow(0.97, k) + slow(0.995, k)))
    factor_size[:, :1] *= shared**0.4
    lasting = 0.9 * slow(0.995, n) + 0.45 * slow(0.99, SECTORS)[:, sector]
    swing = np.exp(kind.own_fast * slow(0.9, n) + kind.own_slow * lasting)
    own_size = own * shared * swing

    moved = kind.drift * slow(0.997, n, 4) * own[:, None] * [kind.market, *[2 * kind.style] * 3]
    moved[..., 0] += kind.stress * kind.market / 4 * np.maximum(mood, 0) * normal(n) * own
    moved[..., 0] += loadings[:, 0] * (swing**0.3 - 1)
    jumps = kind.jumps * np.exp(0.7 * normal(n) - 0.25) * own**2
    factors = factor_size * tails(kind.df and kind.df + 3, k)
    returns = factors @ loadings.T + np.einsum("tnk,tk->tn", moved, factors[:, :4])
    returns += own_size * tails(kind.df, n)
    returns += (rng.random((rows, n)) < 1 / 63) * np.sqrt(63 * jumps) * normal((rows, n))

    traded = rng.random((t, n)) >= 2 * kind.stale * rng.random(n)
    last = np.maximum.accumulate(traded * np.arange(t)[:, None])
    prices = np.take_along_axis(returns[:t].cumsum(axis=0), last, axis=0)
    prices += (rng.random((t, n)) < kind.ticks) * 15 * normal((t, n))

    loadings[:, :4] += moved[t:].mean(axis=0)
    truth = (loadings * np.square(factor_size[t:]).mean(axis=0)) @ loadings.T
    truth += np.diag(np.square(own_size[t:]).mean(axis=0) + jumps)
    return 0.015 * np.diff(prices, axis=0, prepend=0), 0.015**2 * truth


# Unlike holdings. Each kind gives (t, n) returns, their true covariance, and which are Gaussian.
Part = tuple[np.ndarray, np.ndarray, np.ndarray]


def _gaussian(loadings: np.ndarray, own: np.ndarray, t: int, rng: np.random.Generator) -> Part:
    n, k = loadings.shape
    returns = rng.standard_normal((t, k)) @ loadings.T + own * rng.standard_normal((t, n))
    return returns, loadings @ loadings.T + np.diag(own**2), np.ones(n, bool)


def noise(n: int, t: int, rng: np.random.Generator) -> Part:
    return _gaussian(np.zeros((n, 0)), np.full(n, 0.01), t, rng)


def alike(n: int, t: int, rng: np.random.Generator) -> Part:
    """Every pair is correlated at 0.9."""
    return _gaussian(np.full((n, 1), 0.01 * 0.9**0.5), np.full(n, 0.01 * 0.1**0.5), t, rng)


def shares(n: int, t: int, rng: np.random.Generator) -> Part:
    loadings = np.c_[1 + 0.25 * rng.standard_normal(n), 0.6 * np.eye(4)[np.arange(n) % 4]]
    return _gaussian(0.009 * loadings, 0.013 * np.exp(0.3 * rng.standard_normal(n)), t, rng)


def stocks(n: int, t: int, rng: np.random.Generator) -> Part:
    return *draw(Market(), n, t, rng), np.zeros(n, bool)


def bonds(n: int, t: int, rng: np.random.Generator) -> Part:
    """The level, slope and bend of one yield curve, with little else."""
    years = np.exp(rng.uniform(0, 3, n))
    curve = np.c_[np.ones(n), np.exp(-years / 4) - 0.4, 0.7 * years / 4 * np.exp(-years / 4)]
    return _gaussian(5e-4 * years[:, None] * curve, 6e-5 * years, t, rng)


def repriced(n: int, t: int, rng: np.random.Generator) -> Part:
    """Quiet, but for 3% of days on which all move together."""
    returns, truth, _ = _gaussian(np.zeros((n, 0)), np.full(n, 3e-4), t, rng)
    reach = 0.01 * rng.uniform(0.6, 1.4, n)
    returns += np.outer((rng.random(t) < 0.03) * rng.standard_normal(t), reach)
    return returns, truth + 0.03 * np.outer(reach, reach), np.zeros(n, bool)


def jumping(n: int, t: int, rng: np.random.Generator) -> Part:
    """Most of the variance comes from each series' own jumps, on 2% of days."""
    returns, truth, _ = _gaussian(np.full((n, 1), 0.003), np.full(n, 0.005), t, rng)
    returns += 0.08 * (rng.random((t, n)) < 0.02) * rng.standard_normal((t, n))
    return returns, truth + 0.02 * 0.08**2 * np.eye(n), np.zeros(n, bool)


def seldom(n: int, t: int, rng: np.random.Generator) -> Part:
    """Each moves on a fifth of the days."""
    moves = rng.random((t, n)) < 0.2
    moves[rng.integers(t, size=n), np.arange(n)] = True
    return 0.02 * moves * rng.standard_normal((t, n)), 8e-5 * np.eye(n), np.zeros(n, bool)


def funds(n: int, t: int, rng: np.random.Generator) -> Part:
    """Shares, and a quarter that are portfolios of them with a small tracking error."""
    k = n // 4
    returns, truth, _ = shares(n - k, t, rng)
    holdings = np.c_[np.eye(n - k), rng.dirichlet(np.full(n - k, 3 / n), k).T]
    error = np.r_[np.zeros(n - k), np.full(k, 0.001)]
    returns = returns @ holdings + error * rng.standard_normal((t, n))
    return returns, holdings.T @ truth @ holdings + np.diag(error**2), np.ones(n, bool)


def spreads(n: int, t: int, rng: np.random.Generator) -> Part:
    """Shares, and a sixth that are nearly the difference of two."""
    k = n // 6
    returns, truth, _ = shares(n - k, t, rng)
    own = np.eye(n - k)
    holdings, error = np.c_[own, own[:, :k] - own[:, k : 2 * k]], np.repeat([0, 0.001], [n - k, k])
    returns = returns @ holdings + error * rng.standard_normal((t, n))
    return returns, holdings.T @ truth @ holdings + np.diag(error**2), np.ones(n, bool)


def inverse(n: int, t: int, rng: np.random.Generator) -> Part:
    """Shares, and a fifth that are nearly one of them times −1, −2 or −3."""
    k = n // 5
    returns, truth, _ = shares(n - k, t, rng)
    own = np.eye(n - k)
    holdings = np.c_[own, -own[:, :k] * rng.integers(1, 4, k)]
    error = np.repeat([0, 0.002], [n - k, k])
    returns = returns @ holdings + error * rng.standard_normal((t, n))
    return returns, holdings.T @ truth @ holdings + np.diag(error**2), np.ones(n, bool)


def weekly(n: int, t: int, rng: np.random.Generator) -> Part:
    """Shares that are priced on every fifth day."""
    returns, truth, _ = shares(n, t, rng)
    days = np.arange(t)
    prices = returns.cumsum(axis=0)[np.maximum.accumulate(days * (days % 5 == 4))]
    return np.diff(prices, axis=0, prepend=0), truth, np.zeros(n, bool)


def scaled(n: int, t: int, rng: np.random.Generator) -> Part:
    """Shares on scales up to a hundred times apart."""
    returns, truth, gaussian = shares(n, t, rng)
    scale = rng.permutation(np.geomspace(0.03, 3, n))
    return returns * scale, truth * np.outer(scale, scale), gaussian


MIXES = {
    "Noise": [noise],
    "All alike": [alike],
    "Scales apart": [scaled],
    "Funds": [funds],
    "Shares, bonds": [shares, bonds],
    "Shares, repriced": [shares, repriced],
    "Shares, jumping": [shares, jumping],
    "Shares, seldom": [shares, seldom],
    "Shares, stocks": [shares, stocks],
    "Everything": [funds, stocks, bonds, repriced, jumping, seldom],
    "Spreads": [spreads],
    "Inverse funds": [inverse],
    "Shares, weekly": [shares, weekly],
}


def draw_mix(mix: list, n: int, t: int, rng: np.random.Generator) -> Part:
    """Independent parts of about equal size, side by side."""
    sizes = [len(part) for part in np.array_split(np.arange(n), len(mix))]
    parts = [kind(size, t, rng) for kind, size in zip(mix, sizes, strict=True) if size]
    returns, truths, gaussian = zip(*parts, strict=True)
    return np.hstack(returns), block_diag(*truths), np.concatenate(gaussian)

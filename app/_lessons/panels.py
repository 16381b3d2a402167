"""The lessons' simulated panels. Each function is shown to the student, so it stands alone."""

import numpy as np

from factorscope.core import simulate_panel


def two_stocks(shared: float, seed: int) -> np.ndarray:
    news = np.random.default_rng(seed).normal(0, 0.012, (250, 3))
    return np.sqrt(shared) * news[:, :1] + np.sqrt(1 - shared) * news[:, 1:]


def three_sectors(sector: float, rows: int, seed: int) -> np.ndarray:
    news = np.random.default_rng(seed).normal(0, 0.012, (rows, 28))
    market, sectors, own = news[:, :1], news[:, 1:4].repeat(8, axis=1), news[:, 4:]
    return np.sqrt(0.2) * market + np.sqrt(sector) * sectors + np.sqrt(0.8 - sector) * own


def factor_and_stock(seed: int) -> np.ndarray:
    factor, own = np.random.default_rng(seed).normal(0, 0.01, (2, 250))
    return np.column_stack([factor, 1.2 * factor + 0.8 * own])


def pure_noise(c: float, seed: int) -> np.ndarray:
    return np.random.default_rng(seed).standard_normal((round(200 / c), 200))


def one_factor(strength: float, seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    loadings = rng.choice([-1, 1], 200) * np.sqrt(strength / 200)
    return np.outer(rng.standard_normal(400), loadings) + rng.standard_normal((400, 200))


def textbook(seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    factors, loadings = rng.normal(0, 0.1, (1000, 3)), rng.standard_normal((3, 400))
    return factors @ loadings + rng.standard_normal((1000, 400))


def remembering(b: float, seed: int) -> np.ndarray:
    return simulate_panel(200, 400, p=0, rho=b, seed=seed).to_numpy()


def many_memories(seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    b, noise = rng.uniform(0, 1, 300), rng.standard_normal((600, 300))
    for t in range(1, 600):
        noise[t] = b * noise[t - 1] + np.sqrt(1 - b**2) * noise[t]
    return noise


def puzzle(p: int, b: float, seed: int) -> np.ndarray:
    return simulate_panel(200, 400, p=p, inverse_snr=2, rho=b, seed=seed).to_numpy()


def misleading(b: float, n: int, volatility: float, seed: int) -> np.ndarray:
    size_of_day = np.exp(volatility * np.random.default_rng([seed, 1]).standard_normal((2 * n, 1)))
    return simulate_panel(n, 2 * n, p=0, rho=b, seed=seed).to_numpy() * size_of_day


def fading_factors(p: int, seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    factors = rng.standard_normal((150, p)) * np.geomspace(0.7, 0.27, p)
    return factors @ rng.standard_normal((p, 100)) + rng.standard_normal((150, 100))


def five_factors(seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    loadings = rng.normal([1, 0.3, 0.3, 0.3, 0.3], 0.45, (100, 5))
    return rng.normal(0, 0.008, (2150, 5)) @ loadings.T + rng.normal(0, 0.015, (2150, 100))

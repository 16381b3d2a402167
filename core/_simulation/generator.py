"""The paper's Monte Carlo generator."""

import numpy as np
import pandas as pd

from factorscope.core._base import one_of, real_number, whole_number
from factorscope.core._simulation.noises import NOISES, ar1_noise

POOLINGS = ("sum", "mean")


def simulate_panel(
    n_series: int = 100,
    n_obs: int = 100,
    *,
    p: int = 4,
    inverse_snr: float = 0.25,
    rho: float = 0.0,
    beta: float = 0.0,
    neighbours: int | None = None,
    n_weak: int = 0,
    weak_std: float = 0.3,
    decay: float = 1.0,
    noise: str = "gaussian",
    pooling: str = "sum",
    seed: int = 0,
) -> pd.DataFrame:
    """Draw X = LF + √θ·U as the paper prints it, with θ = p/SNR.

    Args:
        n_series: N, the columns.
        n_obs: T, the rows.
        p: The true number of factors. With none, θ is 1/SNR.
        inverse_snr: Noise variance over factor variance.
        rho: AR(1) coefficient of the noise.
        beta: Weight of each neighbour's shock in a series' noise.
        neighbours: The paper's J, the neighbours on each side. By default N/10.
        n_weak: How many of the p factors are weak.
        weak_std: A weak factor's deviation, where the others' is 1.
        decay: Each factor's deviation is this share of the one before.
        noise: The kind of shocks, to which ρ and β then apply: "gaussian"; "memories" (AR(1) from
            0 to 0.8 by series); "volatility" (shared); "tails" (Student's t, 3 degrees); "market"
            (t with 4 degrees, shared and own volatility); "chain" (each series correlated 0.5
            with the next); or "industries" (groups of five, correlated 0.25).
        pooling: "sum" gives each of the 2J neighbours the weight β, as the paper prints. "mean"
            gives each β/2J, which reproduces the paper's table: our inference of what was run.
        seed: The same seed gives the same panel.

    Returns:
        (T, N) simulated returns.

    Example:
        >>> import factorscope as fs
        >>> fs.simulate_panel(50, 200, beta=0.5, pooling="mean").shape
        (200, 50)
    """
    n = whole_number("n_series", n_series, 1)
    t = whole_number("n_obs", n_obs, 1)
    p = whole_number("p", p, 0)
    n_weak = whole_number("n_weak", n_weak, 0, p)
    reach = n // 10 if neighbours is None else whole_number("neighbours", neighbours, 0)
    inverse_snr = real_number("inverse_snr", inverse_snr, 0, 1e6)
    rho = real_number("rho", rho, -0.999, 0.999)
    beta = real_number("beta", beta, -1, 1)
    if one_of("pooling", pooling, POOLINGS) == "mean":
        beta /= 2 * max(reach, 1)
    weak_std = real_number("weak_std", weak_std, 0, 1)
    decay = real_number("decay", decay, 0, 1)
    kind = NOISES[one_of("noise", noise, NOISES)]
    rng = np.random.default_rng(whole_number("seed", seed, 0))

    loadings = rng.standard_normal((n, p))
    factors = rng.standard_normal((t, p)) * np.where(np.arange(p) < p - n_weak, 1.0, weak_std)
    factors *= decay ** np.arange(p)
    shocks = kind.shape(rng.standard_normal((t, n)), rng)
    if beta:
        running = np.pad(np.cumsum(shocks, axis=1), ((0, 0), (1, 0)))
        i = np.arange(n)
        nearby = running[:, np.minimum(i + reach + 1, n)] - running[:, np.maximum(i - reach, 0)]
        shocks = (shocks + beta * (nearby - shocks)) / np.sqrt(1 + 2 * reach * beta**2)
    values = factors @ loadings.T + np.sqrt(inverse_snr * max(p, 1)) * ar1_noise(shocks, rho)
    return pd.DataFrame(
        values, index=pd.RangeIndex(1, t + 1), columns=[f"X{i + 1}" for i in range(n)]
    )

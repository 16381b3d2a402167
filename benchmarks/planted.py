"""Simulated markets whose factors are born, die, return, cross, split, merge and flare."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from factorscope.core._simulation.noises import ar1_noise, heavy_tails, wandering_volatility

YEAR = 252
STORIES = (
    *("born", "dies", "returns", "strengthens", "weakens", "rises", "falls"),
    *("splits", "merges", "flares", "steady"),
)
VOLATILITIES = {
    "all": ("market", "sectors", "noise"),
    "market": ("market",),
    "noise": ("noise",),
    "factors": ("market", "sectors"),
}


@dataclass
class Market:
    """`factors` holds each one's story and members, and `events` each row, factor and event."""

    returns: pd.DataFrame
    factors: list[tuple[str, np.ndarray]] = field(default_factory=list)
    events: list[tuple[int, int, str]] = field(default_factory=list)


def planted(seed, stories=STORIES, years=10, size=18, others=40, volatility="all", gaps=False):
    """Sectors of about `size` series, one for each story, beside series that have no sector.

    Noise and factors are t(4) and t(5). Each series' volatility wanders, each factor's a little,
    and all share one that wanders, swings daily and triples in crises. `volatility` says what
    the crises move. With `gaps`, a third of the series list late or leave early.
    """
    rng, t = np.random.default_rng(seed), years * YEAR
    sizes = [round(size * rng.uniform(0.7, 1.4)) for _ in stories]
    sizes = [
        n * (1 + (story in ("splits", "merges"))) for n, story in zip(sizes, stories, strict=True)
    ]
    n, day = sum(sizes) + others, np.arange(t)
    crises = np.ones(t)
    for start in rng.integers(0, t, years // 4):
        crises[start : start + rng.integers(60, 400)] = rng.uniform(2, 3)
    loud = {part: crises if part in VOLATILITIES[volatility] else 1 for part in VOLATILITIES["all"]}
    market, common = Market(pd.DataFrame()), np.zeros((t, n))

    def shocks():
        return (
            heavy_tails(rng.standard_normal(t), rng, 5)
            * wandering_volatility(rng, (t, 1), 0.1)[:, 0]
        )

    def plant(story, members, moves, *events):
        common[:, members] += np.outer(moves, rng.uniform(0.7, 1.3, len(members)))
        market.events += [(row, len(market.factors), event) for row, event in events]
        market.factors.append((story, members))

    for story, members in zip(stories, np.split(np.arange(n), np.cumsum(sizes)), strict=False):
        f, at = rng.uniform(0.55, 0.9) * shocks(), int(rng.integers(2 * YEAR, t - 2 * YEAR))
        after, times = day >= at, rng.uniform(2, 2.6)
        if story == "born":
            plant(story, members, f * after, (at, "appears"))
        elif story == "dies":
            plant(story, members, f * ~after, (at, "fades"))
        elif story == "returns":
            at = int(rng.integers(2 * YEAR, t - 4 * YEAR))
            back = at + int(rng.integers(YEAR, 3 * YEAR))
            plant(
                story, members, f * ((day < at) | (day >= back)), (at, "fades"), (back, "appears")
            )
        elif story in ("strengthens", "weakens"):
            high = after if story == "strengthens" else ~after
            plant(story, members, 0.8 * f * np.where(high, times, 1), (at, story))
        elif story in ("rises", "falls"):
            plant(story, members, f * np.linspace(0.8, 1.3, t)[:: 1 if story == "rises" else -1])
        elif story in ("splits", "merges"):
            half, apart = len(members) // 2, after if story == "splits" else ~after
            own = f.std() * shocks()
            plant(story, members[:half], f)
            event = at, "appears" if story == "splits" else "fades"
            plant(story, members[half:], np.where(apart, own, f), event)
        elif story == "flares":
            burst = after & (day < at + rng.integers(3, 9))
            moves = rng.uniform(5, 8) * burst * rng.choice([-1, 1], t) * rng.uniform(0.5, 1.5, t)
            plant(story, members[: max(len(members) // 2, 4)], moves, (at, "appears"))
        else:
            plant(story, members, f)
    noise = heavy_tails(rng.standard_normal((t, n)), rng, 4) * wandering_volatility(
        rng, (t, n), 0.2
    )
    values = (
        np.outer(shocks() * loud["market"], rng.uniform(0.5, 1.2, n))
        + (common.T * loud["sectors"]).T
        + (noise.T * loud["noise"]).T
    )
    shared = 0.3 * ar1_noise(rng.standard_normal((t, 1)), 0.98) + 0.2 * rng.standard_normal((t, 1))
    values *= 0.01 * np.exp(shared) * rng.uniform(0.7, 2, n)
    if gaps:
        for column in rng.choice(n, n // 3, replace=False):
            cut = rng.integers(YEAR, t - YEAR)
            values[day < cut if rng.random() < 0.5 else day > cut, column] = np.nan
    market.returns = pd.DataFrame(values, pd.bdate_range("2000-01-03", periods=t))
    return market

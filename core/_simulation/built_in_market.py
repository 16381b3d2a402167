"""The built-in market: simulated, so that its factors and its memory are known."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from factorscope.core._base import Floats, whole_number
from factorscope.core._panels import Dataset, Note
from factorscope.core._simulation.noises import (
    ar1_noise,
    heavy_tails,
    industries,
    wandering_volatility,
)

# Ticker prefix, sector, number of stocks, and the daily deviation of the sector's own factor.
_SECTORS = (
    ("ENE", "Energy", 36, 0.0120),
    ("TEC", "Technology", 54, 0.0090),
    ("FIN", "Financials", 48, 0.0085),
    ("HLT", "Health Care", 42, 0.0080),
    ("UTI", "Utilities", 30, 0.0085),
    ("IND", "Industrials", 48, 0.0),
    ("CON", "Consumer", 42, 0.0),
)
_DAYS = 3650
# First row, last row and severity.
_CRISES = ((800, 1250, 1.0), (2150, 2500, 0.75))
_CALM_B, _CRISIS_B = 0.45, 0.7
# In the changing market: the sector, the row, the event, and its factor's deviation while it lives.
_CHANGES = (("Consumer", 1500, "appears", 0.0100), ("Utilities", 2750, "fades", 0.0085))


@dataclass(frozen=True, eq=False)
class SimulatedDataset(Dataset):
    """The result of `simulated_market`: a `Dataset` with its truth.

    Attributes:
        true_p: The number of factors. Where they change, that on the last date.
        true_b: The noise's b by date.
        true_events: The `date`, `sector` and `event` of each factor that appears or fades.

    Example:
        >>> import factorscope as fs
        >>> market = fs.simulated_market()
        >>> market.true_p, market.simulated
        (6, True)
    """

    true_p: int = 0
    true_b: pd.Series = field(default_factory=pd.Series, repr=False)
    true_events: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)


def simulated_market(
    seed: int = 0, *, realistic: bool = False, changing: bool = False
) -> SimulatedDataset:
    """300 stocks in seven sectors over 14 years, with two crises.

    One factor moves every stock and five move a sector each. In a crisis the market factor grows
    louder and the noise's memory rises. The noise's variance never changes, so here, unlike in
    real markets, b̂ does measure memory.

    Args:
        seed: The same seed gives the same market.
        realistic: The same factors in noise like that of real stocks: shared volatility, heavy
            tails, industries of six and no memory. The true b is 0, and b̂ misleads.
        changing: A factor of the Consumer stocks is born on 2015-10-05, and that of the
            Utilities dies on 2020-07-20, so that there are seven factors in between.

    Returns:
        A dataset with `returns`, `market` and `sectors`, and the truth beside them.

    Example:
        >>> import factorscope as fs
        >>> market = fs.simulated_market(changing=True)
        >>> market.returns.shape, market.true_events["event"].tolist()
        ((3650, 300), ['appears', 'fades'])
    """
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    dates = pd.bdate_range("2010-01-04", periods=_DAYS, name="Date")
    day = np.arange(_DAYS)
    stress = np.zeros(_DAYS)
    for first, last, severity in _CRISES:
        stress += np.interp(day, [first, first + 30, last - 90, last], [0, severity, severity, 0])
    mood = ar1_noise(rng.standard_normal((_DAYS, 1)), 0.97)[:, 0]
    volatility = 0.008 * (1 + 1.6 * stress) * np.exp(0.13 * mood)
    shocks = rng.standard_normal(_DAYS)
    # Centred by regime, so that calm years rise and crises fall for every seed.
    for regime in (stress > 0, stress == 0):
        shocks[regime] -= shocks[regime].mean()
    market = 0.0006 - 0.0016 * stress + volatility * shocks

    sectors = pd.DataFrame(
        [
            (f"{prefix}{i + 1:02d}", f"Simulated {sector} {i + 1}", sector)
            for prefix, sector, count, _ in _SECTORS
            for i in range(count)
        ],
        columns=["ticker", "name", "sector"],
    ).set_index("ticker")
    n = len(sectors)
    values = np.outer(market, rng.uniform(0.6, 1.4, n))
    changes = _CHANGES if changing else ()
    deviations = {sector: np.full(_DAYS, deviation) for _, sector, _, deviation in _SECTORS}
    for sector, at, event, deviation in changes:
        deviations[sector] = deviation * ((day >= at) == (event == "appears"))
    for sector, path in deviations.items():
        exposure = (sectors["sector"] == sector).to_numpy() * rng.uniform(0.6, 1.4, n)
        values += np.outer(path * rng.standard_normal(_DAYS), exposure)
    noise: Floats = rng.standard_normal((_DAYS, n))
    if realistic:
        b, noise = np.zeros(_DAYS), _realistic_noise(noise, rng, stress)
        about = "has shared volatility, heavy tails and industries of six, and no memory: b = 0"
    else:
        b = _CALM_B + (_CRISIS_B - _CALM_B) * stress
        for row in day[1:]:
            noise[row] = b[row] * noise[row - 1] + np.sqrt(1 - b[row] ** 2) * noise[row]
        about = f"has b = {_CALM_B} in calm years, and up to {_CRISIS_B} in a crisis"
    values += noise * rng.uniform(0.009, 0.014, n)

    true_p = 1 + sum(bool(path[-1]) for path in deviations.values())
    events = [(dates[at], sector, event) for sector, at, event, _ in changes]
    story = f"Simulated returns with {true_p} factors. The noise {about}." + "".join(
        f" The {sector} factor {event} on {date:%Y-%m-%d}." for date, sector, event in events
    )
    kind = ["changing"] * bool(changing) + ["realistic"] * bool(realistic)
    levels = {
        "Simulated index": 1000 * np.cumprod(1 + values.mean(axis=1)),
        "Simulated volatility": 100 * np.sqrt(252) * volatility,
    }
    return SimulatedDataset(
        name=" ".join([*kind, "simulated market"]).capitalize(),
        returns=pd.DataFrame(values, dates, sectors.index.rename(None)),
        notes=(Note("detected", story),),
        market=pd.DataFrame(levels, dates),
        sectors=sectors,
        simulated=True,
        true_p=true_p,
        true_b=pd.Series(b, dates),
        true_events=pd.DataFrame(events, columns=["date", "sector", "event"]),
    )


def _realistic_noise(shocks: Floats, rng: np.random.Generator, stress: Floats) -> Floats:
    noise = heavy_tails(industries(shocks, rng, size=6, share=0.2), rng, 5)
    noise *= wandering_volatility(rng, (_DAYS, shocks.shape[1]), 0.2)
    # In a crisis the volatility is higher, and it also swings more from day to day.
    swings = np.exp((0.15 + 0.2 * stress) * rng.standard_normal(_DAYS))
    return (
        noise * wandering_volatility(rng, (_DAYS, 1), 0.2) * (swings * (1 + 0.3 * stress))[:, None]
    )

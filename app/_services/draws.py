"""A simulated panel, named by its settings so that a link can open it."""

from dataclasses import asdict, fields

from factorscope.app._services.query import Query
from factorscope.core._base import InputError
from factorscope.core._panels import Dataset, Note
from factorscope.core._runs import Design
from factorscope.core._simulation import NOISES, POOLINGS

PREFIX = "draw_"
# In the order of a draw's id, which stops at the first of `_LENGTHS` that names the draw.
SETTINGS = (*(setting.name for setting in fields(Design)[:9]), "seed", "decay", "noise", "pooling")
_LENGTHS = (10, 12, 13)
MAX_SEED = 10**9
# Lowest, highest and step.
RANGES: dict[str, tuple[float, float, float]] = {
    "n_series": (20, 500, 10),
    "n_obs": (20, 1000, 10),
    "p": (0, 10, 1),
    "inverse_snr": (0.05, 3, 0.05),
    "rho": (-0.9, 0.9, 0.05),
    "beta": (0, 1, 0.02),
    "neighbours": (0, 50, 1),
    "n_weak": (0, 10, 1),
    "weak_std": (0.05, 1, 0.05),
    "decay": (0.3, 1, 0.05),
}
FIRST = Design(150, 300, 4, 0.5, 0.5, 0.0, 15, 0, 0.3)


def read_draw(query: Query) -> tuple[Design, int]:
    """The design and the seed. There are never more weak factors than factors."""
    given = asdict(FIRST)
    for name, span in RANGES.items():
        given[name] = query.slider(name, given[name], span)
    given["noise"] = query.choice("noise", FIRST.noise, NOISES)
    given["pooling"] = query.choice("pooling", FIRST.pooling, POOLINGS)
    given["n_weak"] = min(given["n_weak"], given["p"])
    return Design(**given), read_seed(query)


def draw_id(design: Design, seed: int) -> str:
    given = asdict(design) | {"seed": seed}
    plain = asdict(Design())
    length = next(n for n in _LENGTHS if all(given[k] == plain[k] for k in SETTINGS[n:]))
    return PREFIX + "_".join(str(given[name]) for name in SETTINGS[:length])


def parse_draw(id: str) -> tuple[Design, int]:
    words = id.removeprefix(PREFIX).split("_")
    if len(words) not in _LENGTHS:
        raise InputError("That is not a draw from the lab. Check that the whole link was copied.")
    return read_draw(Query(dict(zip(SETTINGS, words, strict=False))))


def draw_dataset(design: Design, seed: int) -> Dataset:
    truth = (
        f"Drawn from Yeo and Papanicolaou's generator with {design.p} factors, "
        f"ρ = {design.rho:g}, β = {design.beta:g} and 1/SNR = {design.inverse_snr:g}."
    )
    if design.noise != "gaussian":
        truth += f" Its shocks are {NOISES[design.noise].meaning}."
    if design.beta and design.pooling == "mean":
        truth += " β weighs the mean of each series' neighbours, not their sum."
    if design.decay != 1:
        truth += f" Each factor's deviation is {design.decay:g} of the last."
    name = f"Lab draw: p = {design.p}, ρ = {design.rho:g}"
    return Dataset(name, design.draw(seed), (Note("detected", truth),), simulated=True)


def draw_call(design: Design, seed: int | str) -> str:
    """The Python call that gives this draw."""
    plain = asdict(Design())
    given = {k: v for k, v in asdict(design).items() if v != plain[k] or k in SETTINGS[:3]}
    return f"simulate_panel({', '.join(f'{k}={v!r}' for k, v in given.items())}, seed={seed})"


def read_seed(query: Query) -> int:
    return query.whole("seed", 0, 0, MAX_SEED)


def next_seed(query: Query) -> int:
    return (read_seed(query) + 1) % MAX_SEED

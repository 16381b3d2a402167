"""How well `track_factors` finds and dates planted factors, and its speed and memory.

python benchmarks/tracks.py [accuracy | quiet | speed | findings] [FILE]
"""

import shutil
import sys
import time
import warnings
from collections import Counter

import numpy as np
import pandas as pd
from common import DATA, server, stocks
from planted import VOLATILITIES, planted
from rolling import peak
from threadpoolctl import threadpool_limits

from factorscope.core import read_panel, read_sectors, rolling, track_factors

# No constant was chosen on a seed from here on.
FIRST_SEED = 1000
NEAR = 126


def owners(market, history) -> dict[str, int | None]:
    """The planted factor that holds the most of each track's loadings⁴, if one holds two fifths."""
    found = {}
    for track in history.strength:
        weights = history.loadings(track).mean().fillna(0).to_numpy() ** 4
        held = [weights[members].sum() / weights.sum() for _, members in market.factors]
        found[track] = int(np.argmax(held)) if max(held, default=0) > 0.4 else None
    return found


def score(market, history) -> dict[str, list]:
    """By story: each factor's number of tracks, and each event's error in rows, of its own kind."""
    owner, rows = owners(market, history), market.returns.index.get_indexer(history.events["date"])
    found = history.events.assign(row=rows, factor=history.events["track"].map(owner))
    counts, used, errors = Counter(owner.values()), set(), []
    for row, factor, event in market.events:
        # Either half of a split or a merger may carry on the whole's track.
        halves = [factor - 1] * (market.factors[factor][0] in ("splits", "merges"))
        own = found[found["factor"].isin([factor, *halves]) & (found["event"] == event)]
        misses = (own["row"] - row).abs()
        errors.append((market.factors[factor][0], misses.min() if len(own) else np.inf))
        used |= set(misses.index[misses <= NEAR][:1])
    stories = found["factor"].map(lambda k: "none" if pd.isna(k) else market.factors[int(k)][0])
    # A flare's end is true, and a slow rise or fall has no date.
    expected = stories.isin(["rises", "falls"]) | (stories == "flares") & (
        found["event"] == "fades"
    )
    return {
        "tracks": [(story, counts[k]) for k, (story, _) in enumerate(market.factors)],
        "errors": errors,
        "stray": [counts[None] - 1],
        "extra": [
            f"{stories[i]} {found['event'][i]}" for i in found.index[~expected] if i not in used
        ],
    }


def accuracy() -> None:
    small = {"stories": ("born", "dies", "steady"), "size": 6, "others": 10}
    for title, count, design in (
        ("All stories, about 290 series", 24, {}),
        ("A third list late or leave", 8, {"gaps": True}),
        ("Every series in a sector", 8, {"others": 0}),
        ("About 30 series, 3 sectors", 24, small),
    ):
        markets = (planted(FIRST_SEED + seed, **design) for seed in range(count))
        scores = [score(market, track_factors(market.returns)) for market in markets]
        tracks, errors, stray, extra = ([x for one in scores for x in one[k]] for k in scores[0])
        rows = np.array([error for _, error in errors])
        print(
            f"{title}, {count} markets: {np.mean([n == 1 for _, n in tracks]):.1%} of "
            f"{len(tracks)} factors are one track. Of {len(rows)} events, the median is "
            f"{np.median(rows):g} rows off and {np.mean(rows <= 40):.1%} are within 40. "
            f"{sum(stray)} stray tracks, {len(extra)} other events.",
            f"  not one track: {dict(Counter(story for story, n in tracks if n != 1))}",
            f"  over 40 rows off: {dict(Counter(story for story, n in errors if n > 40))}",
            sep="\n",
            flush=True,
        )


def quiet() -> None:
    for place, volatility in enumerate(VOLATILITIES):
        design = {"years": 20, "size": 14, "others": 30, "volatility": volatility}
        seeds = range(FIRST_SEED + 100 + 6 * place, FIRST_SEED + 106 + 6 * place)
        markets = (planted(seed, ["steady"] * 8, **design) for seed in seeds)
        counts = [len(track_factors(market.returns).events) for market in markets]
        print(f"Crises move {volatility}: events in each market of 20 years {counts}", flush=True)


def speed() -> None:
    returns = stocks()
    for series in (returns.shape[1], 100, 30):
        panel, taken = returns.iloc[:, :: returns.shape[1] // series].iloc[:, :series], {}
        for function in (rolling, track_factors):
            function(panel.iloc[:500], 378, 21)
            start = time.process_time()
            function(panel, 378, 21)
            taken[function] = time.process_time() - start
        print(f"{series} series: {taken[track_factors] / taken[rolling]:.2f} times rolling")
    for step in (42, 7):
        kept = []
        most = peak(
            lambda step=step, kept=kept: kept.append(track_factors(returns.iloc[:2000], step=step))
        )
        cells = kept[0].strength.size * returns.shape[1]
        print(f"step {step}: {cells:,} tracks x windows x series, peak {most / 1e6:.0f} MB")


def page() -> None:
    """Seconds from opening /rolling, with nothing cached, to the first curve and the first band."""
    from playwright.sync_api import sync_playwright

    watch = """setInterval(() => {
        for (const id of ["timeline", "tracks"]) {
            const traces = document.querySelector(`#${id} .js-plotly-plot`)?.data ?? [];
            const drawn = traces.some((t) => t.x.length && (id === "tracks" || t.name === "b̂"));
            if (drawn) window[`${id}At`] ??= performance.now();
        }
    }, 20)"""
    with server() as (url, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for window in (378, 379, 380):
            tab = browser.new_page()
            tab.add_init_script(watch)
            tab.goto(f"{url}/rolling?window={window}")
            both = "window.timelineAt && window.tracksAt && [timelineAt, tracksAt]"
            curve, band = tab.wait_for_function(both, timeout=120_000).json_value()
            print(
                f"curve {curve / 1000:.1f} s, bands {band / 1000:.1f} s: {band / curve:.2f} times"
            )
            tab.click("#rolling-cancel")
            tab.close()


def findings() -> None:
    """The windows that end before, in and after the crisis of 2008, and every event."""
    years = {
        "before": ("2006-07", "2007-06"),
        "in": ("2008-11", "2009-10"),
        "after": ("2013", "2013"),
    }
    for file, sectors in (("sp500", read_sectors(DATA / "sectors.csv")), ("ftse100", None)):
        returns = read_panel(DATA / f"{file}_2000_2015.csv.gz").returns
        history = track_factors(returns, sectors=sectors)
        shares = history.strength.rename(columns=history.names)
        rest = shares.iloc[:, 1:]
        columns = {"p": rolling(returns, step=21)["p"], "tracks": shares.count(axis=1)}
        columns |= {"others": rest.sum(axis=1), "each other": rest.mean(axis=1)}
        table = pd.concat([pd.DataFrame(columns), shares], axis=1)
        means = {name: table.loc[first:last].mean() for name, (first, last) in years.items()}
        seen = {
            f"seen {name}": table.loc[first:last].count() for name, (first, last) in years.items()
        }
        print(pd.DataFrame(means | seen).round(4).to_string())
        print(history.story()[["date", "sentence", "series"]].to_string())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (accuracy, quiet, speed, page, findings)}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    with threadpool_limits(1):
        parts[sys.argv.pop(1)]()

import re
import warnings

import numpy as np
import pandas as pd
import pytest

from factorscope.core import (
    FitWarning,
    InputError,
    compare_factors,
    eigenvectors,
    simulated_market,
    track_factors,
)
from factorscope.core._runs import Runner, TracksRun
from factorscope.core._tracks.changes import (
    CHANGE_COST,
    FLARE_COST,
    level_scores,
    likeliest_cuts,
    spells_between,
    with_flares,
)
from factorscope.core._tracks.matching import follow

ROWS, WINDOW, STEP = 1200, 250, 25
DAY = np.arange(ROWS)


def market(seed=0, others=30, loud=1.0, **sectors):
    """Twelve series for each sector, whose factor is a path of deviations or its values."""
    rng = np.random.default_rng(seed)
    names = [f"{sector}{i}" for sector in sectors for i in range(12)]
    names += [f"other{i}" for i in range(others)]
    values = rng.standard_t(5, (ROWS, len(names))) * 0.77
    values += np.outer(rng.standard_normal(ROWS), rng.uniform(0.7, 1.3, len(names)))
    for k, path in enumerate(sectors.values()):
        factor = path(rng) if callable(path) else path * rng.standard_normal(ROWS)
        values[:, 12 * k : 12 * k + 12] += np.outer(factor, rng.uniform(0.8, 1.2, 12))
    values *= 0.01 * (loud * np.exp(0.25 * rng.standard_normal(ROWS)))[:, None]
    return pd.DataFrame(values, pd.bdate_range("2001-01-01", periods=ROWS), names)


def sector_of(history, track):
    if history.names[track] == "All series together":
        return "market"
    return history.members(track).index[0].rstrip("0123456789")


def events(history):
    rows = history.returns.index.get_indexer(history.events["date"])
    told = zip(history.events["track"], history.events["event"], rows, strict=True)
    return {(sector_of(history, track), event): row for track, event, row in told}


def near(**rows):
    return {tuple(key.split("_")): pytest.approx(row, abs=25) for key, row in rows.items()}


@pytest.fixture(scope="module")
def returns():
    return market(
        born=1.0 * (DAY >= 500),
        back=1.0 * ((DAY < 400) | (DAY >= 850)),
        up=np.where(DAY < 700, 0.7, 1.8),
        down=np.where(DAY < 600, 1.8, 0.7),
    )


@pytest.fixture(scope="module")
def history(returns):
    return track_factors(returns, WINDOW, STEP)


def test_each_factor_is_one_track_in_one_sign_and_its_changes_are_dated(history):
    sectors = {sector_of(history, track): track for track in history.strength}
    assert len(sectors) == len(history.names) == history.names.nunique() == 5
    planted = near(
        born_appears=500, back_fades=400, back_appears=850, up_strengthens=700, down_weakens=600
    )
    assert (events(history), len(history.events)) == (planted, 5)
    for sector in ("born", "back", "up", "down"):
        assert history.loadings(sectors[sector]).filter(like=sector).mean(axis=1).min() > 0.1
    born = history.strength[sectors["born"]].set_axis(history.ends)
    assert born.loc[:499].isna().all() and born.loc[650:].notna().all()


def test_shares_and_loadings_are_the_windows_own(returns, history):
    window = returns.iloc[history.ends[-1] + 1 - WINDOW : history.ends[-1] + 1]
    values, vectors = np.linalg.eigh(window.corr())
    shares = history.strength.iloc[-1]
    assert shares["T1"] == pytest.approx(values[-1] / len(values), rel=0.02)
    assert 0.97 < shares.sum() / (values[-5:].sum() / len(values)) <= 1
    first = np.abs(vectors[:, -1]) * np.sqrt(values[-1])
    assert history.loadings("All series together").iloc[-1].to_numpy() == pytest.approx(
        first, abs=0.06
    )


def test_a_window_knows_nothing_of_later_rows(returns, history):
    early = track_factors(returns.iloc[:800], WINDOW, STEP).strength
    pd.testing.assert_frame_equal(early, history.strength.loc[early.index, early.columns])


def test_neither_the_order_of_windows_nor_of_series_nor_units_matter(returns, history):
    run = TracksRun(returns.iloc[:, ::-1] * np.geomspace(1e-3, 1e3, 78), WINDOW, STEP, 20)
    done = {i: row for rows in run.compute(Runner()) for i, row in rows.items()}
    partial = run.history({i: done[i] for i in range(8)})
    assert (len(partial.strength), len(partial.events)) == (8, 0)
    other = run.history(dict(reversed(done.items())))
    pd.testing.assert_frame_equal(other.strength, history.strength, atol=1e-4)
    assert events(other) == events(history)


@pytest.mark.parametrize("seed", range(2))
def test_volatility_alone_is_no_event(seed):
    loud = np.where((DAY > 300) & (DAY < 600), 3.0, 1.0) * np.where(DAY % 211 == 0, 5, 1)
    history = track_factors(market(seed, loud=loud, a=0.8, b=1.0, c=0.7), WINDOW, STEP)
    assert (len(history.names), len(history.events)) == (4, 0)


@pytest.mark.filterwarnings("ignore:.*fewer than 50 series")
@pytest.mark.parametrize("others", [0, 12])
def test_no_sector_is_lost_to_the_market_or_made_of_the_rest(others):
    history = track_factors(market(3, others, a=0.8, b=0.8, c=0.8, d=0.8), WINDOW, 2 * STEP)
    found = sorted(sector_of(history, track) for track in history.strength)
    assert (found, len(history.events)) == (["a", "b", "c", "d", "market"], 0)


@pytest.mark.filterwarnings("ignore:.*fewer than 50 series")
def test_a_birth_soon_before_a_death_is_another_track():
    paths = {"born": 1.0 * (DAY >= 550), "dies": 1.0 * (DAY < 620)}
    history = track_factors(market(1, 0, a=1.0, b=1.0, **paths), WINDOW, STEP)
    assert events(history) == near(born_appears=550, dies_fades=620)


@pytest.mark.filterwarnings("ignore:.*fewer than 50 series")
@pytest.mark.parametrize(
    ("sizes", "seed", "has_market"),
    [((2, 2, 1), 0, False), ((2, 2, 1), 1, False), ((7, 2, 2, 1), 2, False), ((22, 6, 1), 3, True)],
)
def test_unrelated_classes_keep_their_bands_and_the_names_that_eigenvectors_gives(
    sizes, seed, has_market
):
    rng, kinds = np.random.default_rng(seed), np.repeat(range(len(sizes)), sizes)
    moves = rng.standard_normal((600, len(sizes))) * [1 + 6 / size for size in sizes]
    names = [f"{'abcd'[kind]}{i}" for i, kind in enumerate(kinds)]
    returns = pd.DataFrame(
        moves[:, kinds] + 1.5 * rng.standard_normal((600, len(kinds))), None, names
    )
    history = track_factors(returns, WINDOW, 2 * STEP)
    assert (history.strength.min(skipna=False) > 0.75 * history.strength.max()).all()
    factors = eigenvectors(returns.iloc[-WINDOW:], len(sizes) - 1, rotate=True)
    classes = ["All"] * has_market + list("abc"[has_market : len(sizes) - 1])
    for found in (history.names, [factor.name for factor in factors]):
        assert sorted(re.sub(r"\d+, .\d+$| series together", "", name) for name in found) == classes


def test_a_twin_track_does_not_take_a_factor_from_its_own():
    whole, twin, part = np.array([[1, 1, 1, 1], [1, 1, 1, 0.5], [0, 1, 1, 1]])
    windows = [[whole, twin], [whole], [whole], [whole, part], [whole]]
    (track,) = follow([np.array(rows) for rows in windows], range(0, 500, 100), 100)
    assert track.seen[3] == (0, 1)


def test_a_flare_too_faint_for_two_changes_is_still_cut_out():
    moves = np.random.default_rng(0).standard_normal(300)
    moves[100:103] = 11, -11, 11
    scores = level_scores(moves, np.ones(300))
    assert likeliest_cuts(scores[:, None], np.full((300, 1), CHANGE_COST)) == [[]]
    spells = with_flares(scores, spells_between(scores, []), np.full(300, FLARE_COST))
    assert [spell[:2] for spell in spells] == [(0, 100), (100, 103), (103, 300)]


def test_a_flare_a_split_and_a_merger():
    def halves(apart):
        whole, own = np.random.default_rng(int(apart.sum())).standard_normal((2, ROWS))
        return (lambda _: whole), (lambda _: np.where(apart, own, whole))

    burst = np.zeros(ROWS)
    burst[700:704] = [-9, 7, -8, 6]
    (sa, sb), (ma, mb) = halves(DAY >= 550), halves(DAY < 500)
    history = track_factors(market(flare=lambda _: burst, sa=sa, sb=sb, ma=ma, mb=mb), WINDOW, STEP)
    told = history.story().set_index("event")
    assert told["row"].to_dict() == {
        "flares": 700,
        "appears": pytest.approx(550, abs=25),
        "fades": pytest.approx(500, abs=25),
    }
    assert "flares for 4 rows" in told.loc["flares", "sentence"]
    assert "splits from s" in told.loc["appears", "sentence"]
    assert "merges into m" in told.loc["fades", "sentence"]


@pytest.mark.parametrize("gaps", ["drop", "use"])
def test_a_track_outlives_its_members(gaps):
    returns = market(others=36, a=1.0, b=1.0)
    for i in range(12):
        returns.iloc[slice(0, 100 + 40 * i) if i < 6 else slice(400 + 60 * i, None), i] = np.nan
    history = track_factors(returns, WINDOW, 2 * STEP, gaps=gaps)
    assert sorted(sector_of(history, track) for track in history.strength) == ["a", "b", "market"]
    assert history.events.empty and history.strength.notna().all(axis=None)
    assert history.loadings("T1")["a0"].notna().iloc[0] == (gaps == "use")


def test_viterbi_finds_the_best_of_all_paths():
    rng = np.random.default_rng(0)
    moves = rng.standard_normal(9) * np.repeat([1, 30, 3], 3)
    scores = level_scores(moves, np.ones(9)).astype(float)

    def worth(cuts):
        return sum(part.sum(axis=0).max() for part in np.split(scores, cuts)) - 1.5 * len(cuts)

    every = [[i + 1 for i in range(8) if bits >> i & 1] for bits in range(256)]
    (cuts,) = likeliest_cuts(scores[:, None], np.full((9, 1), 1.5))
    assert cuts and cuts == max(every, key=worth)


def test_noise_a_small_panel_and_an_array():
    noise = track_factors(np.random.default_rng(0).standard_normal((400, 50)), 200, 50)
    assert noise.strength.shape == (5, 0) and noise.summary().startswith("No factor")
    assert not noise.plot().data
    with pytest.warns(FitWarning, match="fewer than 50 series"):
        assert track_factors(np.random.default_rng(0).standard_t(5, (900, 5)), step=99).names.empty
        small = track_factors(market(others=8, a=1.2 * (DAY >= 600)).to_numpy(), WINDOW, 2 * STEP)
    assert small.events[["date", "event"]].to_numpy().tolist() == [
        [pytest.approx(600, abs=25), "appears"]
    ]


def test_it_prints_and_plots(history):
    assert history.summary().startswith("5 factors and 5 events in 39 windows")
    assert "hindsight" in history._repr_html_()
    labels = [note.text.partition("  <")[0] for note in history.plot().layout.annotations]
    assert labels == history.names.tolist()
    with pytest.raises(InputError, match="no track 'T9'"):
        history.loadings("T9")


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        (lambda r: r.iloc[:390], {}, "399 rows .* only 390"),
        (lambda r: r.iloc[:, :4], {}, "4 series, too few"),
        (lambda r: r.iloc[::-1], {}, "rising order"),
        (lambda r: r.mask(np.eye(100, 78, dtype=bool)[DAY % 100]), {}, "No window"),
        (lambda r: r.iloc[:, [0, 1] * 4] * np.arange(1, 9), {"step": 400}, "exact combinations"),
        (lambda r: r, {"window": 10}, "window is 10"),
        (lambda r: r, {"gaps": "fill"}, "Choose one of"),
    ],
)
def test_bad_input_is_refused(returns, change, settings, message):
    with pytest.raises(InputError, match=message):
        track_factors(change(returns), **settings)


def test_the_cache_gives_the_same_history(returns, history):
    counts = []
    for _ in range(2):
        counts.append([])
        again = track_factors(
            returns, WINDOW, STEP, cache=True, progress=lambda done, _: counts[-1].append(done)
        )
    assert (counts[0][0], counts[1]) == (0, [39])
    pd.testing.assert_frame_equal(again.events, history.events)


def test_two_periods_are_matched_by_members(returns):
    before = eigenvectors(returns.iloc[:400], 4, rotate=True)
    after = eigenvectors(returns.iloc[700:850, ::-1].drop(columns="up3"), 4, rotate=True)
    changes = compare_factors(before, after)
    found = dict(zip(changes["change"], changes["name"].str.extract("([a-z]+)")[0], strict=True))
    assert {change: found[change] for change in ("new", "gone", "stronger", "weaker")} == {
        "new": "born",
        "gone": "back",
        "stronger": "up",
        "weaker": "down",
    }
    assert set(compare_factors([], after)["change"]) == {"new"}
    with pytest.raises(InputError, match="two lists"):
        compare_factors(returns, returns)


def test_factors_of_one_sector_have_names_of_their_own(returns):
    sector = np.where(returns.columns.str.match("up|down"), "Banks", "Rest")
    sectors = pd.DataFrame({"sector": sector}, returns.columns)
    with warnings.catch_warnings(action="ignore"):
        names = [one.name for one in eigenvectors(returns, 5, sectors, rotate=True)]
    assert len(set(names)) == 5 and sum(name.startswith("Banks (") for name in names) == 2


def test_the_changing_market_differs_from_the_usual_one_only_as_it_says():
    usual, changing = simulated_market(), simulated_market(changing=True)
    differs = (usual.returns != changing.returns).T.groupby(usual.sectors["sector"]).any().T
    first = differs.loc[:, differs.any()].idxmax()
    assert first.to_dict() == changing.true_events.set_index("sector")["date"].to_dict()

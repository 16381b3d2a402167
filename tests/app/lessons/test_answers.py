"""The numbers in the lessons' answers and in the solutions, worked out afresh."""

import re

import numpy as np
import pandas as pd
import pytest

import factorscope as fs
from factorscope.app._lessons import LESSONS, Room, panels, slides, stock_slides
from factorscope.app._lessons.teaching import EXERCISES
from factorscope.core._covariance import least_variance

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
ANSWERS = {lesson.slug: lesson.question.answer for lesson in LESSONS}
ANSWERS |= {number: answer for number, (*_, answer) in enumerate(EXERCISES, 1)}
ROOM = Room(None, 14)


def says(key, *values, within=0):
    """Each value is in the answer, to the digits that are written there or `within`."""
    written = re.findall(r"-?\d+(?:\.\d+)?%?", ANSWERS[key].replace(",", "").replace("−", "-"))
    numbers = []
    for text in written:
        scale, digits = 0.01 if "%" in text else 1, text.rstrip("%")
        numbers.append((scale * float(digits), scale * 0.5 / 10 ** len(digits.partition(".")[2])))
    for value in values:
        assert any(abs(value - n) <= max(within, half) for n, half in numbers), (value, key)


def spectrum(returns):
    return fs.fit(returns, max_factors=0).eigenvalues.to_numpy()


def noise(rows, series, seed=0):
    return np.random.default_rng(seed).standard_normal((rows, series))


def spread(b):
    law = fs.AR1Law(abs(b), 0.25)
    x = np.linspace(*law.support, 4001)
    return np.diff(law.cdf(x)) @ ((x[1:] + x[:-1]) / 2 - 1) ** 2 / 0.25


def test_prices_and_their_matrix():
    draws = [panels.two_stocks(0, seed) for seed in range(1500)]
    of_prices = [np.corrcoef(np.cumprod(1 + own, axis=0).T)[0, 1] for own in draws]
    says("prices", np.mean(np.abs(of_prices) > 0.5), within=0.025)
    says("prices", np.quantile([abs(np.corrcoef(own.T)[0, 1]) for own in draws], 0.95), within=0.01)
    says("matrix", len(np.triu_indices(500, 1)[0]), 500 * 250)
    says(1, *pd.Series([50, 52, 49.4]).pct_change()[1:])


def test_factors_and_eigenvalues():
    common, *own = noise(3, 200_000)
    says("factor", np.corrcoef(1.2 * common + 0.8 * np.array(own))[0, 1])
    says(2, 0.01 - 1.5 * 0.02)
    for key, n, rho in (("eigenvalue", 100, 0.3), (3, 50, 0.4)):
        values = np.linalg.eigvalsh(rho + (1 - rho) * np.eye(n))
        says(key, *values)
    says(3, values[-1] / 50)


def test_the_bulk_of_noise():
    says("noise", (spectrum(noise(100, 200)) > 1e-9).sum(), fs.AR1Law(0, 2).support[1])
    says("noise", 200 - np.linalg.matrix_rank(np.corrcoef(noise(100, 200).T)))
    law = fs.AR1Law(0, 100 / 400)
    says(4, *law.support)
    says(4, 100 * (1 - law.cdf(1.0)), (spectrum(noise(400, 100)) > 1).sum(), within=1.5)
    clear = [value for value in (24.0, 5.1, 3.2, 1.5, 1.4) if value > law.support[1]]
    says(5, len(clear), sum(clear), sum(clear) / 100)


def test_spikes():
    # At the threshold, the spike's place is the edge.
    assert fs.AR1Law(0, 200 / 800).support[1] == pytest.approx(1.5 * (1 + 0.25 / 0.5))
    says("spikes", 800, 0.25)
    says(6, np.mean([spectrum(panels.one_factor(2, seed))[0] for seed in range(8)]), within=0.15)
    says(6, float(slides.spikes(ROOM, 0, 2).stats[1].value))


def test_memory():
    edge = fs.AR1Law(0, 0.5).support[1]
    says("removal", 200 * (1 - fs.AR1Law(0.5, 0.5).cdf(edge)), within=1)
    says("memory", spread(0.5), 400 / spread(0.5))
    says(7, spread(0.2), spread(0.6))
    halves = [fs.simulate_panel(150, 600, p=0, rho=b, seed=k) for k, b in enumerate((0, 0.8))]
    says("mean-field", fs.fit(np.hstack(halves), max_factors=0).b, within=0.02)
    says("mean-field", spread(0.8))


def test_without_a_charge_the_count_runs_high():
    fits = [fs.fit(panels.puzzle(3, 0.4, seed), max_factors=12) for seed in range(4)]
    assert {result.p for result in fits} == {3}
    assert np.mean([result.surface.min(axis=1).idxmin() for result in fits]) > 3


def test_misreading():
    result = fs.fit(panels.misleading(0, 200, 0.4, 0), max_factors=0)
    says("misreading", result.b)
    assert f"b̂ is {result.b:.2f} and the measured lag-1 is {result.lag1:z.2f}" in ANSWERS[8]


def test_noise_explains_only_the_days_that_it_saw():
    seen = [spectrum(noise(150, 100, seed))[:10].sum() / 100 for seed in range(6)]
    says("holding-up", np.mean(seen), within=0.01)
    assert fs.assess(noise(150, 100)).curve[10] < 0


def test_promised_and_delivered_risk():
    ratios = []
    for seed in range(30):
        sample = np.cov(noise(200, 100, seed).T)
        weights = least_variance(sample)
        ratios.append(np.sqrt(weights @ weights / (weights @ sample @ weights)))
    says("portfolio", 0.05 * np.mean(ratios))
    for k in (0, 5, 50):
        promised, delivered, _ = stock_slides.risk(ROOM, 0, k).stats
        assert f"With {k}: {promised.value} and {delivered.value}." in ANSWERS[10]
    assert delivered.meaning == "least with 5"


def test_a_window_remembers_a_factor_that_has_died():
    history, truth = stock_slides._history(0)
    says("through-time", history.window)
    assert f"{truth['date'].iloc[-1]:%B %Y}" in LESSONS[-1].question.text
    utilities = history.strength.rename(columns=history.names)["Utilities"]
    assert utilities["2021-03":"2021-05"].count() == 1 and not utilities["2022":].count()

"""On a large panel `fit` searches for p, and works out the surface when it is read."""

import copy
import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest

from factorscope.core import FitResult, fit, simulate_panel
from factorscope.core._estimators import spectral_distance
from factorscope.core._spectra.components import Components

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


def exhaustive(panel, *settings):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spectral_distance, "SEARCH_FROM", np.inf)
        return fit(panel, *settings)


@pytest.fixture(scope="module")
def panel():
    return simulate_panel(130, 140, p=3, rho=0.4, seed=1)


@pytest.mark.parametrize("seed", range(12))
def test_the_search_gives_what_trying_every_p_does(seed):
    rng = np.random.default_rng(seed)
    panel = simulate_panel(
        *[(250, 250), (125, 260), (260, 125)][seed % 3],
        p=6,
        inverse_snr=[1e-4, 0.05, 1, 3][seed % 4],
        rho=rng.choice([0, 0.6]),
        beta=rng.choice([0, 0.1, 0.5]),
        n_weak=int(rng.integers(7)),
        seed=seed,
    )
    found, expected = vars(fit(panel, 12)), vars(exhaustive(panel, 12))
    assert found.keys() == expected.keys()
    del expected["_components"]
    for name, value in expected.items():
        if name == "spectra":
            for p, spectrum in value.items():
                np.testing.assert_allclose(found[name][p], spectrum, atol=1e-7)
        elif isinstance(value, pd.DataFrame | pd.Series):
            np.testing.assert_allclose(found[name], value, atol=1e-8)
        else:
            assert found[name] == pytest.approx(value, abs=1e-8), name


def test_most_spectra_wait_until_they_are_read(panel, monkeypatch):
    tried, compute = set(), Components._residual_spectrum
    monkeypatch.setattr(
        Components, "_residual_spectrum", lambda self, p: (tried.add(p), compute(self, p))[1]
    )
    result = fit(panel)
    assert "Factors p" in result.summary()
    assert len(tried) < 8
    assert result.surface is result.surface
    assert len(tried) == 20


@pytest.mark.parametrize(
    "habit",
    [
        lambda result: pickle.loads(pickle.dumps(result)),
        copy.copy,
        copy.deepcopy,
        lambda result: dataclasses.replace(result, noise="other"),
        lambda result: FitResult(**dataclasses.asdict(result)),
        lambda result: FitResult(*dataclasses.astuple(result)),
        lambda result: FitResult(**vars(result)),
    ],
)
def test_a_result_is_still_a_plain_dataclass(panel, habit):
    expected, found = exhaustive(panel, 5), habit(fit(panel, 5))
    pd.testing.assert_frame_equal(found.surface, expected.surface)
    assert list(found.spectra) == list(range(6))
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.surface = None


def test_later_edits_do_not_reach_the_surface(panel):
    values = panel.to_numpy().copy()
    result = fit(values, 5)
    values[:] = 0
    result.residuals.iloc[:50] = 0
    pd.testing.assert_frame_equal(result.surface, exhaustive(panel, 5).surface)

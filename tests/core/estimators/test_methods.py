"""The methods paragraph is true of its own fit."""

import numpy as np
import pytest

from factorscope.core import fit, simulate_panel

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
PANEL = simulate_panel(60, 120, p=3, seed=1)


def test_the_default_names_the_paper_its_numbers_and_how_it_differs():
    result = fit(PANEL, 7)
    paragraph, references = result.methods.split("\n\n")
    for part in ("Yeo and Papanicolaou (2016)", "N = 60", "T = 120", "from 0 to 7", "p̂ = 3"):
        assert part in paragraph
    assert f"b = {result.b:.2f}" in paragraph and "differs from the printed one" in paragraph
    assert not any(words in paragraph for words in ("by hand", "Missing", "Tracy"))
    assert [line.split(",")[0] for line in references.splitlines()] == ["Burda", "Lin", "Yeo"]


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        ({"p": 5}, "by hand to p = 5", "p̂ = 5"),
        ({"recipe": "paper"}, "The recipe is the printed one", "each factor adds"),
        ({"noise": "arma"}, "theta = ", "Burda"),
        ({"gaps": "use"}, "Missing values (9, or 0.1%)", "by hand"),
    ],
)
def test_each_choice_is_told(options, said, unsaid):
    panel = PANEL.copy()
    if "gaps" in options:
        panel.iloc[:9, 0] = np.nan
    text = fit(panel, 4, **options).methods
    assert said in text and unsaid not in text


def test_an_own_p_above_the_cap_leaves_p_hat_alone():
    own = fit(PANEL, 2, p=6)
    assert (own.p, own.p_hat, own.max_factors) == (6, fit(PANEL, 2).p, 2)
    assert own.b == fit(PANEL, p=6).b
    assert own.surface.loc[6].min() == pytest.approx(own.divergence, rel=0.05)

import json

import numpy as np
import pandas as pd
import pytest

from factorscope.app._cli.arguments import parser
from factorscope.app._cli.main import main
from factorscope.core._panels import CHOICES, REMEDIES


@pytest.fixture
def macro(tmp_path):
    steps = np.random.default_rng(0).normal(0, 1, (80, 12))
    frame = pd.DataFrame(100 + steps.cumsum(axis=0), pd.date_range("2010", periods=80, freq="ME"))
    frame = frame.add_prefix("S")
    frame["S0"] -= frame["S0"].median()
    frame.to_csv(tmp_path / "macro.csv")
    frame.iloc[:70].drop(columns="S5").to_csv(tmp_path / "earlier.csv")
    return str(tmp_path / "macro.csv")


def test_a_saved_plan_answers_for_the_next_file(macro, tmp_path, capsys):
    plan = str(tmp_path / "plan.json")
    assert main(["plan", str(tmp_path / "earlier.csv"), "--kind", "levels", "--out", plan]) == 0
    assert "levels, to differences  S0, S1" in capsys.readouterr().out
    assert main(["fit", macro, "--plan", plan, "--json", "--no-assess"]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["n_series"], json.loads(out)["n_obs"]) == (12, 79)
    assert "1 new series" in err


def test_the_plan_of_a_refused_file_can_be_completed_by_hand(macro, tmp_path, capsys):
    path = tmp_path / "plan.json"
    assert main(["plan", macro, "--out", str(path)]) == 2
    assert "--kind" in capsys.readouterr().err
    path.write_text(path.read_text().replace('{"name": "S0"}', '{"name": "S0", "kind": "levels"}'))
    assert main(["plan", macro, "--plan", str(path)]) == 0
    assert "prices, to returns      S1, S2" in capsys.readouterr().out


def test_every_option_has_its_flag():
    arguments = parser().parse_args(["plan", "x.csv"])
    assert {name: getattr(arguments, name) for name in REMEDIES} == dict.fromkeys(REMEDIES)
    for name in ("kind", "decimal", "layout", "frequency"):
        for value in CHOICES[name]:
            assert getattr(parser().parse_args(["plan", "x", f"--{name}", value]), name) == value

import json

import pandas as pd
import pytest

from factorscope.app._cli import main
from factorscope.core import assess, fit, simulate_panel
from factorscope.core._runs.experiments.noise_table import noise_designs


def run(capsys, *words):
    code = main(list(map(str, words)))
    return code, *capsys.readouterr()


def saved(panel, folder):
    dates = pd.bdate_range("2001-01-01", periods=len(panel))
    (panel / 100).set_axis(dates).to_csv(folder / "returns.csv")
    return folder / "returns.csv"


@pytest.fixture
def returns(prices_file):
    return pd.read_csv(prices_file, index_col=0, parse_dates=True).pct_change().iloc[1:]


def test_fit_prints_one_json_object_and_says_what_it_read(capsys, prices_file, returns):
    period = ["--start", "2008-02-01", "--end", "2009-03"]
    code, out, err = run(capsys, "fit", prices_file, *period, "--json")
    window = returns.loc["2008-02-01":"2009-03"].dropna(axis=1)
    found = json.loads(out)
    assert (code, found["p"], found["n_obs"], found["n_series"]) == (0, 3, len(window), 59)
    assert found["b"] == pytest.approx(fit(window).b)
    assert "Read as prices" in err
    assert "Left out 1 of 60 series" in err


def test_fit_exports_tables_whose_names_stay_text(capsys, prices_file, returns, tmp_path):
    names = ("residuals", "factors", "loadings")
    flags = [word for name in names for word in (f"--{name}", tmp_path / f"{name}.csv")]
    code, out, _ = run(capsys, "fit", prices_file, *flags)
    residuals, factors, loadings = (pd.read_csv(tmp_path / f"{n}.csv", index_col=0) for n in names)
    window = returns.dropna(axis=1)
    rebuilt = factors.to_numpy() @ loadings.to_numpy().T + residuals.to_numpy()
    assert rebuilt == pytest.approx((window - window.mean()).to_numpy())
    assert loadings.index[0] == residuals.columns[0] == "'=1+1"
    assert code == 0
    assert "Measured lag-1" in out


def test_fit_writes_a_report(capsys, prices_file, tmp_path):
    code, _, _ = run(
        capsys, "fit", prices_file, "--max-factors", 5, "--report", tmp_path / "r.html"
    )
    report = (tmp_path / "r.html").read_text("utf-8")
    assert code == 0
    for part in ("3 factors explain", "Left out 1 of 60", "90% interval", "max_factors=5", "scipy"):
        assert part in report


def test_lessons_writes_the_file_that_the_dashboard_gives(capsys, monkeypatch, tmp_path):
    # The browser tests open the real one, which takes seconds to make.
    monkeypatch.setattr("factorscope.app._cli.lessons.lessons_html", lambda: "<p>b̂</p>")
    assert run(capsys, "lessons", "--out", tmp_path / "lessons.html")[0] == 0
    assert (tmp_path / "lessons.html").read_text("utf-8") == "<p>b̂</p>"


def test_simulate_prints_and_writes(capsys, tmp_path):
    flags = ["--structure", "white", "--draws", 2, "--jobs", 1, "--out", tmp_path / "out.csv"]
    code, out, _ = run(capsys, "simulate", "noise", *flags)
    table = pd.read_csv(tmp_path / "out.csv")
    assert (code, len(table)) == (0, 16 * 15)
    assert table.query("method == 'sd' and inverse_snr < 1")["mean_p"].mean() == pytest.approx(
        4, abs=0.1
    )
    assert "RMSE" in out


def test_simulate_takes_the_pooling_and_says_that_it_is_inferred(capsys, tmp_path):
    flags = ["--structure", "cross", "--draws", 1, "--jobs", 1, "--out", tmp_path / "out.csv"]
    _, _, err = run(capsys, "simulate", "noise", "--pooling", "mean", *flags)
    found = pd.read_csv(tmp_path / "out.csv").query("method == 'sd'")
    assert found["mean_p"].median() == 4
    assert "inference" in err


def test_fit_gives_the_librarys_verdict_unless_told_not_to(capsys, prices_file, returns):
    seen = assess(returns.dropna(axis=1))
    found = json.loads(run(capsys, "fit", prices_file, "--json")[1])
    assert (found["verdict"], found["holds_up"], found["useful"]) == (seen.verdict, True, 3)
    assert found["curve"] == pytest.approx(seen.curve.tolist(), abs=1e-5)
    assert {k: v["count"] for k, v in found["counts"].items()} == seen.counts["count"].to_dict()
    title, check, names, *rest = run(capsys, "fit", prices_file)[1].splitlines()
    assert title == f"3 factors explain {found['variance_explained']:.0%} of the variance."
    assert check == f"{seen.headline} {seen.advice}"
    assert names.startswith(f"Leading factors: {found['factors'][0]['name']} ")
    assert "outliers clipped" in " ".join(rest) and "BIC3" not in " ".join(rest)
    full = run(capsys, "fit", prices_file, "--all-counts", "--methods")[1]
    assert "BIC3" in full and "Papanicolaou" in full
    assert "verdict" not in json.loads(run(capsys, "fit", prices_file, "--json", "--no-assess")[1])


def test_fit_raises_the_cap_only_if_none_is_given(capsys, tmp_path):
    file = saved(simulate_panel(120, 1400, p=23, inverse_snr=0.05, decay=0.97), tmp_path)
    _, out, err = run(capsys, "fit", file, "--json")
    assert [json.loads(out)[key] for key in ("p", "max_factors")] == [23, 40]
    assert "raised to 40" in err
    assert "mix regimes" in err
    _, out, _ = run(capsys, "fit", file, "--json", "--max-factors", 20, "--no-assess")
    assert json.loads(out)["max_factors"] == 20


def test_fit_chooses_a_period_when_most_series_start_late(capsys, tmp_path):
    panel = simulate_panel(60, 300)
    panel.iloc[:40, 5:] = None
    _, out, err = run(capsys, "fit", saved(panel, tmp_path), "--json", "--no-assess")
    assert [json.loads(out)[key] for key in ("p", "n_series", "n_obs")] == [4, 60, 260]
    assert "--start" in err


def test_simulate_compares_the_counts(capsys, monkeypatch):
    few = noise_designs([(60, 80)], ["strong"])
    monkeypatch.setattr("factorscope.app._cli.simulate.noise_designs", lambda: few)
    code, out, _ = run(capsys, "simulate", "counts", "--draws", 1, "--jobs", 1)
    _, heads, white, *rest = out.splitlines()
    assert (code, len(rest)) == (0, 8)
    assert dict(zip(heads.split(), white.split()[1:], strict=True))["robust"] == "100"
    assert run(capsys, "simulate", "counts", "--structure", "white")[0] == 2


def test_the_second_line_judges_the_users_own_count(capsys, tmp_path):
    file = saved(simulate_panel(60, 120, p=3, seed=1), tmp_path)
    assert main(["fit", str(file), "--p", "1"]) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith("Your p = 1 is too few")

import json
import socket

import pandas as pd
import pytest

from factorscope.app._cli import main
from factorscope.core import fit, load_dataset


@pytest.fixture
def returns(prices_file):
    return pd.read_csv(prices_file, index_col=0, parse_dates=True).pct_change().iloc[1:]


def run(capsys, *words):
    code = main(list(map(str, words)))
    return code, *capsys.readouterr()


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


def test_simulate_prints_and_writes(capsys, tmp_path):
    flags = ["--structure", "white", "--draws", 2, "--jobs", 1, "--out", tmp_path / "out.csv"]
    code, out, _ = run(capsys, "simulate", "noise", *flags)
    table = pd.read_csv(tmp_path / "out.csv")
    assert (code, len(table)) == (0, 16 * 9)
    assert table.query("method == 'sd' and inverse_snr < 1")["mean_p"].mean() == pytest.approx(
        4, abs=0.1
    )
    assert "RMSE" in out


def test_download_saves_a_dataset_and_lists_failures(command, tmp_path):
    period = ["--start", "2015-01-01", "--end", "2015-12-31"]
    done = command("download", "AAPL", "msft", "UNKNOWN", *period, "--out", "prices.csv")
    assert done.returncode == 0, done.stderr
    dataset = load_dataset(done.stdout.strip())
    prices = pd.read_csv(tmp_path / "prices.csv", index_col=0)
    assert dataset.returns.to_numpy() == pytest.approx(prices.pct_change().iloc[1:].to_numpy())
    assert list(dataset.market) == ["SPX", "VIX"]
    assert "Not downloaded: UNKNOWN" in done.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("fit absent.csv", "absent.csv"),
        ("fit FILE --start 2020", "No rows"),
        ("fit FILE --end 01/02/2009", "not a date"),
        ("fit FILE --max-factors -1", "max_factors"),
        ("fit FILE --noise pink", "arma"),
        ("fit FILE --residuals FILE", "already an input"),
        ("fit FILE --report absent/report.html", "folder that exists"),
        ("rolling FILE --window 999 --out out.csv", "only 399"),
        ("rolling FILE --jobs 0 --out out.csv", "n_jobs"),
        ("simulate --draws 0", "draws"),
        ("download", "no tickers"),
        ("download --index ftse", "ftse100"),
        ("serve FILE --market absent.csv", "absent.csv"),
        ("serve --port 70000", "--port"),
        ("serve --prefix /../", "--prefix"),
        ("serve --visitor-quota -1", "--visitor-quota"),
        ("serve --total-quota nan", "--total-quota"),
    ],
)
def test_bad_input_exits_with_2(capsys, prices_file, monkeypatch, tmp_path, words, cause):
    monkeypatch.chdir(tmp_path)
    code, out, err = run(capsys, *(prices_file if w == "FILE" else w for w in words.split()))
    assert (code, out) == (2, "")
    assert cause in err.splitlines()[-1]


def test_an_absent_scheduler_is_named(capsys, prices_file, tmp_path):
    pytest.importorskip("distributed")
    # Bound but not listening, so that nothing else can be there.
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        flags = ["--scheduler", address, "--out", tmp_path / "out.csv"]
        code, _, err = run(capsys, "rolling", prices_file, *flags)
    assert code == 2
    assert f"No Dask scheduler answers at {address}" in err

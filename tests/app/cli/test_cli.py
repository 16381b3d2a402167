import socket

import pytest

from factorscope.app._cli import main


def run(capsys, *words):
    code = main(list(map(str, words)))
    return code, *capsys.readouterr()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("fit absent.csv", "absent.csv"),
        ("fit FILE --start 2020", "No rows"),
        ("fit FILE --end 01/02/2009", "not a date"),
        ("fit FILE --max-factors -1", "--max-factors"),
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


def test_an_absent_scheduler_is_named(capsys, prices_file, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("factorscope.core._runs.workers.cluster._CONNECT_SECONDS", 0.1)
    # Bound but not listening, so that nothing else can be there.
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        flags = ["--scheduler", address, "--out", tmp_path / "out.csv"]
        code, _, err = run(capsys, "rolling", prices_file, *flags)
    assert code == 2
    assert f"No Dask scheduler answers at {address}" in err

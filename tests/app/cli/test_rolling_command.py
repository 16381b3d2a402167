import pandas as pd
import pytest

from factorscope.app._cli import main
from factorscope.core import read_panel, rolling


def run(prices_file, out, *flags):
    words = ["rolling", prices_file, "--window", 200, "--step", 50, "--jobs", 1, "--out", out]
    return main([str(word) for word in (*words, *flags)])


def test_it_writes_the_librarys_table(capsys, prices_file, tmp_path):
    assert run(prices_file, tmp_path / "out.csv") == 0
    printed, notes = capsys.readouterr()
    written = pd.read_csv(tmp_path / "out.csv", index_col=0, parse_dates=True)
    expected = rolling(read_panel(prices_file).returns, 200, 50)
    assert (printed, "4/4" in notes) == ("", True)
    assert written.index.tolist() == expected.index.tolist()
    assert written["b"].tolist() == pytest.approx(expected["b"].tolist())


def test_it_adds_counts_as_whole_numbers(capsys, prices_file, tmp_path):
    assert run(prices_file, tmp_path / "out.csv", "--count", "holdout", "--count", "robust") == 0
    written = pd.read_csv(tmp_path / "out.csv", dtype=str)
    expected = rolling(read_panel(prices_file).returns, 200, 50, counts=["holdout", "robust"])
    for name in ("holdout", "robust"):
        assert written[name].tolist() == [f"{count:.0f}" for count in expected[name]]
    assert run(prices_file, tmp_path / "other.csv", "--count", "best") == 2
    assert "Choose one of" in capsys.readouterr().err

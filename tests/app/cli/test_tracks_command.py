import pandas as pd
import pytest

from factorscope.app._cli import main
from factorscope.core import read_panel, track_factors


def test_it_prints_and_writes_the_librarys_history(capsys, prices_file, tmp_path):
    files = {flag: tmp_path / f"{flag}.csv" for flag in ("out", "events", "loadings", "returns")}
    words = ["tracks", str(prices_file), "--window", "200", "--step", "50", "--jobs", "1"]
    assert main([*words, *(f"--{flag}={path}" for flag, path in files.items())]) == 0
    history = track_factors(read_panel(prices_file).returns, 200, 50)
    assert capsys.readouterr().out == f"{history.summary()}\n"
    shares = pd.read_csv(files["out"], index_col="date")
    assert list(shares) == history.names.tolist()
    assert shares.to_numpy() == pytest.approx(history.strength.to_numpy(), nan_ok=True)
    loadings = pd.read_csv(files["loadings"], index_col=["factor", "date"]).loc[history.names["T1"]]
    assert loadings.to_numpy() == pytest.approx(
        history.loadings("T1").to_numpy(), abs=1e-4, nan_ok=True
    )
    assert main([*words, "--window", "399"]) == 2
    assert "takes two windows" in capsys.readouterr().err

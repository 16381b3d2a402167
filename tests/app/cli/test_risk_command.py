import numpy as np
import pandas as pd
import pytest

from factorscope.app._cli import main
from factorscope.core import clean_covariance, portfolio_risk, read_panel


def run(*words):
    return main(["risk", "--jobs", "1", *map(str, words)])


def test_it_prints_the_answer_and_writes_files_that_agree(capsys, prices_file, tmp_path):
    paths = {name: tmp_path / f"{name}.csv" for name in ("out", "refits", "weights", "matrix")}
    flags = [word for name, path in paths.items() for word in (f"--{name}", path)]
    assert run(prices_file, "--window", 200, "--hold", 100, *flags) == 0
    printed, notes = capsys.readouterr()
    table, refits, weights, matrix = (pd.read_csv(path, index_col=0) for path in paths.values())
    returns = read_panel(prices_file).returns
    earned = (returns[200:].to_numpy() * weights.to_numpy().repeat([100, 99], axis=0)).sum(axis=1)
    assert table.loc["blend", "realised"] == pytest.approx(earned.std() * np.sqrt(252))
    assert f"{table.loc['blend', 'realised']:.2%}" in printed
    assert "not investment advice" in " ".join(printed.split())
    assert "leaves out up to 1 series" in notes
    assert len(refits) == 2 * len(table)
    np.testing.assert_allclose(matrix, clean_covariance(returns[-200:]))
    assert matrix.index[0] == matrix.columns[0] == "'=1+1"


def test_bad_settings_and_other_data_get_a_sentence(capsys, prices_file, tmp_path):
    (1000 * read_panel(prices_file).returns).to_csv(tmp_path / "large.csv")
    for words, sentence in (
        ([prices_file, "--window", 399], "shorter window"),
        ([prices_file, "--hold", 0], "hold is 0"),
        ([tmp_path / "large.csv", "--kind", "returns", "--no-percent"], "is made of returns"),
    ):
        assert run(*words) == 2
        assert sentence in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")
def test_a_portfolio_gets_the_librarys_answer(capsys, prices_file, tmp_path):
    returns, book, out = (
        read_panel(prices_file).returns,
        tmp_path / "book.csv",
        tmp_path / "out.csv",
    )
    long, short = returns.columns[[5, 6]]
    book.write_text(f'Symbol,Value\n{long.lower()},"$3,000"\n{short},"($1,000)"\nNOPE,500\n')
    assert run(prices_file, "--portfolio", book, "--window", 150, "--out", out) == 0
    printed, notes = capsys.readouterr()
    risk = portfolio_risk(returns, {long: 1.2, short: -0.4}, window=150)
    assert " ".join(risk.summary().split()) in " ".join(printed.split())
    assert "divided by their total of 2,500" in notes
    assert "NOPE (20.0%)" in notes
    np.testing.assert_allclose(pd.read_csv(out)["share"], risk.table["share"])
    assert run(prices_file, "--portfolio", book, "--drop", short) == 2
    assert f"not in the selection: {short}" in capsys.readouterr().err
    # As on the page, the rows before a period serve the record.
    assert run(prices_file, "--portfolio", book, "--start", returns.index[-150].date()) == 0
    assert " ".join(risk.summary().split()) in " ".join(capsys.readouterr().out.split())


def test_a_holding_with_gaps_gets_a_remedy_that_is_not_yet_taken(capsys, prices_file, tmp_path):
    returns, file, book = read_panel(prices_file).returns, tmp_path / "r.csv", tmp_path / "book.txt"
    returns = returns.iloc[:, 1:6].set_axis(["Ørsted", *"BCDE"], axis=1)
    returns.iloc[:-10, 0] = np.nan
    returns.to_csv(file)
    book.write_text("orsted 100%")
    for flags, remedy in (([], "or add --gaps use."), (["--gaps", "use"], "have more values.")):
        assert run(file, "--portfolio", book, *flags) == 2
        assert capsys.readouterr().err.endswith(f"{remedy}\n")

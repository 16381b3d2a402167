import io
import sys
from pkgutil import iter_modules

import pytest

from factorscope.app._cli import flags
from factorscope.app._cli.arguments import parser
from factorscope.app._cli.main import main
from factorscope.app._cli.terminal import spell_out_symbols

COMMANDS = [
    m.name for m in iter_modules(flags.__path__) if m.name in parser().format_help().split()
]


def console(monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    return lambda: stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize("words", [[], *([name] for name in COMMANDS)])
def test_help_prints_in_any_encoding(monkeypatch, encoding, words):
    printed = console(monkeypatch, encoding)
    with pytest.raises(SystemExit, match="0"):
        main([*words, "--help"])
    assert printed().startswith(" ".join(["usage: factorscope", *words]))


def test_symbols_that_a_console_lacks_are_spelled_out(monkeypatch):
    assert "simulate" in COMMANDS
    printed = console(monkeypatch, "cp1252")
    spell_out_symbols()
    print("(ρ, β), λ ≥ 1, p̂, é, 株", end="")
    assert printed() == "(rho, beta), lambda >= 1, p-hat, é, ?"


def test_a_file_with_no_command_is_served(capsys):
    assert main(["absent.csv"]) == 2
    assert "absent.csv: No such file" in capsys.readouterr().err


def test_the_host_comes_from_the_flag_then_the_environment(monkeypatch):
    monkeypatch.delenv("FACTORSCOPE_HOST", raising=False)
    assert parser().parse_args(["serve"]).host == "127.0.0.1"
    monkeypatch.setenv("FACTORSCOPE_HOST", "127.0.0.2")
    assert parser().parse_args(["serve", "prices.csv"]).host == "127.0.0.2"
    assert parser().parse_args(["serve", "--host", "::1"]).host == "::1"

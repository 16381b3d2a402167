import pandas as pd
import pytest

from factorscope.core import InputError, read_weights
from factorscope.core._reading import parse_weights

NAMES = ["KO", "BRK.B", "Real Estate", "7203", "Nestlé", "GE"]


@pytest.mark.parametrize(
    "text",
    [
        "KO 1.25\nBRK.B -0.25",
        "ko 125%\nbrk-b (25%)",
        "KO 125 %, BRK/B −25 %",
        "KO 125% BRK.B -25%",
        "KO: 125; BRK.B: -25",
        "KO,125,BRK.B,-25",
        "{'KO': 1.25, 'BRK.B': -0.25}",
        '{\n "KO": 1.25,\n "BRK.B": -0.25\n}',
        "KO 1,25\nBRK.B -0,25",
        "KO;1,25\nBRK.B;-0,25",
        "KO $12,500\nBRK.B ($2,500)\nTotal $10,000",
        "KO 12 500 €\nBRK.B -2 500 €",
        "KO\t12.500,00\nBRK.B\t-2.500,00\n\t10.000,00",
        "125% KO\n-25% BRK.B",
        "KO long 125\nBRK.B short 25",
        "KO\tBRK.B\n1.25\t-0.25",
        "date,KO,BRK.B\n2020-01-31,0.5,0.5\n2020-02-28,1.25,-0.25",
        ",0\nKO,1.25\nBRK.B,-0.25",
        "Ticker,Weight (%)\nKO,125\nBRK.B,-25",
        'My account\n\nName,Symbol,Quantity,Price,Market Value,Gain %\nCola,KO,10,125,"1,250",3%\n'
        'Berkshire,BRK.B,-5,50,(250),1%\nAccount Total,,,,"1,000",2%',
        "KO 100%\nBRK.B -25%\nko 25%",
        "KO,125,0\nBRK.B,-25,0",
        "KO,1,25\nBRK.B,-0,25",
        "KO - 125%\nBRK.B - (25%)",
        "KO 125%\nBRK.B - 25%",
        "Ticker,Side,Weight\nKO,L,125\nBRK.B,S,25",
        "Ticker,Fund,Benchmark\nKO,125,50\nBRK.B,-25,50",
        "KO 5000\nSubtotal 5000\nBRK.B -1000\nTotal shorts -1000\nNAV 4000",
        "Total value 4000\nKO 5000\nBRK.B -1000",
    ],
)
def test_one_book_as_people_keep_it(text):
    weights = parse_weights(text, NAMES)
    assert weights.to_dict() == pytest.approx({"KO": 1.25, "BRK.B": -0.25})
    assert weights.attrs["notes"][0].startswith("Read as")
    assert not weights.attrs["warnings"]


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        ("real estate 0.3\n7203 0.2", {"Real Estate": 0.3, "7203": 0.2}, "add up to 50.0%"),
        ("7203,60\nNESTLÉ,40", {"7203": 0.6, "Nestlé": 0.4}, "percent"),
        ("KO 30\nGE 20", {"KO": 0.6, "GE": 0.4}, "their total of 50"),
        ("KO 5000\nGE (5000)", {"KO": 0.5, "GE": -0.5}, "gross value"),
        ("KO 6000\nCash 3000\nZZZ 1000", {"KO": 0.6}, "Cash (30.0%), ZZZ (10.0%)"),
        ("KO 0.5\nko 0.25", {"KO": 0.75}, "more than once, and added up: KO"),
        ("KO GE ZZZ", {"KO": 0.5, "GE": 0.5}, "ZZZ"),
        ("KO 100%", {"KO": 1}, "percent"),
        ("KO 6000\nTotal Return Fund 4000", {"KO": 0.6}, "Total Return Fund (40.0%)"),
        ("nestle 0.5\nNestle\u0301 0.25", {"Nestlé": 0.75}, "added up: Nestlé"),
        ("KO 50%\nGE US Equity 25%\nBRK 25%", {"KO": 0.5}, "Did you mean BRK.B, GE?"),
    ],
)
def test_nothing_is_dropped_or_rescaled_without_a_word(text, expected, said):
    weights = parse_weights(text, NAMES)
    assert weights.to_dict() == pytest.approx(expected)
    assert said in " ".join(weights.attrs["notes"] + weights.attrs["warnings"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "No name"),
        ("12", "one series a line"),
        ("AAA 1\nBBB 2", "AAA, BBB"),
        ("KO 0.5\nGE lots", "GE"),
        ("KO 0.5\nGE", "GE has no size"),
        ("KO 5k\nGE 2k", "KO"),
        ("Symbol,Shares\nKO,10\nGE,5", "Shares"),
        ("KO 50%\nGE $200", "one way"),
        ("KO 50%\nGE 0.5", "one way"),
        ("KO €50\nGE $200", "one currency"),
        ("KO,10,150\nGE,20,75", "one number or two"),
        ("KO 0\nGE 0", "Every weight is 0"),
    ],
)
def test_what_cannot_be_read_is_named(text, words):
    with pytest.raises(InputError, match=words):
        parse_weights(text, NAMES)


def test_files(tmp_path):
    book = pd.Series({"Nestlé": 0.75, "7203": 0.25}, name="Weight")
    book.to_excel(tmp_path / "book.xlsx")
    book.to_csv(tmp_path / "book.csv", sep=";", decimal=",", encoding="utf-16")
    for name in ("book.xlsx", "book.csv"):
        assert read_weights(tmp_path / name, NAMES).to_dict() == book.to_dict()

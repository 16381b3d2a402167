"""However a table is written down, it gives the returns of the clean file."""

import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factorscope.core._base.errors import InputError
from factorscope.core._reading.options import AmbiguousInput


def european(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


def with_line(frame, at, line):
    lines = frame.to_csv().splitlines()
    return "\n".join([*lines[:at], line, *lines[at:]]) + "\n"


SPELLINGS = {
    "bom": lambda p: p.to_csv().encode("utf-8-sig"),
    "cp1252": lambda p: p.to_csv().encode("cp1252"),
    "utf-16": lambda p: p.to_csv(sep="\t").encode("utf-16"),
    "utf-16 unmarked": lambda p: p.to_csv().encode("utf-16-be"),
    "separate accents": lambda p: p.to_csv().replace("é", "e\u0301"),
    "windows lines": lambda p: p.to_csv(lineterminator="\r\n"),
    "old mac lines": lambda p: p.to_csv(lineterminator="\r"),
    "no last line end": lambda p: p.to_csv().rstrip(),
    "semicolons": lambda p: p.to_csv(sep=";", decimal=","),
    "declared separator": lambda p: "sep=~\n" + p.to_csv(sep="~"),
    "bars": lambda p: p.to_csv(sep="|"),
    "aligned": lambda p: p.rename_axis(None).to_string(),
    "quoted": lambda p: p.to_csv(quoting=csv.QUOTE_ALL),
    "spaced quotes": lambda p: p.to_csv(quoting=csv.QUOTE_ALL).replace(",", ", "),
    "quoted decimal commas": lambda p: p.to_csv(decimal=","),
    "thousands": lambda p: p.map("${:,.2f}".format).to_csv(),
    "euros": lambda p: p.map(lambda x: european(x) + " €").to_csv(sep=";"),
    "thin spaces": lambda p: p.map(european).replace(r"\.", "\u202f", regex=True).to_csv(sep=";"),
    "francs": lambda p: p.map(lambda x: f"CHF {x:,.2f}".replace(",", "'")).to_csv(sep=";"),
    "exponents": lambda p: p.to_csv(float_format="%.6E"),
    "newest first": lambda p: p.iloc[::-1].to_csv(),
    "shuffled": lambda p: p.sample(frac=1, random_state=0).to_csv(),
    "repeated row": lambda p: pd.concat([p, p.iloc[[3]]]).to_csv(),
    "repeated header": lambda p: with_line(p, 20, p.to_csv().splitlines()[0]),
    "title": lambda p: "Closing prices, 2020\n\n" + p.to_csv(),
    "two-line title": lambda p: '"Closing\nprices"\n' + p.to_csv(),
    "export details": lambda p: "Made,2024-01-31\nRows,40\nVersion,2\n" + p.to_csv(),
    "units": lambda p: with_line(p, 1, "(date),USD,CHF,EUR,GBP"),
    "remark between rows": lambda p: with_line(p, 9, "Market closed"),
    "empty rows": lambda p: with_line(p, 9, ",,,,\n \n"),
    "total": lambda p: p.to_csv() + "Total,1,2,3,4\nSource: a vendor\n",
    "trailing separators": lambda p: p.to_csv(lineterminator=",\n"),
    "row counter": lambda p: p.reset_index().to_csv(),
    "dates last": lambda p: p.assign(Date=p.index).to_csv(index=False),
    "no heading for dates": lambda p: p.to_csv(index_label=False),
    "remarks": lambda p: p.assign(Comment="checked").to_csv(),
    "volume": lambda p: p.assign(Volume=np.arange(40) ** 2 % 17 * 1000).to_csv(),
    "zone": lambda p: p.tz_localize("Asia/Tokyo").to_csv(),
    "serials": lambda p: p.set_axis((p.index - pd.Timestamp("1899-12-30")).days).to_csv(),
    "unix times": lambda p: p.set_axis(p.index.as_unit("s").astype("int64")).to_csv(),
    "date in parts": lambda p: p.set_index(
        [p.index.year.rename("Year"), p.index.month.rename("Month"), p.index.day.rename("Day")]
    ).to_csv(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling(spelling, prices, truth, read, same):
    same(read(SPELLINGS[spelling](prices)).returns, truth)


@pytest.mark.parametrize(
    "pattern",
    [
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y/%m/%d", "%Y/%m/%d", "%Y%m%d"),
        *("%d-%b-%y", "%d%b%Y", "%B %d, %Y", "%a, %d %b %Y", "%Y年%m月%d日"),
        *("%Y-%m-%dT16:00:00Z", "%m/%d/%Y 4:00 PM", "%d/%m/%Y 00:00"),
    ],
)
def test_date_spelling(pattern, prices, truth, read, same):
    same(read(prices.to_csv(date_format=pattern)).returns, truth)


@pytest.mark.parametrize("pattern", ["%Y%m", "%Y-%m", "%b-%y", "%m/%Y", "%YM%m", "%Y.%m"])
def test_months_are_dated_by_their_last_day(pattern, prices, read):
    months = pd.date_range("1995-01-31", periods=40, freq="ME")
    text = prices.set_axis(months).to_csv(date_format=pattern, index_label="Date")
    assert list(read(text).returns.index) == list(months[1:])


def test_month_names_in_other_languages(read):
    text = "Datum;A\n2. März 2020;10,5\n4 mai 2020;10,6\n1 de octubre de 2020;10,8\n"
    assert list(read(text).returns.index.strftime("%m-%d")) == ["05-04", "10-01"]


def test_times_within_a_day_are_kept(prices, read):
    times = pd.date_range("2020-01-02 09:30", periods=40, freq="5min")
    assert list(read(prices.set_axis(times).to_csv()).returns.index) == list(times[1:])


@pytest.mark.parametrize("word", ["", "NA", "#N/A N/A", "n.a.", "null", "--", "#DIV/0!", "-999"])
def test_words_for_missing(word, prices, read, same):
    prices.iloc[:3, 1] = np.nan
    same(read(prices.to_csv(na_rep=word)).returns, prices.pct_change().iloc[1:])


def test_percent_signs_and_accounting_negatives(truth, read, same):
    cells = truth.map(lambda r: f"{r:.6%}" if r >= 0 else f"({-r:.6%})")
    same(read(cells.to_csv()).returns, truth, atol=1e-8)
    same(read(cells.to_csv(), percent=True).returns, truth, atol=1e-8)
    same(read(cells.to_csv(), percent=False).returns, 100 * truth, atol=1e-6)


@given(st.integers(0, 99), st.sampled_from(",;\t|"), st.sampled_from(".,"), st.booleans())
def test_returns_come_back_bit_for_bit(walk, read, same, seed, separator, decimal, header):
    returns = walk(30, 3, seed).pct_change().iloc[1:]
    found = read(returns.to_csv(sep=separator, decimal=decimal, header=header)).returns
    same(found.set_axis(returns.columns, axis=1), returns)


def test_day_or_month_first_is_asked(prices, truth, read, same):
    text = prices.iloc[:7].to_csv(date_format="%d/%m/%Y")
    with pytest.raises(AmbiguousInput, match=r"p.csv, line 2: '02/01/2020'.*--dayfirst") as asked:
        read(text)
    assert (asked.value.option, asked.value.choices) == ("dayfirst", (True, False))
    same(read(text, dayfirst=True).returns, truth.iloc[:6])


def test_decimal_or_thousands_is_asked(read):
    text = "Date;A\n2020-01-02;998\n2020-01-03;1,002\n2020-01-06;1,004\n"
    with pytest.raises(AmbiguousInput, match=r"line 3: '1,002'.*--decimal"):
        read(text)
    assert read(text, decimal=".").returns["A"].iloc[0] == 1002 / 998 - 1


def test_the_wrong_decimal_mark_is_refused(prices, read):
    with pytest.raises(InputError, match="--decimal"):
        read(prices.to_csv(sep=";"), decimal=",")


def test_a_guessed_encoding_is_told_and_can_be_set(prices, read, note):
    content = prices.rename(columns={"Nestlé": "贵州茅台"}).to_csv().encode("gbk")
    assert note(read(content).notes, "--encoding").kind == "flagged"
    assert "贵州茅台" in read(content, encoding="gbk").returns


def test_a_word_is_missing_and_told(prices, read, note):
    cells = prices.astype(object)
    cells.iloc[7, 0] = "halted"
    assert note(read(cells.to_csv()).notes, "words").items == ("AAA: 'halted'",)


@pytest.mark.parametrize("at", [0, 7, 39])
@pytest.mark.parametrize("cell", ["about 20", "20,5"])
def test_a_garbled_number_is_refused(at, cell, prices, read):
    cells = prices.astype(object)
    cells.iloc[at, 0] = cell
    with pytest.raises(InputError, match=f"line {at + 2}: '{cell}' under AAA"):
        read(cells.to_csv())

import contextlib
import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factorscope.core._base.errors import InputError
from factorscope.core._reading.opening import Upload
from factorscope.core._reading.read import read_panel


def workbook(frame):
    stream = io.BytesIO()
    frame.to_excel(stream)
    return stream.getvalue()


BAD = {
    "empty": (lambda p: "", "empty"),
    "header only": (lambda p: p[:0].to_csv(), "no rows of numbers"),
    "a matrix": (lambda p: p.cov().to_csv(), "matrix of covariances"),
    "one row": (lambda p: p[:1].to_csv(), "more rows"),
    "prose": (lambda p: "Dear all,\nthe prices follow on Monday.\n", "no rows of numbers"),
    "a book": (lambda p: "Words\n" * 20_000, "line 1: .* hold no numbers"),
    "web page": (lambda p: "<!DOCTYPE html><p>404</p>", "web page"),
    "cut json": (lambda p: p.to_json(date_format="iso")[:-20], "JSON file is cut off"),
    "deep json": (lambda p: "[" * 100_000, "nested too deeply"),
    "wrapped json": (lambda p: '{"a":' * 30 + p.to_json(date_format="iso") + "}" * 30, "nested"),
    "pdf": (lambda p: "%PDF-1.7\n1 0 obj", "PDF"),
    "binary": (lambda p: np.random.default_rng(0).bytes(3000), "binary"),
    "cut in a row": (lambda p: p.to_csv()[:-12], "line 41.*cut off"),
    "cut in the last cell": (lambda p: p.to_csv().rsplit(".", 1)[0][:-1], "line 41.*cut off"),
    "cut in the last decimals": (lambda p: p.to_csv(float_format="%.4f")[:-3], "line 41.*cut off"),
    "cut in a date": (lambda p: p.to_csv() + "2020-0", "line 42.*cut off"),
    "cut in quotes": (lambda p: p.to_csv() + '"2020-0', "line 42.*cut off"),
    "cut gzip": (lambda p: gzip.compress(p.to_csv().encode())[:-30], "cut off"),
    "cut workbook": (lambda p: workbook(p)[:-200], "cut off"),
    "cut parquet": (lambda p: p.to_parquet()[:-200], "cut off"),
    "extra cell": (lambda p: p.to_csv().replace("01-09,", "01-09,1,"), "line 7: 6 cells"),
    "no such day": (lambda p: p.to_csv().replace("02-03", "02-30"), "line 24: '2020-02-30'"),
    "no date": (lambda p: p.to_csv().replace("2020-02-03", ""), "line 24: the date is missing"),
    "date twice": (lambda p: p.to_csv().replace("01-09", "01-08"), "line 7: 2020-01-08 appears"),
    "long clash": (
        lambda p: "date,ticker,close\n2020-01-02,A,1.5\n2020-01-02,B,2.5\n2020-01-02,A,1.6\n",
        "line 4: A appears again",
    ),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_file(case, prices, read):
    make, cause = BAD[case]
    with pytest.raises(InputError, match=rf"^p\.csv.*{cause}"):
        read(make(prices))


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_short_last_cell(end, prices, truth, read, same, note):
    text = prices.to_csv(lineterminator=end).rstrip()
    same(read(text).returns, truth)
    emptied = text.rsplit(",", 1)[0] + ","
    assert note(read(emptied).notes, "cut off").items == ("p.csv, line 41",)
    assert not any("cut off" in found.text for found in read(emptied + end).notes)
    assert read(emptied + "5" + end).returns.iat[-1, -1] == 5 / prices.iat[-2, -1] - 1


def test_bad_sources(tmp_path):
    for source, cause in [
        (tmp_path / "absent.csv", "absent.csv: No such file"),
        (tmp_path, "folder"),
        ("https://example.invalid/p.csv", "not fetched"),
        ([], "No file"),
        (3, "not int"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_panel(source)


def test_the_name_of_an_upload_is_not_opened(prices, tmp_path):
    prices.to_csv(tmp_path / "p.csv")
    with pytest.raises(InputError, match="empty"):
        read_panel(Upload(str(tmp_path / "p.csv"), b""))


@pytest.mark.parametrize(
    "option",
    [{"kind": "price"}, {"winsorize": 5}, {"frequency": "daily"}, {"encoding": "nonesuch"}],
)
def test_bad_option(option, prices, read):
    with pytest.raises(InputError, match=next(iter(option))):
        read(prices.to_csv(), **option)


CELLS = ["", "Date", "Ticker", "Close", "A", "NA", "0", "1", "2.5", "-3,5", "1e999", "2020", '"',
         "2020-01-02", "2020-01-03", "13/01/2020", "5%", "Total", "Transform:", " "]  # fmt: skip


@settings(max_examples=150)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=6), st.sampled_from(",; "))
def test_any_jumble_is_read_or_refused(read, rows, separator):
    with contextlib.suppress(InputError):
        returns = read("\n".join(map(separator.join, rows))).returns
        assert not np.isinf(returns.to_numpy()).any()

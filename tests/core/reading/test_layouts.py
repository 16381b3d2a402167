import gzip
import io
import lzma
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest

from factorscope.core._base.errors import InputError
from factorscope.core._reading.opening import Upload
from factorscope.core._reading.options import AmbiguousInput
from factorscope.core._reading.read import inspect_panel, read_panel


def long(prices, field="Close"):
    return prices.rename_axis(columns="Ticker").unstack().rename(field).reset_index()


def bars(series):
    fields = {"Open": series + 1, "Close": series + 2, "Adj Close": series, "Volume": 1000}
    return pd.DataFrame(fields)


def several_fields(prices):
    return pd.concat({name: bars(prices[name]) for name in prices}, axis=1)


def joined_names(prices):
    frame = several_fields(prices)
    return frame.set_axis(frame.columns.map("_".join), axis=1)


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


FORMS = {
    "gzip": lambda p: gzip.compress(p.to_csv().encode()),
    "xz": lambda p: lzma.compress(p.to_csv().encode()),
    "zip": lambda p: zipped({"p.csv": p.to_csv(), "README.txt": "Hi", "__MACOSX/._p.csv": "x"}),
    "zip of tickers": lambda p: zipped({f"d/{name}.csv": bars(p[name]).to_csv() for name in p}),
    "zip of years": lambda p: zipped({"a.csv": p[:20].to_csv(), "b.csv": p[18:].to_csv()}),
    "excel": lambda p: saved(p.to_excel),
    "excel offset": lambda p: saved(lambda f: p.to_excel(f, startrow=3, startcol=2)),
    "excel transposed": lambda p: saved(p.T.to_excel),
    "excel merged header": lambda p: saved(several_fields(p).to_excel),
    "excel text numbers": lambda p: saved(
        p.assign(AAA=p["AAA"].astype(str).str.replace(".", ",")).to_excel
    ),
    "parquet": lambda p: p.to_parquet(),
    "parquet zoned": lambda p: p.tz_localize("Asia/Tokyo").to_parquet(),
    "parquet long": lambda p: long(p).to_parquet(),
    "parquet fields": lambda p: several_fields(p).to_parquet(),
    "long": lambda p: long(p).to_csv(index=False),
    "long with counter": lambda p: long(p, "px").to_csv(),
    "long without header": lambda p: long(p).to_csv(index=False, header=False),
    "long repeated": lambda p: pd.concat([long(p), long(p)[:5]]).to_csv(index=False),
    "long stray case": lambda p: long(p).to_csv(index=False).replace("LOW", " low", 1),
    "long compact dates": lambda p: long(p).to_csv(index=False, date_format="%Y%m%d"),
    "transposed": lambda p: p.T.to_csv(),
    "transposed compact": lambda p: p.set_axis(p.index.strftime("%Y%m%d")).T.to_csv(),
    "transposed with names": lambda p: p.T.set_index(
        pd.MultiIndex.from_arrays([["A firm"] * 4, p.columns], names=["Name", "Ticker"])
    ).to_csv(),
    "tickers over fields": lambda p: several_fields(p).to_csv(),
    "fields over tickers": lambda p: several_fields(p).swaplevel(axis=1).to_csv(),
    "joined names": lambda p: joined_names(p).to_csv(),
}


@pytest.mark.parametrize("form", FORMS)
def test_form(form, prices, truth, same):
    content = FORMS[form](prices)
    file = Upload("p", content.encode() if isinstance(content, str) else content)
    reading = inspect_panel(file)
    same(reading.dataset.returns, truth)
    same(read_panel(file, plan=reading.dataset.plan).returns, truth)


def test_one_file_a_ticker(prices, truth, same, tmp_path):
    paths = [tmp_path / f"{name}.csv" for name in prices]
    for path in paths:
        bars(prices[path.stem]).to_csv(path)
    dataset = read_panel(paths)
    same(dataset.returns, truth)
    assert dataset.name == "AAA and 3 more"
    assert dataset.returns.index.tz is None
    assert dataset.notes[0].text.startswith("Read as prices, because")


def test_files_with_one_unknown_heading(prices, truth, same):
    def files(parts):
        return [Upload(f"{name}.csv", part.rename("px").to_csv().encode()) for name, part in parts]

    same(read_panel(files(prices.items())).returns, truth)
    halves = [("early", prices["AAA"][:25]), ("late", prices["AAA"][20:])]
    same(read_panel(files(halves)).returns, truth[["AAA"]].set_axis(["px"], axis=1))


def test_bars_with_no_header_are_not_four_series(prices, truth, read):
    close = prices["AAA"]
    first = close.shift().bfill()
    bars = [first, np.maximum(first, close) + 0.1, np.minimum(first, close) - 0.1, close]
    text = pd.concat(bars, axis=1).to_csv(header=False)
    np.testing.assert_array_equal(read(text).returns, truth[["AAA"]])
    assert read(text, layout="wide").returns.shape[1] == 4
    assert read(prices.iloc[:, [1, 2, 0, 3]].to_csv(header=False)).returns.shape[1] == 4


def test_log_returns_are_not_logged_twice(truth, read, same):
    logs = np.log1p(truth)
    text = logs.rename_axis(columns="Ticker").stack().rename("log_return").to_csv()
    same(read(text, log_returns=True).returns, logs, atol=1e-15)
    weekly = read(text, log_returns=True, frequency="weekly").returns
    np.testing.assert_allclose(weekly, logs.resample("W").sum(), atol=1e-14)


def test_a_caption_is_not_a_ticker(prices, read):
    assert list(read(",Values,,,\n" + bars(prices["AAA"]).to_csv(), "BRK.B.csv").returns) == [
        "BRK.B"
    ]


def test_another_field(prices, same):
    file = Upload("AAA.csv", bars(prices["AAA"]).to_csv().encode())
    reading = inspect_panel(file, field="close")
    same(reading.dataset.returns, (prices[["AAA"]] + 2).pct_change().iloc[1:])
    assert reading.dataset.plan.tables[0].named("value") == ("Close",)
    assert reading.choices["field"] == ("Open", "Close", "Adj Close", "Volume")


def test_unknown_fields_are_asked_about(prices, read):
    with pytest.raises(AmbiguousInput, match="--field") as asked:
        read(long(prices, "x").assign(y=2.5).to_csv(index=False))
    copy = pickle.loads(pickle.dumps(asked.value))
    assert (copy.option, copy.choices, str(copy)) == ("field", ("x", "y"), str(asked.value))


def test_an_empty_adjusted_close_gives_way(prices, truth, read, same):
    text = pd.DataFrame({"Close": prices["AAA"], "Adj Close": np.nan}).to_csv()
    same(read(text, "AAA.csv").returns, truth[["AAA"]])


@pytest.mark.parametrize("names", ["LOW OPEN NAV X", "MAR20 JUN20 SEP20 DEC20", "DAY DT ID TIME"])
def test_tickers_that_look_like_other_things(names, prices, truth, read, same):
    prices.columns = truth.columns = names.split()
    same(read(prices.to_csv()).returns, truth)


def test_one_column_with_decimal_commas(prices, truth, read):
    text = prices["AAA"].to_csv(index=False, sep=";", decimal=",")
    np.testing.assert_array_equal(read(text).returns["AAA"], truth["AAA"])


def test_numpy_text(truth, read):
    returns = read(saved(lambda f: np.savetxt(f, truth, header="A B C D"))).returns
    np.testing.assert_array_equal(returns[["A", "B", "C", "D"]], truth)


@pytest.mark.parametrize("names", [["7203", "6758", "0700", "9984"], ["0", "1", "2", "3"]])
def test_numbers_as_tickers(names, prices, truth, read, same):
    prices.columns = truth.columns = names
    for text in (prices.to_csv(), long(prices).to_csv(index=False), prices.T.to_csv()):
        same(read(text).returns, truth)


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("header", [False, True, ["0", "1", "2", "3"]])
def test_no_dates(header, index, truth, read):
    returns = read(truth.reset_index(drop=True).to_csv(index=index, header=header)).returns
    assert list(returns.index) == list(range(1, 40))
    np.testing.assert_array_equal(returns, truth)


def test_tickers_down_the_side_with_no_dates_are_asked_about(truth, read):
    text = truth.rename(columns={"NA": "CCC"}).T.to_csv(header=False)
    with pytest.raises(AmbiguousInput, match=r"'AAA'.*--layout"):
        read(text)
    np.testing.assert_array_equal(read(text, layout="transposed").returns, truth)


def test_sheets(prices, truth, same):
    def write(stream):
        with pd.ExcelWriter(stream) as book:
            pd.DataFrame({"About": ["Version", "Rows"], "Value": [2, 40]}).to_excel(
                book, sheet_name="Notes", index=False
            )
            prices.to_excel(book, sheet_name="All")
            prices[["LOW"]].to_excel(book, sheet_name="One")

    file = Upload("book.xlsx", saved(write))
    reading = inspect_panel(file)
    same(reading.dataset.returns, truth)
    assert reading.choices["table"] == ("Notes", "All", "One")
    for table in ("one", 3, "3"):
        same(read_panel(file, table=table).returns, truth[["LOW"]])
    with pytest.raises(AmbiguousInput, match="2: All; 3: One"):
        read_panel(file, table=4)


def test_stacked_tables(prices, truth, read, same):
    text = f"First\n{prices.to_csv()}\nSecond, in percent\n{(100 * truth).to_csv()}"
    same(read(text).returns, truth)
    same(read(text, table=2).returns, truth, atol=1e-15)


def test_transform_codes(walk, read, same):
    x = walk(30, 7)
    header, *rows = x.to_csv().splitlines()
    found = read("\n".join([header, "Transform:,1,2,3,4,5,6,7", *rows])).returns
    a, b, c = x.to_numpy()[2:].T, x.to_numpy()[1:-1].T, x.to_numpy()[:-2].T
    expected = [
        a[0],
        a[1] - b[1],
        a[2] - 2 * b[2] + c[2],
        np.log(a[3]),
        np.log(a[4] / b[4]),
        np.log(a[5] * c[5] / b[5] ** 2),
        a[6] / b[6] - b[6] / c[6],
    ]
    same(found, pd.DataFrame(np.transpose(expected), x.index[2:], x.columns), atol=1e-11)


@pytest.mark.parametrize("kind", ["prices", "returns"])
def test_an_index_level_becomes_a_market_series(kind, prices, truth, walk, read, same):
    level = walk(seed=5)["S2"]
    dataset = read((prices if kind == "prices" else truth).assign(SPX=level).to_csv())
    same(dataset.returns, truth)
    assert dataset.market["SPX"].iloc[-1] == level.iloc[-1]


def test_returns_among_prices_are_kept_as_they_are(prices, truth, walk, read, same, note):
    other = walk(seed=3)["S0"].pct_change()
    dataset = read(prices.assign(Fund=other).to_csv())
    same(dataset.returns, truth.assign(Fund=other))
    assert note(dataset.notes, "1 series as returns").items == ("Fund",)


def test_prices_or_returns_is_asked(truth, read, same):
    text = (1 + truth).to_csv()
    with pytest.raises(AmbiguousInput, match=r"Set kind to prices or returns \(--kind\)"):
        read(text)
    same(read(text, kind="returns").returns, truth, atol=1e-15)


def test_unmarked_percent_is_never_guessed(truth, read, same, note):
    text = (100 * truth).to_csv()
    same(read(text).returns, 100 * truth)
    assert note(read(text).notes, "--percent").kind == "flagged"
    with pytest.raises(AmbiguousInput, match="--percent"):
        read(text, log_returns=True)
    same(read(text, percent=True).returns, truth, atol=1e-15)


def test_a_name_used_twice(prices, read):
    text = prices.set_axis(["A", "A", "A (2)", "B"], axis=1).to_csv()
    assert list(read(text).returns) == ["A", "A (3)", "A (2)", "B"]


def test_undated_files_are_not_lined_up_by_guess(prices):
    files = [Upload("a", prices.to_csv(index=index).encode()) for index in (True, False)]
    with pytest.raises(InputError, match="no dates"):
        read_panel(files)


def test_a_worksheet_or_a_block_a_ticker(prices, truth, read, same):
    bars = {
        name: pd.DataFrame({"Open": prices[name] - 1, "Close": prices[name]}) for name in prices
    }
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for name, frame in bars.items():
            frame.to_excel(book, sheet_name=name)
    stacked = "\n".join(f"{name}\n{frame.to_csv()}" for name, frame in bars.items() if name != "NA")
    same(read(content.getvalue()).returns, truth)
    same(read(stacked).returns, truth.drop(columns="NA"))
    assert read(content.getvalue(), table="LOW").returns.shape[1] == 1


def test_a_ticker_in_a_merged_cell(prices, truth, read, same):
    content = io.BytesIO()
    prices.unstack().rename_axis(["Ticker", "Date"]).to_frame("Close").to_excel(content)
    same(read(content.getvalue()).returns, truth)


def test_each_price_beside_its_return(prices, truth, read, same):
    both = prices.join(truth.add_suffix(" r")).to_csv()
    same(read(both, kind="prices").returns, truth)
    same(read(both, kind="returns").returns, truth.add_suffix(" r"), atol=1e-15)

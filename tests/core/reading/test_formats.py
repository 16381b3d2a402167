"""Files of typed values, and folders."""

import gzip
import io
import lzma
import pickle
import struct

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy.io import savemat

from factorscope.core._base import InputError
from factorscope.core._reading import FORMATS, AmbiguousInput, Upload, read_panel
from factorscope.core._reading.options import EmptyFile, Options
from factorscope.core._reading.parsing import frame_table, typed_table
from factorscope.core._reading.report import Report


def written(write, *args, **kwargs):
    write(stream := io.BytesIO(), *args, **kwargs)
    return stream.getvalue()


def r_object(value, **attributes):
    """R's serialisation, as its manual of internals describes it."""

    def ints(*numbers):
        return struct.pack(f">{len(numbers)}i", *numbers)

    if value is None or isinstance(value, bytes):
        return value or ints(254)
    if isinstance(value, dict):
        pairs = (ints(0x402, 1) + r_object([k])[8:] + r_object(v) for k, v in value.items())
        return b"".join(pairs) + ints(254)
    if isinstance(value, tuple):
        kind, body = 19, b"".join(map(r_object, value))
    elif isinstance(value[0], str):
        kind, body = 16, b"".join(ints(0x8009, len(t.encode())) + t.encode() for t in value)
    else:
        value = np.asarray(value)
        kind, code = (14, ">f8") if value.dtype.kind == "f" else (13, ">i4")
        body = value.astype(code).tobytes()
    flags = kind | 0x200 * bool(attributes) | 0x100 * ("class" in attributes)
    return ints(flags, len(value)) + body + (r_object(attributes) if attributes else b"")


def rds(value):
    return b"X\n" + struct.pack(">3i", 2, 0x40300, 0x20300) + r_object(value)


def rda(**objects):
    return b"RDX2\n" + rds(objects)


def r_matrix(frame, *classes, rows=None, **attributes):
    attributes |= {"class": list(classes)} if classes else {}
    values = frame.to_numpy().ravel("F")
    return r_object(values, dim=list(frame.shape), dimnames=(rows, list(frame)), **attributes)


def seconds(dates, zone="UTC"):
    return dates.tz_localize(zone).as_unit("s").asi8.astype(float)


def r_dates(dates):
    return r_object(seconds(dates) / 86_400, **{"class": ["Date"]})


def xts(frame, zone="UTC", kind="Date"):
    index = r_object(seconds(frame.index, zone), tzone=[zone], tclass=[kind])
    return r_matrix(frame, "xts", "zoo", index=index)


def tibble(prices):
    long = prices.unstack()
    tickers = r_object(long.index.codes[0] + 1, levels=list(prices), **{"class": ["factor"]})
    columns = (tickers, r_dates(long.index.get_level_values(1)), long.to_numpy())
    about = {"class": ["tbl_df", "tbl", "data.frame"], "row.names": [-(2**31), -len(long)]}
    return r_object(columns, names=["symbol", "date", "adjusted"], **about)


def by_rdata(prices):
    from rdata.conversion import convert_python_to_r_data
    from rdata.unparser import unparse_data

    frame = prices.set_axis(prices.index.strftime("%F").astype(object))
    return unparse_data(convert_python_to_r_data(frame.set_axis(list(frame), axis=1)))


def arrow_stream(stream, prices):
    table = pa.Table.from_pandas(prices)
    with pa.ipc.new_stream(stream, table.schema) as writer:
        writer.write(table)


def matlab(prices, **more):
    days = np.array([day.toordinal() + 366.0 for day in prices.index])
    return {"dates": days, "P": prices.to_numpy(), "names": np.array(list(prices), object)} | more


def stata_long(stream, prices):
    long = prices.rename_axis(columns="ticker").unstack().rename("close").reset_index()
    long["ticker"] = pd.Categorical(long["ticker"], list(prices))
    long.to_stata(stream, write_index=False, version=118, convert_dates={"Date": "td"})


FILES = {
    "stata": lambda p: written(p.to_stata, version=114),
    "stata, long with labelled codes": lambda p: written(stata_long, p),
    "feather": lambda p: written(p.to_feather),
    "feather, zstd": lambda p: written(p.reset_index().to_feather, compression="zstd"),
    "arrow stream": lambda p: written(arrow_stream, p),
    "npy of records": lambda p: written(np.save, p.to_records()),
    "npz": lambda p: written(np.savez_compressed, x=p, t=p.index, n=np.array(list(p), "S")),
    "npz, transposed": lambda p: written(
        np.savez, p.T, np.array(p.index.strftime("%Y%m%d"), int), np.array(list(p))
    ),
    "npz of vectors": lambda p: written(np.savez, date=p.index, **p),
    "mat": lambda p: written(savemat, matlab(p, n=4), do_compression=True),
    "mat, struct": lambda p: written(savemat, {"s": matlab(p, P=p.T.to_numpy())}),
    "rds, xts": lambda p: gzip.compress(rds(xts(p))),
    "rds, xts in a zone": lambda p: rds(xts(p, "Asia/Tokyo", "POSIXct")),
    "rds, zoo": lambda p: rds(r_matrix(p, "zoo", index=r_dates(p.index))),
    "rds, matrix": lambda p: rds(r_matrix(p, rows=list(p.index.strftime("%F")))),
    "rds, long tibble": lambda p: rds(tibble(p)),
    "rds, by rdata": by_rdata,
    "rda": lambda p: lzma.compress(rda(source=["a remark"], prices=xts(p))),
}


@pytest.mark.parametrize("case", FILES)
def test_format(case, walk, read, same):
    prices = walk()
    same(read(FILES[case](prices), "p").returns, prices.pct_change().iloc[1:])


@pytest.mark.parametrize("case", FILES)
def test_a_cut_file_is_refused(case, walk, read):
    content = FILES[case](walk())
    with pytest.raises(InputError, match=r"^p.*cut off"):
        read(content[: len(content) * 3 // 4], "p")


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_bare_matrix_has_numbered_rows(order, walk, read):
    prices = walk()
    returns = read(written(np.save, np.array(prices, ">f8", order=order))).returns
    np.testing.assert_array_equal(returns, prices.pct_change().iloc[1:])
    assert list(returns.index) == list(range(1, 40))


def test_day_numbers_in_a_matrix_are_its_dates(walk, read):
    prices = walk()
    matrix = np.column_stack([matlab(prices)["dates"], prices])
    returns = read(written(savemat, {"X": matrix})).returns
    assert list(returns.index) == list(prices.index[1:])
    np.testing.assert_array_equal(returns, prices.pct_change().iloc[1:])


def test_a_monthly_ts_is_dated_by_month_ends(walk, read, same):
    prices = walk().set_axis(pd.date_range("1990-03-31", periods=40, freq="ME"))
    content = rds(r_matrix(prices, "mts", "ts", tsp=[1990 + 2 / 12, 1990 + 41 / 12, 12.0]))
    same(read(content).returns, prices.pct_change().iloc[1:])


def test_several_matrices_are_asked_about(walk, read, same):
    prices = walk()
    content = written(savemat, {"V": walk(seed=1).to_numpy()} | matlab(prices))
    with pytest.raises(AmbiguousInput) as asked:
        read(content)
    assert (asked.value.option, asked.value.choices) == ("table", ("V", "P"))
    same(read(content, table="P").returns, prices.pct_change().iloc[1:])


def test_an_xts_for_each_ticker_can_be_joined(walk, read, same):
    prices = walk()
    fields = {n: pd.DataFrame({f"{n}.Open": p + 1, f"{n}.Adjusted": p}) for n, p in prices.items()}
    content = rda(**{name: xts(frame) for name, frame in fields.items()})
    with pytest.raises(AmbiguousInput) as asked:
        read(content)
    same(read(content, table=asked.value.choices[-1]).returns, prices.pct_change().iloc[1:])


def test_nothing_is_unpickled(read, tmp_path):
    class Marks:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    objects = np.array([[Marks(), 1.0]] * 2)
    for content in (pickle.dumps(Marks()), written(np.save, objects), written(np.savez, objects)):
        with pytest.raises(InputError, match=r"pickle.* never opened"):
            read(content)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        (b"MATLAB 7.3 MAT-file".ljust(600), "-v7"),
        (written(np.save, np.ones((3, 3, 3))), "two dimensions"),
        (rds(["only", "words"]), "no matrix"),
        (b"\x89HDF\r\n", FORMATS),
    ],
    ids=["mat 7.3", "cube", "words", "hdf5"],
)
def test_what_is_not_read_has_a_remedy(content, remedy, read):
    with pytest.raises(InputError, match=remedy):
        read(content)


def test_a_file_without_rows_is_told_apart(walk, read):
    for content in ("", "Date,Close\n", walk()[:0].to_parquet(), written(walk()[:0].to_stata)):
        with pytest.raises(EmptyFile):
            read(content)


def test_a_folder(walk, tmp_path, same, note):
    prices, folder = walk(), tmp_path / "prices"
    for below in ("more", ".git"):
        (folder / below).mkdir(parents=True)
    for name in ("README.txt", "plot.png", ".git/x.csv", "~$open.xlsx"):
        (folder / name).write_text("no data")
    for name in ("S0", "S1", "S2"):
        prices[name].rename("Close").to_csv(folder / f"{name}.csv")
    prices[["S3"]].to_feather(folder / "more/S3.feather")
    dataset = read_panel(folder)
    same(dataset.returns, prices.pct_change().iloc[1:])
    assert note(dataset.notes, "no data ending").items == ("README.txt", "plot.png")


def test_a_frame_in_memory_gives_the_table_that_its_file_does(walk):
    prices = walk()
    direct = frame_table("p", prices, Options(), Report())
    stored = typed_table(Upload("p", prices.to_parquet()), Options(), Report())
    assert (direct.names, direct.columns) == (stored.names, stored.columns)

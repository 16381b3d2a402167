"""Which column is what, in exports whose names the reader may not know."""

import pickle

import numpy as np
import pandas as pd
import pytest

from factorscope.core._base import InputError
from factorscope.core._reading.opening import Upload
from factorscope.core._reading.options import AmbiguousInput
from factorscope.core._reading.read import inspect_panel, read_panel

FINNISH = ("Avaus", "Ylin", "Alin", "Päätös")
TRADED = np.arange(40) ** 3 % 97 * 100


def stacked(prices, key="Ticker", value="Close"):
    return prices.rename_axis(columns=key).unstack().rename(value).reset_index()


def ohlc(close, names=("Open", "High", "Low", "Close")):
    rng = np.random.default_rng(0)
    first = close.shift().bfill() * (1 + rng.normal(0, 0.002, len(close)))
    high = np.maximum(first, close) * (1 + rng.uniform(0, 0.01, len(close)))
    low = np.minimum(first, close) * (1 - rng.uniform(0, 0.01, len(close)))
    return pd.concat([first.round(2), high.round(2), low.round(2), close], axis=1, keys=names)


def files(frames, **style):
    return [Upload(f"{name}.csv", f.to_csv(**style).encode()) for name, f in frames.items()]


def file(frame, **style):
    return files({"p": frame}, **{"index": False} | style)[0]


def long_bars(prices, key, time, names=FINNISH):
    bars = pd.concat({name: ohlc(prices[name], names) for name in prices}, names=[key, time])
    return bars.reset_index()


def pairs(prices, heads, stamp=lambda t: t.strftime("%m/%d/%Y"), filler=""):
    """Side by side, and each series pushed to the top as Bloomberg's add-in does."""
    series = [prices[name].dropna() for name in prices]
    pieces = [pd.DataFrame({0: stamp(s.index).astype(str), 1: s.to_numpy()}) for s in series]
    top = "".join(",".join(row.format(name) for name in prices) + "\n" for row in heads)
    body = pd.concat(pieces, axis=1).to_csv(index=False, header=False, na_rep=filler)
    return Upload("p.csv", (top + body).encode())


def ids(frame, column="Ticker"):
    return 10001 + 37 * pd.factorize(frame[column])[0]


EXPORTS = {
    "files in Finnish": lambda p: files({n: ohlc(p[n], FINNISH).rename_axis("Pvm") for n in p}),
    "files without a header": lambda p: files({n: ohlc(p[n]) for n in p}, header=False),
    "files with a price and a volume": lambda p: files(
        {n: pd.DataFrame({"Hinta": p[n], "Määrä": TRADED}) for n in p}
    ),
    "files with no open": lambda p: files({n: ohlc(p[n], FINNISH).iloc[:, 1:] for n in p}),
    "files whose columns differ a little": lambda p: files(
        {n: ohlc(p[n], FINNISH).assign(**{f"x{j}": 1.5}).iloc[:, ::-1] for j, n in enumerate(p)}
    ),
    "files where value is turnover": lambda p: files(
        {n: ohlc(p[n], FINNISH).assign(Value=p[n] * 1234.5) for n in p}
    ),
    "a folder a ticker": lambda p: files({f"{n}/daily": ohlc(p[n]) for n in p}),
    "a file a ticker and month": lambda p: files(
        {f"{n}-{m}": ohlc(p[n]).loc[m] for n in p for m in ("2020-01", "2020-02")}
    ),
    "a file a field": lambda p: files({"us_open": p + 1, "us_close": p, "us_volume": p.round()}),
    "a file a day": lambda p: files(
        {f"{i}": day for i, day in stacked(p).groupby("Date")}, index=False
    ),
    "a file a day, dated by its name": lambda p: files(
        {f"{t:%Y%m%d}": day.drop(columns="Date") for t, day in stacked(p).groupby("Date")},
        index=False,
    ),
    "a vendor's prefixes": lambda p: file(
        long_bars(p, "S_INFO_WINDCODE", "TRADE_DT", ["S_DQ_PRECLOSE", "a", "b", "S_DQ_ADJCLOSE"]),
        date_format="%Y%m%d",
    ),
    "a close among other words": lambda p: file(
        stacked(p, value="CH_CLOSING_PRICE").assign(CH_PREVIOUS_CLS=1.5, CLOSE_CHANGE=0.1)
    ),
    "long in Finnish": lambda p: file(long_bars(p, "Osake", "Pvm")),
    "long and shuffled": lambda p: file(
        long_bars(p, "Osake", "Pvm").sample(frac=1, random_state=0)
    ),
    "long with a listing date first": lambda p: file(
        stacked(p)
        .assign(Listed=lambda f: "1999-01-" + (ids(f) % 19 + 10).astype(str))
        .iloc[:, ::-1]
    ),
    "long with a sector and shares": lambda p: file(
        stacked(p, "Osake").assign(Ala="Pankki", Osakkeet=lambda f: 1000 * (3 + f.index // 25))
    ),
    "long with an id and a row number": lambda p: file(
        stacked(p).assign(id=range(160), PERMNO=ids).iloc[:, ::-1]
    ),
    "long with fields down a column": lambda p: file(
        long_bars(p, "Ticker", "Date", ("Open", "High", "Low", "Close")).melt(["Ticker", "Date"])
    ),
    "long with dates in parts": lambda p: file(
        stacked(p)
        .assign(a=lambda f: f.Date.dt.year, b=lambda f: f.Date.dt.month, c=lambda f: f.Date.dt.day)
        .drop(columns="Date")
    ),
    "transposed with fields": lambda p: file(
        pd.concat({n: ohlc(p[n]).T for n in p}, names=["Ticker", "Item"]), index=True
    ),
    "names with the field in brackets": lambda p: file(
        pd.concat([ohlc(p[n], [f"{f} ({n})" for f in FINNISH]) for n in p], axis=1), index=True
    ),
    "names with no mark before the field": lambda p: file(
        pd.concat(
            [ohlc(p[n], [n + f for f in ("开盘", "最高", "最低", "收盘")]) for n in p], axis=1
        ),
        index=True,
    ),
    "names with a price, a size and a volume": lambda p: file(
        pd.concat(
            [pd.DataFrame({f"{n}(P)": p[n], f"{n}(MV)": 8 * p[n], f"{n}(VO)": TRADED}) for n in p],
            axis=1,
        ),
        index=True,
    ),
    "files with a column named after each": lambda p: files(
        {n: pd.DataFrame({n: p[n], "Määrä": TRADED}) for n in p}
    ),
    "a volume under another name": lambda p: file(p.assign(Määrä=TRADED), index=True),
    "calendar parts": lambda p: file(p.assign(a=p.index.month, b=p.index.day), index=True),
    "day, month and year in one number": lambda p: file(
        p.assign(x=p.index.strftime("%d%m%Y").astype(int))[::-1]
    ),
    "Unix times with thousands marks": lambda p: file(
        p.assign(unix=[f"{t:,}" for t in p.index.as_unit("s").asi8])[::-1]
    ),
    "the time twice": lambda p: file(p.assign(u=p.index.as_unit("s").astype("int64")), index=True),
    "a sample number": lambda p: file(p.assign(Näyte=np.arange(1001, 1041)), index=True),
    "day, month and year": lambda p: file(
        p.assign(Tag=p.index.day, Monat=p.index.month, Jahr=p.index.year)
    ),
    "a date and a constant time": lambda p: file(p.assign(Klo="16:00:00"), index=True),
    "each series before its own dates": lambda p: file(
        pd.concat([p[n][:: (-1) ** j].reset_index().iloc[:, ::-1] for j, n in enumerate(p)], axis=1)
    ),
    "transposed files": lambda p: files({n: ohlc(p[n], FINNISH).T for n in p}),
    "shuffled day numbers": lambda p: file(
        p.assign(x=(p.index - pd.Timestamp("1899-12-30")).days).sample(frac=1, random_state=0)
    ),
    "a weekday": lambda p: file(p.assign(Day=p.index.day_name()).iloc[:, ::-1], index=True),
}


def test_remarks_after_the_last_series_do_not_name_it(walk, read, same):
    prices = walk().round(2)
    pairs = pd.concat([prices[name].rename("Last").reset_index() for name in prices], axis=1)
    text = ",,".join(prices) + ",,Remarks\n" + pairs.assign(By="me").to_csv(index=False)
    same(read(text).returns, prices.pct_change().iloc[1:])


def test_cash_is_left_out_for_its_even_steps(prices, read, note):
    cash = (100 * 1.0001 ** np.arange(len(prices))).round(2)
    assert note(read(prices.assign(Cash=cash).to_csv()).notes, "even steps").items == ("Cash",)


@pytest.mark.parametrize("export", EXPORTS)
def test_export(export, prices, truth, same):
    sources = EXPORTS[export](prices)
    reading = inspect_panel(sources)
    assert sorted(reading.dataset.returns) == sorted(truth)
    same(reading.dataset.returns[truth.columns], truth)
    same(read_panel(sources, plan=reading.dataset.plan).returns[truth.columns], truth)


@pytest.mark.parametrize(
    "heads",
    [
        ["{},"],
        [",{}"],
        ["Date,{}"],
        ["{},", "Date,PX_LAST"],
        ["{0},{0}", "Pvm,Hinta"],
        ["Date,{} Close"],
    ],
)
@pytest.mark.parametrize(
    "style",
    [{}, {"filler": "#N/A N/A"}, {"stamp": lambda t: (t - pd.Timestamp("1899-12-30")).days}],
)
def test_each_series_has_its_own_dates(heads, style, prices, same):
    prices.columns = ["AAA", "BBB", "CCC", "DDD"]
    prices.iloc[:12, 0] = prices.iloc[:3, 2] = np.nan
    same(read_panel(pairs(prices, heads, **style)).returns, prices.pct_change().iloc[1:])


@pytest.mark.parametrize(
    "spell",
    [
        lambda t: t.strftime("%Y%m%d%H%M%S"),
        lambda t: t.strftime("%Y%m%d%H%M"),
        lambda t: t.strftime("%Y%m%d %H%M%S"),
        lambda t: t.strftime("%Y%m%dT%H%M%SZ"),
        lambda t: t.strftime("%Y%m%d %H:%M:%S US/Eastern"),
        lambda t: t.strftime("%d.%m.%Y %H:%M:%S.000 GMT+0100"),
        lambda t: t.strftime("%Y.%m.%d %H:%M"),
        lambda t: t.strftime("%b %d, %Y, %I:%M %p EST"),
        lambda t: t.strftime("%Y年%m月%d日 %H時%M分"),
        lambda t: t.strftime("%d%b%Y:%H:%M:%S"),
        lambda t: t.as_unit("us").astype("int64"),
        lambda t: t.as_unit("s").astype("int64") + 0.0,
        lambda t: (t - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1),
        lambda t: [t.strftime("%d/%m/%Y"), t.strftime("%H:%M")],
        lambda t: [t.strftime("%I:%M %p"), t.strftime("%Y-%m-%d")],
        lambda t: [t.strftime("%Y%m%d"), t.strftime("%H%M").astype(int)],
        lambda t: [t.strftime("%H%M%S"), t.strftime("%Y%m%d")],
        lambda t: [t.strftime("%Y-%m-%d"), t.strftime("%Y-%m-%d %H:%M")],
    ],
)
@pytest.mark.parametrize("long", [False, True])
def test_times_of_day_under_any_name(spell, long, prices, same):
    days = [pd.date_range(f"2020-01-{day} 09:30", periods=20, freq="15min") for day in (13, 14)]
    prices.index = days[0].append(days[1])
    spelled = spell(prices.index)
    stamps = dict(zip("xy", spelled if isinstance(spelled, list) else [spelled], strict=False))
    frame = pd.concat([pd.DataFrame(stamps), prices.reset_index(drop=True)], axis=1)
    frame = frame.melt(list(stamps), var_name="k", value_name="v") if long else frame
    same(read_panel(file(frame[::-1])).returns[prices.columns], prices.pct_change().iloc[1:])


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("{} марта 2020 г.", "2020-03-{}"),
        ("{} października 2020", "2020-10-{}"),
        ("{} Şub 2020", "2020-02-{}"),
        ("Montag, {}. Mai 2020", "2020-05-{}"),
        ("2020/05/{}(金)", "2020-05-{}"),
        ("X2020.05.{}", "2020-05-{}"),
    ],
)
def test_dates_in_other_languages(cell, day, read):
    text = "x;A\n" + "".join(f"{cell.format(d)};{d},5\n" for d in (13, 14, 15))
    assert list(read(text).returns.index) == [pd.Timestamp(day.format(d)) for d in (14, 15)]


def test_weeks_and_quarters(prices, read):
    weeks = pd.date_range("2020-11-01", periods=40, freq="W")
    text = prices.set_axis(weeks.strftime("%G-W%V")).to_csv()
    assert list(read(text).returns.index) == list(weeks[1:])
    ends = pd.date_range("2000-03-31", periods=40, freq="QE")
    text = prices.assign(Year=ends.year, Quarter=ends.quarter).to_csv(index=False)
    assert list(read(text).returns.index) == list(ends[1:])


@pytest.mark.parametrize(
    "time",
    [
        np.arange(39) / 250,
        (np.arange(39) / 256).round(3),
        -200 + 4 * np.arange(39),
        2000 + np.arange(39) / 12,
        pd.date_range("09:30", periods=39, freq="min").strftime("%H:%M:%S"),
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_a_steady_column_is_the_time(time, direction, truth):
    reading = inspect_panel(file(truth.assign(Aika=time)[::direction]))
    np.testing.assert_array_equal(reading.dataset.returns, truth)
    assert reading.dataset.plan.tables[0].named("time") == ("Aika",)


def test_a_steady_column_can_be_no_time(truth):
    frame = truth.assign(x=np.arange(39)[::-1] / 250)
    returns = read_panel(file(frame), time="none").returns
    np.testing.assert_array_equal(returns[truth.columns], truth)


@pytest.mark.parametrize("stem", ["Gene", "Set", "Marker", "Out"])
def test_numbered_names_are_no_dates(stem, walk):
    frame = walk(31, 40).pct_change().iloc[1:].reset_index(drop=True)
    frame.columns = [f"{stem}{j}" for j in range(1, 41)]
    assert list(read_panel(file(frame)).returns) == list(frame)
    turned = file(frame.rename(index="s{}".format).T, index=True)
    with pytest.raises(AmbiguousInput, match="--layout"):
        read_panel(turned)
    assert list(read_panel(turned, layout="transposed").returns) == list(frame)


def test_a_long_table_that_counts_its_time(truth):
    frame = stacked(truth.set_axis(pd.RangeIndex(39, name="a")), "b", "c")
    np.testing.assert_array_equal(read_panel(file(frame)).returns, truth)
    numbered = file(frame.assign(b=1 + pd.factorize(frame["b"])[0]))
    with pytest.raises(AmbiguousInput, match="--time") as asked:
        read_panel(numbered)
    assert "a" in asked.value.choices
    for options in ({"time": "a"}, {"key": "b"}, {"time": 2, "key": "1"}):
        np.testing.assert_array_equal(read_panel(numbered, **options).returns, truth)


@pytest.mark.parametrize("name", ["PERMNO", "gvkey", "Tunnus"])
def test_an_id_outlasts_a_ticker(name, prices, truth):
    frame = stacked(prices).assign(**{name: ids})
    assert list(read_panel(file(frame)).returns) == list(truth)
    frame.loc[20:39, "Ticker"], frame.loc[60:79, "Ticker"] = "NEW", "AAA"
    returns = read_panel(file(frame)).returns
    np.testing.assert_array_equal(returns, truth)
    assert list(returns) == ["10001", "10038", "10075", "10112"]
    assert "NEW" in read_panel(file(frame), key="ticker").returns


def test_a_ticker_that_passes_on_is_asked_about(prices):
    frame = stacked(prices).assign(Tunnus=ids)
    frame.loc[20:39, "Tunnus"] = 20002
    with pytest.raises(AmbiguousInput, match="--key") as asked:
        read_panel(file(frame))
    assert asked.value.choices == ("Tunnus", "Ticker")


@pytest.mark.parametrize("step", [1, 100])
def test_ids_that_could_be_hours_or_months(step, walk):
    prices = walk(40, 12).set_axis(step * np.arange(1, 13), axis=1)
    for stamps in (prices.index, pd.Index(range(1980, 2020))):
        frame = stacked(prices.set_axis(stamps.rename("a")), "b", "c")[["a", "b", "c"]]
        np.testing.assert_array_equal(read_panel(file(frame)).returns, prices.pct_change()[1:])


def test_hours_that_could_be_ids(walk, same):
    prices = walk(96).set_axis(pd.date_range("2021-03-01", periods=96, freq="h"))
    frame = prices.assign(a=prices.index.date, b=prices.index.hour)
    same(read_panel(file(frame)).returns, prices.pct_change()[1:])


def test_years_across_after_several_labels(prices, truth):
    frame = prices.set_axis(range(1980, 2020)).T.rename_axis("Country Name").reset_index()
    frame.insert(1, "Indicator", "GDP")
    np.testing.assert_array_equal(read_panel(file(frame)).returns[truth.columns], truth)


def test_a_population_is_no_unix_time(prices):
    people = (1.1e9 * 1.006 ** np.arange(40)).round()
    frame = prices.assign(people=people, x=range(1980, 2020))
    returns = read_panel(file(frame), kind="prices").returns
    assert "people" in returns
    assert returns.index[-1] == pd.Timestamp("2019-12-31")


@pytest.mark.parametrize(
    "names",
    ["Low,2,3,High", "Small Value,Small Growth,Big Value,Big Growth", "Value,Growth,Size,Carry",
     "Price (A),Price (B),Price (C),Price (D)", "BTC-USD,BTC-EUR,ETH-USD,ETH-EUR", "MO,DD,DY,T"],
)  # fmt: skip
def test_series_that_are_named_like_fields(names, prices, truth, same):
    prices.columns = truth.columns = names.split(",")
    same(read_panel(file(prices, index=True)).returns, truth)


def test_a_second_key(prices, truth, same, note):
    frame = stacked(prices).assign(Board="main")
    block = frame.iloc[[5, 50]].assign(Board="block", Close=1.5)
    dataset = read_panel(file(pd.concat([block, frame])))
    same(dataset.returns, truth)
    assert note(dataset.notes, "second 'Board'").items[0] == "p.csv, line 2: block"
    both = file(pd.concat([frame, frame.assign(Board="other", Close=frame["Close"] + 5)]))
    with pytest.raises(AmbiguousInput) as asked:
        read_panel(both)
    assert asked.value.choices == ("main", "other", "all")
    assert list(read_panel(both, field="all").returns)[::4] == ["AAA main", "AAA other"]
    same(read_panel(both, field="main").returns, truth)


def test_a_class_of_shares_is_a_series_of_its_own(prices, truth):
    frame = stacked(prices).assign(Class="A")
    frame.loc[frame["Ticker"] == "LOW", ["Ticker", "Class"]] = "AAA", "B"
    frame = pd.concat([frame, stacked(prices[["NA"]] + 1).assign(Ticker="X", Class="A")])
    returns = read_panel(file(frame)).returns
    np.testing.assert_array_equal(returns[["AAA", "AAA B"]], truth[["AAA", "LOW"]])


def test_bars_alone_are_one_series(prices, truth, same):
    bars = files({"AAA": ohlc(prices["AAA"], FINNISH)})
    same(read_panel(bars).returns, truth[["AAA"]])
    assert read_panel(bars, layout="wide").returns.shape[1] == 4


def test_a_close_that_may_be_adjusted_is_asked_about(prices):
    close = prices["LOW"]
    bars = ohlc(close, FINNISH).assign(Oikaistu=close * np.where(np.arange(40) < 20, 0.97, 1))
    with pytest.raises(AmbiguousInput, match="--field") as asked:
        read_panel(file(bars, index=True))
    assert asked.value.choices[:2] == ("Päätös", "Oikaistu")


def test_repeated_columns_that_nothing_settles(prices, truth, same):
    both = files({n: pd.DataFrame({"x": prices[n], "y": prices[n] ** 2}) for n in prices})
    with pytest.raises(AmbiguousInput, match=r"x, y.*'all'.*--field"):
        read_panel(both)
    same(read_panel(both, field="x").returns, truth)
    assert read_panel(both, field="all").returns.shape[1] == 8


def test_one_file_settles_the_order_of_day_and_month(prices, same):
    parts = {"AAA": prices["AAA"][:7], "LOW": prices["LOW"]}
    returns = read_panel(files(parts, date_format="%d/%m/%Y")).returns
    same(returns[["AAA"]][:6], prices[["AAA"]].pct_change()[1:7])


@pytest.mark.parametrize("option", ["time", "key", "field"])
def test_a_column_that_is_not_there(option, prices):
    with pytest.raises(AmbiguousInput, match=f"no.* 'nonesuch'.*--{option}") as asked:
        read_panel(file(stacked(prices)), **{option: "nonesuch"})
    assert "Close" in asked.value.choices


def test_preview(prices):
    reading = inspect_panel(file(stacked(prices).assign(Open=1.5)))
    preview, columns = reading.preview, reading.dataset.plan.tables[0].columns
    assert preview.names == tuple(c.name for c in columns) == ("Ticker", "Date", "Close", "Open")
    assert [c.role for c in columns] == ["key", "time", "value", "unused"]
    assert preview.rows[0] == ("AAA", "2020-01-02", str(prices.iat[0, 0]), "1.5")


def test_a_question_and_a_refusal_keep_their_plan_and_preview(prices):
    with pytest.raises(AmbiguousInput) as asked:
        read_panel(file(stacked(prices, value="x").assign(y=2.5)))
    columns = pickle.loads(pickle.dumps(asked.value)).plan.tables[0].columns
    assert [c.role for c in columns] == ["key", "time", None, None]
    with pytest.raises(InputError, match="again") as refused:
        read_panel(files({"good": prices, "bad": pd.concat([prices, prices[:1] + 1])}))
    assert pickle.loads(pickle.dumps(refused.value)).preview.file == "bad.csv"


def test_a_label_from_the_preview_chooses_its_field(prices, same):
    bars = pd.concat({n: ohlc(prices[n]) for n in prices}, axis=1)
    source = file(bars, index=True)
    label = inspect_panel(source).preview.names[2]
    assert label == "High AAA"
    highs = bars.xs("High", axis=1, level=1)
    same(read_panel(source, field=label).returns, highs.pct_change().iloc[1:])

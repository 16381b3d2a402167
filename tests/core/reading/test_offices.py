"""Seeded panels, written as statistical offices, R, Stata, pandas and web services write them."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pytest

from factorscope.core._base import InputError
from factorscope.core._reading import AmbiguousInput, read_panel
from tests.core.reading.test_formats import r_dates, r_object, rda, rds, seconds, written

pytestmark = pytest.mark.filterwarnings("ignore:.*epoch")


@pytest.fixture(params=range(3))
def rng(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def panel(rng, walk):
    def make(freq="B"):
        prices = walk(int(rng.integers(25, 50)), int(rng.integers(4, 9)), int(rng.integers(999)))
        start = f"{rng.choice([1960, 1971, 1978])}-01-01"
        return prices.round(2).set_axis(pd.date_range(start, periods=len(prices), freq=freq))

    return make


@pytest.fixture
def right(same):
    return lambda found, prices: same(found.returns, prices.pct_change().iloc[1:], 1e-12)


def workbook(hidden=(), **sheets):
    with pd.ExcelWriter(stream := io.BytesIO(), engine="openpyxl") as book:
        for name, rows in sheets.items():
            pd.DataFrame(dict(enumerate(row)) for row in rows).to_excel(
                book, sheet_name=name, header=False, index=False
            )
        for name in hidden:
            book.book[name].sheet_state = "hidden"
        book.book.active = len(sheets) - 1
    return stream.getvalue()


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def rows_of(prices, spelling):
    dated = prices.set_axis(prices.index.strftime(spelling))
    return [["TIME", *prices], *map(list, dated.itertuples())]


@pytest.mark.parametrize("notes", [0, 1, 4])
@pytest.mark.parametrize("mark", ["", "..", "n/a"])
def test_countries_by_year_among_notes(panel, rng, read, right, notes, mark):
    prices = panel("YE")
    rows = [f"{name},C{name},GDP,{','.join(map(str, p))}," for name, p in prices.items()]
    rows.insert(rng.integers(len(rows)), f"Nowhere,CX,GDP{f',{mark}' * len(prices)},")
    head = [f"Updated {i},2024-06-2{i}\n" for i in range(notes)]
    head += [f"Country Name,Country Code,Subject,{','.join(prices.index.strftime('%Y'))},Remarks"]
    right(read("\n".join([*head, *rows, "", "Last updated,2024-06-28\n"])), prices)


@pytest.mark.parametrize("status", [" p", " bep", "r", " (P)", "*", " [e]", "²"])
def test_a_status_after_a_number(panel, rng, read, right, note, status):
    prices = panel("ME")
    flagged = rng.random(prices.shape) < 0.1
    flagged[:, 1] = True
    found = read(prices.astype(str).mask(flagged, prices.astype(str) + status).to_csv())
    right(found, prices)
    assert f"after {flagged.sum()} numbers" in note(found.notes, "status").text


@pytest.mark.parametrize("scale", [" m", " bn", "k", " B"])
def test_a_scale_after_a_number_is_no_status(prices, read, scale):
    prices = prices.astype(str)
    prices.iloc[5, 1] += scale
    with pytest.raises(InputError, match="is not a number"):
        read(prices.to_csv())


@pytest.mark.parametrize("mark", ["…", "...", "/", "x", ": c", "(NA)", "[x]", "s.o.", "未公布"])
def test_a_late_series_keeps_its_place_whatever_marks_its_absence(panel, read, right, mark):
    prices = panel("ME")
    prices.iloc[:-9, 2] = np.nan
    right(read(prices.to_csv(na_rep=mark)), prices)


def test_cover_sheets_and_a_legend(panel, read, right):
    prices = panel("YE")
    summary = [["Updated", f"12/1{i}/2024 23:00"] for i in range(4)]
    structure = [["Dimension", "Code", "Label"], *(["Country", n, f"Land {n}"] for n in prices)]
    structure += [["Time", year, year] for year in prices.index.year]
    legend = [[], ["Special value"], [":", "not available"], ["1", "provisional"]]
    content = workbook(Summary=summary, Structure=structure, Data=rows_of(prices, "%Y") + legend)
    right(read(content), prices)


def test_a_hidden_sheet_is_read_only_on_request(panel, read, right):
    old, new = panel(), panel()
    content = workbook(["Old"], Old=rows_of(old, "%F"), New=rows_of(new, "%F"))
    right(read(content), new)
    right(read(content, table="Old"), old)


def quarters(spelling):
    roman = ["", "I", "II", "III", "IV"]
    return "QE", lambda d: spelling.format(y=d.year, q=d.quarter, r=roman[d.quarter])


PERIODS = [
    *map(quarters, ["{y}:{q}", "{y}:0{q}", "{y}-{q}", "{y}.{q}", "{y}-T{q}", "{q}Q{y}", "{y}K{q}"]),
    *map(quarters, ["{q}. Quartal {y}", "{q}er trimestre {y}", "{y} {r}", "{y}年第{q}季度"]),
    *map(quarters, ["{y}/0{q}", "{y}0{q}", "{y}{q}", "{y}.{q}/4", "{y}KW0{q}", "{y} {r} trim."]),
    ("QE", lambda d: f"{d - pd.offsets.MonthEnd(2):%b}-{d:%b %Y}"),
    ("QE", lambda d: f"{d.year}年第{'一二三四'[d.quarter - 1]}季度"),
    ("QE", lambda d: f"{d:%Y.%m}"),
    ("ME", lambda d: f"{d:%m.%Y}"),
    ("ME", lambda d: f"{d:%Y %b.}"),
    ("ME", lambda d: f"S{d.year - 1925}.{d.month}.{d.day}"),
    ("ME", lambda d: f"{d:%d/%m}/{d.year + 543}"),
    ("YE", lambda d: f"{d.year}年度"),
    ("QE", lambda d: f"{d.year + (d.quarter - 1) / 4:g}"),
    ("ME", lambda d: f"{d.year}:{d.month}"),
    ("ME", lambda d: f"{d.year + (d.month - 1) / 12:.3f}"),
    ("ME", lambda d: f"{d.year + (d.month - 0.5) / 12:.2f}"),
    ("ME", lambda d: f"{d.year + d.month / 100:g}"),
    ("ME", lambda d: f"{d.year}MM{d.month:02}"),
    ("ME", lambda d: f"{d:%Y %b}".lower()),
    ("YE", lambda d: f"{d.year - 1}/{d:%y}"),
    ("YE", lambda d: f"{d.year}{['', '', '', '¹', ' 2)', 'r'][d.year % 6]}"),
]


def test_spellings_of_periods(panel, rng, read, right):
    for freq, spell in PERIODS:
        prices = panel(freq)
        table = prices.set_axis(prices.index.map(spell)).rename_axis(rng.choice(["", "time"]))
        right(read(table[:: rng.choice([1, -1])].to_csv()), prices)


@pytest.mark.parametrize("once", [False, True])
@pytest.mark.parametrize("across", [False, True])
def test_years_beside_the_names_of_their_periods(panel, rng, read, right, once, across):
    freq, name = [("ME", "{0:%B}"), ("QE", "Q{0.quarter}"), ("ME", "M{0:%m}")][rng.integers(3)]
    days = (prices := panel(freq)).index
    years = np.where(once & days.year.duplicated(), "", days.year.astype(str))
    rows = np.array(
        [["", "", *prices], *zip(years, map(name.format, days), *prices.T.values, strict=True)]
    )
    right(read("\n".join(map(";".join, rows.T if across else rows)) + "\n", decimal="."), prices)


def test_rows_about_each_series_are_no_names_and_no_values(panel, read, right):
    prices = panel("ME")
    about = {"Unit": "Index", "Month": 1, "Start": "1990-01-31", "Count": 36, "Source": "Office"}
    names, *rows = rows_of(prices, "%F")
    head = [[label, *[cell] * prices.shape[1]] for label, cell in about.items()]
    right(read(workbook(Data=[["Title", *names[1:]], *head, *rows])), prices)


def test_line_breaks_within_headings_do_not_hide_the_separator(walk, read):
    prices = walk(12, 20).round(2).add_suffix("\n2021-03-01\nto 2021-03-31\nEUR")
    found = read(prices.to_csv(sep=";", decimal=",")).returns
    np.testing.assert_allclose(found, prices.pct_change()[1:])


def test_quarters_among_months_are_refused(panel, read):
    prices = panel("ME")
    with pytest.raises(InputError, match="one frequency"):
        read(prices.set_axis(["1959 Q4", *prices.index[1:].strftime("%Y %b")]).to_csv())


@pytest.mark.parametrize(("head", "row"), [("TIME", "{}{}"), ("year,period", "{},{}")])
def test_yearly_means_among_months_are_left_out(panel, read, right, head, row):
    prices = panel("ME")
    lines = [f"series,{head},value"]
    for (day, name), value in prices.stack().items():
        lines += [f"{name},{row.format(day.year, f'M{day:%m}')},{value}"]
        lines += [f"{name},{row.format(day.year, 'M13' * (',' in row))},1"] * (day.month == 12)
    right(read("\n".join([*lines, ""])), prices)
    with pytest.raises(InputError, match="not a date"):
        read("\n".join([*lines, lines[11 * prices.shape[1] + 2].replace("S", "Yearly "), ""]))


def test_a_row_a_year_with_its_months_across(panel, read, right):
    prices = panel("ME")
    rows = prices.set_index([prices.index.year, prices.index.strftime("%b")])
    months = pd.date_range("2000", periods=12, freq="ME").strftime("%b")
    grids = {name: rows[name].unstack()[months].assign(Annual=1.5) for name in prices}
    right(read(pd.concat(grids, names=["Series", "Year"]).to_csv(sep=";", decimal=",")), prices)
    assert "Feb" in read(grids["S0"].to_csv(), layout="wide", kind="prices").returns


@pytest.mark.parametrize("head", ["Q{}", "Qtr{}", "{}. Quartal"])
def test_a_row_a_year_with_its_quarters_across(panel, read, right, head):
    prices = panel("QE")
    rows = prices.set_index([prices.index.year.rename("Year"), prices.index.quarter])
    grids = {name: rows[name].unstack().rename(columns=head.format) for name in prices}
    right(read(pd.concat(grids, names=["Series"]).to_csv()), prices)
    assert read(grids["S0"].to_csv(), kind="prices").returns.shape[1] == (4 if head == "Q{}" else 1)


def test_the_first_of_a_month_in_madrid_written_in_unix_time(panel, read, right):
    prices = panel("MS")
    prices.index += pd.DateOffset(years=42)
    stamps = [int(day.timestamp()) for day in prices.index.tz_localize("Europe/Madrid")]
    right(read(prices.set_axis(stamps).rename_axis("Fecha").to_csv()), prices)


@pytest.mark.parametrize("cell", ["{} pts", "+ {}"])
def test_a_unit_or_a_sign_beside_each_number(panel, read, right, cell):
    prices = panel()
    right(read(prices.assign(S1=prices["S1"].map(cell.format)).to_csv()), prices)


@pytest.mark.parametrize("names", ["EUR1,JPY100", "0.5 years,1.5 years"])
def test_keys_that_hold_numbers(walk, read, right, names):
    prices = walk(series=2).set_axis(names.split(","), axis=1)
    right(read(prices.stack().rename("Value").to_csv(), kind="prices"), prices)


@pytest.mark.parametrize("zone", ["Asia/Kolkata", "America/New_York", "America/Chicago"])
def test_two_markets_midnights_on_a_third_clock(walk, read, right, zone):
    prices = walk(series=2)
    markets = zip(prices.items(), ["Asia/Tokyo", "America/New_York"], strict=True)
    rows = pd.concat(
        [p.tz_localize(own).tz_convert(zone) for (_, p), own in markets], axis=1, sort=True
    )
    right(read(rows.to_csv()), prices)


def test_prices_near_2000_are_no_years(rng, read):
    ticks = 2000 + rng.choice([-0.25, 0, 0.25], (200, 3)).cumsum(axis=0)
    assert read(pd.DataFrame(ticks, columns=[*"ABC"]).to_csv(index=False)).returns.shape[1] == 3


def r_frame(dates, prices):
    about = {"class": ["data.frame"], "row.names": [-(2**31), -len(prices)]}
    return r_object((dates, *prices.to_numpy().T), names=["Date", *prices], **about)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York", "Pacific/Auckland"])
@pytest.mark.parametrize("hour", [0, 16])
def test_r_times_with_no_zone(walk, read, right, zone, hour):
    prices = walk(90)
    stamps = seconds(prices.index + pd.Timedelta(hours=hour), zone)
    dates = r_object(stamps, tzone=[""], **{"class": ["POSIXct", "POSIXt"]})
    right(read(rds(r_frame(dates, prices))), prices)


def test_r_posixlt(panel, read, right):
    days = (prices := panel()).index
    parts = (days.second, days.minute, days.hour, days.day, days.month - 1, days.year - 1900)
    right(read(rds(r_frame(r_object(parts, **{"class": ["POSIXlt", "POSIXt"]}), prices))), prices)


def test_a_model_in_an_r_workspace_is_passed_over(panel, read, right):
    prices = panel()
    frame, unbound = r_frame(r_dates(prices.index), prices), (252).to_bytes(4)
    model = r_object((frame, unbound, ["glm"]), names=["data", "f", "call"], **{"class": ["glm"]})
    right(read(rda(fit=model, prices=frame)), prices)


def test_stata_with_plain_days_and_a_label_used_twice(walk, read, right):
    prices = walk()
    table = prices.assign(date=(prices.index - pd.Timestamp("1960")).days, kind=[1, 2] * 20)
    labels = {"kind": {1: "other", 2: "other"}}
    right(read(written(table.to_stata, write_index=False, value_labels=labels)), prices)


def test_a_stream_of_polars(panel, read, right):
    prices = panel()
    right(read(written(pl.from_pandas(prices.reset_index()).write_ipc_stream)), prices)


@pytest.mark.parametrize("folders", [["ticker"], ["year", "ticker"]])
def test_a_partitioned_folder(panel, tmp_path, right, folders):
    prices = panel().rename(columns={"S0": "A/B"})
    long = prices.rename_axis(index="date", columns="ticker").stack().rename("close").reset_index()
    long = long.assign(year=long["date"].dt.year) if "year" in folders else long
    long.to_parquet(tmp_path, partition_cols=folders)
    right(read_panel(tmp_path), prices)


@pytest.mark.parametrize("columns", [["Name"], ["Name", "Lot"], ["Name", "Listed", "Lot"]])
def test_a_listing_among_the_files_is_skipped(panel, read, right, note, columns):
    prices = panel()
    listed = [f"200{j * 3 % 7}-01-15" for j in range(prices.shape[1])]
    members = pd.DataFrame(
        {"Name": "Firm " + prices.columns, "Listed": listed, "Lot": 100}, prices.columns
    )
    files = {f"{name}.csv": p.rename("Close").to_csv() for name, p in prices.items()}
    found = read(zipped({"members.csv": members[columns].to_csv(index_label="Symbol")} | files))
    right(found, prices)
    assert note(found.notes, "Skipped 1 file").items == ("p.csv/members.csv",)


@pytest.mark.parametrize("mark", ".,")
def test_other_files_settle_a_decimal_mark(walk, read, right, mark):
    prices = walk(series=2).round({"S0": 4, "S1": 3})
    files = {
        f"{name}.csv": prices[[name]].to_csv(sep=";", decimal=mark, float_format=f"%.{places}f")
        for name, places in (("S1", 3), ("S0", 4))
    }
    right(read(zipped(files)), prices[["S1", "S0"]])
    with pytest.raises(AmbiguousInput):
        read(files["S1.csv"])


def records(prices, name):
    return [{"date": f"{day:%F}", "close": str(value)} for day, value in prices[name].items()]


def json_stat(p):
    axes = {"freq": ["D"], "geo": [*p], "time": [*p.index.strftime("%F")]}
    places = {k: {"category": {"index": {x: i for i, x in enumerate(v)}}} for k, v in axes.items()}
    return {"id": [*axes], "dimension": places, "value": dict(enumerate(p.T.to_numpy().flat))}


def world_bank(p):
    rows = [
        {"country": {"id": name, "value": name}, "date": f"{day:%F}", "value": x, "notes": [{}]}
        for (day, name), x in p.stack().items()
    ]
    return [{"page": 1, "pages": 1}, rows]


def sdmx(p):
    axes = {"series": {"FREQ": ["D"], "AREA": [*p]}, "observation": {"TIME": p.index.astype(str)}}
    about = {
        level: [{"id": name, "values": [{"id": x} for x in codes]} for name, codes in own.items()]
        for level, own in axes.items()
    }
    values = ({i: [x, 0] for i, x in enumerate(p[name])} for name in p)
    series = {f"0:{j}": {"observations": own} for j, own in enumerate(values)}
    return {"data": {"dataSets": [{"series": series}], "structures": [{"dimensions": about}]}}


def px_web(p):
    rows = [{"key": [name, f"{day:%F}"], "values": [x]} for (day, name), x in p.stack().items()]
    return {"columns": [{"text": name} for name in ("region", "day", "index")], "data": rows}


def a_table_a_day(p):
    tables = {f"{t:%F}": [{"code": n, "mid": x} for n, x in row.items()] for t, row in p.iterrows()}
    return [{"table": "A", "date": day, "rates": rates} for day, rates in tables.items()]


SERVICES = [
    json_stat,
    sdmx,
    px_web,
    a_table_a_day,
    lambda p: [{"freq": "D", "meta": {"area": name}, "obs": records(p, name)} for name in p],
    world_bank,
    lambda p: rows_of(p, "%F"),
    lambda p: {"dataset": {"column_names": ["Date", *p], "data": rows_of(p, "%F")[1:]}},
    lambda p: {"bars": {name: records(p, name) for name in p}, "next": None},
    lambda p: {"series": [{"id": name, "data": records(p, name)} for name in p]},
    lambda p: [{"code": n, "period": [*p.index.astype(str)], "value": [*p[n]]} for n in p],
    lambda p: {"base": "EUR", "rates": p.set_axis(p.index.strftime("%F")).to_dict("index")},
    lambda p: {
        "units": {"time": "iso"},
        "daily": {"time": [*p.index.astype(str)], **p.to_dict("list")},
    },
    lambda p: {"dates": [*p.index.astype(str)], "names": [*p], "x": p.to_numpy().tolist()},
]


@pytest.mark.parametrize("dates", ["epoch", "iso"])
def test_json_of_pandas(panel, read, right, dates):
    prices = panel().rename_axis("Date")
    for orient in ("columns", "index", "split"):
        right(read(prices.to_json(orient=orient, date_format=dates)), prices)
    for orient in ("columns", "index", "split", "records", "table"):
        spelling = "iso" if orient == "table" else dates
        right(read(prices.reset_index().to_json(orient=orient, date_format=spelling)), prices)
    filtered = prices.reset_index().set_axis(range(1, 3 * len(prices), 3))
    right(read(filtered.to_json(date_format=dates)), prices)
    numbered = prices.set_axis(map(str, range(prices.shape[1])), axis=1)
    right(read(numbered.to_json(date_format=dates)), numbered)
    lines = prices.reset_index().to_json(orient="records", lines=True, date_format=dates)
    right(read(lines), prices)
    found = read(prices.to_json(orient="values")).returns
    np.testing.assert_allclose(found, prices.pct_change()[1:])


@pytest.mark.parametrize("service", SERVICES)
def test_json_of_web_services(panel, read, right, service):
    prices = panel()
    right(read(json.dumps(service(prices), indent=1)), prices)


def test_a_chart_service_with_a_file_a_ticker(walk, read, right):
    prices = walk()

    def chart(p):
        bars = {"quote": [{"open": [*p + 1], "close": [*p * 2]}], "adjclose": [{"adjclose": [*p]}]}
        stamps = [*seconds(p.index) + 52_200]
        return {"chart": {"result": [{"meta": {"a": 1}, "timestamp": stamps, "indicators": bars}]}}

    right(read(zipped({f"{n}.json": json.dumps(chart(p)) for n, p in prices.items()})), prices)

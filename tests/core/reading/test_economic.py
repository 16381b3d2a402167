"""Economic series and statistical offices' layouts, in tables that the tests write."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factorscope.core import AmbiguousInput, read_panel

MONTHS = pd.date_range("2005-01-31", periods=90, freq="ME", name="Date")


def levels(names, seed=0, start=100.0, step=1.0, dates=MONTHS, decimals=3):
    steps = np.random.default_rng(seed).normal(0, step, (len(dates), len(names)))
    return pd.DataFrame(start + steps.cumsum(axis=0), dates, list(names)).round(decimals)


def answered(read, text, **answers):
    """The dataset, after following the advice of any question. Each is asked once."""
    options = {}
    while True:
        try:
            return read(text, **options)
        except AmbiguousInput as question:
            options[question.option] = answers.pop(question.option)


def assert_series(found, right):
    """The same values under names that hold the same words."""
    names = {frozenset(name.split()): name for name in found}
    assert len(names) == right.shape[1]
    found = found[[names[frozenset(name.split())] for name in right]]
    np.testing.assert_allclose(found, right, atol=1e-9)


OFFICES = {
    "OECD": (
        ["LOCATION", "SUBJECT", "MEASURE"],
        "TIME",
        "Value",
        {"FREQUENCY": "M", "Flag Codes": ["", "", "E"]},
    ),
    "SDMX": (
        ["REF_AREA", "INDICATOR", "ADJUSTMENT"],
        "TIME_PERIOD",
        "OBS_VALUE",
        {
            "DATAFLOW": "ES:X(1.0)",
            "OBS_STATUS": ["A", "E", "P", "B", "M"],
            "UNIT_MULT": 0,
            "DECIMALS": 2,
        },
    ),
    "Eurostat": (
        ["geo", "na_item", "s_adj"],
        "TIME_PERIOD",
        "OBS_VALUE",
        {"LAST UPDATE": "12/03/24 23:00:00", "freq": "M", "OBS_FLAG": ["", "p"]},
    ),
    "Destatis": (
        ["Bundesland", "Merkmal", "Bereinigung"],
        "Zeit",
        "Wert",
        {"Statistik_Code": 61111},
    ),
    "INSEE": (["Zone", "Activité", "Correction"], "Période", "Valeur", {"Statut": ["A", "P"]}),
    "Canada": (
        ["GEO", "Estimates", "Prices"],
        "REF_DATE",
        "VALUE",
        {"UOM_ID": 81, "STATUS": ["", "E"]},
    ),
    "unknown words": (["Maa", "Sarja", "Korjaus"], "Kuukausi", "Arvo", {}),
}
LABELS = [["XA", "XB", "XC", "XD"], ["PRICE", "VOLUME", "VALUE"], ["SA", "NSA"]]


@settings(max_examples=60)
@given(st.sampled_from(list(OFFICES)), st.integers(1, 3), st.integers(0, 999), st.booleans())
def test_keys_of_several_columns(read, office, depth, seed, across):
    keys, time, value, extras = OFFICES[office]
    rng = np.random.default_rng(seed)
    combinations = list(product(*LABELS[:depth]))
    # Not every country has every series.
    combinations = combinations[: len(combinations) - seed % 2 * (depth > 1)]
    right = levels([" ".join(c) for c in combinations], seed, dates=MONTHS[:40])
    table = right.set_axis(pd.MultiIndex.from_tuples(combinations, names=keys[:depth]), axis=1)
    table = table.set_axis(table.index.strftime("%Y-%m").rename(time))
    table = table.T.reset_index() if across else table.unstack().rename(value).reset_index()
    for name, cells in extras.items():
        if not (across and isinstance(cells, list)):
            cells = rng.choice(cells, len(table)) if isinstance(cells, list) else cells
            table.insert(0 if across else rng.integers(table.shape[1]), name, cells)
    table = table.sample(frac=1, random_state=seed) if seed % 3 else table
    dataset = read(table.to_csv(index=False))
    assert_series(dataset.returns, right.pct_change().iloc[1:])
    assert dataset.frequency == "monthly"


def test_an_indicator_a_column_beside_a_country(read):
    right = levels([f"{c} {i}" for c in ("XA", "XB", "XC") for i in ("gdp", "starts")])
    right.iloc[:, 1::2] = np.random.default_rng(0).integers(100, 200, (90, 3))
    table = right.set_axis(pd.MultiIndex.from_tuples(map(str.split, right)), axis=1)
    long = pd.concat({c: table[c] for c in ("XA", "XB", "XC")}, names=["country"]).to_csv()
    assert_series(answered(read, long, field="all", kind="levels").returns, right.diff().iloc[1:])
    assert_series(read(table.to_csv(), kind="levels").returns, right.diff().iloc[1:])


@pytest.mark.parametrize(
    "heading",
    [
        "Y%Y",
        "F%Y",
        "GDP %Y",
        "%Y (est.)",
        "Return (Yearly) %Y-01-01 to %Y-12-31 EUR",
        "NAV 31.12.%Y",
    ],
)
def test_dates_among_words_across_the_top(heading, read, same):
    right = levels(["Aland", "Bland", "Cland"], dates=pd.date_range("1990", periods=30, freq="YE"))
    right = right.pct_change().iloc[1:]
    table = right.set_axis(right.index.strftime(heading)).T.rename_axis("Name")
    same(read(table.to_csv()).returns, right)


CURVES = [
    "1 Mo,3 Mo,1 Yr,10 Yr,30 Yr",
    "DGS1MO,DGS3MO,DGS1,DGS10,DGS30",
    "1 an,2 ans,5 ans,10 ans,30 ans",
    "1 Jahr,2 Jahre,5 Jahre,10 Jahre,30 Jahre",
    "1年,2年,5年,10年,30年",
    "SR_3M,SR_1Y,SR_5Y,SR_10Y,SR_30Y",
    "Germany 10Y,France 10Y,Italy 10Y,Spain 10Y,Austria 10Y",
    "DE,FR,IT,ES,AT",
    "Rate A,Rate B,Rate C,Rate D,Rate E",
]


@pytest.mark.parametrize("start", [0.1, 4])
@pytest.mark.parametrize("names", CURVES)
def test_yields_give_differences_or_a_question(names, start, read, same):
    rates = levels(names.split(","), 1, start, 0.05, pd.bdate_range("2020", periods=70), 2)
    dataset = answered(read, rates.to_csv(), kind="levels")
    same(dataset.returns, rates.diff().iloc[1:], atol=1e-12)
    assert dataset.words[2:] == ("change", "changes")


@pytest.mark.parametrize("title", ["Unemployment, in percent", "Arbeitslosenquote in %"])
def test_levels_in_percent_are_asked_about(title, read):
    with pytest.raises(AmbiguousInput, match="--kind"):
        read(f"{title}\n\n" + levels("ABCDEF", start=50).to_csv())


@given(st.integers(0, 999), st.integers(1, 4))
def test_no_series_is_dropped_for_crossing_zero(read, same, seed, spreads):
    x = levels([f"S{j}" for j in range(12)], seed)
    x.iloc[:, :spreads] -= x.iloc[:, :spreads].quantile(0.1 + seed % 8 / 10).round(4) + 1e-4
    with pytest.raises(AmbiguousInput, match="--kind"):
        read(x.to_csv())
    same(read(x.to_csv(), kind="levels").returns, x.diff().iloc[1:], atol=1e-9)
    right = x.diff().iloc[:, :spreads].join(x.pct_change().iloc[:, spreads:])
    same(read(x.to_csv(), kind="prices").returns, right.iloc[1:], atol=1e-9)


def test_a_yield_among_prices_is_differenced(walk, read, same):
    prices = walk(82, 6).assign(**{"US 10Y yield": lambda p: levels("A", 1, 3, 0.05, p.index)["A"]})
    right = prices.pct_change().assign(**{"US 10Y yield": prices["US 10Y yield"].diff()})
    same(read(prices.to_csv()).returns, right.iloc[1:], atol=1e-12)
    weekly = read(prices.to_csv(), frequency="weekly", log_returns=True).returns
    fridays = prices[prices.index.day_of_week == 4]
    np.testing.assert_allclose(weekly.iloc[:, -1], fridays.iloc[:, -1].diff().iloc[1:], atol=1e-12)
    np.testing.assert_allclose(weekly["S0"], np.log(fridays["S0"]).diff().iloc[1:], atol=1e-12)


@pytest.mark.parametrize("options", [{}, {"kind": "levels"}, {"kind": "prices"}])
def test_a_count_among_monthly_levels_is_a_series(options, read):
    x = levels("ABCDEFGH").assign(STARTS=np.random.default_rng(0).integers(100, 200, 90))
    assert list(read(x.to_csv(), **options).returns) == list(x)


@pytest.mark.parametrize("heading", ["{}.Adjusted", "{}_Close", "Close ({})"])
def test_returns_keep_the_heading_of_their_prices(heading, truth, read):
    np.testing.assert_array_equal(
        read(truth.rename(columns=heading.format).to_csv()).returns, truth
    )


@pytest.mark.parametrize("code", [-200, -9, -99.9, -32768, 999.9, 9999])
@pytest.mark.parametrize("mean", [15, 1200])
def test_a_files_own_missing_code(code, mean, read, same):
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.normal(mean, mean / 30, (90, 6)), MONTHS, list("ABCDEF")).round(1)
    x = x.mask(rng.random(x.shape) < 0.05)
    dataset = read(x.fillna(code).to_csv(), kind="values")
    same(dataset.returns, x.fillna(code) if (code, mean) == (999.9, 1200) else x)
    same(read(x.fillna(code).to_csv(), plan=dataset.plan).returns, dataset.returns)


def test_signs_are_no_midpoints(truth, read, same):
    x = truth.assign(Regime=np.where(np.arange(39) % 7 < 3, -1.0, 1.0))
    same(read(x.to_csv()).returns, x)


@pytest.mark.parametrize("dated", [True, False])
def test_an_index_among_returns_becomes_the_market(dated, walk, read):
    returns = walk(40, 6).pct_change().iloc[1:].rename(columns={"S5": "SPX"})
    dataset = read(returns.to_csv(index=dated))
    assert "SPX" not in dataset.returns
    assert dataset.market.index.equals(dataset.returns.index)
    np.testing.assert_allclose(dataset.market["SPX"], 100 * (1 + returns["SPX"]).cumprod())


@pytest.mark.parametrize("names", ["SPX DAX Gold Oil Bonds", "^GSPC ^FTSE ^N225 ^HSI A B C D E F"])
def test_a_panel_of_indexes_stays_whole(names, walk, read):
    prices = walk(40, len(names.split())).set_axis(names.split(), axis=1)
    assert list(read(prices.to_csv()).returns) == names.split()


@pytest.mark.parametrize(
    "zone", ["Asia/Tokyo", "Europe/Berlin", "Asia/Kolkata", "Australia/Sydney"]
)
@pytest.mark.parametrize("hour", [0, 16])
@pytest.mark.parametrize("long", [False, True])
def test_two_markets_stamped_in_utc_share_their_days(zone, hour, long, walk, read, same):
    prices = walk(90, 6)
    halves = zip((prices.iloc[:, :3], prices.iloc[:, 3:]), (zone, "America/New_York"), strict=True)
    stamped = [p.shift(hour, "h").tz_localize(z).tz_convert("UTC") for p, z in halves]
    table = pd.concat(stamped, axis=1, sort=True)
    text = (table.unstack().dropna() if long else table).to_csv()
    same(read(text).returns, prices.pct_change().iloc[1:])


@pytest.mark.parametrize(
    ("value", "stated", "form"),
    [
        ("单位净值", "日增长率", "{:.2f}"),
        ("NAV", "Daily change", "{:.2f}%"),
        ("Kurs", "Perf.", "{:.2f}%"),
    ],
)
def test_a_payout_is_no_loss(value, stated, form, walk, read):
    returns = walk(90, 1)["S0"].pct_change().round(4)
    nav = (1 + returns.fillna(0) - 0.04 * (np.arange(90) % 30 == 29)).cumprod().round(5)
    table = pd.DataFrame({value: nav, stated: (100 * returns).map(form.format, na_action="ignore")})
    found = answered(read, table.to_csv(), field=stated).returns
    np.testing.assert_allclose(found.iloc[:, 0], returns.iloc[1:], atol=1e-12)


def test_a_new_series_has_its_own_fred_code(read):
    x = levels("ABC")
    lines = x.to_csv().splitlines()
    later = "\n".join([lines[0], "Transform:,5,5,2", *lines[1:]])
    plan = read("\n".join(line.rpartition(",")[0] for line in later.splitlines())).plan
    np.testing.assert_allclose(read(later, plan=plan).returns["C"], x["C"].diff().iloc[1:])
    assert read_panel(x, kind="values").words == ("month", "months", "value", "values")


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize(
    ("rule", "spell"),
    [
        ("ME", lambda t: f"M{t.month:02}"),
        ("ME", lambda t: t.month_name()),
        ("QE", lambda t: f"Q{t.quarter}"),
        ("QE", lambda t: f"{t.quarter}. Quartal"),
        ("QE", lambda t: ["I", "II", "III", "IV"][t.quarter - 1]),
    ],
)
def test_a_year_beside_its_period(rule, spell, long, read, same):
    x = levels("ABCD", dates=pd.date_range("2000", periods=40, freq=rule))
    table = x.assign(Jahr=x.index.year.astype(str), x=x.index.map(spell)).iloc[
        :, [4, 5, 0, 1, 2, 3]
    ]
    if long:
        table = table.melt(["Jahr", "x"], var_name="Land", value_name="Index").assign(Tabelle=611)
    else:
        table["Jahr"] = table["Jahr"].mask(table["Jahr"].duplicated())
    same(read(table.to_csv(index=False)).returns, x.pct_change().iloc[1:])


def test_years_across_after_a_numeric_code(read, same):
    x = levels(["Aland", "Bland", "Cland"], dates=pd.date_range("1990", periods=30, freq="YE"))
    table = x.set_axis(x.index.year).T.rename_axis("Country").reset_index().assign(After=2018)
    table.insert(0, "Country Code", [512, 914, 612])
    same(read(table.to_csv(index=False)).returns, x.pct_change().iloc[1:])


def test_a_quarterly_series_among_monthly_ones_is_flagged(read):
    x = levels("ABCD")
    x.loc[x.index.month % 3 > 0, ["C", "D"]] = np.nan
    assert [note.items for note in read(x.to_csv()).notes if note.code == "slow"] == [("C", "D")]


def test_tickers_that_look_like_rates_are_prices(walk, read):
    prices = (walk(40, 6) / 5).set_axis(["PCT", "A", "B", "C", "GS.1", "3M"], axis=1)
    assert read(prices.to_csv()).kind == "returns"


@pytest.mark.parametrize("key", ["XA", "SA"])
def test_a_stray_spelling_of_any_key_is_merged(key, read):
    x = levels([f"{country} {kind}" for country in ("XA", "XB") for kind in ("SA", "NSA")])
    text = x.set_axis(pd.MultiIndex.from_tuples(map(str.split, x)), axis=1).unstack().to_csv()
    assert_series(read(text.replace(key, f"{key.lower()}.", 1)).returns, x.pct_change().iloc[1:])


def test_transform_codes_are_found_beside_dates_in_any_column(read, same):
    x = levels("AB")
    head, body = x.reset_index()[["A", "B", "Date"]].to_csv(index=False).split("\n", 1)
    right = pd.DataFrame({"A": x["A"].diff(), "B": np.log(x["B"]).diff()}).iloc[1:]
    same(read(f"{head}\n2,5,Transform:\n{body}").returns, right, atol=1e-12)


def test_a_stray_space_makes_no_key_of_a_label(read, same):
    x = levels(["XA", "XB", "XC"])
    text = x.T.rename_axis("geo").reset_index().assign(freq=["M ", "M", "M"]).set_index("freq")
    same(read(text.to_csv()).returns, x.pct_change().iloc[1:], atol=1e-12)


@pytest.mark.parametrize(
    "names",
    [
        "SIRI,NOK,PLUG,BB,LLOY.L",
        "Sirius,Nokia,Plug Power,BlackBerry,Lloyds",
        "EURUSD,EURGBP,EURCHF,EURCAD,EURAUD",
        "EUR/USD rate,EUR/GBP rate,EUR/CHF rate",
        "EURUSD1W,EURUSD1M,EURUSD3M,EURUSD1Y",
        "Treasury 1-3yr ETF,Treasury 3-7yr ETF,Treasury 7-10yr ETF",
        "Growth 20%,Growth 40%,Growth 60%",
    ],
)
def test_cheap_stocks_funds_and_currencies_are_prices(names, read, same):
    prices = levels(names.split(","), 2, 4, 0.05, pd.bdate_range("2020", periods=70), 2)
    same(read(prices.to_csv()).returns, prices.pct_change().iloc[1:], atol=1e-12)


def test_small_numbers_that_move_as_rates_are_asked_about(read):
    days = pd.bdate_range("2020", periods=70)
    common = levels("A", 1, 0, 0.05, days).to_numpy()
    curve = (levels(["short", "middle", "long"], 2, 4, 0.01, days) + common).round(2)
    fine = levels(["Sweden", "Greece", "USA"], 3, 12, 0.3, decimals=6)
    finer = (curve * [0.501, 1.001, 1.501]).round(4)
    for rates in (curve, levels(["CAUR", "TXUR", "NYUR"], 3, 7, 0.1, decimals=1), fine, finer):
        with pytest.raises(AmbiguousInput, match="as small as rates"):
            read(rates.to_csv())


def test_of_stacked_frequencies_the_shortest_is_kept(read, same, note):
    x = levels("ABC")
    parts = [(x[11::12], "Y", "%Y"), (x[2::3], "Q", "%Y Q%q"), (x, "M", "%Y %b")]
    table = pd.concat(p.set_axis(p.index.to_period(unit).strftime(how)) for p, unit, how in parts)
    dataset = read(table.to_csv())
    same(dataset.returns, x.pct_change().iloc[1:], atol=1e-12)
    assert note(dataset.notes, "37 rows of years or quarters")


def test_a_row_of_statuses_under_each_series_parts_no_table(read, same):
    x = levels(["Pain", "Lait", "Vin"])
    lines = [";".join(["Libellé", *x.index.strftime("%Y-%m")])]
    for name in x:
        lines += [";".join([name, *map(str, x[name])]), "Codes" + ";A" * len(x)]
    same(read("\n".join([*lines, ""])).returns, x.pct_change().iloc[1:], atol=1e-12)


def test_the_time_of_a_download_and_a_regions_code_are_no_data(read, same):
    x = levels(["DE", "FR", "IT"], dates=pd.date_range("1990", periods=30, freq="YE"))
    lines = ["LAST UPDATE,geo,geo_code,TIME_PERIOD,CPI"]
    for code, name in enumerate(x):
        lines += [f"09/01/24 11:00:00,{name},{code},{t.year},{v}" for t, v in x[name].items()]
    same(read("\n".join([*lines, ""])).returns, x.pct_change().iloc[1:], atol=1e-12)


@pytest.mark.parametrize("word", ["{} trimestre", "Trimestre {}", "{} kwartał", "{} квартал"])
def test_roman_quarters_beside_a_year_name_no_series(word, read, same):
    x = levels(["XA", "XB"], dates=pd.date_range("2000", periods=40, freq="QE"))
    names = [word.format(roman) for roman in ("I", "II", "III", "IV")]
    rows = (f"{t.year};{names[t.quarter - 1]};{k};{v}\n" for (t, k), v in x.stack().items())
    same(read("year;part;geo;value\n" + "".join(rows)).returns, x.pct_change()[1:], atol=1e-12)


@pytest.mark.parametrize(
    "names", ["NAV per Share,Shares Outstanding", "Valeur liquidative,Actif net"]
)
def test_a_funds_size_is_no_second_fund(names, read):
    x = levels(names.split(","))
    np.testing.assert_allclose(read(x.to_csv()).returns, x.iloc[:, :1].pct_change()[1:])

"""A plan is followed, changed and saved, and the next file is read by it."""

import json

import numpy as np
import pandas as pd
import pytest

from factorscope.core import AmbiguousInput, InputError, Plan, read_market, read_panel
from factorscope.core._reading import ReadingError, Upload


def file(frame, name="p.csv", **style):
    return Upload(name, frame.to_csv(**style).encode())


def coded(dataset, code):
    return [item for note in dataset.notes if note.code == code for item in note.items]


def stacked(prices, key="Ticker", value="Close"):
    return prices.rename_axis(columns=key).unstack().rename(value).reset_index()


def bars(prices):
    return pd.concat(
        {n: pd.DataFrame({"Open": prices[n] + 1, "Close": prices[n]}) for n in prices}, axis=1
    )


def own_dates(prices):
    return pd.concat([prices[name].reset_index() for name in prices], axis=1)


LAYOUTS = {
    "wide": file,
    "long": lambda p: file(stacked(p).assign(Open=1.5), index=False),
    "transposed": lambda p: file(p.T),
    "tickers over fields": lambda p: file(bars(p)),
    "fields down a column": lambda p: file(
        bars(p).unstack().rename_axis(["Ticker", "Item", "Date"])
    ),
    "a file a ticker": lambda p: [file(bars(p)[name], f"{name}.csv") for name in p],
    "a file a field": lambda p: [file(p + 1, f"open {len(p)}.csv"), file(p, f"close {len(p)}.csv")],
    "own dates": lambda p: file(own_dates(p), index=False),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_next_month_has_new_rows_and_new_and_lost_series(layout, walk, same, tmp_path):
    prices, write = walk(60, 7), LAYOUTS[layout]
    first = read_panel(write(prices.iloc[:40, :6]))
    first.plan.save(tmp_path / "plan.json")
    assert Plan.load(tmp_path / "plan.json") == first.plan
    later = prices.drop(columns="S2")
    dataset = read_panel(write(later), plan=tmp_path / "plan.json")
    same(dataset.returns, later.pct_change().iloc[1:])
    assert (coded(dataset, "new_series"), coded(dataset, "lost_series")) == (["S6"], ["S2"])
    again = read_panel(write(later), plan=dataset.plan)
    assert again.plan == dataset.plan
    assert not coded(again, "new_series")


def test_a_plan_guesses_nothing(walk, same):
    """Days and months that could be swapped, in levels that now look like returns."""
    prices = walk(60)
    plan = read_panel(file(prices, date_format="%d/%m/%Y"), kind="levels").plan
    later = walk(7, seed=1).pct_change().iloc[1:].assign(S3=np.arange(6.0) ** 2)
    dataset = read_panel(file(later, date_format="%d/%m/%Y"), plan=plan)
    same(dataset.returns, later.diff().iloc[1:], atol=1e-15)
    assert (dataset.kind, dataset.frequency, dataset.words.rows) == ("changes", "daily", "days")


@pytest.mark.parametrize("gone", ["Date", "Ticker", "Close"])
def test_a_plan_that_cannot_be_followed_is_refused(gone, prices):
    table = stacked(prices).assign(Open=1.5)
    plan = read_panel(file(table, index=False)).plan
    with pytest.raises(InputError, match=f"no column '{gone}', which the plan needs"):
        read_panel(file(table.rename(columns={gone: "Other"}), index=False), plan=plan)


def test_an_option_changes_a_plan(prices, same):
    source = file(bars(prices))
    plan = read_panel(source).plan
    same(read_panel(source, plan=plan, field="Open").returns, (prices + 1).pct_change().iloc[1:])
    same(read_panel(source, plan=plan, kind="levels").returns, prices.diff().iloc[1:])


def test_a_column_is_left_out_or_sent_to_the_market_and_back(prices, truth, same):
    source = file(prices.assign(SPX=prices.sum(axis=1)))
    plan = read_panel(source).plan.with_role("NA", "unused").with_role("LOW", "market")
    dataset = read_panel(source, plan=plan)
    same(dataset.returns, truth[["AAA", "Nestlé"]])
    assert (list(dataset.market), coded(dataset, "columns")) == (["LOW", "SPX"], ["NA"])
    plan = dataset.plan.with_role("SPX", "value").with_role("NA", "value")
    assert list(read_panel(source, plan=plan).returns) == ["AAA", "Nestlé", "NA", "SPX"]


def test_a_refused_table_takes_a_key(prices, truth):
    expiries = [f"2021-0{month}-15" for month in range(1, 5)]
    source = file(
        stacked(prices.set_axis(expiries, axis=1), "expiry", "price").iloc[:, [1, 0, 2]],
        index=False,
    )
    with pytest.raises(ReadingError) as refused:
        read_panel(source)
    assert "--key" not in refused.value.cause
    returns = read_panel(source, plan=refused.value.plan.with_role("expiry", "key")).returns
    np.testing.assert_array_equal(returns[expiries], truth)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_column_takes_any_role_or_is_refused_in_words(layout, walk):
    source = LAYOUTS[layout](walk(12, 3))
    plan = read_panel(source).plan
    for column in plan.tables[0].columns[:4]:
        for role in ("time", "key", "value", "unused"):
            try:
                found = read_panel(source, plan=plan.with_role(column.name, role)).plan
            except InputError as error:
                found = getattr(error, "plan", None) or plan.with_role(column.name, role)
            assert column.name in found.tables[0].named(role)


def test_a_second_field_is_a_series_too(prices, same):
    source = file(stacked(prices).assign(Open=lambda t: t["Close"] + 1), index=False)
    returns = read_panel(source, plan=read_panel(source).plan.with_role("Open", "value")).returns
    assert list(returns)[::4] == ["AAA Close", "AAA Open"]
    np.testing.assert_allclose(returns["LOW Open"], (prices["LOW"] + 1).pct_change().iloc[1:])


def test_a_time_of_two_columns_is_made_by_hand(walk, same):
    prices = walk(48).set_axis(pd.date_range("2021-03-01", periods=48, freq="h"))
    source = file(prices.assign(a=prices.index.date, b=prices.index.hour), index=False)
    plan = read_panel(source).plan.with_role("b", "unused")
    with pytest.raises(ReadingError, match="appears again") as refused:
        read_panel(source, plan=plan)
    returns = read_panel(source, plan=refused.value.plan.with_role("b", "time")).returns
    same(returns, prices.pct_change().iloc[1:])


def test_each_series_takes_its_own_transform(walk, same):
    x = walk(40, 4)
    plan = read_panel(x).plan.with_series("S1", kind="levels").with_series("S2", transform="log")
    dataset = read_panel(x, plan=plan.with_series("S3", transform="second log difference"))
    right = [x["S0"].pct_change(), x["S1"].diff(), np.log(x["S2"]), np.log(x["S3"]).diff().diff()]
    same(dataset.returns, pd.concat(right, axis=1).iloc[2:], atol=1e-14)
    assert "levels, to differences" in repr(dataset.plan)


def test_a_market_file_takes_a_plan(prices, same):
    source = file(prices.iloc[:7], date_format="%d/%m/%Y")
    with pytest.raises(AmbiguousInput) as asked:
        read_market(source)
    same(read_market(source, plan=asked.value.plan.with_options(dayfirst=True)), prices.iloc[:7])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "Upgrade"),
        ({"colour": "red"}, "colour"),
        ({"kind": "price"}, "kind cannot be"),
        ({"series": [{"name": "A", "transform": "cube"}]}, "transform of 'A'"),
        ({"series": [{"name": ["A"]}]}, "no reading plan"),
        ({"tables": [{"columns": [{"name": "A", "role": "hero"}]}]}, "role of 'A'"),
        ({"tables": 3}, "no reading plan"),
        ({"encoding": 3}, "encoding"),
    ],
)
def test_a_bad_plan_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        Plan.from_json(json.dumps({"version": 1} | change))


def test_a_plan_of_version_1_opens(prices, same):
    text = """{"version": 1, "complete": true,
      "tables": [{"files": ["old.csv"], "layout": "wide", "columns": [
        {"name": "Date", "role": "time", "part": "date"},
        {"name": "AAA", "role": "value"}, {"name": "LOW", "role": "unused"}]}],
      "series": [{"name": "AAA", "kind": "levels", "transform": "log difference"}]}"""
    returns = read_panel(prices[["AAA", "LOW"]], plan=Plan.from_json(text)).returns
    same(returns, np.log(prices[["AAA"]]).diff().iloc[1:])


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("kind", ["prices", "returns"])
def test_no_zero_is_invented_where_gaps_are_used(kind, dated, walk, same):
    prices = walk(80, 8)
    given = (prices if kind == "prices" else prices.pct_change().iloc[1:]).copy()
    given.iloc[10:12, 0] = given.iloc[30, 3] = given.iloc[40:50, 5] = np.nan
    right = given.pct_change(fill_method=None).iloc[1:] if kind == "prices" else given
    right = right if dated else right.set_axis(range(1, 80))
    source = file(given, index=dated)
    same(read_panel(source, gaps="use").returns, right, atol=1e-15)
    dataset = read_panel(source)
    same(dataset.masked(fills=True), right, atol=1e-15)
    assert (dataset.returns == 0).sum().sum() == 8
    assert list(dataset.filled) == ["S0", "S3", "S5"]


def test_a_week_needs_only_the_closes_at_its_ends(walk):
    prices = walk(82, 8)
    prices.loc["2020-01-15", "S0"] = prices.loc["2020-02-07", "S1"] = np.nan
    right = prices[prices.index.day_of_week == 4].pct_change(fill_method=None).iloc[1:]
    np.testing.assert_allclose(read_panel(prices, gaps="use", frequency="weekly").returns, right)


@pytest.mark.parametrize("dated", [True, False])
def test_flags_are_data_and_can_be_masked(dated, walk):
    prices = walk(60, 8)
    prices.iloc[10, 0] *= 10
    prices.iloc[20:, 1] /= 2
    dataset = read_panel(file(prices, index=dated))
    rows = dataset.returns.index
    found = [(flag.series, rows.get_loc(flag.date), flag.reason) for flag in dataset.flags]
    assert found == [("S0", 9, "bad tick"), ("S0", 10, "bad tick"), ("S1", 19, "split")]
    assert (
        dataset.masked(flags=dataset.flags).abs().max().max() < 0.05 < dataset.returns.max().max()
    )


def test_the_next_file_may_be_saved_otherwise(prices, truth, read, same):
    plan = read(prices.to_csv()).plan
    later = "\ufeffPrices\nMade today\n\n" + prices.reset_index().iloc[:, ::-1].to_csv(
        index=False, sep="\t"
    )
    same(read(later, plan=plan).returns[truth.columns], truth)


def test_percent_is_divided_once_when_the_next_file_has_signs(truth, same):
    plan = read_panel(file(100 * truth), percent=True).plan
    signed = file((100 * truth).astype(str) + "%")
    same(read_panel(signed, plan=plan).returns, truth, atol=1e-12)


def test_a_plans_order_of_day_and_month_is_named_when_it_fails(prices, truth, same):
    plan = read_panel(file(prices, date_format="%m/%d/%Y")).plan
    european = file(prices, date_format="%d/%m/%Y")
    with pytest.raises(ReadingError, match="--dayfirst"):
        read_panel(european, plan=plan)
    same(read_panel(european, plan=plan, dayfirst=True).returns, truth, atol=1e-12)

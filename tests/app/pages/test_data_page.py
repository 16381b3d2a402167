import io
import json

import numpy as np
import pandas as pd
import pytest

from factorscope.app._pages.data import yahoo
from factorscope.app._server.factory import create_app
from factorscope.app._services import BusyError
from factorscope.core import load_dataset
from factorscope.core._store.quota import Quota
from factorscope.core._yahoo import Download

AMBIGUOUS = "Date,A,B\n" + "".join(f"0{d}/0{d}/2020,{10 + d},{20 - d / 3}\n" for d in range(1, 7))
AMBIGUOUS += "07/08/2020,17.5,17\n"


@pytest.fixture
def upload(prices_file):
    return {"prices.csv": prices_file.read_bytes()}


def prices(rows, series, dates=None):
    steps = np.random.default_rng(1).normal(0, 0.01, (rows, series))
    dates = pd.bdate_range("2010-01-04", periods=rows) if dates is None else dates
    table = pd.DataFrame(50 * np.exp(steps.cumsum(axis=0)), dates.rename("Date"))
    return table.add_prefix("S")


def drop(tab, setting="upload", **files):
    return tab.drop(setting, **files).view("data-preview")


def drop_table(tab, table, **options):
    return drop(tab, **{"table.csv": table.to_csv(**options).encode()})


def saved_id(tab, **settings):
    return tab.click("data-save", **settings)["go"].rpartition("=")[2]


def save(tab, upload, name="Mine"):
    drop(tab.open("/data"), **upload)
    return saved_id(tab, name=name)


def listed(tab):
    tab.open("/data").view("data-saved")
    return tab.text("datasets")


def delete(tab, id):
    return tab.open("/data").set(deleting=id).change("data-confirm", submit_n_clicks=1)


def buttons(tree, label):
    if isinstance(tree, list):
        for branch in tree:
            yield from buttons(branch, label)
    elif isinstance(tree, dict):
        props = tree["props"]
        if props.get("children") == label and "data-do" in props:
            yield json.loads(props["data-do"])
        yield from buttons(props.get("children"), label)


def press(tab, label, within="preview-problem"):
    """What `assets/page-data.js` does for the first button with this label."""
    asked = next(buttons(tab.props[within]["children"], label))
    edit(tab.set(**asked["set"]), *asked["add"])
    return tab


def edit(tab, *edits):
    return tab.view("data-preview", edits=[*(tab.state["edits"] or []), *edits] or None)


def test_options_correct_what_was_detected(app, visitor, upload):
    tab = visitor(app, "/data")
    drop(tab, **upload)
    assert tab.props["data-kind"]["placeholder"] == "Prices (detected)"
    assert "Rows399" in tab.text("preview-stats")
    tab.view("data-preview", frequency="monthly", log_returns="True", winsorize="0.01")
    assert "Rows399" not in tab.text("preview-stats")
    assert "<img" not in str(tab.props["coverage"]["figure"])


def test_an_ambiguous_file_asks_and_an_answer_settles_it(app, visitor):
    tab = visitor(app, "/data")
    drop(tab, **{"odd.csv": AMBIGUOUS.encode()})
    assert "Day firstMonth first" in tab.text("preview-problem")
    assert "dayfirst" not in tab.text("preview-problem")
    press(tab, "Month first")
    assert "2020-07-08" in tab.text("preview-stats")


def test_a_failed_import_changes_nothing(app, visitor, upload):
    tab = visitor(app, "/data")
    id, before = save(tab, upload), listed(tab)
    for content in (b"", b"<html><body>Sign in</body></html>", bytes(range(256))):
        drop(tab.open(f"/data?data={id}"), **{"bad.csv": content})
        assert "bad.csv" in tab.text("preview-problem")
        assert "bad.csv" in tab.click("data-save")["error"]
        assert listed(tab) == before


def test_an_upload_is_saved_though_another_tab_deleted_the_dataset_in_use(app, visitor, upload):
    id = save(other := visitor(app, "/data"), upload)
    tab = visitor(app, f"/data?data={id}")
    delete(other, id)
    assert "error" not in drop(tab, **upload)
    assert load_dataset(saved_id(tab)).name == "prices"


def test_a_refused_market_file_can_be_left_out(app, visitor, upload):
    tab = visitor(app, "/data").drop("market", **{"m.csv": b""})
    drop(tab, **upload)
    assert "go" in press(tab, "Go on without the market file").click("data-save")


def test_the_page_takes_no_server_path(app, visitor, prices_file):
    tab = visitor(app, "/data")
    tab.view("data-preview", upload=str(prices_file))
    assert "no longer holds" in tab.text("preview-problem")


def test_an_upload_without_files_or_with_too_many_is_refused_in_words(app):
    def post(count):
        parts = [(io.BytesIO(b"1"), f"{n}.csv") for n in range(count)]
        return app.server.test_client().post("/_api/upload", data={"files": parts}).json

    assert "No file arrived" in post(0)["error"]
    assert "5,000 files" in post(5001)["error"]


def test_a_busy_reader_is_asked_again(app, visitor, upload, monkeypatch):
    def busy(*_, **__):
        raise BusyError

    tab = visitor(app, "/data")
    with monkeypatch.context() as patch:
        patch.setattr(app.server.extensions["factorscope"].library.readings, "read", busy)
        drop(tab, **upload)
    assert (tab.text("preview-title"), tab.props["preview-poll"]["disabled"]) == (
        "Waiting for a turn",
        False,
    )
    tab.view("data-preview", poll=True)
    assert tab.props["preview-poll"]["disabled"]
    assert "Rows399" in tab.text("preview-stats")


def test_market_and_sector_files_join_a_saved_dataset(app, visitor, upload):
    tab = visitor(app, "/data")
    id = save(tab, upload)
    tab.open(f"/data?data={id}")
    tab.drop("market", **{"m.csv": b"Date,VIX\n2008-06-02,20\n2008-06-03,21\n2008-06-04,23\n"})
    drop(tab, "sectors", **{"s.csv": b"Ticker,Name,Sector\nX5,Five,Energy\nX6,Six,Energy\n"})
    assert "names 2 of the panel's 60" in tab.text("preview-report")
    assert saved_id(tab) == id
    dataset = load_dataset(id)
    assert (dataset.name, dataset.market["VIX"].tolist()) == ("Mine", [20, 21, 23])
    assert dataset.sectors.loc["X5", "name"] == "Five"
    tab.open(f"/factors?data={id}").view("factors-lines")
    assert "read_sectors('s.csv')" in tab.text("factors-code")


def shown(tab, what, count):
    """The name and the value of each of the first dropdowns of this sort."""
    stores = (tab.props[f'{{"about":"{what}-{place}"}}']["data"] for place in range(count))
    return {names[0]: value for _, names, value in stores}


def test_another_column_takes_the_role_of_time(app, visitor):
    table = prices(30, 4)
    table.insert(0, "Settled", table.index + pd.Timedelta("14D"))
    tab = visitor(app, "/data")
    drop_table(tab, table)
    assert shown(tab, "role", 3) == {"Date": "time", "Settled": "unused", "S0": "value"}
    assert "2010-01-04" in tab.text("preview-roles")
    edit(tab, ["role", ["Settled"], "time"])
    assert shown(tab, "role", 2) == {"Date": "unused", "Settled": "time"}
    assert load_dataset(saved_id(tab)).returns.index[0] == pd.Timestamp("2010-01-19")


def test_a_refused_long_table_is_read_once_its_name_is_chosen(app, visitor):
    table = prices(30, 3).set_axis(["2021-03-19", "2021-06-18", "2021-09-17"], axis=1)
    tab = visitor(app, "/data")
    drop_table(tab, table.rename_axis(columns="expiry").stack().rename("price"))
    edit(tab, ["role", ["expiry"], "key"])
    assert shown(tab, "role", 3) == {"Date": "time", "expiry": "key", "price": "value"}
    np.testing.assert_allclose(load_dataset(saved_id(tab)).returns, table.pct_change()[1:])


def test_a_download_that_ends_leaves_unsaved_files_alone(app, visitor, upload, monkeypatch):
    got = Download(prices(30, 2), pd.DataFrame(), {"GONE": "Yahoo does not know it."}, ())
    monkeypatch.setattr(yahoo, "download", lambda *_, **__: got)
    drop(tab := visitor(app, "/data"), **upload)
    tab.click("yahoo-order", tickers="S0 S1 GONE")
    assert "go" not in tab.finish("data-download")
    tab.view("data-download")
    assert "2 of 3 tickers.Not downloaded: GONE" in tab.text("yahoo-outcome")
    assert "S0, S1, GONE" in listed(tab)


def test_a_column_is_left_out_and_another_comes_back_from_the_market(app, visitor):
    table = prices(30, 8).rename(columns={"S0": "SPX", "S1": "Total"})
    tab = visitor(app, "/data")
    drop_table(tab, table)
    assert shown(tab, "role", 3) == {"Date": "time", "SPX": "market", "Total": "value"}
    edit(tab, ["role", ["Total"], "unused"], ["role", ["SPX"], "value"], ["use", ["S2"], "market"])
    assert [*shown(tab, "role", 4).values()] == ["time", "value", "unused", "market"]
    dataset = load_dataset(saved_id(tab))
    assert list(dataset.market) == ["S2"]
    np.testing.assert_allclose(
        dataset.returns, table.drop(columns=["Total", "S2"]).pct_change()[1:]
    )


@pytest.mark.parametrize("role", ["time", "key", "value", "market", "unused"])
@pytest.mark.parametrize("long", [False, True])
def test_no_role_snaps_back_or_is_refused_in_the_commands_words(app, visitor, role, long):
    table = prices(30, 3)
    if long:
        table = table.rename_axis(columns="ticker").stack().rename("close").to_frame()
    tab = visitor(app, "/data")
    drop_table(tab, table.assign(remark="none"))
    for name in shown(tab, "role", 4):
        edit(tab.set(edits=None), ["role", [name], role])
        assert shown(tab, "role", 4)[name] == role
        assert "--" not in tab.text("preview-problem")


def test_a_series_gets_its_own_transform_and_the_plan_reads_the_next_file(app, visitor):
    table, tab = prices(60, 400), visitor(app, "/data")
    drop_table(tab, table[:40])
    edit(tab, ["treatment", ["S399"], "log difference"], ["use", ["S0", "S1"], "unused"])
    tab.view("data-browse", find_series="Log difference", find_columns="s39")
    assert shown(tab, "treatment", 1) == {"S399": "log difference"}
    assert tab.text("columns-pager").startswith("1–8 of 11")
    plan = tab.file("data-save-plan")["text"]

    tab.open("/data").drop("plan", **{"p.json": plan.encode()})
    drop_table(tab, table)
    expected = table.pct_change().assign(S399=np.log(table["S399"]).diff()).iloc[1:, 2:]
    np.testing.assert_allclose(load_dataset(saved_id(tab)).returns, expected, atol=1e-12)


def test_what_is_no_plan_can_be_left(app, visitor, upload):
    tab = visitor(app, "/data").drop("plan", **upload)
    drop(tab, **upload)
    assert "no reading plan" in tab.text("preview-problem")
    assert "go" in press(tab, "Go on without the plan").click("data-save")


def test_a_market_file_has_its_own_question(app, visitor):
    tab = visitor(app, "/data").set(dayfirst="True")
    drop_table(tab, prices(300, 4, pd.bdate_range("2020-01-01", periods=300)))
    drop(tab, "market", **{"m.csv": AMBIGUOUS.encode()})
    assert tab.text("preview-title") == "One question about the market file"
    dataset = load_dataset(saved_id(press(tab, "Month first")))
    assert dataset.market.index[-1] == pd.Timestamp("2020-07-08")


def test_a_sector_file_replaces_the_last_unless_it_matches_nothing(app, visitor, upload):
    def sectors(*tickers):
        rows = "".join(f"{ticker},Energy\n" for ticker in tickers)
        drop(tab.open(f"/data?data={id}"), "sectors", s=f"Ticker,Sector\n{rows}".encode())
        return tab.click("data-save")

    id = save(tab := visitor(app, "/data"), upload)
    sectors("X5", "X6")
    sectors("X5", "X6", "X7")
    assert "none of the panel's series" in sectors("Other")["error"]
    dataset = load_dataset(id)
    assert list(dataset.sectors.index) == ["X5", "X6", "X7"]
    assert sum("sector file" in note.text for note in dataset.notes) == 1


def test_one_ticker_is_refused_before_it_is_downloaded(app, visitor):
    assert "more tickers" in visitor(app, "/data").click("yahoo-order", tickers="AAPL")["error"]


def test_levels_can_be_differenced(app, visitor):
    tab, table = visitor(app, "/data"), prices(30, 4) - 50
    drop_table(tab, table)
    returns = load_dataset(saved_id(tab, kind="levels")).returns
    np.testing.assert_allclose(returns, table.diff().iloc[1:], atol=1e-12)


def test_a_period_that_an_option_has_spoiled_can_be_left(app, visitor, upload):
    tab = visitor(app, "/data").set(period="1990-01-01/1990-12-31")
    drop(tab, **upload)
    assert "go" in press(tab, "Go on without the chosen period").click("data-save")


def test_a_complete_panel_has_no_coverage_plot(app, visitor):
    tab = visitor(app, "/data")
    drop_table(tab, prices(40, 6))
    assert "MissingNone" in tab.text("preview-stats")
    assert "coverage" not in tab.props


def test_a_ragged_panel_shows_the_trade_and_keeps_the_period_that_is_chosen(app, visitor):
    table = prices(200, 20)
    table.iloc[:50, 4:] = table.iloc[:150, 18:] = np.nan
    tab = visitor(app, "/data")
    drop_table(tab, table)
    steps = tab.props["period-trade"]["figure"]["data"][0]
    assert (steps["x"], steps["y"]) == ([199, 149, 49], [4, 18, 20])
    assert "4 of 20" in tab.text("preview-gaps")
    assert "18 series on 149 rows" in tab.text("preview-gaps")
    returns = load_dataset(saved_id(press(tab, "Keep", "preview-gaps"))).returns
    np.testing.assert_allclose(returns, table.pct_change().iloc[51:])


def test_intraday_times_are_kept_from_the_preview_to_the_download(app, visitor):
    table = prices(60, 6, pd.date_range("2024-03-08 09:30", periods=60, freq="5min"))
    table.iloc[:20, 0] = np.nan
    tab = visitor(app, "/data")
    drop_table(tab, table)
    assert "2024-03-08 09:35:00 to 2024-03-08 14:25:00" in tab.text("preview-stats")
    assert tab.props["coverage"]["figure"]["data"][0]["x"][0] == "2024-03-08 09:35:00"
    id = saved_id(press(tab, "Keep", "preview-gaps"))
    assert "11:15:00 to 2024-03-08 14:25:00" in listed(tab)
    sent = tab.open(f"/data?data={id}").file("data-returns")["text"]
    assert list(pd.read_csv(io.StringIO(sent), parse_dates=["Date"])["Date"]) == list(
        table.index[21:]
    )


@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0"])
def test_the_python_lines_give_the_same_returns(
    visitor, upload, prices_file, host, tmp_path, monkeypatch
):
    tab = visitor(create_app(host=host), "/data")
    tab.open(f"/data?data={save(tab, upload)}").view("data-preview")
    monkeypatch.chdir(tmp_path)
    file = tab.file("data-returns")
    (tmp_path / file["name"]).write_text(file["text"])
    (tmp_path / "prices.csv").write_bytes(upload["prices.csv"])
    exec(tab.text("data-code"), names := {})
    np.testing.assert_allclose(
        names["returns"], pd.read_csv(prices_file, index_col=0).pct_change().iloc[1:], atol=1e-12
    )


def test_datasets_survive_a_restart_and_can_be_renamed_and_deleted(visitor, upload):
    id = save(visitor(create_app(), "/data"), upload)
    tab = visitor(create_app(), "/data")
    assert "Mine" in listed(tab)
    tab.click("data-rename", renaming=id, new_name="Other")
    assert "Other" in listed(tab)
    tab.click({"dataset": id, "action": "delete"})
    assert tab.props["data-confirm"]["message"] == "Delete “Other” for good?"
    assert load_dataset(id).name == "Other"
    tab.change("data-confirm", submit_n_clicks=1)
    assert "Other" not in listed(tab)


def test_on_a_shared_server_visitors_see_and_change_only_their_own(visitor, upload, home):
    app = create_app(host="0.0.0.0")
    owner, other = visitor(app, "/data"), visitor(app, "/data")
    id = save(owner, upload)
    assert "Mine" in listed(owner)
    assert "Mine" not in listed(other)
    assert "error" in other.click("data-rename", renaming=id, new_name="Taken")
    assert "error" in delete(other, id)
    assert "Mine" in other.open(f"/data?data={id}").text("dataset")

    (home / "datasets" / f"{id}.zip").write_bytes(b"")
    assert "Minedamaged" in listed(owner)
    assert "damaged" not in listed(other)
    assert "error" in delete(other, id)
    delete(owner, id)
    assert "Mine" not in listed(owner)


def test_a_save_over_the_quota_keeps_the_upload_until_there_is_room(visitor, upload):
    app = create_app(host="0.0.0.0", quota=Quota(0.3, 9))
    tab = visitor(app, "/data")
    first = save(tab, upload)
    drop(tab.open("/data"), **upload)
    assert "0.3 MB a visitor and 9 MB in all" in tab.click("data-save")["error"]
    tab.view("data-saved")
    assert "Yours take 0.2" in tab.text("datasets-note")
    tab.set(deleting=first).change("data-confirm", submit_n_clicks=1)
    assert "go" in tab.click("data-save")


def test_a_disk_that_refuses_gives_a_message_and_exploring_still_works(app, visitor, upload, home):
    home.write_text("A file is in the way, which stops even root.")
    tab = visitor(app, "/data")
    id = save(tab, upload)
    assert "Minenot saved" in listed(tab)
    assert "FACTORSCOPE_HOME" in tab.open(f"/?data={id}").text()
    assert tab.state["p"] == 3
    tab.open(f"/rolling?data={id}&step=50")
    tab.finish("rolling")
    assert "are done" in tab.text("rolling-status")
    assert "FACTORSCOPE_HOME" in tab.text("rolling-status")

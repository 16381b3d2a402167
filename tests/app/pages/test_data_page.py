import pytest

from factorscope.app._server.factory import create_app
from factorscope.core import load_dataset

AMBIGUOUS = "Date,A,B\n" + "".join(f"0{d}/0{d}/2020,{10 + d},{20 - d / 3}\n" for d in range(1, 7))
AMBIGUOUS += "07/08/2020,17.5,17\n"


@pytest.fixture
def upload(prices_file):
    return {"prices.csv": prices_file.read_bytes()}


def save(tab, upload, name="Mine"):
    tab.open("/data").drop("upload", **upload)
    return tab.view("save", name=name)["go"].rpartition("=")[2]


def listed(tab):
    tab.open("/data").view("saved")
    return tab.text("datasets")


def test_options_correct_what_was_detected(app, visitor, upload):
    tab = visitor(app, "/data")
    tab.drop("upload", **upload)
    assert tab.props["data-kind"]["placeholder"] == "Prices (detected)"
    assert "Rows399" in tab.text("preview-stats")
    tab.view("preview", frequency="monthly", log_returns="True", winsorize="0.01")
    assert "Rows399" not in tab.text("preview-stats")
    assert "<img" not in str(tab.props["coverage"]["figure"])


def test_an_ambiguous_file_asks_and_an_answer_settles_it(app, visitor):
    tab = visitor(app, "/data")
    tab.drop("upload", **{"odd.csv": AMBIGUOUS.encode()})
    assert "Day firstMonth first" in tab.text("preview-problem")
    tab.view("preview", dayfirst="False")
    assert "2020-07-08" in tab.text("preview-stats")


@pytest.mark.parametrize("content", [b"", b"<html><body>Sign in</body></html>", bytes(range(256))])
def test_a_failed_import_changes_nothing(app, visitor, upload, content):
    tab = visitor(app, "/data")
    id, before = save(tab, upload), listed(tab)
    tab.open(f"/data?data={id}").drop("upload", **{"bad.csv": content})
    assert "bad.csv" in tab.text("preview-problem")
    assert "bad.csv" in tab.view("save")["error"]
    assert listed(tab) == before


def test_a_refused_market_file_can_be_left_out(app, visitor, upload):
    tab = visitor(app, "/data")
    tab.drop("market", **{"m.csv": b""})
    tab.drop("upload", **upload)
    assert "Go on without the market file" in tab.text("preview-problem")
    assert "go" in tab.view("save", market=None)


def test_the_page_takes_no_server_path(app, visitor, prices_file):
    tab = visitor(app, "/data")
    tab.view("preview", upload=str(prices_file))
    assert "no longer holds" in tab.text("preview-problem")


def test_market_and_sector_files_join_a_saved_dataset(app, visitor, upload):
    tab = visitor(app, "/data")
    id = save(tab, upload)
    tab.open(f"/data?data={id}")
    tab.drop("market", **{"m.csv": b"Date,VIX\n2008-06-02,20\n2008-06-03,21\n2008-06-04,23\n"})
    tab.drop("sectors", **{"s.csv": b"Ticker,Name,Sector\nX5,Five,Energy\nX6,Six,Energy\n"})
    assert "names 2 of the panel's 60" in tab.text("preview-report")
    assert id in tab.view("save")["go"]
    dataset = load_dataset(id)
    assert (dataset.name, dataset.market["VIX"].tolist()) == ("Mine", [20, 21, 23])
    assert dataset.sectors.loc["X5", "name"] == "Five"


def test_datasets_survive_a_restart_and_can_be_renamed_and_deleted(visitor, upload):
    id = save(visitor(create_app(), "/data"), upload)
    tab = visitor(create_app(), "/data")
    assert "Mine" in listed(tab)
    tab.view("rename", renaming=id, new_name="Other")
    assert "Other" in listed(tab)
    tab.view("delete", deleting=id)
    assert "Other" not in listed(tab)


def test_on_a_shared_server_visitors_see_and_change_only_their_own(visitor, upload):
    app = create_app(host="0.0.0.0")
    owner, other = visitor(app, "/data"), visitor(app, "/data")
    id = save(owner, upload)
    assert "Mine" in listed(owner)
    assert "Mine" not in listed(other)
    assert "error" in other.view("delete", deleting=id)
    assert "error" in other.view("rename", renaming=id, new_name="Taken")
    assert "Mine" in other.open(f"/?data={id}").text("dataset")


def test_a_disk_that_refuses_gives_a_message_and_exploring_still_works(app, visitor, upload, home):
    home.write_text("A file is in the way, which stops even root.")
    tab = visitor(app, "/data")
    id = save(tab, upload)
    assert "FACTORSCOPE_HOME" in tab.open(f"/?data={id}").text()
    assert tab.state["p"] == 3
    tab.open(f"/rolling?data={id}&step=50").finish("rolling")
    assert "are done" in tab.text("rolling-status")
    assert "FACTORSCOPE_HOME" in tab.text("rolling-status")

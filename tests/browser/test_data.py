import numpy as np
import pandas as pd
from playwright.sync_api import expect

HOSTILE = "<img src=x onerror=alert(1)>"


def test_from_a_file_to_a_fit_and_back_to_nothing(visit, prices_file):
    tab = visit("/data")
    tab.set_input_files("#drop-upload input", {"name": "empty.csv", "mimeType": "", "buffer": b""})
    expect(tab.locator("#preview-problem")).to_contain_text("empty.csv")
    tab.set_input_files("#drop-upload input", prices_file)
    expect(tab.locator("#preview-rows")).to_contain_text(HOSTILE)
    expect(tab.locator("#data-kind")).to_contain_text("Prices (detected)")
    tab.click("#data-frequency")
    tab.click(tab.get_by_role("option", name="Weekly"))
    expect(tab.locator("#preview-stats")).not_to_contain_text("399")
    tab.set_input_files("#drop-upload input", prices_file)
    expect(tab.locator("#preview-stats")).to_contain_text("399")
    tab.fill("#data-name", HOSTILE)
    tab.click("#data-save")
    expect(tab.locator("#fit-title")).to_contain_text("3 factors")

    tab.settle().goto(tab.url.partition("?")[0] + "factors")
    expect(tab.locator("#dataset")).to_have_text(HOSTILE)
    expect(visit("/data").locator("#dataset")).to_contain_text("Simulated market")

    tab.click("#dataset")
    tab.click(tab.locator("#datasets tr", has_text=HOSTILE).get_by_text("Rename"))
    expect(tab.locator("#data-new_name")).to_have_value(HOSTILE)
    tab.fill("#data-new_name", "Renamed – Zürich")
    tab.press("#data-new_name", "Enter")
    expect(tab.locator("#dataset")).to_have_text("Renamed – Zürich")
    tab.check_access()
    with tab.expect_event("dialog") as asked:
        tab.once("dialog", lambda dialog: dialog.dismiss())
        tab.click(tab.locator("#datasets tr", has_text="Renamed").get_by_text("Delete"))
    assert asked.value.message == "Delete “Renamed – Zürich” for good?"
    tab.on("dialog", lambda dialog: dialog.accept())
    tab.click(tab.locator("#datasets tr", has_text="Renamed").get_by_text("Delete"))
    expect(tab.locator("#dataset")).to_contain_text("Simulated market")
    expect(tab.locator("#datasets")).not_to_contain_text("Renamed")


def test_a_download_fails_offline_is_cancelled_and_resumes(visit, site):
    tab, status = visit("/data"), "#download-status"
    tab.click(tab.get_by_text("Set up Yeo and Papanicolaou's study"))
    expect(tab.get_by_text("holds survivors")).to_be_visible()
    expect(tab.locator("#yahoo-start")).to_have_value("2000-01-01")

    tab.click("#yahoo-index .dash-dropdown-clear")
    tab.fill("#yahoo-start", "2020-01-01")
    tab.fill("#yahoo-end", "2021-01-01")
    tab.fill("#yahoo-tickers", "AAPL, msft UNKNOWN HOLD XOM")
    (site.yahoo / "offline").touch()
    tab.click(tab.get_by_text("Download", exact=True))
    expect(tab.locator(status)).to_contain_text("offline")
    (site.yahoo / "offline").unlink()
    (site.yahoo / "hold").touch()
    tab.click("#download-resume")
    expect(tab.locator(status)).to_contain_text("Getting HOLD")
    tab.page.reload()
    expect(tab.locator(status)).to_contain_text("5 of 7")
    tab.page.press("#download-cancel", "Enter")
    expect(tab.locator(status)).to_contain_text("Cancelled after 5 of 7")
    tab.click(tab.get_by_role("link", name="Learn"))
    expect(tab.locator(status)).to_have_count(0)
    tab.click("#dataset")
    expect(tab.locator(status)).to_contain_text("Cancelled after 5 of 7")
    (site.yahoo / "hold").unlink()
    tab.click("#download-resume")
    expect(tab.locator("#dataset")).to_contain_text("AAPL, MSFT")
    expect(tab.locator("#preview-report")).to_contain_text("Not downloaded: UNKNOWN")
    expect(tab.locator("#preview-stats")).to_contain_text("SPX, VIX")
    expect(tab.locator("#yahoo-outcome")).to_contain_text("4 of 5 tickers")
    expect(tab.locator("#yahoo-tickers")).to_have_value("AAPL, msft UNKNOWN HOLD XOM")


def long_table():
    """Ten funds by day, with a price and a cost each. Half of them start late."""
    days = pd.bdate_range("2020-01-01", periods=80, name="day")
    index = pd.MultiIndex.from_product([days, [f"F{n}" for n in range(10)]], names=["day", "fund"])
    steps = np.random.default_rng(0).normal(0, 0.01, (80, 10, 2)).cumsum(axis=0)
    table = pd.DataFrame(50 * np.exp(steps).reshape(-1, 2), index, ["Close", "cost"]).reset_index()
    return table[(table["day"] >= days[30]) | (table["fund"] < "F5")]


def test_under_a_prefix_a_role_is_changed_and_a_period_is_kept(visit, serve):
    server = serve("--prefix", "/class/a/")
    tab, table = visit("/data", server), long_table()
    file = {"name": "funds.csv", "mimeType": "", "buffer": table.to_csv(index=False).encode()}
    tab.set_input_files("#drop-upload input", file)
    expect(tab.locator("#data-field")).to_contain_text("Close (detected)")
    expect(tab.locator("#data-save")).to_be_in_viewport()
    choose(tab, "The role of cost", "Value")
    expect(tab.get_by_role("group", name="The role of Close")).to_contain_text("Not used")
    tab.click(tab.get_by_role("button", name="Keep", exact=True))
    expect(tab.locator("#preview-stats")).to_contain_text("no gaps")
    assert tab.figure("period-trade")["data"]
    tab.check_access()
    tab.click("#data-save")
    expect(tab.locator("#dataset")).to_contain_text("funds")

    assert tab.url.startswith(f"{server.url}/?")
    tab.click("#dataset")
    sent = tab.download("#data-returns")
    expected = table.pivot(index="day", columns="fund", values="cost").pct_change().dropna()
    np.testing.assert_allclose(pd.read_csv(sent.path(), index_col=0), expected, atol=1e-12)


def choose(tab, name, option):
    tab.click(tab.get_by_role("group", name=name, exact=True).get_by_role("button"))
    tab.click(tab.get_by_role("option", name=option, exact=True))


def test_corrections_outlast_a_reload_and_another_page_and_can_be_undone(visit):
    table = long_table().pivot(index="day", columns="fund", values="cost").iloc[30:]
    table = table.rename(columns={"F0": "Zürich – Total"})
    tab = visit("/data")
    file = {"name": "funds.csv", "mimeType": "", "buffer": table.to_csv().encode()}
    tab.set_input_files("#drop-upload input", file)
    choose(tab, "The role of Zürich – Total", "Not used")
    expect(tab.locator("#preview-stats")).to_contain_text("Series9")
    tab.fill("#data-find_series", "f9")
    tab.press("#data-find_series", "Enter")
    expect(tab.locator("#preview-transforms tbody tr")).to_have_count(1)
    choose(tab, "The transform of F9", "Difference")
    expect(tab.locator("#preview-transforms")).to_contain_text("Difference: 1")
    choose(tab, "Winsorise", "5.0% a tail")
    tab.check_access()

    tab.reload()
    expect(tab.locator("#preview-transforms")).to_contain_text("Difference: 1")
    tab.click(tab.get_by_role("link", name="Learn"))
    expect(tab.locator("#preview")).to_have_count(0)
    tab.click("#dataset")
    expect(tab.locator("#preview-stats")).to_contain_text("Series9")
    expect(tab.locator("#data-winsorize")).to_contain_text("5.0%")
    expect(tab.locator("#preview-transforms")).to_contain_text("Difference: 1")
    tab.click("#data-undo")
    expect(tab.locator("#preview-transforms")).to_contain_text("Return of a price: 9")
    tab.click("#data-save")
    expect(tab.locator("#dataset")).to_contain_text("funds")
    tab.click("#dataset")
    expect(tab.locator("#preview-title")).to_have_text("In use: funds")

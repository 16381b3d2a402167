import re

import pandas as pd
from playwright.sync_api import expect


def test_it_starts_itself_and_can_be_cancelled_and_resumed(visit):
    tab = visit("/rolling?step=1&window=300")
    expect(tab.locator("#rolling-stats")).to_contain_text("Correlation of b̂")
    tab.click("#rolling-cancel")
    expect(tab.locator("#rolling-status")).to_contain_text("Cancelled")
    dates = next(t["x"] for t in tab.figure("timeline")["data"] if t["name"] == "b̂")
    assert int(dates[-1][:4]) - int(dates[0][:4]) >= 7
    tab.click("#rolling-resume")
    expect(tab.locator("#rolling-status")).to_contain_text("Coarse to fine")
    tab.click("#rolling-cancel")
    expect(tab.locator("#rolling-resume")).to_be_visible()


def test_a_click_leads_to_the_explorer_and_results_download(visit):
    tab = visit("/rolling?step=60").settle()
    last = tab.inner_text("#moment-title")
    tab.click_plot("timeline", 0.25, 0.5)
    expect(tab.locator("#moment-title")).not_to_have_text(last)
    end = tab.inner_text("#moment-title")[-10:]
    assert end.startswith("2014")
    tab.locator("#rolling-layout").get_by_text("One plot").click(force=True)
    expect(tab.locator("#timeline .ytitle")).to_contain_text("lowest")
    tab.locator("#rolling-layout").get_by_text("Stacked").click(force=True)
    expect(tab.locator("#timeline .ytitle")).to_have_text("b̂")
    assert 0.6 < tab.figure("timeline")["layout"]["yaxis"]["range"][1] < 0.8
    with tab.expect_download() as download:
        tab.click("#rolling-csv")
    table = pd.read_csv(download.value.path(), index_col=0)
    assert (download.value.suggested_filename, len(table)) == ("simulated-rolling.csv", 55)
    tab.click("#moment-link")
    expect(tab.locator("#slider-row-hint")).to_contain_text(end)
    expect(tab.locator("#fit-sentence")).to_contain_text(f"b̂ = {table.loc[end, 'b']:.2f}")


def test_factors_for_one_window_or_two(visit):
    tab = visit("/factors").settle()
    cards = tab.locator("#factor-cards .card")
    expect(cards).to_have_count(8)
    expect(cards.nth(2)).to_contain_text("Simulated Technology")
    tab.get_by_text("Side by side").click()
    expect(cards).to_have_count(4)
    tab.get_by_text("First and last").click()
    expect(cards.last).to_contain_text(re.compile("to 2023-12-29"))

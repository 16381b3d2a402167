import pandas as pd
import pytest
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
    tab.check_access()
    last = tab.inner_text("#moment-title")
    tab.click_plot("timeline", 0.25, 0.5)
    expect(tab.locator("#moment-title")).not_to_have_text(last)
    end = tab.inner_text("#moment-title")[-10:]
    assert end.startswith("2014")
    tab.get_by_text("More curves and settings").click()
    tab.locator("#rolling-layout").get_by_text("One plot").click(force=True)
    expect(tab.locator("#timeline .ytitle")).to_contain_text("lowest")
    tab.locator("#rolling-layout").get_by_text("Stacked").click(force=True)
    expect(tab.locator("#timeline .ytitle")).to_have_text("b̂")
    assert 0.6 < tab.figure("timeline")["layout"]["yaxis"]["range"][1] < 0.8
    with tab.expect_download() as download:
        tab.click("#rolling-csv")
    table = pd.read_csv(download.value.path(), index_col=0)
    name = "simulated-market_2010-01-04_2023-12-29_rolling.csv"
    assert (download.value.suggested_filename, len(table)) == (name, 55)
    tab.click("#moment-link")
    expect(tab.locator("#slider-row-hint")).to_contain_text(end)
    expect(tab.locator("#fit-sentence")).to_contain_text(f"b̂ = {table.loc[end, 'b']:.2f}")


def test_a_long_name_does_not_widen_the_page(visit, serve, prices_file, tmp_path):
    prices = pd.read_csv(prices_file, index_col=0)
    market = tmp_path / "market.csv"
    prices.iloc[:, 3].rename("W" * 200).to_csv(market)
    named = tmp_path / f"{'M' * 200}.csv"
    # A copy but for one price, which the reader keeps and the page warns of.
    prices.assign(**{"C" * 200: prices.iloc[:, 5].where(prices.index > "2008-01-01", 49)}).to_csv(
        named
    )
    server = serve(named, "--market", market)
    tab = visit("/rolling?window=150&step=50", server, viewport={"width": 390, "height": 800})
    expect(tab.settle().locator("#rolling-stats")).to_contain_text("WWW")
    expect(tab.locator("#rolling-notes")).to_contain_text("CCC")
    assert tab.evaluate("document.documentElement.scrollWidth") == 390


def test_the_bands_keep_to_the_timeline_and_answer_clicks(visit):
    tab = visit("/rolling?data=changing&step=250&sectors=Consumer,Energy,Industrials").settle()
    tab.click("#tracks-jump")
    expect(tab.locator("#tracks-list")).to_contain_text("Consumer appears")
    above, below = (tab.locator(f"#{id} .nsewdrag").first for id in ("timeline", "tracks"))
    for side in ("x", "width"):
        assert below.bounding_box()[side] == pytest.approx(above.bounding_box()[side], abs=1.5)
    tab.locator("#tracks .annotation-text", has_text="Energy").click(force=True)
    expect(tab.locator("#track-name")).to_have_text("Energy")
    tab.locator("#tracks-list button").press("Enter")
    expect(tab.locator("#track-name")).to_have_text("Consumer")
    expect(tab.locator("#moment-brief")).to_contain_text("2015-")
    chosen = tab.input_value("#rolling-choose-from")
    above.dblclick(force=True)
    tab.locator("#moment-earlier").press("Enter")
    expect(tab.locator("#rolling-choose-from")).not_to_have_value(chosen)
    assert "2014-06" < tab.input_value("#rolling-choose-from") < "2015-06"
    expect(tab.locator("#moment-brief")).to_contain_text(tab.input_value("#rolling-choose-from"))
    tab.settle().evaluate(
        """Plotly.relayout(document.querySelector("#timeline .js-plotly-plot"),
            {"xaxis.range[0]": "2014-01-01", "xaxis.range[1]": "2017-01-01"}) && 0"""
    )
    expect(tab.locator("#tracks .xaxislayer-above")).to_contain_text("2015")
    expect(tab.locator("#tracks .xaxislayer-above")).not_to_contain_text("2020")
    tab.settle().check_access()

import re

import pandas as pd
from playwright.sync_api import expect

# Both presses in one task, so that no load on the machine makes two single clicks of them.
DOUBLE_CLICK = """(plot) => new Promise((resolve) => {
    plot.once("plotly_click", () => resolve("a click"));
    for (const detail of [1, 2]) {
        plot.dispatchEvent(new MouseEvent("mousedown", { detail }));
        plot.emit("plotly_click", { points: [{ x: "2020-01-01" }] });
    }
    setTimeout(resolve, 400, "nothing");
})"""
ALIGNED = """() => {
    const box = (id) => document.querySelector(`#${id} .nsewdrag`)?.getBoundingClientRect() ?? {};
    return ["x", "width"].every((at) => Math.abs(box("timeline")[at] - box("tracks")[at]) < 2);
}"""


def test_it_starts_itself_and_can_be_cancelled_and_resumed(visit):
    tab = visit("/rolling?step=1&window=300", settle=False)
    # The bands have a job of their own, which would keep the workers busy long after this test.
    tab.locator("#tracks-job:is(.running, .done)").wait_for(state="attached")
    tab.locator("#tracks-cancel").dispatch_event("click")
    expect(tab.locator("#rolling-stats")).to_contain_text("Correlation of b̂")
    tab.page.press("#rolling-cancel", "Enter")
    expect(tab.locator("#rolling-status")).to_contain_text("Cancelled")
    # The first windows are spread over the years.
    tab.wait_for_function(
        """() => {
            const { data } = document.querySelector("#timeline .js-plotly-plot");
            const years = data?.find(({ name }) => name === "b̂")?.x.map(parseFloat);
            return years?.at(-1) - years?.[0] >= 7;
        }"""
    )
    tab.click("#rolling-resume")
    expect(tab.locator("#rolling-status")).to_contain_text("Coarse to fine")
    tab.page.press("#rolling-cancel", "Enter")
    expect(tab.locator("#rolling-resume")).to_be_visible()


def test_a_click_leads_to_the_explorer_and_results_download(visit):
    tab = visit("/rolling?step=60")
    expect(tab.locator("#rolling-status")).to_contain_text("All 55")
    tab.check_access()
    tab.click_plot("timeline", 0.25, 0.5)
    expect(tab.locator("#moment-title")).to_have_text(re.compile("to 2014-..-..$"))
    end = tab.inner_text("#moment-title")[-10:]
    tab.click(tab.get_by_text("More curves"))
    tab.click(tab.get_by_role("radio", name="One plot"))
    expect(tab.locator("#timeline .ytitle")).to_contain_text("lowest")
    tab.click(tab.get_by_role("radio", name="Stacked"))
    expect(tab.locator("#timeline .ytitle")).to_have_text("b̂")
    assert 0.6 < tab.figure("timeline")["layout"]["yaxis"]["range"][1] < 0.8
    download = tab.download("#rolling-csv")
    table = pd.read_csv(download.path(), index_col=0)
    name = "simulated-market_2010-01-04_2023-12-29_rolling.csv"
    assert (download.suggested_filename, len(table)) == (name, 55)
    tab.click("#moment-link")
    expect(tab.locator("#slider-row-hint")).to_contain_text(end)
    expect(tab.locator("#fit-sentence")).to_contain_text(f"b̂ = {table.loc[end, 'b']:.2f}")


def test_the_bands_keep_to_the_timeline_and_answer_clicks(visit):
    tab = visit("/rolling?data=changing&step=250&sectors=Consumer,Energy,Industrials")
    expect(tab.locator("#tracks-list")).to_contain_text("Consumer appears")
    tab.wait_for_function(ALIGNED)
    expect(tab.locator("#tracks .annotation-text", has_text="Energy")).to_be_in_viewport()
    tab.click(tab.locator("#tracks .annotation-text-g", has_text="Energy"))
    expect(tab.locator("#track-name")).to_have_text("Energy")
    tab.press("#tracks-list button", "Enter")
    expect(tab.locator("#track-name")).to_have_text("Consumer")
    expect(tab.locator("#moment-brief")).to_contain_text("2015-")
    chosen = tab.settle().input_value("#rolling-choose-from")
    assert tab.locator("#timeline .js-plotly-plot").evaluate(DOUBLE_CLICK) == "nothing"
    tab.press("#moment-earlier", "Enter")
    expect(tab.locator("#rolling-choose-from")).not_to_have_value(chosen)
    assert "2014-06" < tab.input_value("#rolling-choose-from") < "2015-06"
    expect(tab.locator("#moment-brief")).to_contain_text(tab.input_value("#rolling-choose-from"))
    tab.settle().evaluate(
        """Plotly.relayout(document.querySelector("#timeline .js-plotly-plot"),
            {"xaxis.range[0]": "2014-01-01", "xaxis.range[1]": "2017-01-01"}) && 0"""
    )
    expect(tab.locator("#tracks .xaxislayer-above")).to_contain_text("2015")
    expect(tab.locator("#tracks .xaxislayer-above")).not_to_contain_text("2020")
    tab.check_access()

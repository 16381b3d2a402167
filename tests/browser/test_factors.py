import re

from playwright.sync_api import expect


def test_a_series_is_found_on_the_map_and_shown_below(visit):
    tab = visit("/factors").settle()
    expect(tab.locator("#factors-names")).to_contain_text("Energy")
    assert len(tab.figure("factors-plot")["data"]) == 7
    tab.click("#factors-series")
    tab.keyboard.type("Utilities 11")
    tab.get_by_text("UTI11 ·").click()
    tab.click("#factors-series")
    expect(tab.locator(".dash-dropdown-options input:checked")).to_be_focused()
    tab.keyboard.type("uti12")
    tab.keyboard.press("Enter")
    expect(tab.page).to_have_url(re.compile("series=UTI12"))
    expect(tab.locator("#factors-plot .annotation-text")).to_have_text(["UTI12"])
    tab.click("#factors-series")
    expect(tab.locator(".dash-dropdown-options input:checked")).to_be_focused()
    tab.keyboard.type("uti12")
    tab.keyboard.press("Enter")
    expect(tab.locator(".dash-dropdown-content")).to_have_count(0)
    expect(tab.locator("#factors-series")).to_contain_text("UTI12")
    tab.locator("#factors-one-stats").scroll_into_view_if_needed()
    expect(tab.locator("#factors-one-stats")).to_contain_text("UTI12")
    tab.locator("#factors-plot").scroll_into_view_if_needed()
    point = tab.locator("#factors-plot .point").first.bounding_box()
    tab.mouse.move(point["x"] + 4, point["y"] + 4, steps=3)
    tab.locator("#factors-plot .hoverlayer > g").first.wait_for(state="attached")
    tab.mouse.down()
    tab.mouse.up()
    expect(tab.page).not_to_have_url(re.compile("series=UTI12"))
    tab.locator("#factors-after").scroll_into_view_if_needed()
    expect(tab.locator("#factors-after-title")).to_contain_text("After removing 6 factors")
    tab.get_by_text("What is each factor made of").click()
    cards = tab.locator("#factor-cards .card")
    expect(cards).to_have_count(4)
    tab.settle().check_access()
    tab.get_by_text("As they are").click(force=True)
    cards.first.scroll_into_view_if_needed()
    expect(cards.nth(1)).to_contain_text("Energy against Financials")
    tab.get_by_text("How do the factors differ").click()
    tab.get_by_text("First and last").click()
    expect(tab.locator("#factors-changes")).to_contain_text("From 6 factors to 6")
    expect(tab.locator("#factors-changes th").nth(4)).to_contain_text("to 2023-12-29")


def test_the_saved_map_has_a_name_of_its_own_and_a_readable_title(visit):
    tab = visit("/factors?p=3")
    expect(tab.locator("#count-note")).to_contain_text("Your choice")
    tab.click("#factors-plot .export button")
    with tab.expect_download() as saved:
        tab.get_by_role("button", name="SVG").click()
    assert saved.value.suggested_filename.endswith("_factors-plot.svg")
    assert "variance. Your choice" in saved.value.path().read_text("utf-8")

import re

from playwright.sync_api import expect


def test_a_series_is_found_on_the_map_and_shown_below(visit):
    tab = visit("/factors")
    expect(tab.locator("#factors-names")).to_contain_text("Energy")
    assert len(tab.figure("factors-plot")["data"]) == 7
    search = tab.locator("#factors-series")
    # Enter comes before the list has been filtered, and may come before it has the focus.
    for typed, found in (("utilities 11", "UTI11"), ("uti12", "UTI12"), ("uti12", "UTI12")):
        tab.click(search)
        tab.locator(".dash-dropdown-search").wait_for()
        tab.keyboard.type(f"{typed}\n")
        expect(tab.locator(".dash-dropdown-content")).to_have_count(0)
        expect(search).to_contain_text(found)
        expect(tab.locator("#factors-plot .annotation-text")).to_have_text([found])
    expect(tab.page).to_have_url(re.compile("series=UTI12"))
    tab.show("#factors-one-stats")
    expect(tab.locator("#factors-one-stats")).to_contain_text("UTI12")
    tab.click(tab.locator("#factors-plot .point").first, force=True)
    expect(search).not_to_contain_text("UTI12")
    tab.show("#factors-after")
    expect(tab.locator("#factors-after-title")).to_contain_text("After removing 6 factors")
    tab.click(tab.get_by_text("What is each factor made of"))
    tab.show("#factor-cards")
    cards = tab.locator("#factor-cards .card")
    expect(cards).to_have_count(4)
    tab.check_access()
    tab.click(tab.get_by_role("radio", name="As they are"))
    tab.show(cards.first)
    expect(cards.nth(1)).to_contain_text("Energy against Financials")
    tab.click(tab.get_by_text("How do the factors differ"))
    tab.click(tab.get_by_text("First and last"))
    tab.show("#factors-compare .answer")
    expect(tab.locator("#factors-changes")).to_contain_text("From 6 factors to 6")
    expect(tab.locator("#factors-changes th").nth(4)).to_contain_text("to 2023-12-29")


def test_the_saved_map_has_a_name_of_its_own_and_a_readable_title(visit):
    tab = visit("/factors?p=3")
    expect(tab.locator("#count-note")).to_contain_text("Your choice")
    tab.click("#factors-plot .export button")
    saved = tab.download(tab.get_by_role("button", name="SVG"))
    assert saved.suggested_filename.endswith("_factors-plot.svg")
    assert "variance. Your choice" in saved.path().read_text("utf-8")

import re

from playwright.sync_api import expect


def test_every_lesson_is_live_and_fits_a_projector(visit):
    tab = visit("/learn").settle()
    tab.get_by_text("Present").click()
    expect(tab.locator("header")).to_be_hidden()
    for number in range(1, 8):
        expect(tab.locator("h1")).to_contain_text(f"{number}. ")
        expect(tab.locator(".formula mjx-container svg").first).to_be_visible()
        assert tab.locator("[data-mml-node=merror]").count() == 0
        slider = tab.locator(".field.slider > label").first.get_attribute("for")
        assert tab.drag(slider, "lesson-plot", 8) >= 8, number
        assert tab.evaluate("document.documentElement.scrollHeight") <= 720, number
        tab.keyboard.press("PageDown" if number < 7 else "Escape")
    expect(tab.locator("header")).to_be_visible()
    assert "/learn/misreading?" in tab.url


def test_the_puzzle_reveals_and_resets(visit):
    tab = visit("/learn/fit?p=3").settle()
    tab.get_by_text("Show", exact=True).click(force=True)
    expect(tab.locator("#lesson-stats")).to_contain_text("The truth")
    tab.get_by_text("New puzzle").click()
    expect(tab.locator("#lesson-stats")).not_to_contain_text("The truth")
    expect(tab.page).to_have_url(re.compile("seed=1&p=0"))

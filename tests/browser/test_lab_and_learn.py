import re

import pandas as pd
from playwright.sync_api import expect


def test_one_draw(visit):
    tab = visit("/lab?draws=2").settle()
    expect(tab.locator("#answers")).to_contain_text("Spectral distance4 ✓")
    assert tab.drag("lab-rho", "draw-spectrum", 15) >= 15
    assert tab.drag("lab-n_series", "draw-spectrum", 6) >= 6
    tab.get_by_text("Cross-correlated", exact=True).first.click()
    expect(tab.locator("#answers")).to_contain_text(re.compile(r"Spectral distance\d+ ✗"))
    tab.get_by_text("Draw again").click()
    expect(tab.locator("#draw-link")).to_have_attribute("href", re.compile("_1&"))
    tab.click("#draw-link")
    expect(tab.locator("#dataset")).to_contain_text("Lab draw")
    expect(tab.locator("#slider-c-hint")).to_have_text("N = 150 series, T = 300 rows")


def test_experiments_fill_in_and_export(visit):
    tab = visit("/lab?draws=2").settle()
    assert [t["name"] for t in tab.figure("slot-0-plot")["data"]][-2:] == [
        "Spectral distance",
        "The paper",
    ]
    tab.get_by_text("Error against noise").click(force=True)
    expect(tab.locator("#experiment-status")).to_have_text("All 32 draws are done.")
    expect(tab.locator(".panels > div:visible")).to_have_count(2)
    with tab.expect_download() as download:
        tab.get_by_text("Results (CSV)").click()
    assert pd.read_csv(download.value.path())["draws"].eq(2).all()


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

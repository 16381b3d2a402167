"""What is around every page."""

import re

import pandas as pd
from playwright.sync_api import expect

SMALL = "/?data=draw_60_120_3_0.5_0.5_0.0_6_0_0.3_1"


def test_the_theme_follows_the_system_until_it_is_chosen(visit):
    tab = visit("/nowhere", color_scheme="dark")
    expect(tab.locator("body")).to_have_css("background-color", "rgb(15, 19, 26)")
    tab.click("#theme")
    tab.reload()
    expect(tab.locator("body")).to_have_css("background-color", "rgb(244, 245, 248)")


def test_a_link_to_the_open_page_starts_afresh_and_back_returns_to_the_view(visit):
    tab = visit(f"/?v=1&{SMALL[2:]}")
    p = tab.locator("#slider-p [role=slider]")
    for key, value in (("Home", "0"), ("End", "20")):
        tab.press(p, key)
        expect(p).to_have_attribute("aria-valuenow", value)
        tab.click(tab.locator("header nav").get_by_text("Explorer"))
        expect(p).to_have_attribute("aria-valuenow", "3")
        expect(tab.page).to_have_url(re.compile("&p=3&"))
    for value in ("20", "0"):
        tab.go_back()
        expect(p).to_have_attribute("aria-valuenow", value)


def test_every_page_fits_a_phone_whatever_the_names(store, visit, prices_file, tmp_path):
    prices = pd.read_csv(prices_file, index_col=0, parse_dates=True).add_suffix("W" * 200)
    market, named = prices.iloc[:, 3].to_frame("V" * 200), tmp_path / f"{'M' * 200}.csv"
    # A copy but for one price, which the reader keeps and the page warns of.
    prices["C" * 200] = prices.iloc[:, 5].where(prices.index > "2008-01-01", 49)
    prices.to_csv(named)
    tab = visit(f"/?data={store(named, market=market)}&p=2", size=(360, 740))
    names = tab.locator("header nav a").all_inner_texts()
    for name in [*names[1:], names[0]]:
        tab.go(name)
        if name == "Rolling":
            expect(tab.locator("#rolling-stats")).to_contain_text("VVV")
            expect(tab.locator("#rolling-notes")).to_contain_text("CCC")
        tab.wait_for_function("document.documentElement.scrollWidth <= 360")
        assert tab.inner_text("#problem") == ""
    tab.evaluate(f"history.go(-{len(names)})")
    expect(tab.locator("#slider-p [role=slider]")).to_have_attribute("aria-valuenow", "2")

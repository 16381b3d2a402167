"""What is around every page."""

import re
from dataclasses import replace

from playwright.sync_api import expect

from factorscope.core import read_panel
from factorscope.core._store import LOCAL_OWNER, datasets

SMALL = "/?data=draw_60_120_3_0.5_0.5_0.0_6_0_0.3_1"


def test_the_theme_follows_the_system_until_it_is_chosen(visit):
    tab = visit("/nowhere", color_scheme="dark")
    expect(tab.locator("body")).to_have_css("background-color", "rgb(15, 19, 26)")
    tab.click("#theme")
    tab.reload()
    expect(tab.locator("body")).to_have_css("background-color", "rgb(244, 245, 248)")


def test_a_link_to_the_open_page_starts_afresh_and_back_returns_to_the_view(visit):
    tab = visit(f"/?v=1&{SMALL[2:]}").settle()
    p = tab.locator("#slider-p [role=slider]")
    for key, value in (("Home", "0"), ("End", "20")):
        tab.figure("spectrum")
        p.press(key)
        expect(p).to_have_attribute("aria-valuenow", value)
        tab.locator("header nav").get_by_text("Explorer").click()
        expect(p).to_have_attribute("aria-valuenow", "3")
        expect(tab.page).to_have_url(re.compile("&p=3&"))
    for value in ("20", "0"):
        tab.go_back()
        expect(p).to_have_attribute("aria-valuenow", value)


def test_every_page_fits_a_phone_whatever_the_names(visit, site, prices_file, monkeypatch):
    monkeypatch.setenv("FACTORSCOPE_HOME", str(site.log.parent / "home"))
    dataset = read_panel(prices_file)
    returns = dataset.returns.rename(columns=lambda name: name + "W" * 200)
    market = returns.iloc[:, :1].cumsum() + 10
    long = replace(dataset, name="W" * 100, returns=returns, market=market)
    id = datasets.save(long, LOCAL_OWNER)
    tab = visit(f"/?data={id}&p=2", viewport={"width": 360, "height": 740}).settle()
    names = tab.locator("header nav a").all_inner_texts()
    for name in [*names[1:], names[0]]:
        tab.locator("header nav").get_by_text(name).click()
        tab.locator(f"main[class^=page-{name.lower()}]").wait_for()
        tab.wait_for_function("location.search.split('&').length > 1")
        tab.wait_for_function("!document.querySelector('[aria-busy=true]')")
        if name in ("Rolling", "Explorer"):
            tab.locator("main .trace").first.wait_for(state="attached")
        tab.wait_for_function("document.documentElement.scrollWidth <= 360")
        assert tab.inner_text("#problem") == ""
    tab.evaluate(f"history.go(-{len(names)})")
    expect(tab.locator("#slider-p [role=slider]")).to_have_attribute("aria-valuenow", "2")
    datasets.delete(id, LOCAL_OWNER)

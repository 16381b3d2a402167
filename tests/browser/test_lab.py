import re

import pandas as pd
from playwright.sync_api import expect


def test_one_draw(visit):
    tab = visit("/lab?draws=2&repeats=1&factors=none&shape=100x100&n_weak=3")
    expect(tab.locator("#answers")).to_contain_text("Spectral distance4 ✓")
    assert tab.drag("lab-rho", "draw-spectrum", 4) >= 4
    assert tab.drag("lab-n_series", "draw-spectrum", 3) >= 3

    tab.press("#lab-p [role=slider]", "Home")
    expect(tab.locator("#lab-n_weak [role=slider]")).to_have_attribute("aria-valuenow", "0")
    tab.click(tab.get_by_role("button", name="Weak factors"))
    expect(tab.locator("#lab-n_weak [role=slider]")).to_have_attribute("aria-valuenow", "3")

    tab.click(tab.get_by_role("button", name="Shared noise", exact=True))
    expect(tab.locator("#answers")).to_contain_text(re.compile(r"Spectral distance\d+ ✗"))
    expect(tab.locator("#answers")).to_contain_text("shared noise")
    tab.click(tab.get_by_text("Draw again"))
    expect(tab.locator("#draw-link")).to_have_attribute("href", re.compile("_1&"))
    tab.click("#draw-link")
    expect(tab.locator("#dataset")).to_contain_text("Lab draw")
    expect(tab.locator("#slider-c-hint")).to_have_text("N = 150 series, T = 300 rows")


def test_experiments_fill_in_and_export(visit):
    tab = visit("/lab?draws=2&repeats=1&factors=none&shape=100x100&preset=noise")
    tab.click("#comparison-run")
    expect(tab.locator("#comparison-status")).to_have_text("All 9 draws are done.")
    volatile = tab.locator(".shares tr", has_text="Shared volatility").locator("td")
    # The robust count, then the edge test.
    expect(volatile.nth(2)).to_have_text("100%")
    expect(volatile.nth(4)).to_have_text("0%")

    tab.click("#experiment-run")
    expect(tab.locator("#experiment-status")).to_have_text("All 32 draws are done.")
    expect(tab.locator(".panels > div:visible")).to_have_count(2)
    download = tab.download(tab.get_by_text("Results (CSV)"))
    assert pd.read_csv(download.path())["draws"].eq(2).all()
    tab.check_access()

    tab.click(tab.get_by_role("radio", name="Count and memory"))
    expect(tab.locator(".panels > div:visible")).to_have_count(8)
    tab.wait_for_function(
        """document.querySelector("#slot-0-plot .js-plotly-plot")?.data?.slice(-2)
            .map((trace) => trace.name).join() === "Spectral distance,Yeo and Papanicolaou" """
    )

import re

import pandas as pd
from playwright.sync_api import expect


def test_weights_are_private_until_shared_and_outlast_a_reload(visit):
    tab = visit("/risk?window=60&hold=60&start=2023-04&from=2011&to=2011&sectors=Energy")
    expect(tab.locator("h1")).to_contain_text("Risk over the next month")
    expect(tab.locator("#risk-verdict")).to_contain_text("earlier forecasts")
    expect(tab.locator("#risk-verdict")).to_be_in_viewport(ratio=1)
    expect(tab.get_by_text("not investment advice").first).to_be_in_viewport()
    held = tab.figure("risk-series")["data"][0]["y"][0]
    book = {"name": "book.csv", "mimeType": "text/csv", "buffer": f"{held},3\nZürich,7".encode()}
    tab.set_input_files("#risk-file input", book)
    expect(tab.locator("#risk-weights-notes")).to_contain_text("Zürich (70.0%)")
    tab.reload()
    expect(tab.locator("#risk-weights-notes")).to_contain_text("Zürich (70.0%)")
    expect(tab.locator("#risk-series .ytick")).to_have_text([re.compile(held)])
    assert "rich" not in tab.url
    tab.click("#risk-share label")
    tab.wait_for_function("location.search.includes('weights=')")
    other = visit("/risk?" + tab.url.partition("?")[2])
    expect(other.locator("#risk-held")).to_have_value(f"{held},3\nZürich,7")
    other.click("#risk-share label")
    other.wait_for_function("!location.search.includes('weights=')")
    other.reload()
    expect(other.locator("#risk-held")).to_have_value(f"{held},3\nZürich,7")


def test_the_comparison_has_five_rows_and_the_matrix_downloads(visit):
    tab = visit("/risk?window=60&hold=60&start=2023-04&from=2010&to=2010&n=40")
    expect(tab.locator("#risk-status")).to_contain_text("All 3 refits")
    expect(tab.locator("#risk-answer")).to_contain_text("gave the least risk")
    expect(tab.locator("table.ranking tbody tr:visible")).to_have_count(5)
    tab.click("#risk-all label")
    expect(tab.locator("table.ranking tbody tr").nth(10)).to_be_visible()
    download = tab.download("#risk-matrix-csv")
    assert download.suggested_filename == "simulated-market_2010-01-04_2010-12-31_covariance.csv"
    assert pd.read_csv(download.path(), index_col=0).shape == (40, 40)
    expect(tab.locator("#risk-matrix-words")).to_contain_text("40 series")
    assert [t["name"] for t in tab.figure("risk-eigenvalues")["data"]] == ["Sample", "Cleaned"]
    tab.check_access()
    tab.set_viewport_size({"width": 390, "height": 800})
    tab.wait_for_function("document.documentElement.scrollWidth <= 390")
    tab.wait_for_function("document.querySelector('table.ranking').offsetWidth < 390")

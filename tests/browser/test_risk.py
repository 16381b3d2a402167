import pandas as pd
from playwright.sync_api import expect


def test_the_answer_is_on_the_first_screen_and_the_matrix_downloads(visit):
    tab = visit("/risk?window=60&hold=60&start=2023-04").settle()
    expect(tab.locator("#risk-status")).to_contain_text("All 3 refits")
    expect(tab.locator("h1")).to_contain_text("gave the least risk")
    expect(tab.locator("table.ranking")).to_be_in_viewport(ratio=1)
    expect(tab.get_by_text("not investment advice")).to_be_in_viewport()
    with tab.expect_download() as download:
        tab.click("#risk-matrix-csv")
    assert (
        download.value.suggested_filename == "simulated-market_2021-09-13_2023-12-29_covariance.csv"
    )
    assert pd.read_csv(download.value.path(), index_col=0).shape == (300, 300)
    assert [t["name"] for t in tab.figure("risk-eigenvalues")["data"]] == ["Sample", "Cleaned"]
    tab.settle().check_access()
    tab.set_viewport_size({"width": 390, "height": 800})
    tab.wait_for_function("document.documentElement.scrollWidth <= 390")
    assert tab.locator("table.ranking").bounding_box()["width"] < 390

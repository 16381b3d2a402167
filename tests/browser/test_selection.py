"""One selection, chosen once, gives the library's numbers on every page and in every file."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import factorscope as fs

pytestmark = pytest.mark.filterwarnings("ignore::factorscope.core.FitWarning")


def table(tab, button, span):
    file = tab.download(f"#{button}")
    assert file.suggested_filename.startswith(f"panel_financials_{span}_")
    return pd.read_csv(file.path(), index_col=0)


def go(tab, name, words, step=100):
    link = tab.locator("header nav").get_by_role("link", name=name)
    expect(link).to_have_attribute("href", re.compile("sectors=Financials"))
    tab.go(name, rolling=f"step={step}")
    expect(tab.locator("#selection")).to_have_text(words)


def test_financials_in_the_crisis_on_four_pages(visit, serve, tmp_path):
    returns = fs.simulate_panel(50, 1000, p=3, seed=2) / 100
    returns = returns.set_axis(pd.bdate_range("2006-01-02", periods=1000))
    returns.to_csv(tmp_path / "panel.csv")
    sectors = pd.Series(["Financials", "Energy"] * 25, returns.columns, name="sector")
    sectors.rename_axis("ticker").to_csv(tmp_path / "sectors.csv")
    history = returns.loc[:, sectors == "Financials"]
    window = history.loc["2007-07":"2008-12"]
    best, own = fs.fit(window), fs.fit(window, p=6)
    words = f"25 series (Financials), 2007-07-02 to 2008-12-31, {len(window)} rows."
    period, whole = "2007-07-02_2008-12-31", "2006-01-02_2009-10-30"

    tab = visit("/", serve(tmp_path / "panel.csv", "--sectors", tmp_path / "sectors.csv"))
    for name, text in (("From", "2007-07"), ("To", "2008-12")):
        tab.fill(tab.get_by_role("textbox", name=name, exact=True), text)
        tab.keyboard.press("Enter")
    tab.click("#explorer-choose-sectors")
    tab.click(tab.get_by_role("option", name="Financials"))
    tab.keyboard.press("Escape")
    expect(tab.locator("#selection")).to_have_text(words)
    title = f"{best.p} factors explain {best.variance_explained:.0%} of the variance"
    expect(tab.locator("#count")).to_have_text(title)
    expect(tab.locator("#fit-sentence")).to_contain_text(f"b̂ = {best.b:.2f}")
    go(tab, "Factors", words)
    expect(tab.locator("#count")).to_have_text(title)

    tab.go_back()
    tab.fill("#slider-p input:visible", "6")
    title = f"6 factors explain {own.variance_explained:.0%} of the variance"
    expect(tab.locator("#count")).to_have_text(title)
    expect(tab.locator("#fit-check")).to_contain_text("Your p = 6")
    tab.click(tab.get_by_role("button", name="Name these factors"))
    expect(tab.locator("#fit-names")).to_contain_text("and 2 more")
    for name in ("residuals", "factors", "loadings"):
        found = table(tab, f"explorer-{name}", period)
        np.testing.assert_allclose(found, getattr(own, name), atol=1e-9)
    report = tab.download("#explorer-report").path().read_text("utf-8")
    assert f"<h1>{title}" in report and "25 series (Financials)" in report
    go(tab, "Factors", words)
    tab.reload()
    expect(tab.locator("#count")).to_have_text(title)
    expect(tab.locator("#count-note")).to_contain_text(f"p̂ = {best.p}")

    go(tab, "Rolling", words, step=200)
    tab.fill("#rolling-step", "100")
    tab.keyboard.press("Enter")
    expect(tab.locator("#rolling-status")).to_contain_text("All 7 windows")
    expect(tab.locator("#moment-text")).to_contain_text(f"b̂ = {own.b:.2f}")
    shade = tab.figure("timeline")["layout"]["shapes"][-1]
    assert (shade["x0"], shade["x1"]) == ("2007-07-02", "2008-12-31")
    found, expected = table(tab, "rolling-csv", whole), fs.rolling(history, step=100)
    np.testing.assert_allclose(found[["p", "b"]], expected[["p", "b"]])

    go(tab, "Risk", words)
    np.testing.assert_allclose(table(tab, "risk-matrix-csv", period), fs.clean_covariance(window))
    expect(tab.locator("#risk-status")).to_contain_text("are done")
    assert len(table(tab, "risk-csv", whole)) > 3

    go(tab, "Rolling", words)
    expect(tab.locator("#rolling-status")).to_contain_text("All 7 windows")
    expect(tab.locator("#timeline .trace:has(.point)").first.locator(".point")).to_have_count(7)
    area = tab.show(tab.locator("#timeline .nsewdrag").first).bounding_box()
    tab.mouse.move(area["x"] + 0.7 * area["width"], area["y"] + 20)
    tab.mouse.down()
    tab.mouse.move(area["x"] + 0.9 * area["width"], area["y"] + 20, steps=4)
    tab.mouse.up()
    expect(tab.locator("#selection")).to_have_text(
        re.compile(r"25 series.*2009-0[12].* 2009-0[78]")
    )
    assert tab.inner_text("#problem") == ""


def test_a_click_masks_a_move_and_the_switch_uses_every_series(store, visit, tmp_path):
    prices = 100 * (1 + fs.simulate_panel(20, 200, p=2, seed=1) / 200).cumprod()
    prices = prices.set_axis(pd.bdate_range("2020-01-01", periods=200))
    prices.loc[["2020-03-02", "2020-06-01"], "X1"] *= 2
    prices.iloc[:60, 4] = np.nan
    prices.rename(columns={"X7": "Société Générale"}).to_csv(tmp_path / "prices.csv")
    tab = visit(f"/?data={store(tmp_path / 'prices.csv')}")
    tab.click(tab.get_by_text("Look at them"))
    tab.show("#explorer-flags-plot")
    tab.click(tab.locator("#explorer-flags-plot .point").first, force=True)
    expect(tab.locator("#explorer-flags-boxes input").first).to_be_checked()
    tab.click(tab.get_by_text("Use all 20"))
    expect(tab.locator("#fit-sentence")).to_contain_text("62 values were missing")
    tab.wait_for_url(re.compile("gaps=use.*mask=X1%402020-03-02"))
    tab.reload()
    expect(tab.locator("#flags-words")).to_contain_text("Masked 1 flagged move in X1, as gaps.")
    tab.click(tab.get_by_text("Use all 20"))
    expect(tab.locator("#selection")).to_contain_text("19 series")
    expect(tab.page).not_to_have_url(re.compile("gaps="))

    tab.click(tab.locator(".menu > summary", has_text="Series"))
    tab.click("#explorer-choose-drop")
    tab.get_by_role("option", name="X2", exact=True).wait_for()
    tab.keyboard.type("societe\nx1\nx1\n")
    expect(tab.locator("#selection")).to_contain_text("Left out: Société Générale, X1;")

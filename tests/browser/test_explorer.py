import re

from playwright.sync_api import expect


def thumb(tab, name):
    return tab.locator(f"#slider-{name} [role=slider]")


def test_it_opens_fitted_and_redraws_during_a_drag(visit):
    tab = visit("/").settle()
    expect(tab.locator("#fit-title")).to_contain_text("6 factors")
    expect(tab.locator("#dataset .badge")).to_have_text("simulated")
    expect(tab.locator("#verdict")).to_contain_text("own memory")
    expect(tab.locator("#goodness")).to_contain_text("of 99 panels")
    expect(tab.locator("#spectrum .legend")).to_contain_text("By chance")
    for name, least in (("p", 15), ("b", 15), ("c", 6), ("row", 6)):
        assert tab.drag(f"slider-{name}", "spectrum", least) >= least, name


def test_the_surface_and_the_button_move_the_sliders_and_the_link_holds_them(visit):
    tab = visit("/").settle()
    best = tab.inner_text("#divergence-law")
    tab.click_plot("surface", 0.8, 0.5)
    expect(thumb(tab, "p")).to_have_attribute("aria-valuenow", "10")
    expect(tab.locator("#divergence-law")).not_to_have_text(best)
    tab.locator("#explorer-xscale").get_by_text("Log").click(force=True)
    expect(tab.page).to_have_url(re.compile("p=10&.*xscale=log"))
    copy = visit(tab.url).settle()
    assert copy.inner_text("#divergence-law") == tab.settle().inner_text("#divergence-law")
    assert copy.figure("spectrum")["layout"]["yaxis"]["title"]["text"] == "Density per decade"
    tab.click("#best-fit")
    expect(tab.locator("#divergence-law")).to_have_text(best)
    thumb(tab, "p").press("ArrowLeft")
    expect(tab.page).to_have_url(re.compile("p=5&"))


def test_a_bad_value_gets_a_message_that_goes_when_it_is_mended(visit):
    tab = visit("/?c=3").settle()
    for value, message in (("9999", re.compile("from 0 to 50")), ("8", "")):
        tab.fill("#explorer-max_factors", value)
        tab.press("#explorer-max_factors", "Enter")
        expect(tab.locator("#problem")).to_have_text(message)
    expect(thumb(tab, "p")).to_have_attribute("aria-valuemax", "8")


def test_noise_models_are_compared_and_chosen(visit):
    tab = visit("/?c=3&max_factors=7").settle()
    tab.get_by_text("Fit every model").click()
    expect(tab.locator("#models-status")).to_have_text("All 6 models are done.")
    tab.locator("#models tr", has_text="ARMA").get_by_role("button").click()
    expect(tab.locator("#fit-sentence")).to_contain_text("ARMA(1,1)")
    expect(tab.locator("#law-parameter")).to_contain_text("theta")


def test_the_report_draws_by_itself(visit, tmp_path):
    tab = visit("/").settle()
    with tab.expect_download() as download:
        tab.get_by_text("Report (HTML)").click()
    download.value.save_as(tmp_path / "report.html")
    report = visit((tmp_path / "report.html").as_uri(), offline=True)
    expect(report.locator(".js-plotly-plot .cartesianlayer")).to_have_count(7)
    expect(report.locator("main")).to_contain_text("simulated data")


def test_the_theme_follows_the_system_until_it_is_chosen(visit):
    tab = visit("/learn", color_scheme="dark").settle()
    expect(tab.locator("body")).to_have_css("background-color", "rgb(15, 19, 26)")
    tab.click("#theme")
    tab.reload()
    expect(tab.locator("body")).to_have_css("background-color", "rgb(244, 245, 248)")


def test_every_page_fits_a_phone_and_back_returns_to_the_view(visit):
    tab = visit("/?p=2", viewport={"width": 360, "height": 740}).settle()
    for name in ("Rolling", "Factors", "Lab", "Learn", "Data"):
        tab.locator("header nav").get_by_text(name).click()
        drawn = tab.locator(f"main[class^=page-{name.lower()}] :is(.trace, .heatmaplayer image)")
        drawn.first.wait_for(state="attached")
        assert tab.evaluate("document.documentElement.scrollWidth") <= 360, name
        assert tab.inner_text("#problem") == ""
        if name == "Rolling":
            tab.locator("#rolling-cancel").click()
    tab.evaluate("history.go(-5)")
    expect(thumb(tab, "p")).to_have_attribute("aria-valuenow", "2")


def test_a_typed_value_is_the_one_that_is_drawn(visit):
    tab = visit("/?c=3").settle()
    for name, typed, used in (("p", "30", "20"), ("b", "0.337", "0.34"), ("p", "", None)):
        box = tab.locator(f"#slider-{name} input:visible")
        box.fill("")
        box.press_sequentially(typed)
        tab.click("h1")
        used = used or box.input_value() or "20"
        expect(tab.page).to_have_url(re.compile(f"&{name}={used}&"))
        expect(box).to_have_value(used)

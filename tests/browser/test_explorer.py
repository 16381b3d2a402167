import re

import pytest
from playwright.sync_api import expect

# A small draw, on which everything is quick.
SMALL = "/?data=draw_60_120_3_0.5_0.5_0.0_6_0_0.3_1"


def thumb(tab, name):
    return tab.locator(f"#slider-{name} [role=slider]")


def unfold(tab, title):
    if not tab.locator("#specialist[open]").count():
        tab.click(tab.get_by_text("For specialists"))
    tab.click(tab.locator("#specialist details summary", has_text=title))
    tab.show(tab.locator("#specialist details", has_text=title).locator(".answer"))


def callbacks(tab):
    asked = []
    tab.on("request", lambda r: asked.append(r.post_data_json["output"]) if r.post_data else None)
    return asked


def test_it_opens_fitted_on_one_screen_and_redraws_during_a_drag(visit):
    tab = visit("/")
    expect(tab.locator("#fit-title")).to_contain_text("6 factors")
    expect(tab.locator("#fit-check")).to_contain_text("p̂ = 6 holds up")
    expect(tab.locator("#fit-names")).to_contain_text("All series together")
    expect(tab.locator("#dataset .badge")).to_have_text("simulated")
    expect(tab.locator(".stage").first).to_be_in_viewport(ratio=1)
    assert tab.locator(".js-plotly-plot").count() == 1
    assert "Spikes" not in tab.locator("#spectrum .legend").text_content()
    for name in ("c", "row"):
        assert tab.drag(f"slider-{name}", "spectrum", 6) >= 6, name
    # The scene follows the release.
    before = tab.inner_text("#divergence-law")
    tab.press(thumb(tab, "b"), "End")
    expect(tab.locator("#divergence-law")).not_to_have_text(before)


def test_p_and_b_need_no_server_and_the_rest_resumes_when_it_is_back(visit):
    tab = visit(SMALL)
    asked, best = callbacks(tab), tab.inner_text("#divergence-law")
    tab.context.set_offline(True)
    for name in "pb":
        assert tab.drag(f"slider-{name}", "spectrum", 12) >= 12, name
    tab.click("#best-fit")
    expect(tab.locator("#divergence-law")).to_have_text(best)
    assert (asked, tab.inner_text("#problem")) == ([], "")
    tab.press(thumb(tab, "c"), "End")
    expect(tab.locator("#problem")).to_contain_text("does not answer")
    tab.context.set_offline(False)
    expect(tab.locator("#slider-c-hint")).to_have_text("N = 60 series, T = 20 rows")
    expect(tab.locator("#problem")).to_have_text("")
    tab.settle()
    visit.complaints.clear()


def test_p_moves_by_frames_while_the_scene_is_late(visit, until):
    tab, held = visit(SMALL), []
    tab.route(
        re.compile("_dash-update-component"),
        lambda asked: (
            held.append(asked)
            if "explorer-scene-asked" in asked.request.post_data
            else asked.continue_()
        ),
    )
    place = tab.locator("#slider-c").bounding_box()
    tab.press(thumb(tab, "c"), "End")
    expect(tab.locator("#slider-c-hint")).to_have_text("N = 60 series, T = 20 rows")
    expect(tab.locator("#window-notes")).not_to_be_empty()
    assert tab.locator("#slider-c").bounding_box() == place
    tab.page.press("#slider-p [role=slider]", "Home")
    expect(tab.locator("#spectrum")).to_have_attribute("data-drawn-at", re.compile("^p = 0,"))
    early = tab.page.inner_text("#divergence-mp")
    until(lambda: tab.wait_for_timeout(50) or held)
    held.pop().continue_()
    assert float(tab.inner_text("#divergence-mp")) == pytest.approx(float(early), abs=2e-5)


def test_each_question_is_computed_when_opened_and_its_plots_move_the_sliders(visit):
    tab = visit(SMALL)
    best = tab.inner_text("#divergence-law")
    assert tab.text_content("#bootstrap-status") == "Starting…"
    tab.click(tab.get_by_text("See the evidence"))
    tab.click_plot("held-out", 0.5, 0.3)
    expect(thumb(tab, "p")).to_have_attribute("aria-valuenow", "6")
    assert tab.figure("held-out")["data"][-1]["x"] == [6, 6]
    unfold(tab, "What is b̂?")
    expect(tab.locator("#verdict")).to_contain_text("own memory")
    unfold(tab, "Does the law fit?")
    expect(tab.locator("#goodness")).to_contain_text("of 99 panels")
    unfold(tab, "How was the fit found?")
    tab.click_plot("surface", 0.8, 0.5)
    expect(thumb(tab, "p")).to_have_attribute("aria-valuenow", "10")
    expect(tab.locator("#divergence-law")).not_to_have_text(best)
    tab.click(tab.locator("#explorer-xscale").get_by_text("Log"), force=True)
    expect(tab.page).to_have_url(re.compile("p=10&.*xscale=log"))
    copy = visit(tab.url, color_scheme="dark")
    assert copy.inner_text("#divergence-law") == tab.inner_text("#divergence-law")
    assert copy.figure("spectrum")["layout"]["yaxis"]["title"]["text"] == "Density per decade"
    copy.check_access()
    tab.click("#best-fit")
    expect(tab.locator("#divergence-law")).to_have_text(best)
    expect(tab.locator("#spectrum .legend")).to_contain_text("By chance")
    tab.press(thumb(tab, "p"), "ArrowLeft")
    expect(tab.page).to_have_url(re.compile("p=2&"))
    tab.check_access()


def test_a_click_counts_though_a_redraw_has_just_hovered(visit):
    tab = visit(SMALL)
    tab.click(tab.get_by_text("See the evidence"))
    late = "() => Plotly.Fx.hover(document.querySelector('#held-out .js-plotly-plot'), {xval: 1})"
    tab.evaluate(f"""addEventListener("mousedown", () => {{
        addEventListener("pointerup", {late}, true);
        for (const end = Date.now() + 60; Date.now() < end; );
    }}, true)""")
    tab.click_plot("held-out", 0.5, 0.3)
    expect(thumb(tab, "p")).to_have_attribute("aria-valuenow", "6")


def test_another_p_is_named_by_a_click(visit):
    tab = visit(SMALL)
    for key, last in (("ArrowRight", "%"), ("ArrowRight", "and 1 more")):
        tab.press(thumb(tab, "p"), key)
        tab.click(tab.get_by_role("button", name="Name these factors"))
        expect(tab.locator("#fit-names span")).to_have_text(re.compile(f"Leading .*{last}$"))
        expect(tab.locator("#fit-names")).to_be_focused()
    tab.press(thumb(tab, "p"), "ArrowLeft")
    assert re.fullmatch("Leading .*%", tab.inner_text("#fit-names span"))


def test_an_own_p_outlasts_a_fit_that_agrees_with_it(visit):
    tab = visit(SMALL)
    tab.press(thumb(tab, "p"), "ArrowLeft")
    for cap, best in (("2", 2), ("8", 3)):
        tab.fill("#explorer-max_factors", cap)
        tab.press("#explorer-max_factors", "Enter")
        expect(tab.locator("#best-fit")).to_contain_text(f"p = {best}")
        assert thumb(tab.settle(), "p").get_attribute("aria-valuenow") == "2"


def test_a_bad_cap_gets_a_message(visit):
    tab = visit(SMALL)
    for value, message in (("9999", re.compile("from 0 to 50")), ("8", "")):
        tab.fill("#explorer-max_factors", value)
        tab.press("#explorer-max_factors", "Enter")
        expect(tab.locator("#problem")).to_have_text(message)
    expect(thumb(tab, "p")).to_have_attribute("aria-valuemax", "8")


def test_the_advice_under_a_cap_of_0_is_one_click(visit):
    tab = visit(f"{SMALL}&max_factors=0")
    tab.click(tab.get_by_role("button", name="Set p to 3"))
    expect(tab.locator("#count")).to_contain_text("3 factors explain")


def test_noise_models_are_compared_and_chosen(visit):
    tab = visit(f"{SMALL}&max_factors=4")
    unfold(tab, "richer noise")
    tab.click(tab.get_by_text("Fit every model"))
    expect(tab.locator("#models-status")).to_have_text("All 6 models are done.")
    tab.click(tab.locator("#models tr", has_text="ARMA").get_by_role("button"))
    expect(tab.locator("#fit-sentence")).to_contain_text("ARMA(1,1)")
    expect(tab.locator("#law-parameter")).to_contain_text("theta")


def test_the_report_draws_and_moves_by_itself(visit, tmp_path):
    tab = visit(f"{SMALL}&end=110")
    best = tab.inner_text("#divergence-law")
    tab.download(tab.get_by_text("Report (HTML)")).save_as(tmp_path / "report.html")
    report = visit((tmp_path / "report.html").as_uri(), offline=True)
    expect(report.locator(".js-plotly-plot .cartesianlayer")).to_have_count(7)
    expect(report.locator("main")).to_contain_text("simulated data")
    expect(report.locator("main")).to_contain_text("p̂ = 3 holds up")
    expect(report.locator("#divergence-law")).to_have_text(best)
    for name in "pb":
        before = report.figure("spectrum")
        report.press(f"#slider-{name}", "ArrowLeft")
        tab.press(thumb(tab, name), "ArrowLeft")
        expect(tab.locator("#divergence-law")).to_have_text(report.inner_text("#divergence-law"))
        assert before["data"] != report.figure("spectrum")["data"] == tab.figure("spectrum")["data"]
    report.click("#best-fit")
    expect(report.locator("#divergence-law")).to_have_text(best)
    report.check_access()
    report.click("#scree .export button")
    download = report.download(report.get_by_role("button", name="PNG"))
    assert re.fullmatch(r"simulated-.*_110_scree\.png", download.suggested_filename)

"""A slider's box, its handle, the plot and the link say the same, whatever is typed."""

import re

import pytest
from playwright.sync_api import expect

SMALL = "/?data=draw_60_120_3_0.5_0.5_0.0_6_0_0.3_1"


def box(tab, id):
    return tab.locator(f"#{id} input:visible")


def enter(tab, id, text, how):
    tab.show(box(tab, id)).select_text()
    if how == "paste":
        tab.evaluate("text => navigator.clipboard.writeText(text)", text)
        tab.keyboard.press("ControlOrMeta+v")
    else:
        tab.keyboard.press("Delete")
        tab.keyboard.type(text)
        tab.keyboard.press(how)


def check(tab, id, value, word=""):
    expect(box(tab, id)).to_have_value(value)
    expect(tab.locator(f"#{id} [role=slider]")).to_have_attribute("aria-valuenow", value)
    expect(tab.page).to_have_url(re.compile(f"&{id.rpartition('-')[2]}={value}(&|$)"))
    expect(tab.locator(f".field:has(> #{id}) > [role=status]")).to_have_text(word)


def test_typed_and_pasted_values_are_used_or_corrected_with_a_word(visit):
    tab = visit(SMALL)
    for id, text, how, value, word in (
        ("slider-p", "25", "Enter", "20", "20 is the most"),
        ("slider-p", "7", "Tab", "7", ""),
        ("slider-p", "", "Enter", "7", "Not a number: still 7"),
        ("slider-p", "-3", "Tab", "0", "0 is the least"),
        ("slider-p", " 12\n", "paste", "12", ""),
        ("slider-p", "1,000", "paste", "20", "20 is the most"),
        ("slider-p", "many", "paste", "20", "Not a number: still 20"),
        ("slider-b", "0.337", "Enter", "0.34", "Rounded to 0.34"),
        ("slider-b", "0,25", "Enter", "0.25", ""),
        ("slider-b", "−0.3", "paste", "0", "0 is the least"),
        ("slider-b", "0,6", "paste", "0.6", ""),
    ):
        enter(tab, id, text, how)
        check(tab, id, value, word)
    # The same link, opened afresh, draws the same.
    afresh = visit(tab.url).inner_text("#divergence-law")
    expect(tab.locator("#divergence-law")).to_have_text(afresh)
    enter(tab, "slider-c", "99", "Enter")
    expect(box(tab, "slider-c")).to_have_value("3")
    expect(tab.locator("#slider-c-hint")).to_contain_text("T = 20 rows")


def test_a_click_right_after_typing_wins(visit):
    tab = visit(SMALL)
    best = tab.inner_text("#divergence-law")
    for text in ("5", "25", "", "5.5"):
        tab.fill(box(tab, "slider-p"), text)
        tab.page.click("#best-fit")
        expect(box(tab.settle(), "slider-p")).to_have_value("3")
        expect(tab.locator("#slider-p [role=slider]")).to_have_attribute("aria-valuenow", "3")
        expect(tab.locator("#divergence-law")).to_have_text(best)


def test_b_is_drawn_during_a_drag_and_linked_however_the_drag_ends(visit):
    tab = visit(SMALL)
    touch = tab.context.new_cdp_session(tab.page)
    for share, value, end in ((1.1, "0.95", "touchEnd"), (-0.1, "0", "touchCancel")):
        before = tab.inner_text("#divergence-law")
        track = tab.locator("#slider-b .dash-slider-root").bounding_box()
        handle = tab.locator("#slider-b [role=slider]").bounding_box()
        places = handle["x"] + 8, track["x"] + share * track["width"]
        for kind, x in zip(("touchStart", "touchMove"), places, strict=True):
            at = {"x": x, "y": handle["y"] + 8}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [at]})
        expect(box(tab, "slider-b")).to_have_value(value)
        expect(tab.locator("#divergence-law")).not_to_have_text(before)
        touch.send("Input.dispatchTouchEvent", {"type": end, "touchPoints": []})
        check(tab, "slider-b", value)


def test_a_number_may_start_below_the_range(visit):
    tab = visit("/lab?draws=2&repeats=1&factors=none&shape=100x100&n_series=50")
    enter(tab, "lab-n_obs", "252", "Enter")
    check(tab, "lab-n_obs", "250", "Rounded to 250")
    expect(tab.locator("#draw-link")).to_have_attribute("href", re.compile("_50_250_"))


def test_a_clicker_works_wherever_the_focus_is_and_however_fast(visit):
    tab = visit("/learn/noise?present=on")
    tab.fill(tab.locator(".slider input:visible").first, "99")
    for key in ("Enter", "PageDown", "PageDown", "PageDown"):
        tab.keyboard.press(key)
    expect(tab.locator("h1")).to_contain_text("8. ")
    for _ in range(8):
        tab.keyboard.press("PageDown")
    expect(tab.locator("h1")).to_contain_text("14. ")
    enter(tab, "through-time-years", "7", "Enter")
    tab.press("#through-time-years [role=slider]", "PageDown")
    check(tab, "through-time-years", "7")
    tab.press(box(tab, "through-time-years"), "Escape")
    expect(tab.locator("header")).to_be_visible()
    check(tab, "through-time-years", "7")


@pytest.mark.parametrize("link", [SMALL, "/learn/misreading", "/lab?draws=2&repeats=1"])
def test_on_a_phone_the_plot_is_in_view_with_each_slider(visit, link):
    tab = visit(link, size=(390, 664))
    plot = tab.locator(".stage .js-plotly-plot").first
    expect(plot.locator(".bars")).to_be_visible()
    for handle in tab.locator(".stage [role=slider]:visible").all():
        handle.evaluate("handle => handle.scrollIntoView({block: 'end'})")
        tab.settle()
        expect(plot).to_be_in_viewport(ratio=0.95)
        handle.hover(trial=True)

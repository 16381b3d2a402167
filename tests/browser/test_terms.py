from playwright.sync_api import expect


def test_a_term_opens_by_hover_and_keyboard_and_escape_closes_it(visit):
    tab = visit("/learn/solutions", color_scheme="dark")
    tip, term = tab.locator("#term-tip"), tab.locator(".term").first
    term.hover()
    expect(tip).to_contain_text(term.get_attribute("data-meaning"))
    tab.check_access()
    tab.keyboard.press("Escape")
    expect(tip).to_be_hidden()
    below = tab.locator(".term:visible").last
    below.focus()
    expect(tip).to_be_in_viewport(ratio=1)
    expect(tip).to_be_visible()
    tab.keyboard.press("Escape")
    expect(tip).to_be_hidden()


def test_a_tap_opens_a_term_within_a_phones_screen(visit):
    tab = visit("/learn/noise", size=(340, 500), has_touch=True)
    terms = tab.locator(".term:visible").all()[:6]
    assert len(terms) > 3
    for term in terms:
        tab.show(term).tap()
        expect(tab.locator("#term-tip strong")).to_have_text(term.get_attribute("data-term"))
        box = tab.locator("#term-tip").bounding_box()
        assert 0 <= box["x"] <= 340 - box["width"] and 0 <= box["y"] <= 500 - box["height"]
        tab.locator("h1").tap(position={"x": 2, "y": 2})
        expect(tab.locator("#term-tip")).to_be_hidden()

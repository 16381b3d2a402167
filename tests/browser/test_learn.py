import re

from playwright.sync_api import expect

from factorscope.app._lessons.course import LESSONS

FITS_A_PROJECTOR = "document.documentElement.scrollHeight <= 720"


def test_every_lesson_is_live_and_fits_a_projector(visit):
    tab = visit("/learn")
    tab.check_access()
    tab.click(tab.get_by_text("Present"))
    expect(tab.locator("header")).to_be_hidden()
    for number, lesson in enumerate(LESSONS, 1):
        expect(tab.locator("h1")).to_contain_text(f"{number}. ")
        expect(tab.locator(".formula math")).to_be_visible()
        dial, asked = lesson.controls[0], []
        tab.settle().on("request", lambda request, asked=asked: asked.append(request.url))
        assert tab.drag(f"{lesson.slug}-{dial.name}", "lesson-plot", 4) >= 4, number
        assert any("_dash-update" in url for url in asked) == dial.on_server, number
        answer = tab.locator(".ask details p")
        expect(answer).to_be_hidden()
        tab.press(tab.get_by_text("Reveal", exact=True), "Enter")
        expect(answer).to_have_text(lesson.question.answer)
        tab.wait_for_function(FITS_A_PROJECTOR)
        tab.keyboard.press("PageDown" if number < len(LESSONS) else "Escape")
    expect(tab.locator("header")).to_be_visible()
    assert "/learn/through-time?" in tab.url


def test_the_puzzle_reveals_and_resets(visit):
    tab = visit("/learn/fit?p=3")
    tab.click(tab.get_by_role("radio", name="Show"))
    expect(tab.locator("#lesson-stats")).to_contain_text("The truth")
    tab.click(tab.get_by_text("New puzzle"))
    expect(tab.locator("#lesson-stats")).not_to_contain_text("The truth")
    expect(tab.page).to_have_url(re.compile(r"p=0&.*seed=1"))


def test_the_lessons_work_from_one_file(visit, tmp_path):
    tab = visit("/learn/mean-field")
    with tab.expect_download(timeout=300_000) as download:
        tab.click(tab.get_by_text("All lessons as one file"))
    path = tmp_path / download.value.suggested_filename
    download.value.save_as(path)
    assert path.name == "lessons.html" and path.stat().st_size < 10_000_000

    tab = visit(path.as_uri(), offline=True)
    tab.check_access()
    tab.click(tab.get_by_label("Export this plot"))
    download = tab.download(tab.get_by_role("button", name="SVG"))
    assert download.suggested_filename.startswith("simulated-1-")
    tab.click(tab.get_by_text("Present"))
    stats = tab.locator("#lesson-stats")
    for number in range(1, len(LESSONS) + 1):
        expect(tab.locator("h1")).to_contain_text(f"{number}. ")
        expect(tab.locator(".formula math")).to_be_visible()
        assert "\\" not in tab.locator(".formula").inner_text()
        for slider in tab.locator("input[type=range]").all():
            before = stats.text_content()
            slider.press("Home" if int(slider.input_value()) else "End")
            expect(stats).not_to_have_text(before)
        if number == 11:
            tab.click(tab.get_by_text("Small panel", exact=True))
            expect(tab.locator("output[for=slider-n]")).to_have_text("12")
            before = stats.text_content()
            tab.click(tab.get_by_text("Draw again", exact=True))
            expect(stats).not_to_have_text(before)
        if number == 12:
            tab.get_by_label("Show").check()
            expect(stats).to_contain_text("the truth is")
        tab.press(tab.get_by_text("Reveal", exact=True), "Enter")
        tab.wait_for_function(FITS_A_PROJECTOR)
        tab.keyboard.press("PageDown")
    tab.keyboard.press("Escape")
    tab.click(tab.get_by_label("Switch between light and dark"))
    expect(tab.locator("html")).to_have_attribute("data-theme", "dark")
    tab.click(tab.get_by_role("link", name="Worksheet with solutions"))
    tab.locator(".solution .term").first.focus()
    expect(tab.locator("#term-tip")).to_be_visible()
    tab.check_access()
    tab.emulate_media(media="print")
    expect(tab.locator(".contents")).to_be_hidden()
    expect(tab.locator("body")).to_have_css("color", "rgb(25, 32, 44)")

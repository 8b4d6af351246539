"""Every built deck as a room would see it, and the controls as a lecturer would use them."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect
from the_book import OUTLINE, ROOT

HERE = Path(__file__).parent
DECKS = [chapter.name for chapter in OUTLINE.values() if chapter.deck.exists()]
# This deck has one of everything.
SAMPLE = "svr.html"


def go_to(page, selector):
    """Show the first slide that has such an element, and return that slide."""
    slide = page.locator(f"section:has({selector})").first
    slide.evaluate("slide => Reveal.slide(Reveal.getIndices(slide).h, 0, -1)")
    return slide


def place(page):
    return page.evaluate("Reveal.getIndices().h")


def test_every_chapter_has_a_deck():
    assert list(OUTLINE) == DECKS


def test_the_index_leads_to_every_deck(present):
    page = present("index.html")
    links = page.locator("li > a").evaluate_all("links => links.map(a => a.getAttribute('href'))")
    assert links == [f"{name}.html" for name in DECKS]


@pytest.mark.parametrize("name", DECKS)
def test_a_deck_is_fit_to_show(present, name):
    page = present(f"{name}.html")
    notes = page.locator("section > .notes").all_text_contents()
    assert page.title().startswith(f"{OUTLINE[name].number}. ")
    assert 15 <= len(notes) <= 25
    assert all(len(note.split()) >= 10 for note in notes)
    assert page.locator(".poll .answer").count() >= 1
    chapter = (ROOT / "_build" / "html" / f"{OUTLINE[name].page}.html").read_text("utf-8")
    simulated = "simulated-banner" in chapter
    assert page.locator("footer .simulated").count() == simulated * len(notes)
    assert page.evaluate((HERE / "faults.js").read_text("utf-8")) == []
    for figure in page.locator(".body:has(.explorable)").all():
        assert figure.evaluate((HERE / "moves.js").read_text("utf-8"))


def test_an_answer_waits_for_the_next_key(present):
    page = present(SAMPLE)
    slide = go_to(page, ".poll")
    expect(slide.locator(".answer")).to_be_visible()
    expect(slide.locator(".reason")).to_be_hidden()
    page.keyboard.press("Space")
    expect(slide.locator(".reason")).to_be_visible()


def test_the_keys_still_turn_the_slides_after_a_slider_has_been_used(present):
    page = present(SAMPLE)
    slider = go_to(page, ".explorable").locator("input").first
    start = place(page)
    expect(slider).to_be_visible()
    value = slider.input_value()
    slider.press("ArrowRight")
    assert slider.input_value() != value and place(page) == start
    slider.press("PageDown")
    assert place(page) == start + 1
    page.keyboard.press("PageUp")
    slider.click()
    expect(slider).not_to_be_focused()
    page.keyboard.press("ArrowRight")
    assert place(page) == start + 1


def test_a_swipe_turns_the_slide_on_a_phone_unless_it_drags_a_slider(present):
    page = present(SAMPLE, viewport={"width": 375, "height": 700}, has_touch=True, is_mobile=True)
    touch = page.context.new_cdp_session(page)

    def swipe_left(element):
        box = element.bounding_box()
        x, y = box["x"] + box["width"] - 5, box["y"] + box["height"] / 2
        for kind, shift in ("touchStart", 0), ("touchMove", 30), ("touchMove", 70):
            points = [{"x": x - shift, "y": y}]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    slide = go_to(page, ".explorable")
    start = place(page)
    expect(slide.locator("input").first).to_be_visible()
    swipe_left(slide.locator("input").first)
    assert place(page) == start
    swipe_left(slide.locator("h2"))
    assert place(page) == start + 1


def test_the_speakers_view_has_the_notes_and_moves_the_rooms_slider(present):
    page = present(SAMPLE)
    room = go_to(page, ".explorable").locator("input").first
    # Playwright pauses the page as a pop-up opens, and Chromium then drops that frame's resize
    # event, which is what draws the figure. With no debugger attached, the event arrives.
    expect(room).to_be_visible()
    assert room.input_value() != room.get_attribute("max")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    view = opened.value
    expect(view.locator(".speaker-controls-notes")).to_contain_text("caption", timeout=20_000)
    slider = view.frame_locator("#current-slide iframe").locator("section.present input").first
    slider.wait_for()
    slider.press("End")
    expect(room).to_have_value(slider.get_attribute("max"))


def test_printing_gives_a_page_for_each_slide(present):
    page = present(SAMPLE)
    count = page.locator("section").count()
    page.add_init_script("window.print = () => { window.printed = true; }")
    with page.expect_navigation():
        page.keyboard.press("Control+p")
    page.wait_for_function("window.printed")
    pdf = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", pdf)) == count
    page.emulate_media(media="print")
    expect(page.locator(".explorable-still")).to_be_visible()

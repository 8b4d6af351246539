"""Every page on a phone, in headless Chromium. ``python tasks.py test`` builds the book first."""

import re
from pathlib import Path
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect
from the_book import CHAPTERS, OUTLINE, PAGES

PHONE = {"width": 390, "height": 844}
MOST_BYTES = 4_000_000
FIGURE_FAULTS = Path(__file__).with_name("figure_faults.js").read_text("utf-8")
OPEN_THE_FOLDS = """async () => {
    const shut = 'toggle-hidden';
    document.querySelectorAll(`.${shut}`).forEach(box => box.classList.remove(shut));
    document.querySelectorAll('article details').forEach(box => box.open = true);
    for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
}"""
# Any box at all, so that a new kind cannot be cut off unnoticed.
CUT_AND_UNMARKED = """() => [...document.querySelectorAll('article *')]
    .filter(box => box.matches('div, pre, p, table, mjx-container'))
    .filter(box => box.scrollWidth > box.clientWidth + 2 && box.clientWidth > 1)
    .filter(box => getComputedStyle(box).overflowX !== 'visible')
    .filter(box => getComputedStyle(box).maskImage === 'none' || !(box.matches('pre')
        || box.nextElementSibling?.textContent.startsWith('Scroll sideways')))
    .map(box => box.className + box.textContent.slice(0, 60))"""
LETTERS = "math => [...math.querySelectorAll('mjx-c')].map(letter => letter.className)"


def on_a_phone(open_page, name):
    page = open_page(without=["explorables"])  # Those have tests of their own, on a phone too.
    page.set_viewport_size(PHONE)
    page.goto(f"{name}.html")
    page.wait_for_selector("html[data-fitting]", timeout=30_000)
    page.evaluate(OPEN_THE_FOLDS)
    return page


@pytest.mark.parametrize("name", PAGES)
def test_page(open_page, name):
    page = on_a_phone(open_page, name)
    formulas = page.locator("article .math").count()
    expect(page.locator("article .math:has(mjx-container)")).to_have_count(formulas)
    assert page.locator("mjx-merror").all_inner_texts() == []
    cut_off = page.locator("article div.math mjx-c").evaluate_all(
        """letters => letters.filter(letter => letter.checkVisibility() && letter
            .getBoundingClientRect().right < letter.closest('div.math').getBoundingClientRect().left
        ).length"""
    )
    assert cut_off == 0, "the start of a formula is out of sight"
    for formula in page.locator(".fit-broken").all():
        whole, broken = (each.evaluate(LETTERS) for each in formula.locator("mjx-math").all())
        assert broken == whole
    assert page.evaluate(CUT_AND_UNMARKED) == []
    for image in page.locator("article img").all():
        assert " " in image.get_attribute("alt"), "a figure has no alt text"
    stills = page.locator("article img:not(.explorable-still)").all()
    assert [fault for image in stills for fault in image.evaluate(FIGURE_FAULTS)] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert not re.search(r"\{(eval|term|define|doc|[Cc]hapters?|number|cite:.)\}|\$", prose(page))


def prose(page):
    return page.locator("article").evaluate(
        """article => {
            const copy = article.cloneNode(true);
            copy.querySelectorAll('pre, code, style, script').forEach(element => element.remove());
            return copy.textContent;
        }"""
    )


def test_small_type_and_an_unmarked_box_would_be_noticed(open_page):
    page = on_a_phone(open_page, OUTLINE["travel-time"].page)
    page.add_style_tag(content="picture img { max-width: 250px !important }")
    assert " px" in page.locator("picture img").first.evaluate(FIGURE_FAULTS)[0]
    page.add_style_tag(content=".more-to-come { mask-image: none !important }")
    assert page.evaluate(CUT_AND_UNMARKED)


def test_a_broken_formula_fits_and_is_whole_again_in_a_wide_window(open_page):
    page = on_a_phone(open_page, OUTLINE["dual"].page)
    assert page.locator(".fit-broken:not(.scrolls)").count() >= 3
    page.set_viewport_size({"width": 1400, "height": 900})
    expect(page.locator(".fit-broken, .scroll-note")).to_have_count(0)
    expect(page.locator("mjx-math.broken").first).to_be_hidden()


def test_a_table_of_words_becomes_cards_that_name_each_column(open_page):
    page = on_a_phone(open_page, "book/reference/teachers")
    table = page.locator(".fit-cards").first
    headings = table.locator("thead th").all_text_contents()
    assert len(headings) > 2
    assert table.locator("tbody tr").first.locator(".cell-label").all_inner_texts() == headings[1:]


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda chapter: chapter.name)
def test_a_chapter_is_light_on_opening(open_page, site, html, chapter):
    page = open_page("desktop")  # It shows more of the page than a phone, and larger pictures.
    fetched = set()
    page.on("request", lambda request: fetched.add(request.url))
    page.goto(f"{chapter.page}.html")
    page.wait_for_selector("html[data-fitting]", timeout=30_000)
    names = {unquote(url.removeprefix(site).split("?")[0]) for url in fetched}
    assert "_static/vega.js" in names
    assert sum((html / name).stat().st_size for name in names) <= MOST_BYTES


@pytest.mark.parametrize("device", ["desktop", "phone"])
def test_a_figure_enlarges_and_closes(visit, device):
    page = visit(f"{OUTLINE['travel-time'].page}.html", device)
    figure, large = page.locator("picture img").first, page.locator("dialog.enlarged img")
    figure.tap() if device == "phone" else figure.click()
    expect(large).to_be_visible()
    assert large.bounding_box()["width"] > 1.3 * figure.bounding_box()["width"]
    assert large.get_attribute("src").endswith(".svg" if device == "phone" else ".png")
    page.get_by_role("button", name="Close", exact=True).click()
    expect(large).to_be_hidden()
    page.locator("button.enlarge").first.press("Enter")
    expect(large).to_be_visible()
    page.keyboard.press("Escape")
    expect(large).to_be_hidden()

"""Every control of the theme is pressed, at both widths, and has its effect."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect
from the_book import OUTLINE

CHAPTERS = [chapter.page for chapter in OUTLINE.values()]
CHAPTER = OUTLINE["travel-time"].page

# The controls outside the text. A test below presses each.
SKIP = ".skip-link a"
BACK_TO_TOP = "#pst-back-to-top"
MENU = ".primary-toggle"
TITLE = ".navbar-brand"
MENU_LINK = ".bd-links a"
EXPANDER = ".bd-links summary"
CONTENTS = ".secondary-toggle"
CONTENTS_LINK = ".page-toc a"
SEARCH = ".search-button__button"
SEARCH_BOX = "#pst-search-dialog input"
COLOUR = ".theme-switch-button"
DOWNLOADS = ".dropdown-download-buttons > button"
SOURCE = ".btn-download-source-button"
PRINT = ".btn-download-pdf-button"
FULL_SCREEN = ".btn-fullscreen-button"
PREVIOUS = ".left-prev"
NEXT = ".right-next"
PRESSED = [
    *(SKIP, BACK_TO_TOP, MENU, TITLE, MENU_LINK, EXPANDER, CONTENTS, CONTENTS_LINK, SEARCH),
    *(SEARCH_BOX, COLOUR, DOWNLOADS, SOURCE, PRINT, FULL_SCREEN, PREVIOUS, NEXT),
]


class Reader:
    """A tab with a chapter open, worked by a mouse or by a finger."""

    def __init__(self, page, on_phone):
        self.page = page
        self.on_phone = on_phone

    def press(self, control):
        if isinstance(control, str):
            control = self.page.locator(control).filter(visible=True)
        if self.on_phone:
            control.tap()
        else:
            control.click()

    def open_menu(self):
        if self.on_phone:
            self.press(MENU)

    def expect_page(self, name):
        expect(self.page).to_have_url(re.compile(f"/{name}.html"))


@pytest.fixture(params=["desktop", "phone"])
def new_reader(request, open_page):
    """A reader whose tab is still empty."""
    permissions = ["clipboard-read", "clipboard-write"]
    page = open_page(
        request.param,
        without=["formulas", "explorables"],
        permissions=permissions,
        reduced_motion="reduce",
    )
    return Reader(page, on_phone=request.param == "phone")


@pytest.fixture
def reader(new_reader):
    new_reader.page.goto(f"{CHAPTER}.html")
    return new_reader


def test_no_control_is_left_unpressed(reader):
    controls = reader.page.locator("a[href], button, input, select, summary, label, [onclick]")
    unpressed = controls.evaluate_all(
        """(controls, pressed) => controls
            .filter(control => !control.closest('article, .onlyprint, .enlarged'))
            .filter(control => !control.matches(pressed))
            .map(control => control.outerHTML)""",
        ", ".join(PRESSED),
    )
    assert unpressed == []


def test_menu_opens_closes_and_leads_to_a_chapter(reader):
    link = reader.page.locator(MENU_LINK).and_(reader.page.locator("[href='svr.html']")).first
    if reader.on_phone:
        expect(link).not_to_be_in_viewport()
        reader.press(MENU)
        expect(link).to_be_in_viewport(ratio=1)
        reader.page.touchscreen.tap(365, 400)
    else:
        expect(link).to_be_in_viewport(ratio=1)
        reader.press(MENU)
    expect(link).not_to_be_in_viewport()
    reader.press(MENU)
    reader.press(link)
    reader.expect_page("svr/svr")


def test_title_leads_to_the_front_page(reader):
    reader.open_menu()
    reader.press(TITLE)
    reader.expect_page("book/index")


def test_menu_expanders(reader):
    reader.open_menu()
    sections = reader.page.locator(".bd-links details").all()
    assert sections
    for section in sections:
        link = section.locator("a").first
        expect(link).to_be_hidden()
        reader.press(section.locator(".toctree-toggle"))
        expect(link).to_be_visible()
        reader.press(section.locator(".toctree-toggle"))
        expect(link).to_be_hidden()


def test_contents_lead_to_a_section(reader):
    link = reader.page.locator(CONTENTS_LINK).filter(has_text=re.compile("^Exercises$"))
    heading = reader.page.locator("#exercises > h2")
    expect(heading).not_to_be_in_viewport()
    if reader.on_phone:
        expect(link).not_to_be_in_viewport()
        reader.press(CONTENTS)
    reader.press(link)
    expect(heading).to_be_in_viewport()
    # Nothing may be left lying over the section.
    heading.click(trial=True, timeout=5000)


def test_there_is_one_search_and_it_finds_a_chapter(reader):
    expect(reader.page.locator(f"{SEARCH}, [type=search]").filter(visible=True)).to_have_count(1)
    reader.press(SEARCH)
    expect(reader.page.locator(SEARCH_BOX)).to_be_focused()
    reader.page.keyboard.type("support vector\n")
    reader.press(reader.page.locator("#search-results a[href*='svr/svr.html']").first)
    reader.expect_page("svr/svr")


def test_colour_mode(reader):
    grounds = {}
    for _ in range(3):
        reader.press(COLOUR)
        mode = reader.page.locator("html").get_attribute("data-mode")
        grounds[mode] = reader.page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert grounds["dark"] != grounds["light"] == grounds["auto"]


@pytest.mark.parametrize("from_disk", [False, True])
def test_the_source_and_the_notebook_are_saved(new_reader, html, from_disk):
    page = new_reader.page
    page.goto((html / f"{CHAPTER}.html").as_uri() if from_disk else f"{CHAPTER}.html")
    expect(page.locator(SOURCE)).to_be_hidden()
    new_reader.press(DOWNLOADS)
    files = {
        SOURCE: html / "_sources" / f"{CHAPTER}.md",
        ".notebook-download a": html / "notebooks" / OUTLINE["travel-time"].notebook,
    }
    for link, file in files.items():
        with page.expect_download() as download:
            new_reader.press(link)
        assert download.value.suggested_filename == file.name
        assert Path(download.value.path()).read_text("utf-8") == file.read_text("utf-8")
    new_reader.expect_page(CHAPTER)


def test_the_icons_are_drawn_by_their_font(reader):
    icon = reader.page.locator(f"{DOWNLOADS} i")
    assert icon.bounding_box()["width"] > 8
    is_loaded = "font => font.family.includes('Awesome') && font.status == 'loaded'"
    reader.page.wait_for_function(f"[...document.fonts].some({is_loaded})")


def test_print(reader):
    reader.page.evaluate("addEventListener('beforeprint', () => document.title = 'Printing')")
    reader.press(DOWNLOADS)
    reader.press(PRINT)
    expect(reader.page).to_have_title("Printing")


def test_full_screen(reader):
    reader.press(FULL_SCREEN)
    expect(reader.page.locator(":fullscreen")).to_have_count(1)
    reader.press(FULL_SCREEN)
    expect(reader.page.locator(":fullscreen")).to_have_count(0)


def test_back_to_top(reader):
    if not reader.on_phone:
        # The theme shows this button only in windows too narrow for the page's contents.
        reader.page.set_viewport_size({"width": 1100, "height": 900})
    # The button appears when the reader turns back.
    for top in (3000, 2500):
        reader.page.evaluate(
            """top => new Promise(done => {
                addEventListener('scroll', done, {once: true});
                scrollTo({top, behavior: 'instant'});
            })""",
            top,
        )
    reader.press(BACK_TO_TOP)
    expect(reader.page.locator("article h1")).to_be_in_viewport()


def test_skip_link(reader):
    reader.page.keyboard.press("Tab")
    expect(reader.page.locator(SKIP)).to_be_in_viewport()
    reader.page.keyboard.press("Enter")
    expect(reader.page.locator("main:target")).to_have_count(1)


def test_next_and_previous(reader):
    reader.press(NEXT)
    reader.expect_page(CHAPTERS[CHAPTERS.index(CHAPTER) + 1])
    reader.press(PREVIOUS)
    reader.expect_page(CHAPTER)


def test_copy_button(reader):
    cell = reader.page.locator(".cell_input .highlight").filter(visible=True).first
    reader.press(cell)
    reader.press(cell.locator(".copybtn"))
    copied = reader.page.evaluate("navigator.clipboard.readText()")
    copied = copied.replace("\r\n", "\n")  # As the clipboard of Windows ends a line.
    assert copied.strip() == cell.locator("pre").inner_text().strip()


@pytest.mark.parametrize(
    ("box", "handle", "inside"),
    [
        ("details.above-input", "summary", ".cell_input"),
        ("details.sd-dropdown", "summary", ".sd-summary-content"),
        (".solution", ".admonition-title", ":scope > section"),
    ],
    ids=["folded code", "drop-down", "solution"],
)
def test_a_box_opens_and_closes(new_reader, html, box, handle, inside):
    kind = box.split(".")[-1]
    pages = [name for name in CHAPTERS if kind in (html / f"{name}.html").read_text("utf-8")]
    new_reader.page.goto(f"{pages[0]}.html")
    box = new_reader.page.locator(box).filter(visible=True).first
    handle, inside = box.locator(handle).first, box.locator(inside).first
    expect(inside).to_be_hidden()
    new_reader.press(handle)
    expect(inside).to_be_visible()
    new_reader.press(handle)
    expect(inside).to_be_hidden()

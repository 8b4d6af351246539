"""The built decks, in headless Chromium. ``python tasks.py slides`` writes them."""

import re
import shutil
from pathlib import Path

import pytest
from browser import ADVICE, find_browser
from playwright.sync_api import sync_playwright

BUILT = Path(__file__).parents[2] / "_build" / "slides"


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """A copy of the decks, far from the book, as on a lecturer's memory stick."""
    if not BUILT.is_dir():
        pytest.skip("the decks have not been built: run python tasks.py slides")
    return shutil.copytree(BUILT, tmp_path_factory.mktemp("elsewhere") / "my slides")


@pytest.fixture(scope="module")
def browser():
    program = find_browser()
    if program is None:
        pytest.skip(f"there is no browser: {ADVICE}")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def present(browser, folder):
    """Open a deck from its file, as ``present("svr.html")``, with Playwright's options.

    The test fails if a window reports an error, or asks for anything outside the folder.
    """
    contexts = []
    problems = []

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def report_error(message):
        if message.type == "error":
            problems.append(f"{message.text} {message.location}")

    def present(address, **options):
        context = browser.new_context(**({"viewport": {"width": 1280, "height": 720}} | options))
        contexts.append(context)
        context.route(re.compile(f"^(?!{re.escape(folder.as_uri())})"), refuse)
        context.on("weberror", lambda error: problems.append(str(error.error)))
        context.on("console", report_error)
        page = context.new_page()
        page.goto(f"{folder.as_uri()}/{address}")
        page.wait_for_function("!window.Reveal || Reveal.isReady()")
        return page

    yield present
    for context in contexts:
        context.close()
    assert problems == []

"""The built book, served to headless Chromium. ``python tasks.py test`` builds it first."""

import functools
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from browser import ADVICE, find_browser
from playwright.sync_api import sync_playwright

HTML = Path(__file__).parents[2] / "_build" / "html"
SLOW_SCRIPTS = {
    "formulas": re.compile(r"/mathjax/"),
    "explorables": re.compile(r"/_static/(vega|explorable)\.js"),
}
DEVICES = {
    "desktop": {"viewport": {"width": 1400, "height": 900}},
    "phone": {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True},
}


class Server(ThreadingHTTPServer):
    # A page opens many connections at once, and Windows refuses those that the queue cannot hold.
    request_queue_size = 64


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def html():
    if not HTML.is_dir():
        pytest.skip("the book has not been built: run python tasks.py book")
    return HTML


@pytest.fixture(scope="session")
def site(html):
    """The book's address. It is below the server's root, as it is on GitHub Pages."""
    server = Server(("127.0.0.1", 0), functools.partial(Quiet, directory=html.parent))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/{html.name}/"
    server.shutdown()
    server.server_close()


def launch(playwright, program):
    """Start Chromium without the address bar's pop-ups, which it loads for every new window."""
    plain = playwright.chromium.launch(executable_path=program)
    command = plain.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"]
    plain.close()
    # Chromium heeds only the last such option, so ours must repeat what Playwright turns off.
    features = re.findall(r"--disable-features=(\S+)", command)
    features += ["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "SpareRendererForSitePerProcess"]
    option = "--disable-features=" + ",".join(features)
    return playwright.chromium.launch(executable_path=program, args=[option])


# Playwright keeps an event loop running while it is open, which would stop nbval's kernels.
@pytest.fixture(scope="module")
def browser():
    program = find_browser()
    if program is None:
        pytest.skip(f"there is no browser: {ADVICE}")
    with sync_playwright() as playwright:
        yield launch(playwright, program)


@pytest.fixture
def open_page(browser, site, html):
    """Open a tab as ``open_page("phone", color_scheme="dark")``, with Playwright's options.

    `without` names the SLOW_SCRIPTS to leave out, which take most of a page's loading time.
    The test fails if the tab reports an error, or asks for anything outside the book.
    """
    contexts = []
    problems = []
    # Playwright matches a pattern by itself, where a function would hold up every request.
    outside = re.compile(f"^(?!{re.escape(site)}|{re.escape(html.as_uri())})")

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def send_nothing(route):
        route.fulfill(content_type="text/javascript")

    def report_error(message):
        if message.type == "error":
            problems.append(f"{message.text} {message.location}")

    def open_page(device="desktop", without=(), **options):
        context = browser.new_context(base_url=site, **(DEVICES[device] | options))
        contexts.append(context)
        context.route(outside, refuse)
        for name in without:
            context.route(SLOW_SCRIPTS[name], send_nothing)
        page = context.new_page()
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", report_error)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture
def visit(open_page, html):
    """Open a page from its file, as ``visit("book/svr/svr.html", "phone")``, with no formulas."""

    def visit(name, device="desktop", **options):
        page = open_page(device, without=["formulas"], reduced_motion="reduce", **options)
        page.goto((html / name).as_uri())
        return page

    return visit


@pytest.fixture
def page(open_page):
    return open_page("desktop")

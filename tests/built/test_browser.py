"""The built book in headless Chromium. ``python tasks.py test`` builds it first."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
PAGES = re.findall(r"book/\S+", (ROOT / "_toc.yml").read_text("utf-8"))
PHONE = {"width": 375, "height": 700}


@pytest.mark.parametrize("name", PAGES)
def test_page(open_page, name):
    page = open_page(without=["explorables"])  # Those have tests of their own, on a phone too.
    page.set_viewport_size(PHONE)
    page.goto(f"{name}.html")
    formulas = page.locator("article .math").count()
    expect(page.locator("article .math:has(mjx-container)")).to_have_count(formulas, timeout=30_000)
    assert page.locator("mjx-merror").all_inner_texts() == []
    cut_off = page.locator("article div.math mjx-c").evaluate_all(
        """letters => letters.filter(letter => letter.getBoundingClientRect().right
            < letter.closest('div.math').getBoundingClientRect().left).length"""
    )
    assert cut_off == 0, "the start of a formula is out of sight"
    for image in page.locator("article img").all():
        assert image.evaluate("image => image.naturalWidth") > 0
        assert " " in image.get_attribute("alt"), "a figure has no alt text"
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert not re.search(r"\{(eval|term|doc|cite:.)\}|\$", prose(page))


def prose(page):
    return page.locator("article").evaluate(
        """article => {
            const copy = article.cloneNode(true);
            copy.querySelectorAll('pre, code, style, script').forEach(element => element.remove());
            return copy.textContent;
        }"""
    )

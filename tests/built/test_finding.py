"""A search and the glossary both lead to the place that teaches a term."""

import re
from urllib.parse import quote

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

DONE = re.compile("Search finished")


def search(page, address, words):
    page.goto(f"{address}search.html?q={quote(words)}")
    expect(page.locator("#search-results")).to_contain_text(DONE, timeout=20_000)
    return page.locator("ul.search > li")


@pytest.mark.parametrize(
    ("words", "heading"),
    [
        ("T-GCN", "Graph networks learn from the neighbours"),
        ("mape", "Four scores"),
        ("LSTM", "Recurrent networks"),
        ("bootstrap", "The bootstrap"),
    ],
)
@pytest.mark.parametrize("from_disk", [False, True])
def test_the_section_that_teaches_it_comes_first(page, site, html, words, heading, from_disk):
    first = search(page, f"{html.as_uri()}/" if from_disk else site, words).first
    expect(first.locator("a")).to_contain_text(f"> {heading}")
    first.locator("a").click()
    expect(page.locator(":target > :is(h2, h3)").first).to_contain_text(heading)
    expect(page.locator(":target > :is(h2, h3)").first).to_be_in_viewport()


@pytest.mark.parametrize("words", ["epsilon", "Lagrange multiplier", "kernel"])
def test_excerpts_show_formulas_and_no_tex(page, site, words):
    results = search(page, site, words)
    excerpts = page.locator("p.context")
    expect(excerpts).to_have_count(results.filter(has_not=page.locator("> span")).count())
    assert page.locator("p.context mjx-container").count() > 0
    assert [text for text in excerpts.all_inner_texts() if re.search(r"\\[(\[a-z]", text)] == []


def test_each_glossary_entry_links_to_a_section_that_uses_the_term(html):
    glossary = html / "book" / "reference" / "glossary.html"
    meanings = BeautifulSoup(glossary.read_text("utf-8"), "html.parser").select("dl.glossary > dd")
    assert len(meanings) > 150
    pages = {}
    for meaning in meanings:
        address, anchor = meaning.select_one(".taught-in a")["href"].split("#")
        if address not in pages:
            text = (glossary.parent / address).read_text("utf-8")
            pages[address] = BeautifulSoup(re.sub(r"(?s)<pre>.*?</pre>", "", text), "html.parser")
        used = {
            link["href"].split("#")[-1] for link in pages[address].find(id=anchor)("a", href=True)
        }
        assert used & {term["id"] for term in meaning.find_previous_siblings("dt", limit=2)}


def test_a_single_letter_of_a_name_brings_up_no_other_pages(page, site, html):
    for link in search(page, site, "T-GCN").locator("> a").all():
        assert "T-GCN" in (html / link.get_attribute("href").split("#")[0]).read_text("utf-8")

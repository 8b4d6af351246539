"""Exercises show their levels, and each check tells the solution from the starter."""

import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from student import LEVELS
from the_book import CHAPTERS

SOURCES = {chapter.page: chapter.source.read_text("utf-8") for chapter in CHAPTERS}
LEVEL = re.compile(rf"^:class:.*\b({'|'.join(LEVELS)})\b", re.MULTILINE)
CALL = re.compile(r"^check(?:_numbers)?\(.*", re.MULTILINE)
LEVELLED = [name for name, source in SOURCES.items() if LEVEL.search(source)]
CHECKED = [name for name, source in SOURCES.items() if CALL.search(source)]


def test_the_book_has_levels_and_checks():
    assert LEVELLED and CHECKED


@pytest.mark.parametrize("name", LEVELLED)
def test_every_exercise_shows_its_level_and_no_starter_shows_a_verdict(html, name):
    page = BeautifulSoup((html / f"{name}.html").read_text("utf-8"), "html.parser")
    shown = [box.select_one(".exercise-level").text for box in page.select("div.exercise")]
    assert shown == [LEVELS[level] for level in LEVEL.findall(SOURCES[name])]
    assert set(shown) == set(LEVELS.values())
    assert "Not yet:" not in page.text
    for fold in page.select(".tag_check summary .collapsed"):
        assert "with its answers" in fold.text


@pytest.mark.parametrize("name", CHECKED)
def test_every_check_fails_the_starter_and_passes_the_solution(html, name):
    notebook = nbformat.read(html.parent / "jupyter_execute" / f"{name}.ipynb", 4)
    verdicts = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            printed = "".join(output.get("text", "") for output in cell.outputs)
            said = re.findall(r"^(Not yet|Passed):", printed, re.MULTILINE)
            tried = "starter" if "check" in cell.metadata.get("tags", []) else "solution"
            calls = CALL.findall(cell.source)
            assert calls or tried == "solution", "a cell with the tag does not call check"
            for call, verdict in zip(calls, said, strict=True):
                verdicts.setdefault(call, []).append((tried, verdict))
    assert verdicts
    for call, found in verdicts.items():
        assert found[0] == ("starter", "Not yet"), call
        assert set(found[1:]) == {("solution", "Passed")}, call

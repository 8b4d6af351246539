"""What the student notebooks hold. ``.ci/run`` also runs them."""

import base64
import re

import jupytext
import nbformat
import pytest
from student import CODE_ANSWER
from the_book import CHAPTERS

SOLUTION = re.compile(r"\{solution-start\}.*?\{solution-end\}", re.DOTALL)
RAW_MYST = re.compile(r"\{[A-Za-z:-]+\}`|(```|:::)\{|^[> ]*(:::|:\w+:|\(\S+\)=)|\.md[)#]", re.M)


class Chapter:
    """A chapter's source, beside the notebook that was made of it."""

    def __init__(self, chapter, html):
        self.folder = chapter.source.parent
        self.source = chapter.source.read_text("utf-8")
        self.page = html / f"{chapter.page}.html"
        self.notebook = nbformat.read(html / "notebooks" / chapter.notebook, as_version=4)
        self.cells = self.notebook.cells
        self.prose = "\n".join(cell.source for cell in self.cells if cell.cell_type == "markdown")
        self.code = [cell.source for cell in self.cells if cell.cell_type == "code"]


@pytest.fixture(scope="module", params=CHAPTERS, ids=lambda chapter: chapter.name)
def chapter(request, html):
    return Chapter(request.param, html)


def test_reads_in_plain_jupyter(chapter):
    nbformat.validate(chapter.notebook)
    assert not RAW_MYST.search(chapter.prose)
    linked = set(re.findall(r"\]\(([^:)]+\.ipynb)\)", chapter.prose))
    assert linked <= {other.notebook for other in CHAPTERS}
    cites = "{cite:" in SOLUTION.sub("", chapter.source)
    assert ("## References" in chapter.prose) == cites


def test_gives_no_solution_away(chapter):
    solutions = SOLUTION.findall(chapter.source)
    assert solutions
    elsewhere = SOLUTION.sub("", chapter.source)
    everything = "\n".join(cell.source for cell in chapter.cells)
    lines = [line.strip() for line in "\n".join(solutions).splitlines()]
    secrets = [line for line in lines if len(line) > 25 and line not in elsewhere]
    assert secrets
    assert [line for line in secrets if line in everything] == []
    assert not any(cell.get("outputs") for cell in chapter.cells)


def test_has_all_the_code_but_the_solutions_and_hidden_checks(chapter):
    cells = jupytext.reads(SOLUTION.sub("{solution}", chapter.source), fmt="md:myst").cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    shown = [cell.source for cell in code if "remove-cell" not in cell.metadata.get("tags", [])]
    added = re.compile(r"^(# Folded code\..*|plot\.use_notebook_sliders\(\))\n", re.MULTILINE)
    first, *rest = chapter.code
    assert first.splitlines()[-1].startswith("check_installation(")
    assert [added.sub("", cell) for cell in rest if cell != CODE_ANSWER] == shown
    assert not any(re.search(r"^\s*assert ", cell, re.MULTILINE) for cell in chapter.code)


def test_every_exercise_has_the_pages_number_and_one_place_for_an_answer(chapter):
    numbers, places = [], []
    for cell in chapter.cells:
        if heading := re.match(r"### (Exercise [\d.]+)", cell.source):
            numbers.append(heading[1])
            places.append(0)
        elif "starter" in cell.metadata.get("tags", []) or "Your answer" in cell.source:
            places[-1] += 1
    page = chapter.page.read_text("utf-8")
    assert numbers == re.findall(r'class="caption-number">(Exercise [\d.]+)', page)
    assert places == [1] * len(re.findall(r"\{exercise(-start)?\}", chapter.source))
    assert len(places) >= 3
    assert "Your answer" not in chapter.prose, "typing on a Markdown cell fires shortcuts"


def test_the_title_has_the_pages_number(chapter):
    number = re.search(r'<h1><span class="section-number">(\d+)\.', chapter.page.read_text("utf-8"))
    assert re.search(r"^# (\d+)\. ", chapter.prose, re.MULTILINE)[1] == number[1]


def test_figures_are_embedded(chapter):
    embedded = []
    for cell in chapter.cells:
        if cell.cell_type == "markdown":
            for address in re.findall(r"!\[[^\]]*\]\((.*?)\)", cell.source):
                [data] = cell.attachments[address.removeprefix("attachment:")].values()
                embedded.append(base64.b64decode(data))
    files = re.findall(r"\{figure\} (\S+)", SOLUTION.sub("", chapter.source))
    assert embedded == [(chapter.folder / file).read_bytes() for file in files]


def test_sliders_are_given_the_arrow_keys(chapter):
    for cell in chapter.code:
        assert ("explorable(" in cell) == ("plot.use_notebook_sliders()" in cell)


def test_quizzes_fold_their_verdicts_away(chapter):
    verdict = r"\*\*(?:Right|Not quite)\.\*\*"
    folded = re.findall(rf"</summary>\s*{verdict}", chapter.prose)
    options = re.findall(r"^[-*] \[[ xX]\]", chapter.source, re.MULTILINE)
    assert len(folded) == len(re.findall(verdict, chapter.prose)) == len(options)

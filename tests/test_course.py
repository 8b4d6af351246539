"""The book as a course: every chapter has its parts, and no path skips a prerequisite."""

import re

import pytest
from the_book import OUTLINE, PAGES, ROOT

CHAPTERS = {chapter.number: chapter.source.read_text("utf-8") for chapter in OUTLINE.values()}
TEACHERS = (ROOT / "book" / "reference" / "teachers.md").read_text("utf-8")


def chapters_in(text):
    """The chapters that a text links to, in order, with "1 to 8" spelt out."""
    role = r"\{(?:[Cc]hapter|number)\}`([^`]+)`"
    numbers = []
    for first, last in re.findall(rf"{role}(?: to {role})?", text):
        numbers += range(OUTLINE[first].number, OUTLINE[last or first].number + 1)
    return numbers


def needs(chapter):
    return set(chapters_in(re.search(r"\*\*You need\*\*(.*?)\*\*", CHAPTERS[chapter], re.S)[1]))


def skipped(path):
    """Each chapter of a path, with the prerequisites that do not come before it."""
    gaps = {chapter: needs(chapter) - set(path[:place]) for place, chapter in enumerate(path)}
    return {chapter: missing for chapter, missing in gaps.items() if missing}


def table_under(heading):
    section = TEACHERS.split(f"# {heading}\n")[1].split("\n#")[0]
    return [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("|")][2:]


def test_a_skipped_or_late_prerequisite_would_be_noticed():
    first, second = chapters_in("{number}`traffic-data` to {number}`baselines`")
    [fourth] = chapters_in("{Chapter}`travel-time`")
    assert OUTLINE["kernels"].number in skipped([first, second, fourth])[fourth]
    assert first in skipped([fourth, first])[fourth]


def test_the_term_takes_its_chapters_in_an_order_that_works():
    path = [n for week in table_under("A term of twelve weeks") for n in chapters_in(week[1])]
    assert len(path) > 12 and path == sorted(path)
    assert skipped(path) == {}


def test_the_workshop():
    path = [n for part in table_under("A two-day workshop") for n in chapters_in(part[1])]
    assert OUTLINE["your-data"].number in path and skipped(path) == {}


@pytest.mark.parametrize("row", table_under("Self-study"), ids=lambda row: row[0].strip())
def test_a_path_for_self_study(row):
    path = chapters_in(row[1])
    assert len(path) > 8 and skipped(path) == {}


@pytest.mark.parametrize(
    "row", table_under("Paths through the book"), ids=lambda row: row[0].strip()
)
def test_a_branch_names_all_that_comes_before_it(row):
    before = set(chapters_in(row[2]))
    while more := set().union(*map(needs, before)) - before:
        before |= more
    assert skipped([*sorted(before), *chapters_in(row[1])]) == {}


@pytest.mark.parametrize("chapter", sorted(CHAPTERS))
def test_a_chapter_has_its_parts(chapter):
    text = CHAPTERS[chapter]
    ending = re.findall(r"^## (.+)", text, re.M)[-4:]
    assert ending == ["Take-away", "Quiz", "Exercises", "Further reading"]
    assert "plot.explorable(" in text
    sources = re.findall(r"^- \{cite:t\}", text.split("## Further reading")[1], re.M)
    assert 3 <= len(sources) <= 5


@pytest.mark.parametrize("chapter", sorted(CHAPTERS))
def test_a_chapter_needs_only_earlier_ones(chapter):
    assert all(needed < chapter for needed in needs(chapter))


def test_a_course_can_skip_the_starred_chapters():
    starred = {n for n, text in CHAPTERS.items() if re.search(r"^# (.+)", text, re.M)[1][-1] == "*"}
    assert starred and skipped(sorted(set(CHAPTERS) - starred)) == {}


def test_the_chapters_together_can_be_read_in_a_term():
    lessons = [text.split("## Quiz")[0] for text in CHAPTERS.values()]
    prose = re.sub(r"(?s)```\{code-cell\}.*?\n```", "", " ".join(lessons))
    assert len(prose.split()) < 95_000


def test_no_chapters_number_is_typed():
    sources = [ROOT / f"{page}.md" for page in PAGES] + [each.deck for each in OUTLINE.values()]
    for source in sources:
        # Further reading names the chapters of other books.
        text = source.read_text("utf-8").split("## Further reading")[0]
        typed = r"(?:[Cc]hapters?|[Ee]xercise|Fig\.)\s+\d.{0,20}"
        assert re.findall(typed, text) == [], source


def test_the_front_page_lists_every_part():
    listed = re.findall(r"\{chapters\}`(.+)`", (ROOT / "book" / "index.md").read_text("utf-8"))
    assert listed == list(dict.fromkeys(chapter.part for chapter in OUTLINE.values()))


def test_each_term_of_the_glossary_is_taught_in_one_place():
    glossary = (ROOT / "book" / "reference" / "glossary.md").read_text("utf-8").split(":sorted:")[1]
    terms = re.findall(r"\n\n(\S.*)", glossary)
    book = " ".join(" ".join((ROOT / f"{page}.md").read_text("utf-8") for page in PAGES).split())
    defined = re.findall(r"\{define\}`(?:[^`<]*<)?([^`>]+)", book)
    assert sorted(map(str.lower, defined)) == sorted(map(str.lower, terms))

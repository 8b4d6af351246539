"""The whole PDF, against the book's sources."""

import re
import unicodedata
from collections import Counter

import pytest
from the_book import OUTLINE, PAGES, ROOT

SOURCES = {name: (ROOT / f"{name}.md").read_text("utf-8") for name in PAGES}
CHAPTERS = {chapter.number: SOURCES[chapter.page] for chapter in OUTLINE.values()}
CELL = re.compile(r"^```\{code-cell\}.*?^```$", re.MULTILINE | re.DOTALL)
QUIZ = re.compile(r"^(`{3,}|:{3,})\{quiz\}(.*?)^\1$", re.MULTILINE | re.DOTALL)
MM = 72 / 25.4


def letters(text):
    """What is left of a text whatever its line breaks, markup and style of quotation marks."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", text).lower())


def headings(source, marks):
    prose = re.sub(r"^```.*?^```$", "", CELL.sub("", source), flags=re.MULTILINE | re.DOTALL)
    return re.findall(rf"^{marks} (.+)", prose, re.MULTILINE)


def lines(page):
    """A page's lines without its running head or number, which is drawn first."""
    first, *rest = page.splitlines()
    return rest if re.search(r"^\d+\b|\b\d+$", first) else [first, *rest]


def starts_a_line(title, page):
    return any(
        letters(title) == letters("".join(lines(page)[start : start + length]))
        for start in range(len(lines(page)))
        for length in (1, 2)
    )


def flattened(outline):
    for item in outline:
        yield from flattened(item) if isinstance(item, list) else [item]


def pointers(pages, source, title):
    """For each numbered title, its own page and the page that is printed beside it."""
    pattern = rf"^{title} (\d+\.\d+)(?:[^\n]*\n){{0,2}}?[^\n]*?{source} on page (\d+)"
    return {
        number: (page, int(other))
        for page, text in pages.items()
        for number, other in re.findall(pattern, text, re.MULTILINE)
    }


@pytest.fixture(scope="module")
def text(pages):
    return "\n".join(line for page in pages.values() for line in lines(page))


@pytest.fixture(scope="module")
def bookmarks(reader):
    return [
        (item.title, reader.get_destination_page_number(item) + 1)
        for item in flattened(reader.outline)
    ]


def test_the_contents_give_the_page_of_every_chapter_and_section(pages, bookmarks):
    first, after = (dict(bookmarks)[title] for title in ("Contents", "Introduction"))
    contents = "\n".join(line for page in range(first, after) for line in lines(pages[page]))
    # Two columns of one entry each are read as one line.
    entries = re.findall(
        r"(.+?) (\d+)(?:$| (?=[A-Z]))", contents.removeprefix("Contents"), re.M | re.S
    )
    listed = [(re.sub(r"^(\d+|Part [IVX]+)\s", "", title.strip()), n) for title, n in entries]
    assert [entry for entry in listed if not starts_a_line(entry[0], pages[int(entry[1])])] == []
    remaining = (letters(title) for title, _ in listed)
    for source in CHAPTERS.values():
        for title in headings(source, "##?"):
            assert letters(title) in remaining, title


def test_every_page_of_the_site_and_its_sections_are_bookmarked_in_order(pages, bookmarks):
    titles = [(re.sub(r"^(\d+|Part [IVX]+)\. ", "", title), page) for title, page in bookmarks]
    assert [entry for entry in titles[2:] if not starts_a_line(entry[0], pages[entry[1]])] == []
    remaining = (letters(title) for title, _ in titles)
    for name in PAGES[1:]:
        for title in headings(SOURCES[name], "##?"):
            assert letters(title) in remaining, title


def test_each_page_bears_its_own_number(pages):
    parts = re.findall(r"caption: (.+)", (ROOT / "_toc.yml").read_text("utf-8"))
    unnumbered = [n for n, page in pages.items() if str(n) not in page.split("\n")[0].split()]
    assert len(unnumbered) == len(["title", "note", *parts])


def test_each_exercise_and_its_solution_at_the_back_point_to_each_other(pages, bookmarks):
    exercises = pointers(pages, "Solution", "Exercise")
    solutions = pointers(pages, "Exercise", "Solution to Exercise")
    assert list(exercises) == [
        f"{chapter}.{count + 1}"
        for chapter, source in CHAPTERS.items()
        for count in range(len(re.findall(r"\{exercise(?:-start)?\}", source)))
    ]
    assert solutions == {number: pair[::-1] for number, pair in exercises.items()}
    assert min(solutions.values())[0] == dict(bookmarks)["Solutions to the exercises"]


def test_each_question_has_the_ticked_answer_at_the_back(pages, text, bookmarks):
    ticked = {
        f"{chapter}.{count}": "abcdefgh"[re.findall(r"^[-*] \[(.)\]", body, re.M).index("x")]
        for chapter, source in CHAPTERS.items()
        for count, (_, body) in enumerate(QUIZ.findall(source), start=1)
    }
    assert dict(re.findall(r"Answer (\d+\.\d+): \((\w)\)", text)) == ticked
    questions = pointers(pages, "Answer", "Question")
    assert pointers(pages, "Question", "Answer") == {n: pair[::-1] for n, pair in questions.items()}
    back = dict(bookmarks)["Answers to the quizzes"]
    assert not any(re.search(r"^Right\. ", pages[page], re.M) for page in range(1, back))


def test_all_shown_code_is_printed_and_no_folded_code(text):
    printed = letters(text)
    for name, source in SOURCES.items():
        for cell in CELL.findall(source):
            code = re.sub(r"\A.*\n(---\n(?s:.*?)\n---\n|(:.*\n)*)", "", cell)
            if not re.search(r"tags:.*(hide-input|remove-input|remove-cell)", cell):
                # By the line, since a formula may be drawn between two pages' worth of a cell.
                assert [row for row in code.splitlines() if letters(row) not in printed] == [], name
            elif len(code) > 500:  # A short one may well be shown elsewhere.
                assert printed.count(letters(code)) == 0, name


def test_every_figure_is_there_on_the_page_of_its_caption(pages, poppler, text):
    rows = [row.split() for row in poppler("pdfimages", "-list").splitlines()[2:]]
    pictures = [int(row[0]) for row in rows if row[2] == "image"]
    captions = [
        number
        for number, page in pages.items()
        for _ in re.findall(r"^Fig\. \d", page, re.MULTILINE)
    ]
    assert Counter(captions) <= Counter(pictures)
    everything = "\n".join(SOURCES.values())
    assert len(captions) == len(re.findall(r"^  figure:|\{figure\}", everything, re.MULTILINE))
    assert text.count("This figure moves") == everything.count("plot.explorable(")


def test_every_dropdown_is_open(text):
    pattern = r"^(`{3,}|:{3,})\{dropdown\}.*?\n(.*?)^\1$"
    for source in SOURCES.values():
        for _, body in re.findall(pattern, source, re.MULTILINE | re.DOTALL):
            words = max(re.findall(r"[A-Za-z ,.]+", body), key=len)
            assert letters(words) in letters(text)


def test_no_page_ends_with_a_heading(pages):
    titles = {letters(each) for source in SOURCES.values() for each in headings(source, "#{2,4}")}
    label = re.compile(r"(Solution to )?(Exercise|Question|Answer) .* on page \d+")
    ends = {number: page.splitlines()[-1] for number, page in pages.items()}
    stranded = {
        number: end
        for number, end in ends.items()
        if label.fullmatch(end) or (letters(end) in titles and end[0].isupper() and end[-1] != ".")
    }
    assert stranded == {}


def test_no_word_is_in_a_side_margin_and_the_pages_have_not_been_shrunk(poppler):
    # MathJax stretches a brace from a private character, and clips what it does not need.
    word = r'<word xMin="(\S+)" yMin="\S+" xMax="(\S+)" yMax="\S+">[^\ue000-\uf8ff]'
    boxes = re.findall(word, poppler("pdftotext", "-bbox"))
    assert min(float(left) for left, _ in boxes) == pytest.approx(28 * MM, abs=2)
    assert max(float(right) for _, right in boxes) == pytest.approx((210 - 28) * MM, abs=2)


@pytest.mark.parametrize(
    "pattern",
    [
        r"\\(frac|sum|tag|begin|varepsilon|text)\b|\\\(|\\\[",
        r"\{(eval|term|define|doc|[Cc]hapters?|cite:\w)\}",
        r"Download this chapter|(Show|Hide) the code",
        r"page\s(000|undefined)",
    ],
)
def test_no_markup_or_furniture_is_left(text, pattern):
    assert re.search(pattern, text) is None


def test_every_link_leads_into_the_book_or_to_the_web(reader):
    links = [link.get_object() for page in reader.pages for link in page.get("/Annots", [])]
    inward = {link["/Dest"] for link in links if "/Dest" in link}
    assert inward and inward <= reader.named_destinations.keys()
    outward = [link["/A"]["/URI"] for link in links if "/Dest" not in link]
    assert outward and all(address.startswith(("https://", "http://")) for address in outward)


def test_a_cited_repository_has_its_whole_address(text):
    assert "https://github.com/Laurentlsantos/forecasting" in text.replace("\n", "")


def test_nothing_tells_where_the_book_was_made(pdf, text):
    for trace in ("file://", str(ROOT), "site-packages"):
        assert trace not in text and trace.encode() not in pdf.read_bytes()


def test_each_simulated_page_keeps_its_banner(text):
    built = [(ROOT / "_build" / "html" / f"{name}.html").read_text("utf-8") for name in PAGES]
    banners = sum("simulated-banner" in page for page in built)
    assert letters(text).count(letters("was not used for this build")) == banners
    assert ("This copy was made with simulated data" in text) == bool(banners)

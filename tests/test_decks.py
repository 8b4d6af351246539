"""``tools/decks``, on a small chapter in the HTML that the book's build writes."""

import json

import pytest
from bs4 import BeautifulSoup
from decks import folder
from decks.errors import DeckError

from tslib.studies import recorded

PAGE = r"""<article>
<div class="admonition"><p class="admonition-title">In this chapter</p>
<ul><li><p>see a <a href="glossary.html">queue</a></p></li></ul></div>
<figure><img src="../../_images/one.png" alt="A dark patch">
<figcaption><span class="caption-text">The road’s
day.</span></figcaption></figure>
<div class="real-road"><figure><img src="../../_images/two.png" alt="A map">
<figcaption><span class="caption-text">The road. Data: an agency.</span></figcaption></figure></div>
<div class="explorable"><img src="../../_images/one.png" alt="A tube">
<p class="explorable-settings">ε: 3</p>
<script type="application/json">{"spec": {"config": {}, "title": "\u003c/script>"}}</script></div>
<div class="math">\[q &lt; \rho v \tag{1}\]</div><div class="math">\[u = 2 \tag{11}\]</div>
<table class="table"><thead><tr><th>Day</th><th>Sign</th><th>Trip</th></tr></thead><tbody>
<tr><td>Monday</td><td>20</td><td>30</td></tr><tr><td>Friday</td><td>40</td><td>50</td></tr>
</tbody></table>
<div class="cell"><div class="cell_input"><pre><span class="k">def</span> drive(
    miles,
):

    return miles &lt; 3
a = 1
b = 2
print(a)</pre></div>
<div class="cell_output"><div class="output"><pre>135 min</pre></div></div></div>
<div class="quiz"><p class="quiz-question">Which way?</p>
<div class="quiz-option"><label><span>Down</span></label><div class="quiz-reason">No.</div></div>
<div class="quiz-option"><label><span>Up</span></label>
<div class="quiz-reason quiz-right">Yes.</div></div></div>
<section id="exercises"><div class="exercise">
<p class="admonition-title"><span>Exercise 1.2 </span> (Read a loop)</p></div>
<div class="math">\[\text{a solution}\]</div></section>
</article>"""
NUMBERS = [
    ['{eval}`f"{gain:.0%}"`', "12%"],
    ['{eval}`f"{gain:.0%}"`', "12%"],
    ['{eval}`f"{1 - gain:.0%}"`', "88%"],
]
TOC = "parts: [{numbered: 1, chapters: [{file: book/part/before}, {file: book/part/road}]}]"
BANNER = '<div class="simulated-banner"><p>Figures on this page are simulated.</p></div>'


@pytest.fixture
def write(tmp_path):
    """Make a deck from this source, and return its parsed page."""
    built = ["_images/one.png", "_images/two.png", "book/part/road.html"]
    built += [f"_static/{name}" for name in folder.BOOK_FILES]
    files = {f"_build/html/{name}": "" for name in built}
    files |= {"_build/numbers/road.json": json.dumps(NUMBERS), "_toc.yml": TOC}
    files |= {"slides/pictures/own.png": "", "slides/part/road.md": "# Road"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")

    def write(source, page=PAGE, name="road"):
        (tmp_path / "_build/html/book/part/road.html").write_text(page, "utf-8")
        (tmp_path / "slides" / "part" / f"{name}.md").write_text(source, "utf-8")
        index = folder.write_folder(tmp_path)
        return BeautifulSoup(index.with_name("road.html").read_text("utf-8"), "html.parser")

    return write


def texts(deck, selector):
    return [found.get_text().strip() for found in deck.select(selector)]


@pytest.mark.parametrize(
    ("line", "selector", "expected"),
    [
        ("@aims", ".column li:not(:has(a))", ["see a queue"]),
        ("@equation 1", ".math", [r"\[q < \rho v \tag{1}\]"]),
        ("@equation u=2", ".math", [r"\[u = 2 \tag{11}\]"]),
        ("@figure a map", "figcaption", ["On the real road. Data: an agency."]),
        ("@figure the ROAD'S day", ".notes p", ["The book’s caption: The road’s\nday."]),
        ("@table Monday | rows: Fri | columns: Trip", "th, td", ["Day", "Trip", "Friday", "50"]),
        ("@table Monday | steps", "tr.fragment td:first-child", ["Monday", "Friday"]),
        ("@code def drive", "pre", ["def drive(\n    miles,\n):\n\n    return miles < 3"]),
        ("@code a = 1 ... b =", "pre", ["a = 1\nb = 2"]),
        ("@output print(a)", "pre", ["135 min"]),
        ("@quiz which way", ".fragment.answer .reason", ["Yes."]),
        ("{{number gain:.0%}} or {{number 1 - gain}}", ".column p", ["12% or 88%"]),
        ("{{exercise a loop}}", ".column p", ["Exercise 1.2, Read a loop"]),
        ("{{chapter before}}", ".column p, title", ["2. Road", "1"]),
        ("- now\n\n+ later\n\n1) last", "li.fragment", ["later", "last"]),
        ("now\n@pause\nlater\n@beside\nright", ".step, .column + .column", ["later", "right"]),
        ("```python\n# note\n@wraps\nNotes: 1\n```", "pre", ["# note\n@wraps\nNotes: 1"]),
        ("$a_1 < {{b}}_2$", ".math", [r"\(a_1 < {{b}}_2\)"]),
        ("Seen.\n\nNotes: Say\nthis.", ".notes", ["Say\nthis."]),
    ],
)
def test_a_line_of_the_source_reaches_its_slide(write, line, selector, expected):
    assert texts(write(f"# Road\n{line}"), selector) == expected


def test_a_recorded_result_is_quoted(write):
    value = recorded("wu2004", "rme").loc["current time", "178 km"]
    deck = write("# Road\n{{recorded wu2004 | rme | current time | 178 km | .1%}}")
    assert texts(deck, ".column p") == [f"{value:.1%}"]


def test_the_folder_holds_every_file_that_a_deck_names(write, tmp_path):
    deck = write("# A\n@figure a map\n## B\n@figure a tube\n## C\n![mine](pictures/own.png)")
    named = [found.get("src") or found["href"] for found in deck.select("[src], [href]")]
    assert {"pictures/two.png", "pictures/own.png", "static/vega.js"} <= set(named)
    assert all((tmp_path / "_build/slides" / name).is_file() for name in named)
    assert json.loads(deck.select_one(".explorable script").string)["spec"]["title"] == "</script>"


def test_every_slide_says_so_when_the_data_is_simulated(write):
    assert not write("# A\n## B").select(".simulated")
    deck = write("# A\n## B", PAGE.replace("<article>", f"<article>{BANNER}"))
    assert len(deck.select("footer .simulated")) == 2
    assert "Figures in these slides are simulated." in texts(deck, "p.simulated")[0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("@figure a bridge", ["matches no figure", "A dark patch", "A map", "A tube"]),
        ("@figure the road", ["more than one figure", "A dark patch", "A map"]),
        ("@equation a solution", ["matches no equation"]),
        ("{{number gain}}", ["more than one number", "1 - gain"]),
        ("{{number gain", ["on one line"]),
        ("{{chapter after}}", ["no chapter after", "before, road"]),
        ("{{nubmer gain}}", ["use one of number"]),
        ("{{recorded wu2004 | rme}}", ["study | table | row"]),
        ("{{recorded wu2004 | none | a | b | .1f}}", ["has no table", "rme"]),
        ("@figrue a map", ["there is no @figrue", "@figure"]),
        ("@table Monday | rows: Sunday", ["matches no row", "Friday"]),
        ("@table Monday | bold", ["rows, columns or steps"]),
        ("@code a = 1 ... c = 3", ["none of the lines", "b = 2"]),
    ],
)
def test_a_mistake_is_named_with_its_line_and_the_choices(write, line, words):
    with pytest.raises(DeckError, match=r"^part/road\.md:3: ") as raised:
        write(f"# Road\n\n{line}")
    assert all(word in str(raised.value) for word in words)


def test_one_run_finds_every_mistake_and_keeps_the_last_good_decks(write, tmp_path):
    write("# Good")
    with pytest.raises(DeckError, match=r"(?s)md:2: .*md:5: .*only one explorable"):
        write("# Bad\n@quiz why\n## Worse\n@figure a tube\n@figure a tube")
    assert "Good" in (tmp_path / "_build/slides/road.html").read_text("utf-8")


def test_a_deck_needs_slides_and_a_chapter(write):
    with pytest.raises(DeckError, match="there are no slides"):
        write("Only words.")
    with pytest.raises(DeckError, match=r"other\.md:1: _toc\.yml has no such chapter"):
        write("# Other", name="other")

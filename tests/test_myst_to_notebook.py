"""Turning MyST into a student's notebook, on chapters small enough to read whole."""

import re
import subprocess
import sys
import tomllib

import pytest
from outline import read_outline
from student import CODE_ANSWER, EXTRAS, FOLDED, IMPORT, WRITTEN_ANSWER, student_notebook
from the_book import CHAPTERS, ROOT

TOC = "parts: [{numbered: 1, chapters: [{file: book/one/first}, {file: book/two/next}]}]"
HEADER = """\
---
jupytext: {text_representation: {format_name: myst}}
kernelspec: {display_name: Python 3, name: python3}
---
"""
BIBLIOGRAPHY = r"""
@book{two, author = {Ann Ash and Bo van Elm}, title = {{PeMS}}, publisher = {Wiley}, year = 2001}
@misc{three, author = {A. Oak and B. Fir and C. Yew}, title = {Why?}, year = 2002, doi = {10.1/x}}
"""
QUIZ = "```{quiz} Which?\n- [ ] This.\n\n  No.\n- [x] That.\n\n  It is $q$.\n```"


@pytest.fixture
def convert(tmp_path):
    for folder in ("one", "two"):
        (tmp_path / "book" / folder).mkdir(parents=True)
    (tmp_path / "_toc.yml").write_text(TOC, "utf-8")
    (tmp_path / "book/references.bib").write_text(BIBLIOGRAPHY, "utf-8")
    (tmp_path / "book/two/next.md").write_text("# What comes next\n", "utf-8")

    def convert(myst, evaluated=()):
        chapter = read_outline(tmp_path)["first"]
        chapter.source.write_text(f"{HEADER}{myst}\n", "utf-8")
        notebook = student_notebook(chapter, list(evaluated))
        return [cell.source for cell in notebook.cells]

    return convert


def code(source, tag=""):
    return f"```{{code-cell}} ipython3\n:tags: [{tag}]\n{source}\n```\n"


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("{term}`flow` and {term}`Density <density>`", "**flow** and **Density**"),
        ("{doc}`../two/next`", "[What comes next](02-next.ipynb)"),
        ("[later](../two/next.md#part)", "[later](02-next.ipynb)"),
        ("{Chapter}`next`", "[Chapter 2](02-next.ipynb)"),
        ("{define}`flow`", "**flow**"),
        ("{doc}`the data <reference/data>`", "the data (in the book)"),
        ("(label)=\n# Title", "# 1. Title"),
        (r"$$q \tag{1}$$", r"$$\begin{equation*}q \tag{1}\end{equation*}$$"),
        (r"$$\begin{align*}q\end{align*}$$", r"$$\begin{align*}q\end{align*}$$"),
        ("```{note}\nSee $a +\nb$.\n```", "> **Note**\n>\n> See $a + b$."),
        (":::{admonition} Aims\n:class: tip\n\n- One\n:::", "> **Aims**\n>\n> - One"),
    ],
)
def test_markup_becomes_plain_markdown(convert, myst, plain):
    assert convert(myst) == [plain]


@pytest.mark.parametrize("options", [":alt: A map: the road", "---\nalt: 'A map: the road'\n---"])
def test_an_alt_text_may_hold_a_colon(convert, tmp_path, options):
    (tmp_path / "book" / "one" / "map.png").touch()
    cells = convert(f"```{{figure}} map.png\n{options}\n```")
    assert cells == ["![A map: the road](attachment:map.png)"]


def test_citations_are_written_out_and_listed(convert):
    assert convert("{cite:t}`two` agree {cite:p}`three, two`.") == [
        "Ash and van Elm (2001) agree (Oak et al., 2002; Ash and van Elm, 2001).",
        "## References\n\n- Ash and van Elm (2001). PeMS. *Wiley*.\n"
        "- Oak, Fir and Yew (2002). Why? <https://doi.org/10.1/x>",
    ]


def test_computed_numbers_are_filled_in_and_simulated_ones_are_announced(convert, monkeypatch):
    monkeypatch.setenv("_TSLIB_STAND_INS", "i5 london")
    banner, prose = convert('{eval}`a` of {eval}`b`, from load("i5", "auto")', ["1", "2"])
    assert banner.startswith("> **Simulated data.** The real data (i5) was not")
    assert prose.startswith("1 of 2")


def test_a_quiz_lists_its_options_and_then_folds_their_reasons(convert):
    [cell] = convert(QUIZ)
    question, *folds = cell.split("<details>")
    assert question == "**Question.** Which?\n\n**A.** This.\n\n**B.** That.\n\n"
    assert "choose A" in folds[0] and "**Not quite.** No." in folds[0]
    assert "choose B" in folds[1] and "**Right.** It is $q$." in folds[1]


def test_a_dropdown_shows_its_title_and_folds_its_body(convert):
    [cell] = convert("```{dropdown} Why $q$?\nSince $v$.\n```")
    assert cell.startswith("**Why $q$?**\n\n<details>")
    assert cell.endswith("</summary>\n\nSince $v$.\n\n</details>")


def test_hidden_checks_go_and_folded_code_stays(convert):
    cells = convert(code("assert x", "remove-cell") + code("draw()", "hide-input"))
    assert cells == [f"{FOLDED}\ndraw()"]


@pytest.mark.parametrize(
    ("level", "solution", "place"),
    [
        ("investigate", code("secret()"), CODE_ANSWER),
        ("implement", "A secret.\n", WRITTEN_ANSWER),
        ("understand", code("secret()"), WRITTEN_ANSWER),
    ],
)
def test_a_solution_gives_way_to_a_place_for_the_answer(convert, level, solution, place):
    exercise, *rest = convert(
        f"```{{exercise}} Try\n:class: {level}\nDo it.\n```\n"
        f"```{{solution-start}} try\n```\n{solution}```{{solution-end}}\n```\nThe end."
    )
    assert exercise.startswith("### Exercise 1.1: Try\n\n*") and exercise.endswith("Do it.")
    assert rest == [place, "The end."]


@pytest.mark.parametrize(
    ("myst", "message"),
    [
        ("{ref}`label`", "cannot show the role {ref}"),
        ("```{margin}\nAside.\n```", "cannot show the directive {margin}"),
        ("- ```{note}\n  Indented.\n  ```", "indented or left open"),
        ("```{figure} gone.png\n```", "there is no image gone.png"),
        ("{cite:t}`nobody`", "has no entry 'nobody'"),
        ("```{solution-start} try\n```\nA secret.", "has no {solution-end}"),
        ("{chapter}`nowhere`", "no chapter called nowhere"),
        ("{eval}`a`", "1 {eval} roles, but 0 ran"),
    ],
)
def test_what_a_notebook_cannot_show_is_refused(convert, myst, message):
    with pytest.raises(ValueError, match=message):
        convert(myst)


@pytest.fixture
def run_first_cell(convert, tmp_path):
    """Run a notebook's first code cell in a Python that has its standard library and `files`."""

    def run(source, files):
        introduction, first_cell, unchanged = convert("# Title\n" + code(source))
        assert (introduction, unchanged) == ("# 1. Title", source)
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, "utf-8")
        command = [sys.executable, "-S", "-E", "-c", first_cell]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
        assert run.stdout == "" and bool(run.returncode) == bool(run.stderr)
        assert run.stderr.count("Traceback") <= 1
        return run.stderr.rpartition("RuntimeError: ")[2]

    return run


OUR_LIBRARY = {"tslib/__init__.py": (ROOT / "tslib" / "__init__.py").read_text("utf-8")}


def test_without_tslib_the_first_cell_says_how_to_install_it(run_first_cell):
    message = run_first_cell("from tslib import datasets", {})
    assert message.startswith("This notebook needs tslib")
    assert re.findall(r"%pip .*", message) == ['%pip install "./FOLDER-OR-FILE"']
    assert "Colab" in message and "://" not in message


@pytest.mark.parametrize(
    "files",
    [
        {"tslib/__init__.py": "def parse(): ..."},
        {"tslib/__init__.py": "print 'from Python 2'"},
        {"tslib/__init__.py": "import something_absent"},
        {"tslib/datasets.py": ""},
        {"tslib.py": ""},
    ],
)
def test_another_tslib_is_not_taken_for_ours(run_first_cell, files):
    message = run_first_cell("import tslib", files)
    assert "is not the book's library" in message
    assert re.findall(r"%pip .*", message) == [
        "%pip uninstall --yes tslib traffic-tslib",
        '%pip install "./FOLDER-OR-FILE"',
    ]


@pytest.mark.parametrize(
    ("source", "installed", "wanted"),
    [
        ("import tslib", [], []),
        ("import tslib\nfrom mapie.regression import A", [], ['"mapie>=1"']),
        ("import tslib\nfrom mapie.regression import A", ["mapie.py"], []),
        ("import tslib\nx = plot.explorable(a)", ["altair.py"], ['"vl-convert-python>=1.8,<2"']),
        ("import tslib\nimport altair as alt\nimport mapie", [], ['"altair>=5.5" "mapie>=1"']),
    ],
)
def test_only_the_extras_that_it_needs_and_lacks_are_named(
    run_first_cell, source, installed, wanted
):
    message = run_first_cell(source, OUR_LIBRARY | dict.fromkeys(installed, ""))
    assert re.findall(r"%pip install (.*)", message) == wanted
    assert bool(message) == bool(wanted)


def test_all_that_is_missing_is_named_at_once(run_first_cell):
    message = run_first_cell("import altair\nimport tslib", {})
    assert "needs tslib" in message and "also needs altair" in message


def test_whatever_a_chapter_imports_comes_with_tslib_or_is_checked():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for extra in ("book", "lab"):
        assert set(EXTRAS.values()) <= set(project["optional-dependencies"][extra])
    base = {re.match(r"[\w-]+", requirement)[0] for requirement in project["dependencies"]}
    known = {"tslib", "sklearn", "IPython", *base, *EXTRAS, *sys.stdlib_module_names}
    for chapter in CHAPTERS:
        text = chapter.source.read_text("utf-8")
        cells = re.findall(r"^```\{code-cell\}.*?^```$", text, re.MULTILINE | re.DOTALL)
        # A cell's metadata may have a line of prose that starts with "from".
        source = re.sub(r"^---$.*?^---$", "", "\n".join(cells), flags=re.MULTILINE | re.DOTALL)
        assert set(IMPORT.findall(source)) <= known, chapter.name

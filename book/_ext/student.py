"""Turn a chapter into a notebook for plain Jupyter, with no solutions and no hidden checks."""

import itertools
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import jupytext
from nbformat import NotebookNode, v4
from outline import Chapter, read_outline, with_numbers
from plain_markdown import DIRECTIVE, Directive, PlainMarkdown, unnumbered
from simulated import banner_for

EVAL = re.compile(r"\{eval\}`[^`]+`")
BEFORE_HEADING = re.compile(r"\n\n(?=#{2,} )")
EXPLORABLE = re.compile(r"^plot\.explorable\(", re.MULTILINE)
# Not the hyphen in a date, in a name such as A-2, or in 1e-05.
HYPHEN_AS_SIGN = re.compile(r"(?<![\w%])-(?=\d)")
LEVELS = {
    "understand": "Check your understanding",
    "implement": "Implement or derive",
    "investigate": "Investigate",
}
# A click in the middle of the cell lands on an empty line, and not in the comment.
CODE_ANSWER = "# Your answer\n\n"
WRITTEN_ANSWER = "Your answer (click here and type):\n\n"
# JupyterLab shows the first line of a folded cell.
FOLDED = "# Folded code. Run it like any other cell, or click here to read it."
IMPORT = re.compile(r"^ *(?:import|from) (\w+)", re.MULTILINE)
# What a chapter may import that does not come with tslib, as pyproject.toml asks for it.
EXTRAS = {"altair": "altair>=5.5", "mapie": "mapie>=1", "vl_convert": "vl-convert-python>=1.8,<2"}

# Prose, a directive or a code cell.
Block = str | Directive | NotebookNode


@dataclass
class Exercise:
    """What decides the kind of cell that an exercise's answer goes in."""

    in_words: bool = False
    has_starter: bool = False


def with_minus_signs(text: str) -> str:
    return HYPHEN_AS_SIGN.sub("\N{MINUS SIGN}", text)


def student_notebook(chapter: Chapter, evaluated: list[str]) -> NotebookNode:
    """`evaluated` holds each {eval} role's text, in the page's order."""
    chapters = read_outline(chapter.root)
    myst = with_numbers(chapter.source.read_text("utf-8"), chapters)
    myst = re.sub(r"^# ", f"# {chapter.number}. ", myst, count=1, flags=re.MULTILINE)
    source = jupytext.reads(myst, fmt="md:myst")
    fill_in(source, evaluated)
    writer = Writer(chapter, chapters)
    if banner := banner_for(myst):
        writer.add_prose(f"> **Simulated data.** {banner}")
    writer.add_chapter(blocks(source))
    add_installation_check(writer.cells)
    for number, cell in enumerate(writer.cells):
        cell.id = f"cell-{number}"  # Random ones would make each build's notebook differ.
        cell.metadata["deletable"] = False  # Or typing "add" beside a cell would delete one.
    metadata = {"kernelspec": source.metadata["kernelspec"]}
    return v4.new_notebook(cells=writer.cells, metadata=metadata)


def add_installation_check(cells: list[NotebookNode]) -> None:
    """Put `first_cell.py` ahead of the code, for a notebook that has travelled without the book."""
    code_cells = [cell for cell in cells if cell.cell_type == "code"]
    code = "\n".join(cell.source for cell in code_cells)
    modules = set(IMPORT.findall(code))
    if "tslib" not in modules:
        return
    if "plot.explorable(" in code:
        modules |= {"altair", "vl_convert"}
    extras = {module: package for module, package in EXTRAS.items() if module in modules}
    check = Path(__file__).with_name("first_cell.py").read_text("utf-8")
    cell = v4.new_code_cell(f"{check}\n\ncheck_installation({json.dumps(extras)})")
    cell.metadata["jupyter"] = {"source_hidden": True}
    cells.insert(cells.index(code_cells[0]), cell)


def fill_in(source: NotebookNode, evaluated: list[str]) -> None:
    prose = [cell for cell in source.cells if cell.cell_type == "markdown"]
    in_source = sum(len(EVAL.findall(cell.source)) for cell in prose)
    if in_source != len(evaluated):
        raise ValueError(f"the prose has {in_source} {{eval}} roles, but {len(evaluated)} ran")
    texts = iter(evaluated)
    for cell in prose:
        cell.source = EVAL.sub(lambda _: next(texts), cell.source)


def blocks(source: NotebookNode) -> Iterator[Block]:
    for cell in source.cells:
        if cell.cell_type == "markdown":
            position = 0
            for match in DIRECTIVE.finditer(cell.source):
                yield from BEFORE_HEADING.split(cell.source[position : match.start()])
                yield Directive.of(match)
                position = match.end()
            yield from BEFORE_HEADING.split(cell.source[position:])
        elif "remove-cell" not in cell.metadata.get("tags", []):
            yield cell


def skip_solution(rest: Iterator[Block]) -> bool:
    """Pass over a solution, and tell whether it had code."""
    has_code = False
    for block in rest:
        if isinstance(block, Directive) and block.name == "solution-end":
            return has_code
        has_code |= isinstance(block, NotebookNode)
    raise ValueError("a {solution-start} has no {solution-end}")


class Writer:
    """Collects the cells of one notebook."""

    def __init__(self, chapter: Chapter, chapters: dict[str, Chapter]) -> None:
        self.cells: list[NotebookNode] = []
        self.markdown = PlainMarkdown(chapter, chapters)
        self.numbers = (f"{chapter.number}.{count}" for count in itertools.count(1))
        self.exercise = Exercise()

    def add_chapter(self, rest: Iterator[Block]) -> None:
        for block in rest:
            if isinstance(block, str):
                self.add_prose(block)
            elif not isinstance(block, Directive):
                self.add_code(block)
            elif block.name in ("exercise", "exercise-start"):
                self.add_exercise(block)
            elif block.name == "solution-start":
                self.add_answer(solution_has_code=skip_solution(rest))
            elif block.name == "solution":
                self.add_answer(solution_has_code=False)
            elif block.name != "exercise-end":
                self.add_prose(self.markdown.directive(block))
        if references := self.markdown.citations.references():
            self.add_prose("## References\n\n" + "\n".join(f"- {line}" for line in references))

    def add_prose(self, myst: str) -> None:
        if text := self.markdown.convert(myst):
            cell = v4.new_markdown_cell(unnumbered(text))
            if attachments := self.markdown.attachments(text):
                cell["attachments"] = attachments
            self.cells.append(cell)

    def add_code(self, original: NotebookNode) -> None:
        tags = original.metadata.get("tags", [])
        # The page needs no such call, and would give its output a caption of its own.
        source = EXPLORABLE.sub(r"plot.use_notebook_sliders()\n\g<0>", original.source)
        cell = v4.new_code_cell(source)
        if {"hide-input", "remove-input", "hide-cell"}.intersection(tags):
            cell.source = f"{FOLDED}\n{cell.source}"
            cell.metadata["jupyter"] = {"source_hidden": True}
        if kept := [tag for tag in tags if tag in ("starter", "check", "raises-exception")]:
            cell.metadata["tags"] = kept
        self.exercise.has_starter |= "starter" in tags
        self.cells.append(cell)
        if caption := original.metadata.get("mystnb", {}).get("figure", {}).get("caption"):
            self.add_prose(f"**Figure.** {caption.strip()}")

    def add_exercise(self, directive: Directive) -> None:
        classes = directive.options.get("class", "").split()
        self.exercise = Exercise(in_words="understand" in classes)
        heading = f"### Exercise {next(self.numbers)}"
        if directive.title:
            heading += f": {directive.title}"
        levels = [f"*{LEVELS[name]}*" for name in classes if name in LEVELS]
        self.add_prose("\n\n".join([heading, *levels, directive.body.strip()]))

    def add_answer(self, solution_has_code: bool) -> None:
        if self.exercise.has_starter:
            return
        if solution_has_code and not self.exercise.in_words:
            self.cells.append(v4.new_code_cell(CODE_ANSWER))
        else:
            # A raw cell takes typing after one click. In a Markdown cell, the keys are shortcuts.
            self.cells.append(v4.new_raw_cell(WRITTEN_ANSWER))

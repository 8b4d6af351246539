"""The book's Sphinx extension: it settles the data, numbers chapters and marks simulated pages.

It also registers the book's other additions to a page, which have a module each.
"""

import json
import os
import re
from pathlib import Path
from typing import Any

import downloads
import explorable
import levels
import pictures
import terms
from docutils import nodes
from outline import read_outline, with_numbers
from quiz_directive import Quiz
from simulated import banner_for, stand_ins
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinx.util import logging
from student import EVAL, with_minus_signs

from tslib import datasets

logger = logging.getLogger(__name__)


def finish_eval(env: BuildEnvironment, code: str, rendered: list[nodes.Node], line: int) -> None:
    """Give an {eval} role true minus signs, and keep its text for the student notebook."""
    for node in rendered:
        for words in list(node.findall(nodes.Text)):
            words.parent.replace(words, nodes.Text(with_minus_signs(words)))
    text = "".join(node.astext() for node in rendered)
    if re.search(r"\bnp\.\w+\(|\bnan\b", text):
        logger.warning(f"{code} gives {text}", location=(env.docname, line))
    env.temp_data.setdefault("evaluated", []).append(text)


def settle_data(app: Sphinx) -> None:
    """Download or give up once, here on the console, and not in each chapter's kernel."""
    if os.environ.get("TSLIB_DATA"):
        # Kernels start in the chapter's folder, where a relative path would lead nowhere.
        os.environ["TSLIB_DATA"] = str(Path(os.environ["TSLIB_DATA"]).expanduser().resolve())
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # The book's matrices are small.
    for name in datasets.NAMES:
        try:
            folder = datasets._real_folder_if_any(name)
        except (OSError, ValueError) as error:
            raise ExtensionError(str(error)) from None
        if folder:
            logger.info(f"{name}: using real data from {folder}")


def rerun_if_changed(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> set[str]:
    """Sphinx would keep simulated pages after a download, and old numbers after a new chapter."""
    outline = [(each.part, each.page) for each in read_outline(Path(app.srcdir)).values()]
    inputs = (set(stand_ins()), outline)
    earlier = getattr(env, "textbook_inputs", inputs)
    env.textbook_inputs = inputs
    return set() if inputs == earlier else env.found_docs


def number_chapters(app: Sphinx, docname: str, source: list[str]) -> None:
    try:
        source[0] = with_numbers(source[0], read_outline(Path(app.srcdir)))
    except ValueError as error:
        logger.warning(str(error), location=docname)


def run_to_the_end(app: Sphinx, docname: str, source: list[str]) -> None:
    """Add a last cell that is not hidden: myst-nb runs hidden ones only on its way to another."""
    if "```{code-cell}" in source[0]:
        source[0] += "\n```{code-cell} ipython3\n:tags: [remove-input]\npass\n```\n"


def warn_of_broken_fences(app: Sphinx, docname: str, source: list[str]) -> None:
    """In Markdown, a line with a later backtick opens no fence, and the page silently garbles."""
    for number, line in enumerate(source[0].splitlines(), start=1):
        if fence := re.match(r"`{3,}(\{[\w-]+\}).*`", line):
            message = f"this {fence[1]} has a backtick in its title, so fence it with ::: instead"
            logger.warning(message, location=(docname, number))


def add_banner(app: Sphinx, doctree: nodes.document) -> None:
    source = Path(app.env.doc2path(app.env.docname)).read_text(encoding="utf-8")
    if banner := banner_for(source):
        box = nodes.admonition(classes=["warning", "simulated-banner"])
        box += [nodes.title(text="Simulated data"), nodes.paragraph(text=banner)]
        doctree.next_node(nodes.section).insert(1, box)


def write_numbers(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Keep each {eval} role with the text that it gave, so that slides can quote the numbers."""
    if "evaluated" not in doctree:
        return
    page = Path(app.env.doc2path(docname))
    roles = EVAL.findall(page.read_text(encoding="utf-8"))
    numbers = list(zip(roles, doctree["evaluated"], strict=False))
    target = Path(app.outdir).parent / "numbers" / f"{page.stem}.json"
    target.parent.mkdir(exist_ok=True)
    target.write_text(json.dumps(numbers, indent=1), encoding="utf-8")


def name_the_folds(app: Sphinx, config: Config) -> None:
    config.nb_code_prompt_show = "Show the code"
    config.nb_code_prompt_hide = "Hide the code"


def setup(app: Sphinx) -> dict[str, Any]:
    for addition in (downloads, explorable, pictures, terms):
        addition.register(app)
    app.add_directive("quiz", Quiz)
    app.add_css_file("teaching.css")
    app.connect("config-inited", name_the_folds)
    app.connect("builder-inited", settle_data)
    app.connect("env-get-outdated", rerun_if_changed)
    app.connect("source-read", number_chapters)
    app.connect("source-read", warn_of_broken_fences)
    app.connect("source-read", run_to_the_end)
    app.connect("doctree-read", levels.show_levels)
    app.connect("doctree-read", levels.drop_check_outputs)
    app.connect("doctree-read", add_banner)
    app.connect("doctree-resolved", write_numbers)
    return {"parallel_read_safe": True}

"""The book's Sphinx extension: it settles the data, marks simulated pages, and adds notebooks.

It also registers explorable figures, quizzes and the exercises' levels, which have a module each.
"""

import json
import os
import re
from pathlib import Path
from typing import Any

import explorable
import levels
import nbformat
from docutils import nodes
from quiz import Quiz
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinx.util import logging
from sphinx_exercise.nodes import is_exercise_node
from student import EVAL, student_notebook

from tslib import datasets

logger = logging.getLogger(__name__)

BANNER = (
    "The real data ({names}) was not used for this build, so the live figures and numbers on "
    "this page come from simulated data. Tables introduced as “recorded on the real data” "
    "still show real roads."
)
# Not the hyphen in a date, in a name such as A-2, or in 1e-05.
HYPHEN_AS_SIGN = re.compile(r"(?<![\w%])-(?=\d)")


def finish_eval(env: BuildEnvironment, code: str, rendered: list[nodes.Node], line: int) -> None:
    """Give an {eval} role true minus signs, and keep its text for the student notebook."""
    for node in rendered:
        for words in list(node.findall(nodes.Text)):
            words.parent.replace(words, nodes.Text(HYPHEN_AS_SIGN.sub("\N{MINUS SIGN}", words)))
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


def rerun_if_data_changed(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> set[str]:
    """Sphinx would keep the simulated pages when a later build has completed the download."""
    stand_ins = set(os.environ.get(datasets._STAND_INS, "").split())
    earlier = getattr(env, "textbook_stand_ins", stand_ins)
    env.textbook_stand_ins = stand_ins
    return set() if stand_ins == earlier else env.found_docs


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


def stand_ins_used(source: str) -> list[str]:
    simulated = os.environ.get(datasets._STAND_INS, "").split()
    loaded = re.findall(r'load\(("?\w+"?),\s*(?:source=)?"auto"', source)
    if any(not argument.startswith('"') for argument in loaded):
        return simulated
    return [name for name in simulated if f'"{name}"' in loaded]


def finish_page(app: Sphinx, doctree: nodes.document) -> None:
    page = Path(app.env.doc2path(app.env.docname))
    source = page.read_text(encoding="utf-8")
    names = stand_ins_used(source)
    banner = BANNER.format(names=", ".join(names)) if names else ""
    section = doctree.next_node(nodes.section)
    if re.match(r"\d\d-", page.name) and "{code-cell}" in source:
        # The notebook is written later, when Sphinx has numbered the exercises.
        evaluated = app.env.temp_data.get("evaluated", [])
        doctree["notebook"] = {"evaluated": evaluated, "banner": banner}
        link = (
            f'<p class="notebook-download"><a href="../notebooks/{page.stem}.ipynb" download>'
            "Download this chapter as a notebook</a>, without the solutions.</p>"
        )
        section.insert(1, nodes.raw("", link, format="html"))
    if banner:
        box = nodes.admonition(classes=["warning", "simulated-banner"])
        box += [nodes.title(text="Simulated data"), nodes.paragraph(text=banner)]
        section.insert(1, box)


def write_notebook(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if "notebook" not in doctree or app.builder.format != "html":
        return
    page = Path(app.env.doc2path(docname))
    numbered = app.env.toc_fignumbers.get(docname, {}).get("exercise", {})
    numbers = []
    for exercise in doctree.findall(is_exercise_node):
        numbers.append(".".join(map(str, numbered.get(exercise["ids"][0], ()))))
    try:
        notebook = student_notebook(page, exercise_numbers=numbers, **doctree["notebook"])
    except ValueError as error:
        logger.warning(str(error), location=docname)
        return
    target = Path(app.outdir) / "notebooks" / f"{page.stem}.ipynb"
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, target)


def write_numbers(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Keep each {eval} role with the text that it gave, so that slides can quote the numbers."""
    if "notebook" not in doctree:
        return
    page = Path(app.env.doc2path(docname))
    roles = EVAL.findall(page.read_text(encoding="utf-8"))
    numbers = list(zip(roles, doctree["notebook"]["evaluated"], strict=False))
    target = Path(app.outdir).parent / "numbers" / f"{page.stem}.json"
    target.parent.mkdir(exist_ok=True)
    target.write_text(json.dumps(numbers, indent=1), encoding="utf-8")


def name_the_folds(app: Sphinx, config: Config) -> None:
    config.nb_code_prompt_show = "Show the code"
    config.nb_code_prompt_hide = "Hide the code"


def setup(app: Sphinx) -> dict[str, Any]:
    explorable.register(app)
    app.add_directive("quiz", Quiz)
    app.add_css_file("teaching.css")
    app.connect("config-inited", name_the_folds)
    app.connect("builder-inited", settle_data)
    app.connect("env-get-outdated", rerun_if_data_changed)
    app.connect("source-read", warn_of_broken_fences)
    app.connect("source-read", run_to_the_end)
    app.connect("doctree-read", levels.show_levels)
    app.connect("doctree-read", levels.drop_check_outputs)
    app.connect("doctree-read", finish_page)
    app.connect("doctree-resolved", write_notebook)
    app.connect("doctree-resolved", write_numbers)
    return {"parallel_read_safe": True}

"""Each chapter's notebook, and downloads that work when the site is opened from a folder."""

import json
from pathlib import Path

import nbformat
from docutils import nodes
from outline import chapter_at
from sphinx.application import Sphinx
from sphinx.util import logging
from student import student_notebook

logger = logging.getLogger(__name__)


def offer_notebook(app: Sphinx, doctree: nodes.document) -> None:
    chapter = chapter_at(Path(app.srcdir), app.env.docname)
    if chapter is None or "{code-cell}" not in chapter.source.read_text("utf-8"):
        return
    doctree["evaluated"] = app.env.temp_data.get("evaluated", [])
    address = "../" * chapter.page.count("/") + f"notebooks/{chapter.notebook}"
    link = (
        f'<p class="notebook-download"><a href="{address}" download>'
        "Download this chapter as a notebook</a>, without the solutions.</p>"
    )
    doctree.next_node(nodes.section).insert(1, nodes.raw("", link, format="html"))


def write_notebook(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if "evaluated" not in doctree or app.builder.format != "html":
        return
    chapter = chapter_at(Path(app.srcdir), docname)
    try:
        notebook = student_notebook(chapter, doctree["evaluated"])
    except ValueError as error:
        logger.warning(str(error), location=docname)
        return
    target = Path(app.outdir) / "notebooks" / chapter.notebook
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, target)


def write_scripts(app: Sphinx, error: Exception | None) -> None:
    """Give each download a twin that is a script: a page on disk may load nothing else."""
    if error or app.builder.format != "html":
        return
    site = Path(app.outdir)
    for file in [*site.glob("notebooks/*.ipynb"), *site.glob("_sources/**/*.md")]:
        call = f"saveFile({json.dumps(file.name)}, {json.dumps(file.read_text('utf-8'))});\n"
        file.with_name(f"{file.name}.js").write_text(call, encoding="utf-8")


def register(app: Sphinx) -> None:
    app.add_js_file("download.js", loading_method="defer")
    app.connect("doctree-read", offer_notebook)
    app.connect("doctree-resolved", write_notebook)
    app.connect("build-finished", write_scripts)

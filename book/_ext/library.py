"""The Library pages: names as the chapters import them, and a list of them in the contents."""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

OVERVIEW = "book/reference/library"
MODULE_IN_FOLDER = re.compile(r"^(tslib\.(?:prepare|models|evaluate))\.\w+\.")


def without_module(name: str) -> str:
    """Turn ``tslib.models.svr.FastSVR`` into ``tslib.models.FastSVR``."""
    return MODULE_IN_FOLDER.sub(r"\1.", name)


def shorten_names(app: Sphinx, doctree: nodes.document) -> None:
    """Show each entry under its short name, and let a cross-reference use either."""
    python = app.env.get_domain("py")
    for signature in doctree.findall(addnodes.desc_signature):
        for prefix in signature.findall(addnodes.desc_addname):
            prefix[:] = [nodes.Text(without_module(prefix.astext()))]
        for name in signature["ids"]:
            if without_module(name) != name:
                kind = signature.parent["objtype"]
                python.note_object(without_module(name), kind, name, aliased=True)


def list_names_in_contents(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    if page.startswith(f"{OVERVIEW}/"):
        context["theme_show_toc_level"] = 2


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", shorten_names)
    app.connect("html-page-context", list_names_in_contents)
    return {"parallel_read_safe": True}

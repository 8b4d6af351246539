"""Where each term is taught: the glossary links there, and a search puts that section first."""

import re
from pathlib import Path

from docutils import nodes
from outline import chapter_at, read_outline
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.roles import XRefRole
from sphinx.util.nodes import make_refnode

# A name in bold, such as T-GCN, and not a sentence or a number.
NAME = re.compile(r"[^\W\d][\w’'–-]*( [\w’'–-]+){0,4}")


class Define(XRefRole):
    """A link to the glossary, like {term}, from the one place that teaches the term."""

    def __init__(self) -> None:
        super().__init__(innernodeclass=nodes.inline, warn_dangling=True)

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        self.name = "std:term"
        [link], messages = super().run()
        link["defines"] = True
        return [link], messages


def section_of(node: nodes.Node) -> nodes.section:
    while not (isinstance(node, nodes.section) and node["ids"]):
        node = node.parent
    return node


def new_names(doctree: nodes.document) -> list[nodes.strong]:
    """Bold words within a sentence. At the start of one, they are a heading or a label."""
    bold = [words for words in doctree.findall(nodes.strong) if NAME.fullmatch(words.astext())]
    return [words for words in bold if any(each.astext() for each in before(words))]


def before(node: nodes.Node) -> list[nodes.Node]:
    return node.parent[: node.parent.index(node)]


def note_terms(app: Sphinx, doctree: nodes.document) -> None:
    taught, entries = {}, {}
    if chapter_at(Path(app.srcdir), app.env.docname):
        for words in new_names(doctree):
            entries.setdefault(words.astext(), section_of(words)["ids"][0])
    for link in doctree.findall(addnodes.pending_xref):
        if link.get("defines"):
            section = section_of(link)
            heading = section[0].astext() if section.parent is not doctree else ""
            taught[link["reftarget"].lower()] = (section["ids"][0], heading)
            entries[link["reftarget"]] = section["ids"][0]
    app.env.metadata[app.env.docname]["taught"] = taught
    index = [("single", name, anchor, "main", None) for name, anchor in entries.items()]
    doctree += addnodes.index(entries=index)


def link_glossary(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for glossary in doctree.findall(addnodes.glossary):
        numbers = {each.page: each.number for each in read_outline(Path(app.srcdir)).values()}
        places = {
            term: (page, *place)
            for page, metadata in app.env.metadata.items()
            for term, place in metadata.get("taught", {}).items()
        }
        for entry in glossary.findall(nodes.definition_list_item):
            if place := places.get(entry[0].astext().lower().replace("’", "'")):
                page, anchor, heading = place
                title = app.env.titles[page].astext()
                words = f"Chapter {numbers[page]}" if page in numbers else title
                words = nodes.Text(f"{words}: {heading or title}")
                link = make_refnode(app.builder, docname, page, anchor, words)
                entry[-1] += nodes.paragraph("", "", link, classes=["taught-in"])


def load_search_script(app: Sphinx, page: str, template: str, context: dict, *_: object) -> None:
    if page == "search":
        app.add_js_file("search.js", loading_method="defer")
        app.add_js_file(app.config.mathjax_path, loading_method="defer")


def register(app: Sphinx) -> None:
    app.add_role("define", Define())
    # Sphinx collects a page's index entries at the usual priority.
    app.connect("doctree-read", note_terms, priority=400)
    app.connect("doctree-resolved", link_glossary)
    app.connect("html-page-context", load_search_script)

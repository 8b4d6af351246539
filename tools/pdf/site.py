"""Read the built pages, in the order of _toc.yml, with links that work in a single document."""

import posixpath
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import yaml
from bs4 import BeautifulSoup, SoupStrainer, Tag

from tools.pdf.markup import plain_text

SITE_FURNITURE = "script, style, source, .headerlink, .notebook-download, .toctree-wrapper"


class BookError(Exception):
    """A fault that the person who asked for the PDF can mend."""


@dataclass
class Chapter:
    """A page of the site. On paper it starts a new page."""

    anchor: str
    title: str
    body: Tag
    number: str = ""
    subchapters: list["Chapter"] = field(default_factory=list)

    @property
    def full_title(self) -> str:
        return f"Chapter {self.number}. {self.title}" if self.number else self.title

    def with_subchapters(self) -> list["Chapter"]:
        return [self, *(each for below in self.subchapters for each in below.with_subchapters())]


@dataclass
class Part:
    title: str
    chapters: list[Chapter]


@dataclass
class Book:
    title: str
    author: str
    year: str
    introduction: Chapter
    parts: list[Part]

    def chapters(self) -> list[Chapter]:
        tops = [self.introduction, *(chapter for part in self.parts for chapter in part.chapters)]
        return [each for top in tops for each in top.with_subchapters()]


def read_book(root: Path, html: Path) -> Book:
    config = yaml.safe_load((root / "_config.yml").read_text("utf-8"))
    toc = yaml.safe_load((root / "_toc.yml").read_text("utf-8"))
    introduction = read_chapter({"file": toc["root"]}, html)
    # The site's first page bears the book's title, which has a page of its own here.
    introduction.title = "Introduction"
    parts = [
        Part(part["caption"], [read_chapter(entry, html) for entry in part["chapters"]])
        for part in toc["parts"]
    ]
    return Book(config["title"], config["author"], config["copyright"], introduction, parts)


def read_chapter(entry: dict[str, Any], html: Path) -> Chapter:
    name = entry["file"]
    file = html / f"{name}.html"
    if not file.exists():
        raise BookError(f"{name} has not been built: run python tasks.py book")
    article = SoupStrainer("article")
    body = BeautifulSoup(file.read_text("utf-8"), "html.parser", parse_only=article).article
    for furniture in body.select(SITE_FURNITURE):
        furniture.extract()
    rename_anchors(body, name)
    # A section can begin, with nothing to show, on the page before its heading.
    for heading in body.select("section[id] > :is(h2, h3, h4)"):
        heading["id"] = heading.parent.attrs.pop("id")
    for image in body.find_all("img"):
        # The whole book is printed at once, and each picture at the size that the style gives it.
        for hint in ("loading", "width", "height"):
            del image[hint]
        image["src"] = (file.parent / unquote(image["src"])).resolve().as_uri()
    heading = body.h1
    label = heading.select_one(".section-number")
    number = plain_text(label.extract()).rstrip(".") if label else ""
    subchapters = [read_chapter(below, html) for below in entry.get("sections", [])]
    return Chapter(anchor_of(name), plain_text(heading), body, number, subchapters)


def anchor_of(name: str, fragment: str = "") -> str:
    """Many pages have a #quiz, so each anchor takes the name of its page."""
    return (f"{name}--{fragment}" if fragment else name).replace("/", "-")


def rename_anchors(body: Tag, name: str) -> None:
    for target in body.find_all(id=True):
        target["id"] = anchor_of(name, target["id"])
    for link in body.find_all("a", href=True):
        address = urlsplit(link["href"])
        if address.scheme:
            continue
        if address.path and not address.path.endswith(".html"):
            link.unwrap()  # A download or a full-size picture, which the PDF does not hold.
            continue
        page = name
        if address.path:
            path = posixpath.join(posixpath.dirname(name), unquote(address.path))
            page = posixpath.normpath(path).removesuffix(".html")
        link["href"] = f"#{anchor_of(page, unquote(address.fragment))}"

"""A chapter as the book's build left it: its page, and the numbers in its prose."""

import json
import re
from pathlib import Path

import outline
from bs4 import BeautifulSoup, Tag

from .errors import DeckError


class Chapter:
    def __init__(self, name: str, book: dict[str, outline.Chapter]) -> None:
        self.name = name
        self.book = book
        self.number = book[name].number
        build = book[name].root / "_build"
        self.page = build / "html" / f"{book[name].page}.html"
        numbers = build / "numbers" / f"{name}.json"
        if not (self.page.is_file() and numbers.is_file()):
            raise DeckError(f"the built book has no chapter {name}")
        self.numbers: list[list[str]] = json.loads(numbers.read_text("utf-8"))
        page = BeautifulSoup(uncoloured(self.page.read_text("utf-8")), "html.parser")
        self.exercises = page.select("div.exercise")
        # A solution is not for the projector, and would make many references ambiguous.
        for section in page.select("section#exercises"):
            section.extract()
        self.article = page.select_one("article") or page
        banner = self.article.select_one(".simulated-banner p:not(.admonition-title)")
        self.banner = banner.get_text().replace("on this page", "in these slides") if banner else ""
        # The pictures that the deck has used, which must be copied beside it.
        self.pictures: set[Path] = set()

    def select(self, selector: str) -> list[Tag]:
        return list(self.article.select(selector))


def uncoloured(page: str) -> str:
    """Drop the colours of the code, whose tags are most of a page and most of the time to parse."""
    return re.sub(r"(?s)<pre>.*?</pre>", lambda code: re.sub(r"</?span.*?>", "", code[0]), page)

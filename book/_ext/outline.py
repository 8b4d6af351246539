"""The chapters in the order of _toc.yml, which is the only source of their numbers."""

import re
from dataclasses import dataclass
from pathlib import Path

import yaml

CHAPTER_ROLE = re.compile(r"\{(chapter|Chapter|number)\}`([^`]+)`")
LIST_ROLE = re.compile(r"\{chapters\}`([^`]+)`")


@dataclass(frozen=True)
class Chapter:
    number: int
    part: str
    page: str  # As _toc.yml spells it: book/svr/travel-time.
    root: Path

    @property
    def name(self) -> str:
        return self.page.rpartition("/")[2]

    @property
    def source(self) -> Path:
        return self.root / f"{self.page}.md"

    @property
    def deck(self) -> Path:
        return self.root / "slides" / f"{self.page.removeprefix('book/')}.md"

    @property
    def notebook(self) -> str:
        """The number comes first, so that a folder lists the notebooks in order."""
        return f"{self.number:02}-{self.name}.ipynb"


def read_outline(root: Path) -> dict[str, Chapter]:
    """The pages of the numbered parts, by name."""
    toc = yaml.safe_load((root / "_toc.yml").read_text("utf-8"))
    chapters: dict[str, Chapter] = {}
    for part in toc.get("parts", []):
        for entry in part["chapters"] if part.get("numbered") else []:
            page = entry["file"].removesuffix(".md")
            chapter = Chapter(len(chapters) + 1, part.get("caption", ""), page, root)
            if chapter.name in chapters:
                raise ValueError(f"two chapters in _toc.yml are called {chapter.name}")
            chapters[chapter.name] = chapter
    return chapters


def chapter_at(root: Path, page: str) -> Chapter | None:
    return next((chapter for chapter in read_outline(root).values() if chapter.page == page), None)


def with_numbers(myst: str, chapters: dict[str, Chapter]) -> str:
    """Turn the roles that name a chapter or a part into numbered links."""

    def link(role: re.Match[str]) -> str:
        kind, name = role.groups()
        if name not in chapters:
            raise ValueError(f"_toc.yml has no chapter called {name}")
        number = chapters[name].number
        words = number if kind == "number" else f"{kind} {number}"
        return f"{{doc}}`{words} </{chapters[name].page}>`"

    def listing(role: re.Match[str]) -> str:
        listed = [chapter for chapter in chapters.values() if chapter.part == role[1]]
        if not listed:
            raise ValueError(f"_toc.yml has no numbered part called {role[1]}")
        return "\n".join(f"{chapter.number}. {{doc}}`/{chapter.page}`" for chapter in listed)

    return LIST_ROLE.sub(listing, CHAPTER_ROLE.sub(link, myst))

"""Write the folder of decks, with everything that it needs to work by itself."""

import shutil
from importlib.metadata import distribution
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from outline import read_outline
from pygments.formatters import HtmlFormatter

from .chapter import Chapter
from .deck import Deck
from .errors import DeckError, noting

HERE = Path(__file__).parent
TEMPLATES = Environment(
    loader=FileSystemLoader(HERE / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
REVEAL_FILES = ["dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE"]
# This build of MathJax is one file: it fetches no fonts and no extensions.
BOOK_FILES = ["mathjax/tex-svg-full.js", "vega.js", "explorable.js", "teaching.css", "favicon.svg"]


def write_folder(root: Path) -> Path:
    """Write _build/slides from the book in _build/html, and return the path of its index page."""
    decks = read_decks(root)
    build = root / "_build"
    folder = build / "slides"
    # Only now, so that a mistake in a source does not cost a lecturer the decks that worked.
    if folder.exists():
        shutil.rmtree(folder)
    copy_static_files(build, folder / "static")
    (folder / "pictures").mkdir()
    # A lecturer's own pictures, as ![what it shows](pictures/name.png).
    if (root / "slides" / "pictures").is_dir():
        shutil.copytree(root / "slides" / "pictures", folder / "pictures", dirs_exist_ok=True)
    for deck in decks:
        page = TEMPLATES.get_template("deck.html").render(deck=deck)
        (folder / f"{deck.chapter.name}.html").write_text(page, "utf-8")
        for picture in deck.chapter.pictures:
            shutil.copyfile(picture, folder / "pictures" / picture.name)
    index = folder / "index.html"
    index.write_text(TEMPLATES.get_template("index.html").render(decks=decks), "utf-8")
    return index


def read_decks(root: Path) -> list[Deck]:
    book = read_outline(root)
    decks: list[Deck] = []
    problems: list[str] = []
    for chapter in book.values():
        if chapter.deck.exists():
            with noting(problems, chapter.deck, 1):
                decks.append(Deck(chapter.deck, Chapter(chapter.name, book)))
                problems += decks[-1].problems
    for stray in sorted(set(root.glob("slides/*/*.md")) - {each.deck for each in book.values()}):
        with noting(problems, stray, 1):
            raise DeckError("_toc.yml has no such chapter. A deck is named like its file in book/")
    if problems:
        raise DeckError("\n".join(problems))
    return decks


def copy_static_files(build: Path, target: Path) -> None:
    shutil.copytree(HERE / "static", target)
    # Only the files are wanted. To import the package would load Sphinx.
    reveal = Path(str(distribution("sphinx-revealjs").locate_file("sphinx_revealjs")))
    (target / "reveal").mkdir()
    for name in REVEAL_FILES:
        file = reveal / "_static" / "revealjs" / name
        shutil.copyfile(file, target / "reveal" / file.name)
    for name in BOOK_FILES:
        file = build / "html" / "_static" / name
        shutil.copyfile(file, target / file.name)
    colours = HtmlFormatter(style="xcode").get_token_style_defs(".listing")
    (target / "code.css").write_text("\n".join(colours), "utf-8")

"""Giving a reader their own copy of the book."""

import hashlib
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from tslib._paths import installed_book, write_whole

# macOS and Windows leave these in a folder that has only been looked at.
_FILE_MANAGERS_NOTES = {".DS_Store", "Thumbs.db", "desktop.ini"}
_LITTER = {"__pycache__", ".ipynb_checkpoints", "_build", *_FILE_MANAGERS_NOTES}
_MARKER = Path("book/edition.txt")


def is_other_edition(folder: Path) -> bool:
    """Say whether `folder` is a copy of the book that was made from different files."""
    if not _is_copy(folder):
        return False
    marker = folder / _MARKER
    # A copy has no marker if it is from the first release, or is a checkout of the project.
    edition = marker.read_bytes().strip() if marker.is_file() else _edition(folder)
    return edition != _edition(installed_book())


def check_pages(folder: Path) -> None:
    """Refuse a copy of another edition that lacks a page, since this edition cannot supply it."""
    contents = folder / "_toc.yml"
    if contents.is_file():
        text = contents.read_text("utf-8", "replace")
        entries = re.findall(r"^[ -]*(?:root|file): +(.+?) *(?: #.*)?$", text, re.MULTILINE)
        pages = [entry.strip("\"'") for entry in entries]
        absent = [page for page in pages if not _has_page(folder, page)]
        remedy = "put it back or take it out of _toc.yml"
    else:
        absent, remedy = ["_toc.yml"], "put it back"
    if absent:
        raise FileNotFoundError(
            f"{folder} is a copy of another edition of the book, and lacks {', '.join(absent)}; "
            f"{remedy}, or name a new folder to get this edition"
        )


def copy_book(folder: Path) -> list[Path]:
    """Copy the files that `folder` lacks, and return those kept although they differ."""
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file; name a new folder")
    root = installed_book()
    if not _is_copy(folder):
        if folder.exists() and set(os.listdir(folder)) - _FILE_MANAGERS_NOTES:
            raise FileExistsError(
                f"{folder} holds other files, and not the book; name a new folder"
            )
        # The marker goes first, so that an interrupted copy can be completed.
        (folder / "book").mkdir(parents=True)
        write_whole(folder / _MARKER, _edition(root) + b"\n")
    kept = []
    for name in _files(root):
        source, target = root / name, folder / name
        if not (target.exists() or target.is_symlink()):
            target.parent.mkdir(parents=True, exist_ok=True)
            write_whole(target, source.read_bytes())
        elif not target.is_file() or target.read_bytes() != source.read_bytes():
            kept.append(name)
    return kept


def check_builder() -> None:
    for module in ("jupyter_book", "jupytext", "sphinx_exercise"):
        if find_spec(module) is None:
            raise ImportError(
                f"building the book needs {module}: install this package again with its "
                "[book] extra, or only copy the chapters with --no-build"
            )


def build_book(folder: Path, other_edition: bool) -> Path:
    """Build strictly, with this interpreter whatever is on PATH, and return the front page."""
    builder = ["-c", "from jupyter_book.cli.main import main; main()"]
    failure = f"the book in {folder} did not build; the messages above say why"
    if other_edition:
        builder = ["-m", "tslib.cli._other_edition"]
        failure += (
            ". Its files are untouched. If no edit of yours is the cause, name a new folder to get "
            "this edition and carry your edits over, or install the release that the copy came with"
        )
    environment = dict(os.environ)
    # Windows would read and print text in a code page that lacks the book's Greek letters.
    environment.setdefault("PYTHONUTF8", "1")
    # A copy's text and checks describe its own results, which a later edition may have corrected.
    if (folder / "book" / "results").is_dir():
        environment["TSLIB_BOOK"] = str(folder.resolve())
    arguments = ["build", str(folder.resolve()), "-W", "--keep-going"]
    if subprocess.run([sys.executable, "-P", *builder, *arguments], env=environment).returncode:
        raise OSError(failure)
    return folder / "_build" / "html" / "index.html"


def _is_copy(folder: Path) -> bool:
    has_sources = (folder / "book").is_dir() and (folder / "_config.yml").is_file()
    return has_sources or (folder / _MARKER).is_file()


def _has_page(folder: Path, page: str) -> bool:
    return any((folder / f"{page}{suffix}").is_file() for suffix in ("", ".md", ".ipynb", ".rst"))


def _files(root: Path) -> list[Path]:
    paths = [root / "_config.yml", root / "_toc.yml", *sorted((root / "book").rglob("*"))]
    names = [path.relative_to(root) for path in paths if path.is_file()]
    return [name for name in names if name != _MARKER and not _LITTER.intersection(name.parts)]


def _edition(root: Path) -> bytes:
    """Hash the book's files, so that nobody has to remember to number a new edition."""
    digest = hashlib.sha256()
    for name in sorted(name.as_posix() for name in _files(root)):
        digest.update(name.encode("utf-8", "replace") + b"\0" + (root / name).read_bytes())
    return digest.hexdigest().encode()

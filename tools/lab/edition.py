"""The folder in notebooks/ for this edition. Nothing that a student has is ever written to."""

import datetime
import hashlib
import itertools
import json
from pathlib import Path

from outline import Chapter

from tslib._paths import write_whole

RECORD = ".made-from.json"


class Edition:
    """An edition is a list of chapters. Another list has other numbers, and so another folder."""

    def __init__(self, notebooks: Path, chapters: list[Chapter]) -> None:
        self.chapters = chapters
        wanted = [chapter.notebook for chapter in chapters]
        for record in sorted(notebooks.glob(f"*/{RECORD}")):
            # For each notebook, a digest of the source that it was made from.
            self.made_from: dict[str, str] = json.loads(record.read_text("utf-8"))
            if list(self.made_from) == wanted:
                self.folder = record.parent
                return
        self.folder = unused_folder(notebooks)
        self.folder.mkdir(parents=True)
        self.made_from = dict.fromkeys(wanted, "")
        self.save_record()

    def has(self, chapter: Chapter) -> bool:
        file = self.folder / chapter.notebook
        return file.exists() or file.is_symlink()

    def missing(self) -> list[Chapter]:
        return [chapter for chapter in self.chapters if not self.has(chapter)]

    def revised(self) -> list[Chapter]:
        kept = [chapter for chapter in self.chapters if self.has(chapter)]
        return [each for each in kept if self.made_from[each.notebook] not in ("", digest(each))]

    def earlier_work(self) -> list[str]:
        """The other editions' folders, and loose notebooks."""
        others = [path for path in self.folder.parent.iterdir() if path != self.folder]
        return sorted(path.name for path in others if not path.name.startswith("."))

    def add(self, chapter: Chapter, notebook: bytes) -> None:
        # While the chapter ran, the student may have saved a file of this name.
        if not self.has(chapter):
            write_whole(self.folder / chapter.notebook, notebook)
            self.made_from[chapter.notebook] = digest(chapter)
            self.save_record()

    def save_record(self) -> None:
        write_whole(self.folder / RECORD, json.dumps(self.made_from, indent=1).encode())


def unused_folder(notebooks: Path) -> Path:
    """It is named by the day on which it was begun, so that the newest is last in the list."""
    name = f"edition-{datetime.date.today()}"
    names = itertools.chain([name], (f"{name}-{count}" for count in itertools.count(2)))
    return next(notebooks / name for name in names if not (notebooks / name).exists())


def digest(chapter: Chapter) -> str:
    return hashlib.sha256(chapter.source.read_text("utf-8").encode()).hexdigest()

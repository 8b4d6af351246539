"""From the names that a user gives to the files that they mean."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from tslib.data.readers._common.formats import DETAILS
from tslib.data.readers._common.reading import ReadError

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# What archivers, Excel, NPMRDS and PeMS put beside the data.
CLUTTER = re.compile(
    rf"(^|/)(\.|~\$|__MACOSX|README|Contents\.txt|TMC_Identification\.csv)|{DETAILS}|/$"
)


def find_files(paths: Paths) -> list[Path]:
    """Expand folders and patterns, which the shells of Windows leave to the program."""
    found: list[Path] = []
    for given in [paths] if isinstance(paths, str | os.PathLike) else paths:
        path = Path(given).expanduser()
        if path.exists():
            files = _files_in(path)
        else:
            matches = [Path(name) for name in glob.glob(str(path))]
            matches = [match for match in matches if not CLUTTER.search(match.name)] or matches
            files = [file for match in matches for file in _files_in(match)]
        if not files:
            raise ReadError(f"{given}: {'empty folder' if path.is_dir() else 'no such file'}")
        found += sorted(files)
    if not found:
        raise ReadError("no file was given")
    return found


def _files_in(path: Path) -> list[Path]:
    """Look into a folder's own folders only if it has no files of its own."""
    if not path.is_dir():
        return [path]
    entries = [entry for entry in path.iterdir() if not CLUTTER.search(entry.name)]
    folders = [entry for entry in entries if entry.is_dir() and not entry.is_symlink()]
    own = [entry for entry in entries if entry.is_file()]
    return own or [file for folder in folders for file in _files_in(folder)]

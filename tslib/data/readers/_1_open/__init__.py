"""Step 1: find the files, and open each one, or a DataFrame, as a sheet of named columns."""

import glob
import os
import re
from collections.abc import Iterable
from datetime import timezone
from pathlib import Path

import pandas as pd

from tslib.data.readers._1_open.delimited import delimited
from tslib.data.readers._1_open.unpacking import CLUTTER, refusing_damage, unpack
from tslib.data.readers._common import ReadError, Reading
from tslib.data.readers._common.cells import SAMPLE_ROWS, Sheet, tidy

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def find_files(paths: Paths) -> list[Path]:
    """Expand folders and patterns, which the shells of Windows leave to the program."""
    found: list[Path] = []
    for given in [paths] if isinstance(paths, str | os.PathLike) else paths:
        path = Path(given).expanduser()
        matches = [path] if path.exists() else list(map(Path, glob.glob(str(path))))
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


def open_sheet(source: Path | pd.DataFrame, reading: Reading) -> Sheet:
    with refusing_damage():
        data = unpack(source, reading) if isinstance(source, Path) else source
        sheet = delimited(data, reading) if isinstance(data, bytes) else _frame(data, reading)
    sheet.read = refusing_damage()(sheet.read)
    return sheet


def _frame(frame: pd.DataFrame, reading: Reading) -> Sheet:
    """Numbers stay numbers, and all else becomes text. An index that holds anything is a column."""
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(names=[n or "" for n in frame.index.names], allow_duplicates=True)
    if frame.empty:
        raise ReadError("it has no rows")
    for zone in filter(None, (getattr(dtype, "tz", None) for dtype in frame.dtypes)):
        fixed = zone.utcoffset(None)  # pandas 2 cannot read back its name for a fixed offset.
        reading.timezone = reading.timezone or str(zone if fixed is None else timezone(fixed))
    names = [re.sub(r"__index_level_\d+__", "", str(name)).strip() for name in frame.columns]
    head = frame.head(SAMPLE_ROWS).to_numpy(object).T
    cells = frame.set_axis(range(len(names)), axis="columns").set_axis(range(1, len(frame) + 1))
    for i in [i for i, dtype in cells.dtypes.items() if dtype.kind not in "fiu"]:
        codes, found = pd.factorize(cells[i], use_na_sentinel=False)
        cells[i] = pd.Series(tidy(pd.Series(found, dtype=object))[codes], cells.index, object)
    return Sheet(names, [list(map(str, some[pd.notna(some)])) for some in head], cells.__getitem__)

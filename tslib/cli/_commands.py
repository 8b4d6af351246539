"""What each command does. Each imports what it needs itself, so that the others start quickly."""

import logging
import sys
from pathlib import Path
from typing import Any

from tslib._messages import as_flags, printable
from tslib.cli import _copy_book


def forecast(files: list[str], quiet: bool, **options: Any) -> None:
    import tslib.forecasting

    # Dask would log a traceback when its scheduler goes, ahead of the one line that says so.
    logging.getLogger("distributed.client").disabled = True
    result = tslib.forecasting.forecast(files, progress=not quiet, **options)
    written = " and ".join(options[name] for name in ("out", "report") if name in options)
    summary = f"{result.in_words(as_flags)}\nWrote {printable(written)}."
    # A console that cannot show a link's name must not turn a finished run into a failure.
    encoding = sys.stdout.encoding or "utf-8"
    print(summary.encode(encoding, "backslashreplace").decode(encoding))


def book(folder: Path, no_build: bool) -> None:
    if not no_build:
        _copy_book.check_builder()
    if other_edition := _copy_book.is_other_edition(folder):
        _copy_book.check_pages(folder)
        print(f"{folder} is a copy of another edition of the book, so its files stay as they are.")
        print("Its hidden checks are not enforced, so its text may differ from the live numbers.")
        print("To get this edition, name a new folder: tslib book NEW-FOLDER")
    else:
        for name in _copy_book.copy_book(folder):
            print(f"Kept your version of {name}")
    print(f"The chapters are in {folder / 'book'}", flush=True)
    if not no_build:
        print(f"Open {_copy_book.build_book(folder, other_edition)}")


def data(names: list[str], to: Path | None) -> None:
    from tslib import datasets

    if unknown := [name for name in names if name not in datasets.NAMES]:
        choices = ", ".join(datasets.NAMES)
        raise ValueError(f"no data set is called {unknown[0]!r}; choose from {choices}")
    root = to.expanduser().resolve() if to else None
    failures = []
    for name in dict.fromkeys(names or datasets.NAMES):
        try:
            print(f"{name}: verified, in {datasets.download(name, root)}", flush=True)
        except (datasets.DataUnavailableError, datasets.DataIntegrityError) as error:
            failures.append(str(error))
    if failures:
        raise OSError("; ".join(failures))
    if to:
        print(f"To use this copy, set the environment variable TSLIB_DATA to {root}")

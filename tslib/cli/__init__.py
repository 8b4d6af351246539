"""The ``tslib`` command: forecast a user's files, copy out the book, download the data."""

import sys
import warnings
from collections.abc import Sequence

from tslib.cli import _commands
from tslib.cli._arguments import make_parser
from tslib.cli._spelling import explain

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status.

    Parameters
    ----------
    argv : list of str, optional
        The arguments after ``tslib``. By default, those of this process.

    Examples
    --------
    >>> main(["data", "atlantis"])  # The reason goes to standard error.
    1
    """
    options = vars(make_parser().parse_args(argv))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda note, *_, **__: _say("note", explain(note, options))
            getattr(_commands, options.pop("command"))(**options)
    except KeyboardInterrupt:
        _say("stopped", "interrupted")
        return 130
    except (ValueError, OSError, ImportError, MemoryError) as error:
        _say("error", explain(error, options))
        return 1
    return 0


def _say(kind: str, message: str) -> None:
    print(f"tslib: {kind}: {message}", file=sys.stderr)

"""What every step shares: the call's options, its questions and its report.

The modules here know how people write headings, numbers and dates.
"""

import codecs
import warnings
import zoneinfo
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from tslib._messages import Fix, in_python, message

EXAMPLE_CLOCK: Fix = {"first_time": "2025-01-06 00:00", "step": "5min"}
# For an option, a call that fails on a bad value, and what the value should be.
_CHECKS: dict[str, tuple[Any, str]] = {
    "duplicates": (["error", "first", "last", "mean"].index, "error, first, last or mean"),
    "aggregate": (["mean", "sum", "count"].index, "mean, sum or count"),
    "decimal": ([".", ","].index, "'.' or ','"),
    "stamp": (["start", "end"].index, "start or end"),
    "encoding": (codecs.lookup, "a name such as 'cp1250'"),
    "timezone": (zoneinfo.ZoneInfo, "a name such as 'Europe/London'"),
}


class ReadError(ValueError):
    """A file cannot be read without guessing. The message says why, and what settles it.

    Attributes
    ----------
    cause : str
        What is wrong or unclear.
    fixes : list of dict
        The alternatives, each as options to add to the call. The likeliest is first.
    """

    __module__ = "tslib.data.readers"

    def __init__(self, cause: str, *fixes: Fix) -> None:
        self.cause, self.fixes = message(cause), list(fixes)

    def __str__(self) -> str:
        ways = "; or ".join(map(in_python, self.fixes))
        return f"{self.cause}. Try {ways}" if ways else str(self.cause)


class ReadWarning(UserWarning):
    """A reader left something out, marked it as missing or made an assumption."""

    __module__ = "tslib.data.readers"


@dataclass
class Reading:
    """The options of `read_table`, and what it has learned and has to report so far."""

    time: list[str] = field(default_factory=list)
    link: list[str] = field(default_factory=list)
    value: list[str] = field(default_factory=list)
    only: list[str] = field(default_factory=list)
    ignore: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    start: pd.Timestamp | None = None
    end: pd.Timestamp | None = None
    step: int = 0  # In seconds, or 0 for the file's own.
    dayfirst: bool | None = None
    time_format: str | None = None
    timezone: str | None = None
    stamp: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    unit: str | None = None
    duplicates: str = "error"
    min_observed: float = 0
    aggregate: str = "mean"
    first_time: pd.Timestamp | None = None
    arrivals: bool = False

    path: Path = Path()  # The one being read, for messages.
    dates: set[str] = field(default_factory=set)  # Those of all the files, as they spell them.
    more_dates: bool = False  # Whether other files are still to add theirs.
    holidays: set[str] = field(default_factory=set)  # Calendars, and single dates.
    counts: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)

    def note(self, what: str, count: int = 0, example: str = "") -> None:
        """Add to the report. Like notes from many files add up, and keep the first example."""
        self.counts[what] += int(count)
        self.examples.setdefault(what, example)

    def note_rows(self, what: str, found: pd.Series) -> None:
        """Report the cells in `found`, if there are any. Its index holds their row numbers."""
        if len(found):
            cell = "" if pd.isna(found.iloc[0]) else str(found.iloc[0])[:40]
            where = f"first in {self.path.name}, row {found.index[0]}"
            self.note(what, len(found), f"{where}: {cell!r}" if cell else where)

    def warn(self) -> None:
        for what, example in self.examples.items():
            count = f": {self.counts[what]:,}" if self.counts[what] else ""
            words = message(what, count, f" ({example})" if example else "")
            warnings.warn(words, ReadWarning, stacklevel=3)


def checked(path: object = None, **options: Any) -> Reading:
    """Refuse a bad option before any file is opened, and give each of the others one type.

    `path` is no option. It is taken so that a reader can pass on all of its arguments.
    """
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        try:
            given[name] = _converted(name, value)
        except (LookupError, OSError, ValueError) as error:
            wanted = _CHECKS[name][1] if name in _CHECKS else error
            raise ReadError(message({name: value}, f" is not {wanted}")) from None
    reading = Reading(**given)
    if not reading.step and (reading.first_time or reading.aggregate != "mean"):
        option = {"first_time" if reading.first_time else "aggregate": ...}
        raise ReadError(message(option, " needs the length of an interval"), {"step": "1h"})
    return reading


def _converted(name: str, value: Any) -> Any:
    """Return the value as the reader keeps it, or raise with what it should have been."""
    if name in ("time", "link", "value", "only", "ignore", "missing"):
        several = isinstance(value, Iterable) and not isinstance(value, str)
        return [str(item) for item in value] if several else [str(value)]
    if name in ("start", "end", "first_time"):
        # 01/02/2025 is as ambiguous here as in a file.
        if not str(value)[:4].isdigit() or pd.isna(pd.to_datetime(value, errors="coerce")):
            raise ValueError("a time such as '2025-10-01 06:00'")
        whole_day = name == "end" and isinstance(value, str) and ":" not in value
        moment = pd.Period(value).end_time.floor("s") if whole_day else pd.Timestamp(value)
        return moment.tz_localize(None)
    if name == "step":
        seconds = pd.to_timedelta(value, errors="coerce").total_seconds()
        if not seconds >= 1 or seconds % 1:
            raise ValueError("a length of time such as '5min'")
        return int(seconds)

    if name == "min_observed" and not 0 <= value <= 100:
        raise ValueError("a percentage")
    if name in _CHECKS:
        _CHECKS[name][0](value)
    return value


def listing(names: Iterable[str], most: int = 6) -> str:
    shown = [repr(name[:40]) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if shown[most:] else "")

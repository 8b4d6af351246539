"""The columns that the options or the format name, and the columns that hold the times."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tslib.data.readers._common import EXAMPLE_CLOCK, ReadError, Reading, formats, listing, message
from tslib.data.readers._common.cells import Sheet
from tslib.data.readers._common.dates import has_times_of_day, looks_like_date
from tslib.data.readers._common.headings import is_called, is_time, meaning, plain, says

EVERY_NUMBER = "*"


@dataclass
class Rows:
    """A sheet on its way through the steps. Without a link column, each value column is a link."""

    sheet: Sheet
    format: dict  # What `formats.toml` knows of this kind of file.
    time: list[int]
    link: list[int]
    values: list[int]
    cells: pd.DataFrame = field(init=False)
    wall: np.ndarray = field(init=False)  # Each row's time on the local clock, in seconds.
    offset: np.ndarray = field(init=False)  # How far that clock is ahead of UTC, or NaN.

    def keep(self, wanted: np.ndarray) -> None:
        if not wanted.all():
            self.cells = self.cells[wanted]
            self.wall, self.offset = self.wall[wanted], self.offset[wanted]

    def headings(self, columns: Iterable[int]) -> list[str]:
        return [self.sheet.names[i] or str(i + 1) for i in columns]

    def listed(self, columns: Iterable[int]) -> str:
        return listing(self.headings(columns))

    def others(self, taken: list[int], reading: Reading) -> list[int]:
        """Return the columns that are neither taken nor to be ignored."""
        columns, ignored = self.cells.columns.drop(taken), set(map(plain, reading.ignore))
        return [i for i in columns if plain(self.sheet.names[i] or str(i + 1)) not in ignored]

    def option(self, columns: list[int]) -> str | list[str]:
        return self.headings(columns) if len(columns) > 1 else self.headings(columns)[0]


def named_columns(sheet: Sheet, reading: Reading) -> Rows:
    """Find the roles that the options or the format state."""
    known, names = formats.recognise(sheet.names), list(map(plain, sheet.names))
    of_the_path = ["filename"] if "folder" in names else ["filename", "folder"]
    link = _find(sheet, [n for n in reading.link or known["link"] if n not in of_the_path], "link")
    values = [names.index(name) for name in known["values"] if name in names][:1]
    values += _find(sheet, known["sides"], "value")
    if reading.value or reading.aggregate == "count":
        values = _find(sheet, [name for name in reading.value if name != EVERY_NUMBER], "value")
    return Rows(sheet, known, _find(sheet, reading.time or known["time"], "time"), link, values)


def _find(sheet: Sheet, wanted: Iterable[str], option: str) -> list[int]:
    columns, names = [], list(enumerate(sheet.names))
    for name in wanted:
        # The exact spelling first, then any case or spacing, then "volume" for "Total Flow".
        found = [i for i, heading in names if name == (heading or str(i + 1))]
        found = found or [i for i, heading in names if heading and plain(heading) == plain(name)]
        if not found and meaning(name).is_bare:
            found = [i for i, h in names if meaning(h).quantity == meaning(name).quantity]
        if not found or (len(found) > 1 and option != "value"):
            cause = f"{'several columns are' if found else 'no column is'} called {name!r} ("
            raise ReadError(message(cause, {option: ...}, f"); it has {listing(sheet.names, 12)}"))
        # Of a file's many speeds, "speed" is the one that says nothing more.
        columns += [i for i in found if meaning(sheet.names[i]).is_bare] or found
    return columns


def time_columns(rows: Rows) -> list[int]:
    """Return the column or the columns of the date, and then any of the hour and the minute."""
    names, sample = rows.sheet.names, rows.sheet.sample
    free = sorted({i for i, cells in enumerate(sample) if cells} - {*rows.link, *rows.values})
    named = [i for i in free if is_time(names[i])]
    dates = [i for i in free if np.mean(list(map(looks_like_date, sample[i][:9]))) > 0.5]
    # Digits alone may be a date or a station's number, so only a heading can make them a date.
    sure = [i for i in dates if i in named or not sample[i][0].isdigit()]
    excel_days = [i for i in named if re.fullmatch(r"[3-5]\d{4}([.,]\d+)?", sample[i][0])]
    dates = sure or excel_days[:1] or dates[:1]

    def called(pattern: str) -> list[int]:
        return [i for i in free if i not in dates and is_called(pattern, names[i])]

    parts = [] if dates else [called("year"), called("month")[:1], called("day")]
    if not parts or not all(parts):
        dates = dates or (called("date") + called("clock"))[:1]
        parts = [[i for i in dates if has_times_of_day(sample[i])] or dates]
    if not parts[0]:
        cause = f"no column holds dates. Name one of {listing(names)} with "
        advice = ", or, if the rows follow one another, give your own first time and step for these"
        raise ReadError(message(cause, {"time": ...}, advice), EXAMPLE_CLOCK)
    if not has_times_of_day(sample[parts[0][0]]):
        clocks = [i for i in free if i not in dates and re.match(r"\d\d?:\d\d", sample[i][-1])]
        hours = called("clock")
        minutes = [i for i in called("minute") if hours and not clocks and [i] not in parts]
        parts += filter(None, [clocks or hours, minutes])
    parts = [[i for i in part if says("start", names[i])] or part for part in parts]
    chosen = [part[0] for part in parts]
    for part in filter(lambda part: len(part) > 1, parts):
        ways = [rows.option([i if c == part[0] else c for c in chosen]) for i in part]
        cause = f"the times could be in any of {rows.listed(part)}"
        raise ReadError(cause, *({"time": way} for way in ways))
    return chosen

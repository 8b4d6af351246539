"""A table with its times across the top, turned so that they run down."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tslib.data.readers._2_times.columns import Rows, named_columns, time_columns
from tslib.data.readers._common import ReadError, Reading, clock, message
from tslib.data.readers._common.cells import Sheet, parse_numbers
from tslib.data.readers._common.dates import has_times_of_day, looks_like_date
from tslib.data.readers._common.headings import is_called

_CLOCK = r"\d\d?:\d\d"


def upright(sheet: Sheet, reading: Reading) -> Rows:
    """Return the sheet with one time in each row, and the roles that are known so far."""
    dates = {i: n for i, n in enumerate(sheet.names) if looks_like_date(n) and not n.isdigit()}
    undated = not any(looks_like_date(cells[0]) for cells in sheet.sample if cells)
    if len(dates) > 1 and undated:
        return _turned(sheet, dates, "date across the top", reading)
    rows = named_columns(sheet, reading)
    if undated and not rows.time and sum(bool(re.match(_CLOCK, n)) for n in sheet.names) > 1:
        raise ReadError("its headings are times of day, so the date must be a column; add one")
    if not reading.first_time:
        rows.time = rows.time or time_columns(rows)
    dated = len(rows.time) == 1 or (rows.time and is_called("day", sheet.names[rows.time[-1]]))
    clocks = _times_of_day(sheet, rows.time[-1]) if dated else {}
    if rows.values or reading.value or not clocks:
        return rows

    what = message("columns were taken for times of day; ", {"value": "*"}, " takes them for links")
    reading.note(what, example=rows.listed(clocks))
    turned = _turned(sheet, clocks, "time of day", reading)
    turned.time = [t - sum(i < t for i in clocks) for t in rows.time] + [turned.values[0] - 1]
    return turned


def _times_of_day(sheet: Sheet, date: int) -> dict[int, str]:
    """Beside bare dates, find headings such as 07:15, or a day's worth such as V00 to V95."""
    if has_times_of_day(sheet.sample[date]):
        return {}
    clocks = {i: time for i, name in enumerate(sheet.names) if (time := _clock(name))}
    if all(sheet.names[i].isdigit() for i in clocks):  # 0700 is a time only among its like.
        gaps = set(np.diff([60 * int(time[:2]) + int(time[3:]) for time in clocks.values()]))
        even = len(clocks) > 3 and gaps in ({5}, {10}, {15}, {30}, {60})
        clocks = clocks if even and min(clocks.values()) < "10" else {}
    first = next(iter(clocks.values()), "")
    # In "11:00-12:00PM" the PM belongs to the end, so a whole day goes by position.
    if len(clocks) > 1 and not (len(clocks) in clock.INTERVALS_IN_A_DAY and first.startswith("12")):
        return clocks
    columns = list(clocks) or _numbered_through_a_day(sheet, date)
    if len(columns) not in clock.INTERVALS_IN_A_DAY:
        return {}
    minutes = range(0, 1440, 1440 // len(columns))
    return {i: f"{m // 60}:{m % 60:02}" for i, m in zip(columns, minutes, strict=True)}


def _clock(heading: str) -> str | None:
    """Spell 7h, 0700 or _7_am as a time of day."""
    if re.match(_CLOCK, heading):
        return heading
    if hour := re.fullmatch(r"_?(\d\d?)[ _]?(?:h(\d\d)?|([ap]m))", heading.lower()):
        return f"{hour[1]}:{hour[2] or '00'} {hour[3] or ''}".strip()
    return f"{heading[:2]}:{heading[2:]}" if re.fullmatch(r"[0-2]\d[0-5][05]", heading) else None


def _numbered_through_a_day(sheet: Sheet, date: int) -> list[int]:
    patterns = pd.Series(sheet.names).str.replace(r"\d+", "#", regex=True)
    columns = patterns.index[patterns == patterns.mode()[0]].tolist()
    if len(columns) not in clock.INTERVALS_IN_A_DAY or "#" not in patterns[columns[0]]:
        return []
    numbers = sorted((int(re.findall(r"\d+", sheet.names[i])[0]), i) for i in columns)
    columns = [i for _, i in numbers]
    if numbers[0][0] > 1 or numbers[-1][0] - numbers[0][0] >= len(numbers):
        return []
    if is_called("clock", patterns[columns[0]]) or pd.Index(sheet.sample[date]).has_duplicates:
        return columns
    # With one row a day, these could be 24 detectors. Hours rise and fall smoothly, and wrap round.
    means = pd.DataFrame(parse_numbers(sheet.read(columns), Reading(decimal="."))).mean()
    jumps = np.abs(means - np.roll(means, 1)) / means.std()
    return columns if jumps.mean() < 0.7 and jumps[0] < 1.5 else []


def _turned(sheet: Sheet, times: dict[int, str], heading: str, reading: Reading) -> Rows:
    """Give each cell beneath a time a row of its own: the other columns, the time, the value."""
    kept = [i for i in range(len(sheet.names)) if i not in times]
    cells = sheet.read(list(range(len(sheet.names))))
    repeated = cells[kept].iloc[np.repeat(np.arange(len(cells)), len(times))]
    long = repeated.set_axis(range(len(kept)), axis="columns")
    long[len(kept)] = np.tile(list(times.values()), len(cells))
    long[len(kept) + 1] = cells[list(times)].to_numpy().ravel()
    names = [sheet.names[i] or str(i + 1) for i in kept] + [heading, ""]
    sample = [sheet.sample[i] for i in kept] + [list(times.values()), []]
    rows = named_columns(replace(sheet, names=names, sample=sample, read=lambda _: long), reading)
    rows.values = [len(names) - 1]
    if heading != "time of day":
        rows.time = rows.time or time_columns(rows)
    return rows

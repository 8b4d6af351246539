"""Step 2: give each row its time, and keep the rows of the period that was asked for."""

import re

import numpy as np
import pandas as pd

from tslib._messages import message
from tslib.data.readers._2_times.across import upright
from tslib.data.readers._2_times.columns import Rows
from tslib.data.readers._common import clock
from tslib.data.readers._common.cells import Sheet, distinct, is_word, text_of
from tslib.data.readers._common.dates import DAY, parse_times
from tslib.data.readers._common.headings import is_called, is_link, meaning, says
from tslib.data.readers._common.reading import ReadError, Reading


def timed_rows(sheet: Sheet, reading: Reading) -> Rows:
    rows = upright(sheet, reading)
    names, columns = rows.sheet.names, list(range(len(rows.sheet.names)))
    if rows.link and rows.values and not reading.first_time:  # A large file is then read in part.
        about = [i for i in columns if meaning(names[i]).kind in ("status", "unit")]
        about += [i for i in columns if is_called("observed", names[i])]
        columns = sorted({*rows.time, *rows.link, *rows.values, *about})
    rows.cells = rows.sheet.read(columns)
    if reading.first_time:
        _count_times(rows, reading.first_time, reading)
    else:
        _read_times(rows, reading)
    if reading.timezone:  # Times that have a UTC offset go on the road's own clock.
        given = np.isfinite(rows.wall + rows.offset)
        instants = (rows.wall - rows.offset)[given].astype(np.int64)
        rows.offset[given] = clock.offsets_at(instants, reading.timezone)
        rows.wall[given] = instants + rows.offset[given]
    start, end = reading.start or pd.Timestamp("0001"), reading.end or pd.Timestamp("9999")
    rows.keep((rows.wall >= start.timestamp()) & (rows.wall <= end.timestamp()))
    if rows.format.period and len(rows.wall) > 2 and (rows.wall % 3600 == 2700).all():
        rows.wall -= 2700  # Older reports have a row for each hour, not for its last quarter.
    return rows


def _count_times(rows: Rows, first: pd.Timestamp, reading: Reading) -> None:
    """Number the rows. In a long file, each link starts again, or a column gives the numbers."""
    names, sample, cells = rows.sheet.names, rows.sheet.sample, rows.cells
    labels = [
        i for i in cells if not meaning(names[i]).kind and all(map(is_word, sample[i] or "0"))
    ]
    labels += [i for i in cells if is_link(names[i])]
    link = rows.link or sorted({i for i in labels if cells[i].duplicated().mean() >= 0.5})
    number = cells.groupby(link).cumcount() if link else np.arange(len(cells))
    for i in rows.time or [i for i in cells if meaning(names[i]).kind == "time"]:
        given = pd.to_numeric(cells[i], errors="coerce")
        if link and given.notna().all() and not cells.duplicated([i, *link]).any():
            number, rows.time = given - given.min(), [i]
    rows.wall = first.timestamp() + reading.step * np.asarray(number, float)
    rows.offset = np.full(len(cells), np.nan)
    if reading.timezone and reading.step <= 3600:  # Longer steps keep to the local clock.
        zoned = first.tz_localize(reading.timezone, ambiguous=True, nonexistent="shift_forward")
        rows.offset[:] = zoned.utcoffset().total_seconds()


def _read_times(rows: Rows, reading: Reading) -> None:
    stamps = rows.cells[rows.time].set_axis(rows.headings(rows.time), axis="columns")
    time_format = reading.time_format
    if rows.format.name == "bast" and rows.sheet.sample[rows.time[0]][0].isdigit():
        time_format = time_format or "%y%m%d"
    if len(rows.time) > 2 and not time_format and is_called("year", stamps.columns[0]):
        year, month, day = (text_of(stamps.iloc[:, n]) for n in range(3))
        stamps = pd.concat([year + "-" + month + "-" + day, stamps.iloc[:, 3:]], axis="columns")
    from_one = stamps.shape[1] > 1 and _hours_start_at_zero(stamps, rows, reading)
    rows.wall, rows.offset = parse_times(stamps, reading, rows.format.dayfirst, time_format)
    _report_undated(rows, reading)
    if rows.format.period:
        rows.wall -= rows.wall % rows.format.period
    elif not from_one and reading.stamp != "start":
        _ends_to_starts(rows, stamps, reading)


def _hours_start_at_zero(stamps: pd.DataFrame, rows: Rows, reading: Reading) -> bool:
    """Renumber hours that run from 1 to 24, and say whether they did."""
    hours = pd.to_numeric(stamps.iloc[:, 1], errors="coerce")
    if reading.stamp == "start" or not 1 <= hours.min() <= hours.max() <= 24 or (hours % 1).any():
        return False
    if hours.max() < 24 and not (reading.stamp or rows.format.name == "bast"):
        if hours.min() == 1:
            cause = "its hours start at 1, which may be the hour that ends at 01:00"
            raise ReadError(cause, {"stamp": "end"}, {"stamp": "start"})
        return False
    stamps.isetitem(1, hours - 1)
    reading.note(message("hour 1 was taken to start at 00:00; see ", {"stamp": "start"}))
    return True


def _ends_to_starts(rows: Rows, stamps: pd.DataFrame, reading: Reading) -> None:
    """Some files give each interval the time at which it ends."""
    codes, text = distinct(stamps.iloc[:, min(1, stamps.shape[1] - 1)])
    times = np.unique(rows.wall[np.isfinite(rows.wall)])
    at_24 = text.str.contains(r"(?:^|[ T])24[:.]?00").to_numpy(bool)[codes]
    ends_days = at_24.any() and (at_24 == (rows.wall % DAY == 0)).all() and np.ptp(times) > DAY / 2
    headed = any(says("end", heading) for heading in rows.headings(rows.time))
    if (reading.stamp or ends_days or headed) and clock.steadiness(np.diff(times)) > 0.5:
        if not reading.stamp:
            sign = "its days end at 24:00" if ends_days else "its heading speaks of an end"
            cause = f"{sign}, so each time may be the end of its interval"
            raise ReadError(cause, {"stamp": "end"}, {"stamp": "start"})
        rows.wall -= clock.commonest(np.diff(times))


def _report_undated(rows: Rows, reading: Reading) -> None:
    """Account for the rows without a time. A few are reported, and many are refused."""
    undated = np.isnan(rows.wall)
    if not undated.any():
        return
    rest = rows.cells[undated].astype(object).fillna("").map(str)
    rest = rest[~rest.index.duplicated() & (rest != "").any(axis="columns")]  # Turned rows repeat.
    stamps = pd.Series(map(" ".join, rest[rows.time].to_numpy()), rest.index, "str").str.strip()
    dated = stamps[stamps.str.contains(r"^\W*(?:[A-Za-z]{3,9}\W+)?\d+\W\w|^\d+$")]
    if len(stamps) and (undated.all() or len(dated) > max(1, len(undated) / 20)):
        row, cell = next((dated if len(dated) else stamps).items())
        cause = f"row {row} has {cell[:40]!r} for a time, and {len(stamps):,} rows cannot be dated"
        if re.match(r"\d{6}( |$)", cell) and not reading.time_format:
            raise ReadError(cause, {"time_format": "%y%m%d"}, {"time_format": "%d%m%y"})
        if re.fullmatch(r"\d{4}\W\d\d?|(\d\d?|[A-Za-z]+)\W\d{4}", cell):
            raise ReadError(f"{cause}; it is a month, and {clock.LONG_STEPS}")
        spell = message("; check ", {"time": ..., "dayfirst": ..., "time_format": ...})
        count = message(". If the rows follow one another, give ", {"first_time": ..., "step": ...})
        raise ReadError(message(cause, spell, count))
    # Files pasted end to end repeat their header, and need not agree on the order of columns.
    header = pd.Series([rows.sheet.names[column] for column in rest], rest.columns, object)
    for row, cells in rest[rest.isin(set(header)).sum(axis="columns") > 1].iterrows():
        if (cells != header).any() and (cells != "").all():
            raise ReadError(f"row {row} starts a table with other columns; save it separately")
    reading.note_rows("rows with an impossible time were left out", dated)
    reading.note_rows("rows without a time were left out", stamps.drop(dated.index))

"""Step 2: give each row its time, and keep the rows of the period that was asked for."""

import re

import numpy as np
import pandas as pd

from tslib.data.readers._2_times.across import upright
from tslib.data.readers._2_times.columns import Rows
from tslib.data.readers._common import ReadError, Reading, clock, message
from tslib.data.readers._common.cells import Sheet, distinct, is_word, text_of
from tslib.data.readers._common.dates import parse_times
from tslib.data.readers._common.headings import UNITS, is_called, is_link, meaning, plain, says


def timed_rows(sheet: Sheet, reading: Reading) -> Rows:
    rows = upright(sheet, reading)
    names, columns = rows.sheet.names, list(range(len(rows.sheet.names)))
    if rows.link and rows.values and not reading.first_time:  # A large file is then read in part.
        about = [i for i in columns if meaning(names[i]).kind in ("status", "unit", "observed")]
        about += [i for i in columns if plain(names[i]) in rows.format["calendar_columns"]]
        columns = sorted({*rows.time, *rows.link, *rows.values, *about})
    rows.cells = rows.sheet.read(columns)
    if reading.first_time:
        _count_times(rows, reading.first_time, reading)
    else:
        _read_times(rows, reading)
    if reading.timezone:  # Times that have a UTC offset go on the road's own clock.
        given = np.isfinite(rows.wall + rows.offset)
        instants = (rows.wall - rows.offset)[given].astype(np.int64)
        local = clock.as_index(instants).tz_localize("UTC").tz_convert(reading.timezone)
        rows.wall[given] = local.tz_localize(None).as_unit("s").asi8
        rows.offset[given] = rows.wall[given] - instants
    start, end = reading.start or pd.Timestamp("0001"), reading.end or pd.Timestamp("9999")
    rows.keep((rows.wall >= start.timestamp()) & (rows.wall <= end.timestamp()))
    if rows.format["period"] and len(rows.wall) > 2 and (rows.wall % 3600 == 2700).all():
        rows.wall -= 2700  # Older reports have a row for each hour, not for its last quarter.
    return rows


def _count_times(rows: Rows, first: pd.Timestamp, reading: Reading) -> None:
    """Number the rows. In a long file, each link starts again, or a column gives the numbers."""
    names, sample, cells = rows.sheet.names, rows.sheet.sample, rows.cells
    words = {i for i in cells if all(map(is_word, sample[i] or "0")) and not meaning(names[i]).kind}
    labels = [i for i in cells if i in words or is_link(names[i])]
    link = rows.link or [i for i in labels if cells[i].duplicated().mean() >= 0.5]
    number = cells.groupby(link, observed=True).cumcount() if link else np.arange(len(cells))
    for i in rows.time or [i for i in cells if meaning(names[i]).kind == "time"]:
        given = pd.to_numeric(text_of(cells[i]), errors="coerce")
        if link and given.notna().all() and not cells.duplicated([i, *link]).any():
            number, rows.time = given - given.min(), [i]
    rows.wall = first.timestamp() + reading.step * np.asarray(number, float)
    rows.offset = np.full(len(cells), np.nan)
    if reading.timezone and reading.step <= 3600:  # Longer steps keep to the local clock.
        zoned = first.tz_localize(reading.timezone, ambiguous=True, nonexistent="shift_forward")
        rows.offset[:] = zoned.utcoffset().total_seconds()


def _read_times(rows: Rows, reading: Reading) -> None:
    stamps = rows.cells[rows.time].set_axis(rows.headings(rows.time), axis="columns")
    time_format, stamp = reading.time_format, reading.stamp or rows.format.get("stamp")
    if len(rows.time) > 2 and not time_format:  # The date, or the time of day, is in parts.
        parts = [text_of(column) for _, column in stamps.items()]
        if is_called("year", stamps.columns[0]):
            parts[:3] = [parts[0] + "-" + parts[1] + "-" + parts[2]]
        if len(parts) > 2:
            hours = pd.to_numeric(parts[1], errors="coerce").astype("Int64")
            if (hours.min(), hours.max()) == (1, 24) and stamp != "start":
                hours, stamp = hours - 1, "start"
            parts[1:] = [hours.astype("str") + ":" + parts[2].str.zfill(2)]
        stamps = pd.concat(parts, axis="columns")
    time_format = time_format or rows.format.get("time_format")
    rows.wall, rows.offset = parse_times(stamps, reading, rows.format.get("dayfirst"), time_format)
    _report_undated(rows, reading)
    if rows.format["period"]:
        rows.wall -= rows.wall % rows.format["period"]
    elif stamp != "start":
        _ends_to_starts(rows, stamps.iloc[:, -1], stamp, reading)


def _ends_to_starts(rows: Rows, written: pd.Series, stamp: str | None, reading: Reading) -> None:
    """Some files give each interval the time at which it ends. Hours from 1 to 24 always do."""
    codes, text = distinct(written[dated := np.isfinite(rows.wall)])
    times, hours = pd.unique(rows.wall[dated]), pd.to_numeric(text, errors="coerce")
    hour, back = times % clock.DAY // 3600, -np.diff(times, prepend=times[:1]) / 3600
    if hour.max(initial=0) == 12 and ((hour == 1) & (back >= 11) & (back < 12)).any():
        raise ReadError("1:00 follows 12 o'clock, with no PM; write the afternoon as 13 to 23")
    at_24 = (text.str.contains(r"(?:^|[ T])24[:.]?00") | (hours == 24)).to_numpy(bool)[codes]
    midnight = np.isin(rows.wall, times[times % clock.DAY == 0])
    ends_days = at_24.any() and at_24.sum() == midnight.sum()
    # Or each date runs up to 23:45, and then to a 00:00 that ends it.
    wraps = midnight.any() and (abs(back[times % clock.DAY == 0] - 23.4) < 0.6).all()
    rows.wall[midnight & wraps] += clock.DAY
    gaps = np.diff(np.sort(times))
    if ends_days and hours.max() in (24, 2400):
        reading.note(message("hour 1 was taken to start at 00:00; see ", {"stamp": "start"}))
        stamp = "end"
    signs = {
        "its hours start at 1": hours.min() == 1 < hours.max() < 24,
        "its days end at midnight": wraps or (ends_days and gaps.sum() > clock.DAY / 2),
        "its heading speaks of an end": says("end", " ".join(rows.headings(rows.time))),
    }
    if len(gaps) and clock.steadiness(gaps) > 0.5:  # The end of a trip stays.
        if stamp:
            rows.wall -= clock.commonest(gaps)
        elif sign := next(filter(signs.get, signs), ""):
            cause = f"{sign}, so each time may be the end of its interval"
            raise ReadError(cause, {"stamp": "end"}, {"stamp": "start"})


def _report_undated(rows: Rows, reading: Reading) -> None:
    """Account for the rows without a time. A few are reported, and many are refused."""
    undated = np.isnan(rows.wall)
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
        options = dict.fromkeys(["time", "dayfirst", "time_format", "first_time"], ...)
        raise ReadError(message(cause, "; see ", options))
    # Files pasted end to end repeat their header, and need not agree on the order of columns.
    header = pd.Series([rows.sheet.names[column] for column in rest], rest.columns, object)
    for row, cells in rest[rest.isin(set(header)).sum(axis="columns") > 1].iterrows():
        if (cells != header).any() and (cells != "").all():
            raise ReadError(f"row {row} starts a table with other columns; save it separately")
    for _, cells in rest.head(1).iterrows():  # It may be a row of units.
        units = {plain(header[i]): unit for i, unit in cells.items() if unit.lower() in UNITS}
        rows.format = rows.format | {"units": units | rows.format["units"]}
    reading.note_rows("rows with an impossible time were left out", dated)
    reading.note_rows("rows without a time were left out", stamps.drop(dated.index))

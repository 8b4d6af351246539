"""Dates and times, as people spell them. Each becomes seconds since 1970 on the clock shown."""

import re
from datetime import date, datetime

import numpy as np
import pandas as pd
from dateutil import parser

from tslib.data.readers._common import ReadError, Reading, message
from tslib.data.readers._common.cells import distinct, joined
from tslib.data.readers._common.clock import DAY, INTERVALS_IN_A_DAY
from tslib.data.readers._common.headings import TABLE

SPELLINGS = {name: re.compile(f"(?ix){pattern}") for name, pattern in TABLE["dates"].items()}


class UnknownDayOrder(ReadError):
    """Another file of the same call may yet settle this."""


def looks_like_date(cell: str) -> bool:
    return bool(SPELLINGS["dated"].match(cell))


def without_midnight(cell: str) -> str:
    return SPELLINGS["midnight"].sub("", cell)


def has_times_of_day(cells: list[str]) -> bool:
    return any(re.search(r"\d:\d", without_midnight(cell)) for cell in cells)


def parse_times(
    cells: pd.DataFrame, reading: Reading, custom: bool | None, time_format: str | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's time and UTC offset, in seconds. Either is NaN where there is none.

    `custom` says if this kind of file has the day first. It counts only where the dates allow both.
    """
    codes, text = distinct(cells.iloc[:, 0])
    others = [(str(name), distinct(column)) for name, column in cells.iloc[:, 1:].items()]
    if time_format:  # It spells the first column, or else all of them, joined with spaces.
        while (iso := text.map(lambda cell: _in_iso(cell, time_format))).isna().all() and others:
            codes, text = joined((codes, text), others.pop(0)[1], " ")
        text = iso.fillna(text.where(text == "", "?")).astype("str")
    for heading, (clock_codes, clock) in others:
        blank, timed = (text == "").to_numpy()[codes], (clock != "").to_numpy()[clock_codes]
        if 2 * (blank & timed).sum() >= timed.sum():  # Merged cells give each date only once.
            codes = codes[np.maximum.accumulate(np.where(blank, 0, np.arange(len(codes))))]
            reading.note_rows("blank dates were taken from above", cells.iloc[blank & timed, 1])
        # Beneath the hours there may be their sum, in a row of totals.
        clock = clock.where(np.bincount(clock_codes, text.str.contains(r"\d").iloc[codes]) > 0, "")
        text = text.map(without_midnight).astype("str")  # The date may come with one of its own.
        codes, text = joined((codes, text), (clock_codes, _clock_text(clock, heading)), " ")
    stamps = pd.DataFrame(map(_split, text.tolist()), columns=["date", "seconds", "offset"])
    date_codes, dates = pd.factorize(stamps["date"])
    days = _days(dates.tolist(), text.iloc[:9].tolist(), reading, custom)
    wall = DAY * days[date_codes] + stamps["seconds"].to_numpy(float)
    return wall.round()[codes], stamps["offset"].to_numpy(float)[codes]


def _clock_text(text: pd.Series, heading: str) -> pd.Series:
    """Rewrite a column of hours, of 0830s or of Excel's fractions of a day as 08:30."""
    text = text.str.replace(r"^(1899-12-3\d|1900-01-01) ", "", regex=True)  # Excel's day zero.
    # 08:00-08:15 is an interval, and must not pass for a time with a UTC offset.
    text = text.str.replace(r"^(\d\d?:\d\d) ?[-–] ?\d\d?:\d\d$", r"\1", regex=True)
    number = pd.to_numeric(text.str.normalize("NFKC"), errors="coerce").astype(float)
    if number.count() <= text.str.contains(":").sum() or text.str.fullmatch(r"\d\d\.\d\d").all():
        return text.mask(text == "", "?")
    marks = np.unique(number.dropna())
    minutes = (number % 1 * 100).round()
    if 1 < number.max() <= 24 and minutes.max() < 60 and (minutes % 25).any():  # 8.3 is 8:30.
        seconds = number // 1 * 3600 + minutes * 60
    elif number.max() <= 24 and not ((number % 1 > 0).any() and number.max() <= 1):
        seconds = number * 3600
    elif number.max() <= 1:
        seconds = number * DAY
    elif 100 <= number.max() <= 2400 and (number % 100).max() < 60:
        seconds = number // 100 * 3600 + number % 100 * 60
    elif len(marks) in INTERVALS_IN_A_DAY and len(set(np.diff(marks))) == 1:
        seconds = (number.rank(method="dense") - 1) * DAY / len(marks)  # Periods, or seconds.
    else:
        span = f"column {heading!r} runs from {number.min():g} to {number.max():g}"
        advice = ", which is no time of day; rewrite it as hours and minutes, or change "
        raise ReadError(message(span, advice, {"time": ...}))
    return seconds.round().map(lambda s: f"{s // 3600:.0f}:{s // 60 % 60:02.0f}:{s % 60:02.0f}")


def _in_iso(cell: str, time_format: str) -> str | None:
    try:
        return datetime.strptime(cell, time_format).isoformat()
    except (ValueError, re.error):
        return None


def _split(cell: str) -> tuple[str, float, float]:
    """Cut a cell into its date, still as text, the seconds since then and the UTC offset."""
    if compact := SPELLINGS["compact"].match(cell):
        year, month, day, hour, minute, second, rest = compact.groups("00")
        cell = f"{year}-{month}-{day}" + (f" {hour}:{minute}:{second}" if compact[4] else "") + rest
    elif re.fullmatch(r"1\d{9}(\d{3})*(\.\d+)?", cell):  # Unix time, in seconds or finer.
        return "1970-01-01", float(cell) / 10 ** (len(cell.split(".")[0]) - 10), 0

    if not (stamp := SPELLINGS["stamp"].fullmatch(cell)):
        return cell, 0, np.nan
    hours, minutes = int(stamp["h"]), int(stamp["m"] or 0)
    if stamp["half"]:
        hours = hours % 12 + 12 * (stamp["half"].lower() == "p")
    seconds = 3600 * hours + 60 * minutes + float((stamp["s"] or "0").replace(",", "."))
    zone = (stamp["zone"] or "").upper()
    offset = 3600 * TABLE["zones"].get(zone, np.nan)
    if stamp["sign"]:
        offset = int(stamp["sign"] + "60") * (60 * int(stamp["oh"]) + int(stamp["om"] or 0))
    possible = seconds <= DAY and minutes < 60 and zone in ("", *TABLE["zones"])
    return stamp["date"], seconds if possible else np.nan, offset


def _day(text: str, order: str) -> float:
    """Count the days from 1970. `order` applies to dates in figures without a leading year."""
    if re.fullmatch(r"[3-5]\d{4}([.,]\d+)?", text):  # Excel counts the days from 30 December 1899.
        return float(text.replace(",", ".")) - 25_569
    try:
        if figures := SPELLINGS["figures"].fullmatch(text):
            part = dict(zip("ymd" if len(figures[1]) > 2 else order, figures.groups(), strict=True))
            century = 0 if len(part["y"]) > 2 else 2000 if int(part["y"]) < 70 else 1900
            day = date(century + int(part["y"]), int(part["m"]), int(part["d"]))
        elif ":" not in text and re.search("[a-zA-Z]{3}", text) and looks_like_date(text):
            # What the text does not state comes from the default, and so differs between these.
            start = [datetime(n, n, n) for n in (1, 3)]
            (day,) = {parser.parse(text, default=at, dayfirst=True).date() for at in start}
        else:
            return np.nan
    except (ValueError, OverflowError):
        return np.nan
    return (day - date(1970, 1, 1)).days


def _days(dates: list[str], stamps: list[str], reading: Reading, custom: bool | None) -> np.ndarray:
    """Count each date's days from 1970. `stamps` are a few whole times, as they are spelled."""
    dmy, mdy, ymd = (np.array([_day(d, order) for d in dates]) for order in ("dmy", "mdy", "ymd"))
    differ = ~np.isclose(dmy, mdy, rtol=0, equal_nan=True)
    reading.dates.update(date for date, unclear in zip(dates, differ, strict=True) if unclear)
    dayfirst = reading.dayfirst
    if dayfirst is None and differ.any():
        dayfirst = _day_order(dates, stamps, reading, custom)
    days = dmy if dayfirst else mdy
    short = np.abs(days - ymd) > 0
    if short.any() and custom is None and reading.dayfirst is None:
        example = dates[short.argmax()]
        if np.ptp(days[short]) > np.ptp(ymd[short]) + 300:  # Successive days would be years apart.
            clock = ("", " %H:%M", " %H:%M:%S")[min(max(cell.count(":") for cell in stamps), 2)]
            spelling = re.sub(r"\d", "", example)[0].join(["%y", "%m", "%d"]) + clock
            raise ReadError(f"{example!r} seems to have the year first", {"time_format": spelling})
        what = message("two-digit years were taken to come last; see ", {"time_format": ...})
        reading.note(what, example=f"{reading.path.name}: {example!r}")
    return days


def _day_order(dates: list[str], stamps: list[str], reading: Reading, custom: bool | None) -> bool:
    """Say whether the day comes first. If this file's dates do not show it, go by all the files."""
    for some in dates, sorted(reading.dates.union(dates)):
        dmy, mdy = (np.array([_day(date, order) for date in some]) for order in ("dmy", "mdy"))
        proofs = {True: np.isnan(mdy) > np.isnan(dmy), False: np.isnan(dmy) > np.isnan(mdy)}
        shown = {order: some[mask.argmax()] for order, mask in proofs.items() if mask.any()}
        if len(shown) == 2:
            cause = f"{shown[True]!r} has the day first but {shown[False]!r} the month; "
            raise ReadError(message(cause, "correct it, or keep one kind with ", {"dayfirst": ...}))
        if shown or custom is not None:
            return next(iter(shown), bool(custom))
    # In the wrong order, days that follow on are a month apart.
    gaps = {True: np.diff(np.unique(dmy[dmy > 0])), False: np.diff(np.unique(mdy[mdy > 0]))}
    american = any(re.search(r"^\d/|[AP]M$", cell) for cell in stamps)
    likelier = min([not american, american], key=lambda order: gaps[order].sum())
    example = next(date for date in dates if date in reading.dates)
    # Bare dates may be those of monthly figures.
    follow_on = has_times_of_day(stamps) and len(gaps[likelier]) > 1 and gaps[likelier].max() == 1
    if reading.more_dates or not follow_on:
        cause = f"{example!r} could have the day or the month first"
        raise UnknownDayOrder(cause, {"dayfirst": likelier}, {"dayfirst": not likelier})
    what = message("dates were read as with ", {"dayfirst": likelier}, ", so the days follow on")
    reading.note(what, example=f"{reading.path.name}: {example!r}")
    return likelier

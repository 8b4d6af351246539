"""Dates and times, as people spell them. Each becomes seconds since 1970 on the clock shown."""

import re
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
from dateutil import parser

from tslib._messages import message
from tslib.data.readers._common.cells import distinct, joined, text_of
from tslib.data.readers._common.reading import ReadError, Reading

DAY = 86_400
INTERVALS_IN_A_DAY = 24, 48, 72, 96, 144, 240, 288, 480
MIDNIGHT = r"[T ]\s*(0?0:00(:00(\.0+)?)?(Z|\+00(:?00)?)?|12:00(:00)? AM)$"
_EPOCH = datetime(1970, 1, 1)
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "AEST": 10, "AEDT": 11}
_ZONES |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_STAMP = re.compile(
    r"(?P<date>.*?\d)(?:T|[\s_,]+(?:at |- )?)(?P<h>\d\d?)(?:[:.h](?P<m>\d\d)|(?=\s*[ap]\.?m))"
    r"(?:[:.](?P<s>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?m\.?)?\s*"
    rf"(?P<zone>{'|'.join(_ZONES)})?\s*(?:(?P<sign>[+-])(?P<oh>\d\d?):?(?P<om>\d\d)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(
    r"^((?:19|20)\d\d)([01]\d)([0-3]\d)(?:[T_ ]?(\d\d)(\d\d)(\d\d)?(?!\d))?(?!\d)"
)
_NUMERIC = re.compile(r"(\d{1,4})[-/.] ?(\d\d?)[-/.] ?(\d{1,4})\.?")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATED = re.compile(
    rf"\[?(?:[a-z]+,? )?(?:\d{{4}}[-/.]\d\d?[-/.]\d|\d\d?[-/.] ?\d\d?[-/.] ?\d\d"
    rf"|{_MONTH}\W+\d.*\d\d"
    rf"|\d+\w*\W*{_MONTH}\W*\d\d)|(?:19|20)\d\d[01]\d[0-3]\d(?:\d{{4}}|\d{{6}})?(?![\d.])"
    r"|1[2-9]\d{8}(?:\d{3})?(?:\.\d+)?$",
    re.IGNORECASE,
)


class UnknownDayOrder(ReadError):
    """Another file of the same call may yet settle this."""


def looks_like_date(cell: str) -> bool:
    return bool(_DATED.match(cell))


def parse_times(
    cells: pd.DataFrame, reading: Reading, custom: bool | None, time_format: str | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's time and UTC offset, in seconds. Either is NaN where there is none.

    `custom` says if this kind of file has the day first. It counts only where the dates allow both.
    """
    codes, text = distinct(cells.iloc[:, 0])
    if time_format and cells.shape[1] > 1:  # The format may be that of the date alone.
        midnights = pd.Series([_formatted(cell, time_format)[0] for cell in text.tolist()])
        if midnights.notna().any():
            dates = pd.to_datetime(midnights, unit="s").dt.strftime("%Y-%m-%d")
            text, time_format = dates.fillna(""), None
    if cells.shape[1] == 3 and not time_format:  # A date, an hour and a minute.
        hours, minutes = (text_of(cells.iloc[:, n]) for n in (1, 2))
        cells = cells.iloc[:, :1].assign(clock=hours + ":" + minutes.str.zfill(2))
    if cells.shape[1] > 1 and (text == "").any():
        timed = (text_of(cells.iloc[:, 1]) != "").to_numpy()
        blank = (text == "").to_numpy()[codes]
        if 2 * (blank & timed).sum() >= timed.sum():  # Merged cells give each date only once.
            above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(codes))))
            codes = np.where(timed, codes[above], codes)
            found = cells.iloc[blank & timed, 1]
            reading.note_rows("blank dates were taken from the row above", found)
    for name, column in cells.iloc[:, 1:].items():
        more_codes, more = distinct(column)
        if not time_format:  # The date may come with a midnight of its own.
            text, more = text.str.replace(MIDNIGHT, "", regex=True), _clock_text(more, str(name))
        codes, text = joined(codes, text, more_codes, more, " ")
    if time_format:
        parts = [_formatted(cell, time_format) for cell in text.tolist()]
        wall, offset = np.array(parts, float).reshape(-1, 2).T
    else:
        stamps = pd.DataFrame(map(_split, text.tolist()), columns=["date", "seconds", "offset"])
        date_codes, dates = pd.factorize(stamps["date"])
        days = _days(dates.tolist(), text.iloc[:9].tolist(), reading, custom)
        wall = DAY * days[date_codes] + stamps["seconds"].to_numpy(float)
        offset = stamps["offset"].to_numpy(float)
    return wall.round()[codes], offset[codes]


def _clock_text(text: pd.Series, heading: str) -> pd.Series:
    """Rewrite a column of hours, of 0830s or of Excel's fractions of a day as 08:30."""
    text = text.str.replace(r"^(1899-12-3\d|1900-01-01) ", "", regex=True)  # Excel's day zero.
    # 08:00-08:15 is an interval, and must not pass for a time with a UTC offset.
    text = text.str.replace(r"^(\d\d?:\d\d) ?[-–] ?\d\d?:\d\d$", r"\1", regex=True)
    number = pd.to_numeric(text, errors="coerce").astype(float)
    if number.count() <= text.str.contains(":").sum() or text.str.fullmatch(r"\d\d\.\d\d").all():
        return text.mask(text == "", "?")
    marks = np.unique(number.dropna())
    if number.max() <= 24 and not ((number % 1 > 0).any() and number.max() <= 1):
        seconds = number * 3600
    elif number.max() <= 1:
        seconds = number * DAY
    elif len(marks) in INTERVALS_IN_A_DAY and len(set(np.diff(marks))) == 1:
        seconds = (number.rank(method="dense") - 1) * DAY / len(marks)  # Periods, or seconds.
    elif 100 <= number.max() <= 2400 and (number % 100).max() < 60:
        seconds = number // 100 * 3600 + number % 100 * 60
    else:
        span = f"column {heading!r} runs from {number.min():g} to {number.max():g}"
        advice = ", which is no time of day; rewrite it as hours and minutes, or change "
        raise ReadError(message(span, advice, {"time": ...}))
    return seconds.round().map(lambda s: f"{s // 3600:.0f}:{s // 60 % 60:02.0f}:{s % 60:02.0f}")


def _formatted(cell: str, time_format: str) -> tuple[float, float]:
    try:
        moment = datetime.strptime(cell, time_format)
    except (ValueError, re.error):
        return np.nan, np.nan
    offset = moment.utcoffset()
    wall = (moment.replace(tzinfo=None) - _EPOCH).total_seconds()
    return wall, np.nan if offset is None else offset.total_seconds()


def _split(cell: str) -> tuple[str, float, float]:
    """Cut a cell into its date, still as text, the seconds since then and the UTC offset."""
    if cell.startswith("["):  # A window, written as [start,end).
        cell = cell[1:].split(",")[0]
    if compact := _COMPACT.match(cell):
        year, month, day, hour, minute, second = compact.groups("00")
        rest = cell[compact.end() :]
        cell = f"{year}-{month}-{day}" + (f" {hour}:{minute}:{second}" if compact[4] else "") + rest
    elif re.fullmatch(r"1\d{9}(\d{3})*(\.\d+)?", cell):  # Unix time, in seconds or finer.
        return "1970-01-01", float(cell) / 10 ** (len(cell.split(".")[0]) - 10), 0
    elif re.fullmatch(r"[3-5]\d{4}([.,]\d+)?", cell):  # Excel's count of days.
        return "1899-12-30", float(cell.replace(",", ".")) * DAY, np.nan
    elif serial := re.match(r"[3-5]\d{4}(?= )", cell):  # The same, beside a time of day.
        cell = f"{date(1899, 12, 30) + timedelta(int(serial[0]))}{cell[5:]}"
    if not (stamp := _STAMP.fullmatch(cell)):
        return cell, 0, np.nan
    hours, minutes = int(stamp["h"]), int(stamp["m"] or 0)
    if stamp["half"]:
        hours = hours % 12 + 12 * (stamp["half"].lower() == "p")
    seconds = 3600 * hours + 60 * minutes + float((stamp["s"] or "0").replace(",", "."))
    offset = 3600.0 * _ZONES[stamp["zone"].upper()] if stamp["zone"] else np.nan
    if stamp["sign"]:
        offset = int(stamp["sign"] + "60") * (60 * int(stamp["oh"]) + int(stamp["om"] or 0))
    return stamp["date"], seconds if seconds <= DAY and minutes < 60 else np.nan, offset


def _day(text: str, order: str) -> float:
    """Count the days from 1970. `order` applies to dates in figures without a leading year."""
    try:
        if figures := _NUMERIC.fullmatch(re.sub(r"^[A-Za-z]+\.?,? ", "", text)):
            part = dict(zip("ymd" if len(figures[1]) > 2 else order, figures.groups(), strict=True))
            century = 0 if len(part["y"]) > 2 else 2000 if int(part["y"]) < 70 else 1900
            day = date(century + int(part["y"]), int(part["m"]), int(part["d"]))
        elif ":" not in text and re.search(_MONTH, text.lower()) and looks_like_date(text):
            # What the text does not state comes from the default, and so differs between these.
            (day,) = {
                parser.parse(text, default=datetime(n, n, n), dayfirst=True).date() for n in (1, 3)
            }
        else:
            return np.nan
    except (ValueError, OverflowError):
        return np.nan
    return (day - _EPOCH.date()) / timedelta(days=1)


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
        reading.note(what, example=f"{reading.file}: {example!r}")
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
    timed = any(re.search(r"[1-9]\d?:|:\d?[1-9]", cell) for cell in stamps)
    if reading.more_dates or not timed or len(gaps[likelier]) < 2 or gaps[likelier].max() > 1:
        cause = f"{example!r} could have the day or the month first"
        raise UnknownDayOrder(cause, {"dayfirst": likelier}, {"dayfirst": not likelier})
    what = message("dates were read as with ", {"dayfirst": likelier}, ", so the days follow on")
    reading.note(what, example=f"{reading.file}: {example!r}")
    return likelier

"""Times in seconds since 1970: how they follow one another, also when the clocks change."""

import numpy as np
import pandas as pd

from tslib._messages import Fix, message
from tslib.data.readers._common.reading import ReadError, Reading

# pandas 2 counts nanoseconds and pandas 3 microseconds. A result matches the user's own times.
USUAL_UNIT = pd.date_range("2025-01-01", periods=1).unit
LONG_STEPS = "steps of over a week are not read or forecast"


def as_index(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("datetime64[s]"), name="time").as_unit("us")


def spelled(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s")).replace("T", " ")


def commonest(numbers: np.ndarray) -> int:
    return int(pd.Series(numbers).mode()[0])


def gaps_of(times: np.ndarray, links: np.ndarray | int = 0) -> np.ndarray:
    """Return the seconds from each row to the next of the same link."""
    rows = pd.DataFrame({"time": times, "link": links}).sort_values("time")
    return rows.groupby("link")["time"].diff().dropna().to_numpy(np.int64)


def steadiness(gaps: np.ndarray) -> float:
    """Return the share of the rows that come about one usual interval after the last."""
    gaps = gaps[gaps > 0]
    return float(np.mean(np.abs(gaps / np.median(gaps) - 1) < 0.3)) if len(gaps) else 1


def are_vehicles(gaps: np.ndarray) -> bool:
    """Say whether rows stand for single vehicles: they keep to no clock, or crowd its ticks."""
    uneven = np.gcd.reduce(gaps) < 300 and steadiness(gaps) < 0.5
    return len(gaps) > 2 and bool(uneven or np.mean(gaps == 0) > 0.25)


def pooling(gaps: np.ndarray, reading: Reading) -> Fix:
    """Return the options that put uneven rows into intervals that are seldom empty."""
    fix: Fix = {}
    if not reading.step:
        long_gap = 0.8 * np.quantile(np.append(gaps[gaps > 0], 0), 0.85, method="higher")
        steps = "5min", "10min", "15min", "30min", "1h", "3h", "6h"
        fix["step"] = next((s for s in steps if pd.Timedelta(s).total_seconds() >= long_gap), "1D")
    if (gaps == 0).any() and reading.duplicates == "error" and reading.aggregate == "mean":
        fix["duplicates"] = "mean"
    return fix


def offsets_at(instants: np.ndarray, timezone: str) -> np.ndarray:
    local = as_index(instants).tz_localize("UTC").tz_convert(timezone).tz_localize(None)
    return (local.as_unit("s").asi8 - instants).astype(float)


def in_small_hours_of_sunday(wall: np.ndarray) -> np.ndarray:
    """Mark the times at which the clocks could go back. Bare dates have none."""
    return ((wall - 3 * 86_400) % (7 * 86_400) < 4 * 3600) & (wall % 86_400).any()


def utc_offsets(
    wall: np.ndarray, offset: np.ndarray, links: np.ndarray, rows: pd.Index, reading: Reading
) -> np.ndarray:
    """Fill in each row's offset from the time zone. It stays NaN where nothing can settle it."""
    bare = np.isnan(offset)
    if not reading.timezone or not bare.any():
        if bare.any() and not bare.all():
            cause = f"row {rows[bare][0]} has no UTC offset but row {rows[~bare][0]} has one; "
            raise ReadError(message(cause, "name the local zone with ", {"timezone": ...}))
        return offset
    codes, times = pd.factorize(wall)
    ways = []
    for summer in True, False:
        local = as_index(times).tz_localize(reading.timezone, np.full(len(times), summer), "NaT")
        ways.append(np.where(local.isna(), np.nan, times - local.as_unit("s").asi8)[codes])
    earlier, later = np.maximum(*ways), np.minimum(*ways)
    found = np.where(earlier == later, earlier, np.nan)
    if (twice := bare & (earlier > later)).any():
        # Only the order of the rows tells the two passes through the hour apart.
        moves = pd.Series(wall[~twice]).groupby(links[~twice]).diff()
        forwards, backwards = not (moves < 0).any(), not (moves > 0).any()
        same = pd.Series(wall[twice]).groupby([links[twice], wall[twice]])
        first = same.cumcount(ascending=forwards) == 0
        paired = (same.transform("size") == 2) & (forwards or backwards)
        found[twice] = np.where(paired, np.where(first, earlier[twice], later[twice]), np.nan)
    offset = np.where(bare, found, offset)
    lost = np.isnan(offset)
    what = "rows that cannot be placed in a skipped or repeated hour were left out"
    reading.note_rows(what, pd.Series(as_index(wall[lost]), rows[lost]))
    return offset

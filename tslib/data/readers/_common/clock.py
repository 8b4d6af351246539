"""Times in seconds since 1970: how they follow one another, also when the clocks change."""

import numpy as np
import pandas as pd

from tslib.data.readers._common import Fix, Reading

DAY = 86_400
INTERVALS_IN_A_DAY = 24, 48, 72, 96, 144, 240, 288, 480
# pandas 2 counts nanoseconds and pandas 3 microseconds. A result matches the user's own times.
USUAL_UNIT = pd.date_range("2025-01-01", periods=1).unit
LONG_STEPS = "steps of over a week are not forecast"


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
    return len(gaps) > 2 and bool(uneven or np.mean(gaps == 0) > 0.2)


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


def in_small_hours_of_sunday(wall: np.ndarray) -> np.ndarray:
    """Mark the times at which the clocks could go back."""
    return np.isin((wall - 3 * DAY) % (7 * DAY) // 3600, [1, 2, 3])

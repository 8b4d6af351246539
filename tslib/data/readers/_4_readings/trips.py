"""Rows that stand for single vehicles. A trip's travel time is known only once it has ended."""

import numpy as np
import pandas as pd

from tslib.data.readers._2_times.columns import Rows
from tslib.data.readers._4_readings.values import seconds_in
from tslib.data.readers._common import ReadError, Reading, clock, headings


def delays(rows: Rows, found: pd.DataFrame, about: dict, reading: Reading) -> np.ndarray | None:
    """Return the seconds until each vehicle's row counts, or None if the rows are intervals.

    `found` has each row's time, link and value. Trips that stay at their departure mark `about`.
    """
    if np.gcd.reduce(np.diff(found["time"].unique())) >= 300 and reading.duplicates != "mean":
        return None
    once = found.drop_duplicates()
    gaps = clock.gaps_of(once["time"].to_numpy(), once["link"].to_numpy())
    if reading.aggregate != "count" and not clock.are_vehicles(gaps):
        return None
    times, pooling = " ".join(rows.headings(rows.time)), clock.pooling(gaps, reading)
    quantity, size = headings.meaning(about.get("quantity", "")).quantity, seconds_in(about)
    timed = quantity == "travel time" or size or (not quantity and headings.says("start", times))
    ended = reading.stamp == "end" if reading.stamp else headings.says("end", times)
    departures = len(rows.values) == 1 and timed and not ended
    if (waits := departures and reading.arrivals) and not size:
        usual = found["value"].median()
        likeliest = "seconds" if usual >= 60 else "minutes" if usual >= 1.5 else "hours"
        units = dict.fromkeys([likeliest, "seconds", "minutes", "hours"])
        fixes = [fix | pooling for fix in [*({"unit": u} for u in units), {"stamp": "end"}]]
        raise ReadError("no trip may be used before it ends, but their times have no unit", *fixes)
    if not reading.step and (waits or (gaps % 30).any() or "duplicates" in pooling):
        raise ReadError("the times are not evenly spaced, so the rows need an interval", pooling)
    if waits:
        reading.duplicates = "mean"  # Trips that end in one second all count.
        reading.note("each trip was counted in the interval in which it ended")
    elif departures:
        about["trips"] = "by departure"
    return np.ceil((size if waits else 0) * found["value"].fillna(0).clip(0, 1e7)).to_numpy(int)

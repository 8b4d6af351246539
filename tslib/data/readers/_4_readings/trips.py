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
    times = " ".join(rows.headings(rows.time))
    sure = reading.aggregate == "count" or headings.says("departure", times)
    coarse = np.gcd.reduce(np.diff(found["time"].unique())) >= 300 and reading.duplicates != "mean"
    if coarse and not sure:  # This spares a large file the next step.
        return None
    gaps = clock.gaps_of(*found.drop_duplicates()[["time", "link"]].to_numpy().T)
    if not (sure or clock.are_vehicles(gaps)):
        return None
    pooling = clock.pooling(gaps, reading)
    quantity, size = headings.meaning(about.get("quantity", "")).quantity, seconds_in(about)
    timed = quantity == "travel time" or size or (not quantity and headings.says("start", times))
    ended = reading.stamp == "end" if reading.stamp else headings.says("end", times)
    departures = len(rows.values) == 1 and timed and not ended
    if (waits := departures and reading.arrivals) and not size:
        likeliest = ["hours", "minutes", "seconds"][np.digitize(found["value"].median(), [1.5, 60])]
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

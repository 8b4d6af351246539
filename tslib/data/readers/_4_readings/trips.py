"""Rows that stand for single vehicles. A trip's travel time is known only once it has ended."""

import numpy as np
import pandas as pd

from tslib.data.readers._2_times.columns import Rows
from tslib.data.readers._4_readings.units import seconds_in
from tslib.data.readers._common import clock, headings
from tslib.data.readers._common.reading import ReadError, Reading


def single_vehicles(found: pd.DataFrame, reading: Reading) -> np.ndarray | None:
    """Return the gaps between each link's vehicles, or None if the rows are intervals."""
    if np.gcd.reduce(np.diff(found["time"].unique())) >= 300 and reading.duplicates != "mean":
        return None
    found = found.drop_duplicates()
    gaps = clock.gaps_of(found["time"].to_numpy(), found["link"].to_numpy())
    return gaps if reading.aggregate == "count" or clock.are_vehicles(gaps) else None


def are_departures(rows: Rows, about: dict[str, str], reading: Reading) -> bool:
    """Say whether the vehicles' values are travel times, and their times those of setting out."""
    times = " ".join(rows.headings(rows.time))
    quantity = headings.meaning(about.get("quantity", "")).quantity
    timed = quantity == "travel time" or seconds_in(about.get("unit", "")) > 0
    timed |= quantity in ("", "value") and headings.says("start", times)
    ended = reading.stamp == "end" if reading.stamp else headings.says("end", times)
    return len(rows.values) == 1 and timed and not ended


def seconds_taken(values: pd.Series, about: dict, gaps: np.ndarray, reading: Reading) -> np.ndarray:
    pooling, unit = clock.pooling(gaps, reading), about.get("unit", "")
    if not seconds_in(unit):
        usual = values.median()
        likeliest = "seconds" if usual >= 60 else "minutes" if usual >= 1.5 else "hours"
        units = dict.fromkeys([likeliest, "seconds", "minutes", "hours"])
        fixes = [fix | pooling for fix in [*({"unit": u} for u in units), {"stamp": "end"}]]
        raise ReadError("no trip may be used before it ends, but their times have no unit", *fixes)
    if not reading.step:
        raise ReadError("its rows are single trips, so they need an interval", pooling)
    reading.note("each trip was counted in the interval in which it ended")
    return np.ceil(seconds_in(unit) * values.fillna(0).clip(0, 1e7)).to_numpy(np.int64)

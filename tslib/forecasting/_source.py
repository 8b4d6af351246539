"""From what the user gives to one table on a regular clock, and fresh rows at the end of it."""

import os
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tslib.data.readers import ReadWarning, read_table
from tslib.forecasting._plan import DAY
from tslib.prepare import time_step

File = str | os.PathLike[str]
Source = pd.DataFrame | pd.Series | File | Sequence[File]


def read(
    source: Source, reading: dict[str, Any], **defaults: Any
) -> tuple[pd.DataFrame, list[str]]:
    """Return a table of numbers with a row for each time, and the reader's notes."""
    given = source.to_frame() if isinstance(source, pd.Series) else source
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ReadWarning)
        if reading or not (isinstance(given, pd.DataFrame) and is_wide(given)):
            given = read_table(given, **defaults | reading)
    for warning in caught:
        warnings.warn(warning.message, stacklevel=3)
    if "trips" in given.attrs | getattr(source, "attrs", {}):
        cause = "the table holds single trips by their departure, before their times were known; "
        raise ValueError(f"{cause}give forecast the file, or give read_table arrivals=True")
    table = given.rename(columns=str).astype(float)
    if table.columns.has_duplicates:
        raise ValueError(f"two links are called {table.columns[table.columns.duplicated()][0]!r}")
    return table, [note.message.args[0] for note in caught if isinstance(note.message, ReadWarning)]


def is_wide(table: pd.DataFrame | pd.Series) -> bool:
    """Say whether it has a row for each time, and nothing but readings."""
    filled = pd.DataFrame(table).dropna(axis="columns", how="all")
    numeric = filled.select_dtypes(exclude=["number", "bool"]).columns.empty
    return isinstance(table.index, pd.DatetimeIndex) and table.index.is_unique and numeric


def on_a_clock(table: pd.DataFrame) -> pd.DataFrame:
    if not table.notna().any(axis=None):
        raise ValueError("the table has no readings")
    local = table.index.tz_localize(None)
    if len(local) > 1 and (local[1:] - local[:-1]).min() > 7 * DAY:
        raise ValueError("steps of over a week are not forecast")
    # When the clocks change, days are evenly spaced only without their zone.
    if table.index.diff().nunique() > local.diff().nunique():
        table = table.set_axis(local)
    time_step(table.index)
    return table


def in_zone_of(table: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """Put `other` on the kind of clock that `table` has. Times without a zone are local ones."""
    if table.index.tz is not None and other.index.tz is not None:
        return other.tz_convert(table.index.tz)
    return other.tz_localize(table.index.tz, ambiguous=np.ones(len(other), bool), nonexistent="NaT")


def extended(table: pd.DataFrame, fresh: pd.DataFrame) -> pd.DataFrame:
    """Add fresh rows. Where both have a reading, the fresh one counts."""
    fresh, step = in_zone_of(table, fresh), time_step(table.index)
    first, last = table.index[[0, -1]]
    if len(unknown := fresh.columns.difference(table.columns)):
        raise ValueError(f"link {unknown[0]!r} was not in the table that was forecast")
    if len(units := {rows.attrs.get("unit") for rows in (table, fresh)} - {None}) > 1:
        raise ValueError(f"the fresh readings are in another unit: {sorted(units)}")
    if fresh.empty or not last - step < fresh.index.max() < last + (last - first):
        raise ValueError(f"the fresh readings must reach {last}, or a time soon after it")
    clock = pd.date_range(first, fresh.index.max(), freq=step, unit=table.index.unit)
    if len(stray := fresh[fresh.index >= first].index.difference(clock)):
        raise ValueError(f"{stray[0]} is not on the clock of the table, whose step is {step}")
    if np.isinf(fresh).any(axis=None):
        raise ValueError("a fresh reading is infinite; mark it as missing with NaN")
    fresh = fresh.reindex(clock, columns=table.columns)
    return table.reindex(clock).mask(fresh.notna(), fresh)


def without(table: pd.DataFrame, faults: pd.DataFrame) -> pd.DataFrame:
    """Blank the faults, and end the table at its newest reading."""
    values = table.to_numpy(float, copy=True)
    cells = table.index.get_indexer(faults["time"]), table.columns.get_indexer(faults["link"])
    values[cells] = np.nan
    table = pd.DataFrame(values, table.index, table.columns)
    # A stuck sensor goes on reporting after the others have stopped, so it does not set the origin.
    varying = table.loc[:, table.max() > table.min()]
    return table.loc[: varying.last_valid_index()]

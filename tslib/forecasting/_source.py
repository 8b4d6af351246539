"""From what the user gives to one table on a regular clock, and fresh rows at the end of it."""

import os
import warnings
from collections.abc import Sequence
from typing import Any, TypeAlias

import pandas as pd

from tslib.data.readers import ReadWarning, read_table
from tslib.forecasting._plan import DAY
from tslib.prepare import time_step

File = str | os.PathLike[str]
Source: TypeAlias = pd.DataFrame | pd.Series | File | Sequence[File]


def read(source: Source, options: dict[str, Any], keep_faults: bool) -> tuple[pd.DataFrame, list]:
    """Return a table of numbers with a row for each time, and the reader's notes."""
    given: Any = source.to_frame() if isinstance(source, pd.Series) else source
    with warnings.catch_warnings(record=True, action="always", category=ReadWarning) as caught:
        if options or not is_wide(given):
            options = {"arrivals": True, "min_observed": 0 if keep_faults else 0.5} | options
            given = read_table(given, **options)
    for warning in caught:
        warnings.warn(warning.message, stacklevel=3)
    if "trips" in given.attrs | getattr(source, "attrs", {}):
        cause = "the table holds single trips by their departure, before their times were known; "
        raise ValueError(f"{cause}give forecast the file, or give read_table arrivals=True")
    table = given.rename(columns=str).astype(float)
    if table.columns.has_duplicates:
        raise ValueError(f"two links are called {table.columns[table.columns.duplicated()][0]!r}")
    return table, [note.message.args[0] for note in caught if isinstance(note.message, ReadWarning)]


def is_wide(source: Source) -> bool:
    """Say whether it has a row for each time, and nothing but readings."""
    if not isinstance(getattr(source, "index", None), pd.DatetimeIndex):
        return False
    filled = pd.DataFrame(source).dropna(axis="columns", how="all")
    return filled.index.is_unique and filled.select_dtypes(exclude=["number", "bool"]).columns.empty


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
    other = other.tz_localize(table.index.tz, ambiguous="NaT", nonexistent="NaT")
    return other[other.index.notna() & ~other.index.duplicated()]


def extended(table: pd.DataFrame, fresh: pd.DataFrame) -> pd.DataFrame:
    """Add fresh rows. Where both have a reading, the fresh one counts."""
    step, (first, last) = time_step(table.index), table.index[[0, -1]]
    if len(unknown := fresh.columns.difference(table.columns)):
        raise ValueError(f"link {unknown[0]!r} was not in the table that was forecast")
    if len(units := {rows.attrs.get("unit") for rows in (table, fresh)} - {None}) > 1:
        raise ValueError(f"the fresh readings are in another unit: {sorted(units)}")
    is_near = first < fresh.index.max() < last + (last - first)
    if ((fresh.index - first) % step).any() or not is_near:
        raise ValueError(f"fresh readings must follow on from {last}, in steps of {step}")
    clock = pd.date_range(first, max(last, fresh.index.max()), freq=step, unit=table.index.unit)
    table, fresh = table.reindex(clock), fresh.reindex(clock, columns=table.columns)
    return table.mask(fresh.notna(), fresh)

"""Small helpers that several folders share."""

from collections.abc import Collection
from datetime import date
from numbers import Integral, Real

import numpy as np
import pandas as pd

LOG_COLUMNS = ["start", "minutes", "road", "postmile", "cause"]


def time_of_day(times: pd.DatetimeIndex) -> np.ndarray:
    """Return the seconds since midnight, on the local clock."""
    return times.tz_localize(None).to_numpy("M8[s]").astype(np.int64) % 86_400


def on_dates(times: pd.DatetimeIndex, dates: Collection[date | str]) -> np.ndarray:
    days = pd.to_datetime(list(dates)).to_numpy("M8[D]")
    return np.isin(times.tz_localize(None).to_numpy("M8[D]"), days)


def day_groups(times: pd.DatetimeIndex, days: str, holidays: Collection[date] = ()) -> pd.Index:
    """Number the groups of similar days. A holiday counts as a Sunday."""
    weekday = times.day_of_week.where(~on_dates(times, holidays), 6)
    groups = {"kind": weekday // 5, "weekday": weekday, "all": weekday * 0}
    if days not in groups:
        raise ValueError(f"days must be 'kind', 'weekday' or 'all', not {days!r}")
    return groups[days]


def check_count(name: str, value: int) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or value < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}")


def check_size(name: str, value: object, zero_ok: bool = False) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) < np.inf and (zero_ok or value != 0)):
        least = "from zero up" if zero_ok else "above zero"
        raise ValueError(f"{name} must be a finite number {least}, not {value!r}")


def check_share(name: str, value: float) -> None:
    if not (isinstance(value, Real) and 0 < value < 1):
        raise ValueError(f"{name} must lie between 0 and 1, such as 0.9, not {value!r}")


def stack(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Turn tables of one shape into the columns of one, with a row per time and link."""
    like = next(iter(tables.values()))
    index = pd.MultiIndex.from_product([like.index, like.columns], names=["time", "link"])
    return pd.DataFrame({name: t.to_numpy(float).ravel() for name, t in tables.items()}, index)

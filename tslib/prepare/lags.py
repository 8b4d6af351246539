"""From a series to a table of inputs that were known when the forecast was made."""

from collections.abc import Collection
from datetime import date
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tslib._common import check_count, day_groups, time_of_day

_Table = TypeVar("_Table", pd.Series, pd.DataFrame)


def embed(
    series: pd.Series | ArrayLike, m: int, horizon: int = 1
) -> tuple[pd.DataFrame, pd.Series]:
    """Pair each window of `m` values with the value `horizon` steps after it.

    Parameters
    ----------
    series : Series or 1-D array
        Values on a regular clock, with NaN for nights and outages.
    m : int
        The embedding dimension: how many values a window holds.
    horizon : int
        Steps from the window's newest value, the origin ``t``, to the target.

    Returns
    -------
    X : DataFrame
        The windows, oldest value first, indexed by the target's time. A window that holds
        a NaN, or whose target is NaN, is left out.
    y : Series
        The targets, with the same index.

    Examples
    --------
    >>> X, y = embed([10, 11, 12, 13, 14], m=2, horizon=2)
    >>> X.assign(target=y)
        t-1     t  target
    3  10.0  11.0    13.0
    4  11.0  12.0    14.0
    """
    if np.ndim(series) != 1:
        raise ValueError("embed takes one series; choose a column of the table")
    y = pd.Series(series).astype(float)
    X = windows(y, m, horizon).reindex(y.index)
    complete = X.notna().all(axis="columns") & y.notna()
    return X[complete], y[complete]


def windows(series: pd.Series, m: int, horizon: int = 1) -> pd.DataFrame:
    """Return the window at every origin, indexed by the time that it is to forecast.

    Unlike :func:`embed`, this keeps incomplete windows, and runs past the end of the series.

    Examples
    --------
    >>> windows(pd.Series([10.0, 11.0]), m=2)
        t-1     t
    1   NaN  10.0
    2  10.0  11.0
    """
    check_count("m", m)
    if np.isinf(series).any():
        raise ValueError("the series holds an infinite value; mark it as missing with NaN")
    columns = {f"t-{lag}" if lag else "t": series.shift(lag) for lag in reversed(range(m))}
    return to_target_time(pd.DataFrame(columns), horizon)


def to_target_time(table: _Table, horizon: int) -> _Table:
    """Move the label of each row from its origin to `horizon` steps later.

    Examples
    --------
    >>> to_target_time(pd.Series([5.0, 6.0]), horizon=3).index.tolist()
    [3, 4]
    """
    check_count("horizon", horizon)
    return table.set_axis(table.index + horizon * time_step(table.index))


def time_step(index: pd.Index) -> pd.Timedelta | int:
    """Return the step of a regular clock, and refuse an irregular one.

    Examples
    --------
    >>> time_step(pd.date_range("2025-10-01", periods=3, freq="5min"))
    Timedelta('0 days 00:05:00')
    """
    if not (isinstance(index, pd.DatetimeIndex) or pd.api.types.is_integer_dtype(index)):
        raise TypeError(f"the index must hold times or whole numbers, not {index.dtype}")
    if len(index) < 2:
        raise ValueError(f"a series needs at least two rows, and this one has {len(index)}")
    steps = index[1:] - index[:-1]
    wrong = (steps != steps[0]) | (index[1:] <= index[:-1])
    if wrong.any():
        at = wrong.argmax()
        raise ValueError(
            f"the clock is not regular: {index[at]} is followed by {index[at + 1]}. "
            "Sort the rows and give each missing interval a row of NaN, for instance with asfreq"
        )
    return steps[0]


def usual(
    table: _Table,
    horizon: int | None = None,
    days: str = "kind",
    statistic: str = "mean",
    holidays: Collection[date] = (),
    at: pd.DatetimeIndex | None = None,
) -> _Table:
    """Return the mean at the same time on similar, *earlier* days, or NaN if there are none.

    Parameters
    ----------
    table : Series or DataFrame
    horizon : int, optional
        If given, index the result by target time like :func:`windows`, and count only the
        days whose value was known at the origin.
    days : {"kind", "weekday", "all"}
        Which days are similar: those of the same kind (weekday or weekend), those of the
        same name, or all of them.
    statistic : {"mean", "median", "last"}
        The median is that of the last 15 similar days, and "last" is the latest of them alone.
    holidays : collection of dates
        Days that count as Sundays.
    at : DatetimeIndex, optional
        Return only these of the result's times, which is quicker if they are few.

    Examples
    --------
    >>> days = pd.Series([10.0, 20.0, 60.0], pd.date_range("2025-10-06", periods=3))
    >>> usual(days).tolist(), usual(days, horizon=1).tolist()
    ([nan, 10.0, 15.0], [10.0, 15.0, 30.0])
    """
    if statistic not in ("mean", "median", "last"):
        raise ValueError(f"statistic must be 'mean', 'median' or 'last', not {statistic!r}")
    step = time_step(pd.DatetimeIndex(table.index))
    wanted = table.index if horizon is None else to_target_time(table, horizon).index
    # Not Index.union, which in pandas 2 garbles times that are not held in nanoseconds.
    index = pd.DatetimeIndex(table.index.append(wanted[~wanted.isin(table.index)]))
    if at is not None:
        index, wanted = index[np.isin(time_of_day(index), time_of_day(at))], at
    table = table.reindex(index)
    slot = np.asarray(day_groups(index, days, holidays), int) * 86_400 + time_of_day(index)
    if statistic == "mean":
        so_far = table.fillna(0).groupby(slot).cumsum() / table.notna().groupby(slot).cumsum()
    else:
        so_far = _recent_median(table, slot) if statistic != "last" else table.groupby(slot).ffill()
    # With holidays, one "Sunday" may follow another after a single day.
    period = pd.Timedelta(days=7 if days == "weekday" and not len(holidays) else 1)
    unknown = int(np.ceil((horizon or 1) * step / period))
    # When clocks go back, a slot occurs twice in one day, and the first is no earlier day.
    earlier = so_far.groupby(slot).shift(unknown)
    earlier.loc[index.tz_localize(None).duplicated()] = np.nan
    return earlier.loc[wanted]


def _recent_median(table: _Table, slot: np.ndarray) -> _Table:
    """Return the median of each row and the 14 before it in its slot, leaving out NaN."""
    numbers = pd.Series(range(len(table)), table.index).groupby(slot)
    earlier = np.column_stack([numbers.shift(back, fill_value=-1) for back in range(15)])

    def median(series: pd.Series) -> np.ndarray:
        # This is numpy's nanmedian, many times faster. Row -1 is NaN, which sorting puts last.
        days = np.sort(np.append(series.to_numpy(float), np.nan)[earlier])
        row, known = np.arange(len(days)), np.count_nonzero(~np.isnan(days), axis=1)
        return (days[row, (known - 1) // 2] + days[row, known // 2]) / 2

    return table.apply(median) if table.ndim == 2 else pd.Series(median(table), table.index)

"""Inputs for forecasting a whole rush period from the moment that it starts."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from tslib._common import check_count, on_dates
from tslib.prepare.lags import time_step, windows

# China's calendar for the months of the tollgate data: the Mid-Autumn Festival, National Day
# week, and the weekend days that were worked to make up for them.
_HOLIDAYS = (*(f"2016-09-{d}" for d in (15, 16, 17)), *(f"2016-10-0{d}" for d in range(1, 8)))
_MAKE_UP_DAYS = ("2016-09-18", "2016-10-08", "2016-10-09")


def rush_hour_origins(index: pd.Index, start: str) -> pd.DatetimeIndex:
    """Return the last interval before `start` on each day: the forecasts' origins.

    Examples
    --------
    >>> clock = pd.date_range("2016-10-18", periods=144, freq="20min")
    >>> rush_hour_origins(clock, "08:00").strftime("%d %H:%M").tolist()
    ['18 07:40', '19 07:40']
    """
    if not isinstance(index, pd.DatetimeIndex):
        raise TypeError("rush hours need a table that is indexed by time")
    origins = index[(index + time_step(index)).indexer_at_time(start)]
    if origins.empty:
        raise ValueError(f"no interval of the table ends at {start}")
    return origins


def rush_hour_table(
    series: pd.Series,
    start: str,
    m: int = 6,
    length: int = 6,
    extra: pd.DataFrame | None = None,
) -> tuple[pd.DataFrame, pd.Series]:
    """Pair each interval of a daily rush period with the `m` values before the period.

    Parameters
    ----------
    series : Series
        Values on a regular clock. If it has gaps, pass it through
        :func:`~tslib.prepare.fill.fill_gaps` with the :func:`rush_hour_origins` first.
    start : str
        The time of day at which the period starts, such as ``"08:00"``.
    m : int
        How many intervals before `start` are inputs.
    length : int
        How many intervals the period has.
    extra : DataFrame, optional
        More inputs, on any clock, such as the weather. Each column gives its latest reading
        at or before the origin.

    Returns
    -------
    X : DataFrame
        Indexed by the target's time. ``position`` counts the period's intervals from 1, and
        the other columns are the same throughout a period. Rows with a NaN are left out.
    y : Series
        The targets, NaN where missing or past the end of `series`.

    Examples
    --------
    >>> clock = pd.date_range("2016-10-18 07:20", periods=4, freq="20min")
    >>> X, y = rush_hour_table(pd.Series([60, 70, 90, 95], clock), "08:00", m=2, length=2)
    >>> X.assign(target=y)
                         position   t-1     t  target
    2016-10-18 08:00:00         1  60.0  70.0    90.0
    2016-10-18 08:20:00         2  60.0  70.0    95.0
    """
    if not isinstance(series, pd.Series):
        raise TypeError("rush_hour_table takes one series; choose a column of the table")
    check_count("length", length)
    series = series.astype(float)
    origins, step = rush_hour_origins(series.index, start), time_step(series.index)
    known = windows(series, m).set_axis(series.index).loc[origins]
    if extra is not None:
        known = known.join(extra.sort_index().ffill().reindex(origins, method="ffill"))
    known = known.dropna()
    X = known.loc[known.index.repeat(length)]
    position = np.tile(np.arange(1, length + 1), len(known))
    X.insert(0, "position", position)
    X.index = X.index + pd.TimedeltaIndex(position * np.asarray(step, dtype="m8[us]"))
    return X, series.reindex(X.index)


def special_days(
    times: pd.DatetimeIndex,
    holidays: Sequence[str] = _HOLIDAYS,
    make_up_days: Sequence[str] = _MAKE_UP_DAYS,
) -> pd.DataFrame:
    """Mark each time as ``weekend``, ``holiday`` or, with two zeros, a working day.

    Parameters
    ----------
    times : DatetimeIndex
    holidays, make_up_days : list of dates
        Public holidays, and weekend days that are worked. The defaults are China's, from
        July to October 2016.

    Examples
    --------
    >>> special_days(pd.to_datetime(["2016-10-07", "2016-10-08", "2016-10-15"]))
                weekend  holiday
    2016-10-07        0        1
    2016-10-08        0        0
    2016-10-15        1        0
    """
    holiday = on_dates(times, holidays)
    weekend = (times.day_of_week >= 5) & ~holiday & ~on_dates(times, make_up_days)
    return pd.DataFrame({"weekend": weekend, "holiday": holiday}, times).astype(int)


def tollgate_volumes(volume: pd.DataFrame, route: str, routes: Iterable[str]) -> pd.DataFrame:
    """Return the mean entry volume of the last two hours, at a route's own and adjacent tollgate.

    The adjacent tollgate is where the other routes from the same intersection end.

    Parameters
    ----------
    volume : DataFrame
        With columns named like ``"2-entry"``.
    route : str
        Named like ``"A-2"``: from intersection A to tollgate 2.
    routes : list of str
        The names of all the routes.

    Examples
    --------
    >>> clock = pd.date_range("2016-10-18", periods=2, freq="20min")
    >>> volume = pd.DataFrame({"2-entry": [10, 20], "3-entry": [50, 70]}, clock)
    >>> tollgate_volumes(volume, "A-2", ["A-2", "A-3"]).iloc[-1].to_dict()
    {'tollgate volume': 15.0, 'adjacent volume': 60.0}
    """
    entries = {name: f"{name.partition('-')[2]}-entry" for name in routes}
    if entries.get(route) not in volume:
        raise ValueError(f"{route!r} is not a route that ends at one of {list(volume)}")
    intersection = route.partition("-")[0]
    adjacent = [entries[r] for r in entries if r != route and r.partition("-")[0] == intersection]
    recent = volume.rolling("2h").mean()
    own, others = recent[entries[route]], recent[adjacent].sum(axis="columns", skipna=False)
    return pd.DataFrame({"tollgate volume": own, "adjacent volume": others})

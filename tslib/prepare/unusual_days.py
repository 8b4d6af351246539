"""Simulated unusual days, to train a model on what its real history is too short to show."""

from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd

from tslib._common import day_groups

_WEEKDAYS_REPLACED = 0.28
_DAYS_BETWEEN_SHIFTS = 8


def with_unusual_days(
    table: pd.DataFrame, seed: int = 0, holidays: Collection[date] = ()
) -> tuple[pd.DataFrame, list[date]]:
    """Return a copy of some training days, with simulated holidays and shifts of level in it.

    This is data augmentation. A model that has only met days like their own history learns to
    trust the historical average, however plainly the latest readings contradict it.

    Parameters
    ----------
    table : DataFrame
        One column per link. Give it training days only, since days are moved about within it.
    seed : int
    holidays : collection of dates
        The real holidays, which count as days of rest.

    Returns
    -------
    copy : DataFrame
        Some working days are replaced by a day of rest, made busier or quieter. For some spans of
        up to nine days, some links are multiplied by one factor.
    replaced : list of dates
        The days that were replaced.

    Examples
    --------
    >>> days = pd.DataFrame({"A": [100.0] * 5 + [40] * 2}, pd.date_range("2025-10-06", periods=7))
    >>> copy, replaced = with_unusual_days(days, seed=2)
    >>> copy.shape, all(day.weekday() < 5 for day in replaced)
    ((7, 1), True)
    """
    random, values = np.random.default_rng(seed), table.to_numpy(float, copy=True)
    clock = table.index.tz_localize(None)
    dates, is_rest = clock.normalize(), day_groups(clock, "kind", holidays) == 1
    rest, working = dates[is_rest].unique(), dates[~is_rest].unique()
    replaced = working[(random.random(len(working)) < _WEEKDAYS_REPLACED) & (len(rest) > 0)]
    by_clock = table.set_axis(clock)[~clock.duplicated()]
    for day in replaced:
        times = clock[dates == day] - day + rest[random.integers(len(rest))]
        values[dates == day] = by_clock.reindex(times) * np.exp(random.normal(-0.15, 0.3))
    for _ in range(1 + dates.nunique() // _DAYS_BETWEEN_SHIFTS):
        start = clock[random.integers(len(clock))]
        span = (clock >= start) & (clock < start + pd.Timedelta(days=random.uniform(1, 9)))
        links = random.permutation(table.shape[1])[: 1 + random.integers(table.shape[1])]
        values[np.ix_(span, links)] *= np.exp(random.normal(0, 0.5))
    return pd.DataFrame(values, table.index, table.columns), list(replaced.date)

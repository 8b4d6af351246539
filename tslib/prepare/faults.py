"""Readings that a failed detector wrote: error codes, and outages that are written as zeros."""

import numpy as np
import pandas as pd

from tslib._common import day_groups
from tslib.prepare.queues import QUEUE_SHARE

# The largest numbers that fit in so many bits or digits. Any other code must repeat to be known.
_CODES = [127, 254, 255, 511, 1023, 32767, 65535, 99, 999, 9999, 99999, 99.9, 999.9, 6553.5]
_FAR_ABOVE = 1.25
# A road that should have had this many vehicles does not have none by chance.
_TOO_MANY_TO_MISS = 12


def find_faults(table: pd.DataFrame, since: pd.Timestamp | None = None) -> pd.DataFrame:
    """Find the abrupt runs of one exact value that is far from a link's readings at such times.

    Low readings that vary are a queue, and zeros at times that are often empty are an empty
    road, so both stay. A full closure cannot be told from an outage. What a link reads at each
    hour is learned from the first half to two thirds of its days, which leaves the rest for a test.

    Parameters
    ----------
    table : DataFrame
        One column per link.
    since : Timestamp, optional
        Judge only the values that occur from then on, which is quicker.

    Returns
    -------
    DataFrame
        The ``link``, ``time`` and ``value`` of each such reading, and when it became ``known`` as
        one. That is later than its time if the run had first to grow too long for chance.

    Examples
    --------
    >>> clock = pd.date_range("2025-10-06", periods=96, freq="h")
    >>> speed = pd.DataFrame({"A": np.random.default_rng(0).normal(60, 2, 96)}, clock)
    >>> speed.iloc[-6:, 0] = [4.1, 3.2, 58.5, 61.0, 255, 255]
    >>> find_faults(speed)[["time", "value"]]
                     time  value
    0 2025-10-09 22:00:00  255.0
    1 2025-10-09 23:00:00  255.0
    """
    never = table.index[:0]
    found = [pd.DataFrame({"link": table.columns[:0], "time": never, "value": 0.0, "known": never})]
    if since is not None:  # Fresh readings that are near the mean, and do not repeat, are sound.
        fresh = table.iloc[max(0, table.index.searchsorted(since) - 1) :]
        share = fresh / table.mean()
        odd = (share < QUEUE_SHARE) | (share > _FAR_ABOVE) | (fresh.diff() == 0)
        table = table.loc[:, odd.any()]
    for link, series in table.items():
        readings = series[np.isfinite(series.to_numpy())]
        if len(readings) < 2:
            continue
        span = readings.index[-1] - readings.index[0]
        until = readings.index[-1] - max(span / 3, min(span / 2, pd.Timedelta(days=7)))
        for value in _suspects(readings, until, since or until - span):
            known = _when_known(readings, value, until)
            readings = readings.drop(known.index)
            if len(known):
                rows = {"link": link, "time": known.index, "value": value, "known": known.array}
                found.append(pd.DataFrame(rows))
    return pd.concat(found, ignore_index=True)


def _runs(values: np.ndarray, learned: int) -> tuple[np.ndarray, np.ndarray]:
    """Return where each reading's run of equal values began, and if it is too long for chance."""
    position = np.arange(len(values))
    begins = np.append(True, values[1:] != values[:-1])
    start = np.maximum.accumulate(position * begins)
    repeats = position - start
    # The share of runs that get a second reading. A long outage is one run, and hardly raises it.
    chance = ((repeats[:learned] == 1).sum() + 1) / (begins[:learned].sum() + 2)
    return start, repeats >= max(2, np.log(1e-5) / np.log(chance))


def _suspects(readings: pd.Series, until: pd.Timestamp, since: pd.Timestamp) -> list[float]:
    """Return the few values that are worth judging, the most extreme first."""
    values, (learned, first) = readings.to_numpy(), readings.index.searchsorted([until, since])
    if not learned:
        return []
    start, too_long = _runs(values, learned)
    middle = np.median(values[:learned])
    jump = np.abs(values - values[np.maximum(start - 1, 0)])
    odd = (too_long & ((jump > abs(middle) / 10) | (start == 0))) | (values == 0)
    odd |= (values > _FAR_ABOVE * middle) & np.isin(values, _CODES)
    ordinary = np.where(np.isin(values, _CODES), middle, values)
    odd |= values > _FAR_ABOVE * np.maximum.accumulate(np.append(abs(middle), ordinary[:-1]))
    # A quantity that has many negative values is a signed one.
    odd |= np.isin(values, pd.unique(values[values < 0])[:3])
    suspects = np.intersect1d(values[odd], values[first:])
    return sorted(suspects, key=lambda value: -abs(value - middle))


def _when_known(readings: pd.Series, value: float, until: pd.Timestamp) -> pd.Series:
    """Return the times at which `value` is a fault, each with the time at which that was known."""
    times, same = readings.index, readings == value
    start, too_long = _runs(readings.to_numpy(), times.searchsorted(until))
    others = readings[~same & ((readings < 0) | ~readings.isin(_CODES))]
    if (learned := others[others.index < until]).nunique() < 2:
        return times.to_series()[:0]
    distance, far = _distance(value, learned, times)
    far &= ~_often_empty(same, start, until).to_numpy() if value == 0 else True

    # Counts may be scaled to an hour, so one vehicle is the least gap between two readings.
    many = _TOO_MANY_TO_MISS * np.diff(np.unique(learned)).min()
    surprising = pd.Series(np.where(far, distance, 0), times).groupby(start).cumsum() >= many
    # A queue is entered through low readings, but it does not hold one of them for hours.
    jump = np.abs(value - readings.to_numpy()[start - 1])
    abrupt = ~(jump < distance[start] / 4) | (times - times[start] > pd.Timedelta(hours=3))
    # Once a value has been proven to be a code, a shorter run of it will do.
    proven = (same & surprising & abrupt & (too_long | (value <= 0))).cummax()

    # Some values need no run: one far above any so far, or a negative one among positives.
    top = others.cummax().clip(lower=learned.max()).reindex(times).ffill().fillna(learned.max())
    lone = value in _CODES or (value % 1 == 0 and value > 3 * learned.max())
    too_high = (value > _FAR_ABOVE * top) & (value - top > many) & ((same.cumsum() > 1) | lone)
    unsigned = learned.min() > 1 or (learned.min() >= 0 and same[times < until].mean() < 1 / 3)

    fault = same & ((proven & surprising & abrupt) | too_high | (value < 0 and unsigned))
    known = times.to_series().where(fault).groupby(start).transform("min")
    # The zeros with which an outage begins may be true ones.
    stays = (value == 0) & ~pd.Series(far, times).groupby(start).cummax()
    return known[~stays].dropna()


def _distance(value: float, learned: pd.Series, times: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """Return how far `value` lies outside the usual range at each time, and whether that is far."""
    hours, peak = learned.groupby(learned.index.hour), learned.quantile(0.9)
    low, high = (hours.quantile(share).reindex(times.hour).to_numpy() for share in (0.05, 0.95))
    distance = np.fmax(low - value, value - high).clip(min=0)
    far = (value < QUEUE_SHARE * low) | (value > _FAR_ABOVE * high)
    # Where readings come close to 0 and vary much, as by night, one of 0 is no surprise.
    return distance, far & (distance > np.clip((high - low) / 2, peak / 50, abs(peak) / 10))


def _often_empty(zero: pd.Series, start: np.ndarray, until: pd.Timestamp) -> pd.Series:
    """Say where zeros are common at such hours, or are the rule, as on a road shut on Sundays."""
    times, per_hour = zero.index, pd.Timedelta("1h") / zero.index.diff().min()
    hours = (zero & (times <= until)).groupby(start).transform("sum") / per_hour
    # A long outage must not make itself look usual, and nor must lone zeros that happen to agree.
    brief = zero.astype(float).where((times <= until) & (hours < 20)).groupby(times.hour)
    empty = (brief.transform("mean") > 0.4) & (brief.transform("sum") >= max(3, 3 * per_hour))
    shut = (zero & (hours >= 1)).astype(float).where((times <= until) & (hours < 96))
    for similar in ("kind", "weekday"):
        alike = shut.groupby([day_groups(times, similar), times.hour, times.minute])
        empty |= (alike.transform("mean") > 0.75) & (alike.transform("sum") > 1)
    return empty

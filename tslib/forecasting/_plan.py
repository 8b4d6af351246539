"""Before any fit: which links can be forecast, on which days, and in which groups."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from tslib.prepare import time_step

DAY = pd.Timedelta(days=1)
# A group's size bounds the memory that it needs. It never depends on the number of workers,
# so that the numbers do not. A month of five-minute readings gives groups of up to 336 links.
MOST_READINGS = 3_000_000
MOST_LINKS = 400
MOST_SVR_LINKS = 16  # An SVR for each link and step is slow, so its work is shared out finely.
# Links share a model if their changes, as shares of their means, are within this factor of the
# middle link's. All changes below the floor count as calm alike.
_MOST_CONTRAST = 4
_CALM = 0.04


class UnfitError(Exception):
    """The link cannot be forecast, for the reason given."""


@dataclass(frozen=True)
class Request:
    steps: int
    level: float
    model: str
    test_days: int | None
    regressor: BaseEstimator | None = None  # The user's own.
    holidays: Sequence[date] = ()
    known: dict[str, pd.Series | pd.DataFrame] = field(default_factory=dict)
    subject: str = ""  # The quantity and its unit.
    # At these origins, a reading has been removed that was not yet known to be a fault.
    unsettled: Sequence[pd.Timestamp] = ()

    @property
    def fewest_readings(self) -> int:
        """How many readings a period needs, if its errors are to size an interval."""
        return max(16, math.ceil(1.5 / (1 - self.level))) + self.steps


class Periods(NamedTuple):
    """The first origins of the validation days and of the test days."""

    validation: pd.Timestamp
    test: pd.Timestamp


def patience(table: pd.DataFrame | pd.Series) -> int:
    """Return for how many steps a reading may stand in for the missing ones after it."""
    return max(2, pd.Timedelta(hours=1) // time_step(table.index))


def plan(
    table: pd.DataFrame, request: Request
) -> tuple[list[tuple[list[str], Periods]], dict[str, str]]:
    """Return the groups of links with their periods, and why each other link is skipped."""
    waiting, skipped = {}, {}
    for link, series in table.items():
        try:
            waiting[link] = own_periods(series, request)
        except UnfitError as reason:
            skipped[link] = str(reason)

    most = MOST_SVR_LINKS if request.model == "svr" else MOST_LINKS
    most = max(1, min(most, MOST_READINGS // len(table)))
    groups = []
    # Links share the commonest periods. Those left over, new or odd ones, get the next turn.
    while waiting:
        [(periods, _)] = Counter(waiting.values()).most_common(1)
        others = {link for link, own in waiting.items() if own != periods}
        links = [k for k in waiting if k not in others or _can_join(table[k], periods, request)]
        links = _alike(table.loc[table.index < periods.test, links])
        for part in np.array_split(np.array(links, object), math.ceil(len(links) / most)):
            groups.append((part.tolist(), periods))
        for link in links:
            del waiting[link]
    return groups, skipped


def _alike(history: pd.DataFrame) -> list[str]:
    """Leave out the links that jump far more, or less, than most.

    A nearly empty ramp, or a detector with wild readings, changes by many times its mean. In
    a shared model, its huge corrections would spill over to the links whose rows share a leaf.
    """
    jumps = {link: (values / values.abs().mean()).diff().std() for link, values in history.items()}
    size = pd.Series(jumps).fillna(0).clip(lower=_CALM)
    contrast = size / size.quantile(0.5, interpolation="lower")
    return size.index[contrast.between(1 / _MOST_CONTRAST, _MOST_CONTRAST)].tolist()


def own_periods(series: pd.Series, request: Request) -> Periods:
    """Return the days on which a link would be validated and tested if it were alone."""
    readings, end = series.dropna(), series.index[-1]
    if readings.empty:
        raise UnfitError("dead: it has no readings")
    if end - readings.index[-1] > max(DAY, patience(series) * time_step(series.index)):
        raise UnfitError(f"dead: no reading since {readings.index[-1]}")
    if np.isinf(readings).any():
        raise UnfitError("unusable: it holds an infinite value; mark that as missing with NaN")
    # Days are counted back from the origin, and those without a reading do not count.
    age = (end - readings.index) // DAY
    ages, counts = np.unique(age, return_counts=True)
    days = request.test_days or min(7, len(ages) // 4)
    days = max(days, math.ceil(request.fewest_readings * len(ages) / len(readings)))
    if len(ages) < 3 * days:
        needs = f"with this horizon, level and number of test days it needs readings on {3 * days}"
        raise UnfitError(f"too short: {needs} days, and has {len(ages)}")
    tested = min(_days_to_fill(counts, 0, days), len(ages) - 2 * days)
    held_out = min(tested + _days_to_fill(counts, tested, days), len(ages) - days)
    validation, test = (readings.index[age < ages[n]][0] for n in (held_out, tested))
    if readings[test:].nunique() == 1:
        raise UnfitError(f"constant: every reading since {test} is {readings.iloc[-1]:g}")
    return Periods(validation, test)


def _days_to_fill(counts: np.ndarray, start: int, days: int) -> int:
    """Return how many of the daily `counts`, from `start` on, make a period of `days` days.

    If an outage has taken a third of the readings, the period goes back until it has them all.
    Otherwise the few that a failing detector lets through would size the intervals.
    """
    wanted, held = days * np.median(counts), counts[start:].cumsum()
    return days if held[days - 1] >= 2 / 3 * wanted else int(held.searchsorted(wanted)) + 1


def _can_join(series: pd.Series, periods: Periods, request: Request) -> bool:
    """Say whether a link has enough readings to train, validate and test on others' days."""
    times = series.dropna().index
    before_validation, before_test = times.searchsorted(list(periods))
    counts = before_validation, before_test - before_validation, len(times) - before_test
    a_day = DAY // time_step(series.index)
    return min(counts) >= request.fewest_readings and before_validation >= a_day

"""What the boosted trees see. Every input is known at the origin.

Each function returns its inputs by name, with one value for each of `rows`.
"""

from collections.abc import Collection, Mapping
from datetime import date

import numpy as np
import pandas as pd

from tslib._common import day_groups, on_dates
from tslib.models._tables import Rows, target_times, usual_at
from tslib.prepare import adjacent, time_step, usual

Inputs = dict[str, np.ndarray]
# Added to the divisor of a share, so that a usual count of nearly 0 does not make it large.
_FLOOR = 0.02


class Past:
    """A table with each link divided by its mean, so that 0.5 is half of that link's mean.

    Only the usual day needs the whole `history`. `now` is the end of it, from well before the first
    origin, so the origins of `rows` must be counted from the end. If it is `adaptive`, the usual
    day is multiplied by a `level` wherever the last day was plainly above or below it.
    """

    def __init__(
        self, history: pd.DataFrame, rows: Rows, holidays: Collection[date], adaptive: bool
    ) -> None:
        self.history, self.holidays, step = history, holidays, time_step(history.index)
        self.hours = max(3, pd.Timedelta("3h") // step)
        self.day = max(7, pd.Timedelta("1D") // step)
        # Smooth over two intervals on each side of a time, unless that would blur a rush hour.
        self.side = min(2, pd.Timedelta("40min") // step)
        self.now = now = history.iloc[rows.origin.min() - max(40, self.day + 2 * self.hours) :]
        self.normal = normal = usual(history, holidays=holidays).tail(len(now))
        self.level = pd.DataFrame(1.0, now.index, now.columns)
        if adaptive:
            share = _share_above(now, normal, self.day)
            error = _mean((now - normal).abs(), 2 * self.hours)
            error_if_scaled = _mean((now - normal * (1 + share)).abs(), 2 * self.hours)
            self.level += share.where((share.abs() > 0.15) & (error_if_scaled < 0.7 * error), 0)
        self.departure = now - normal * self.level

    def usual(self, table: pd.DataFrame, rows: Rows, leads: list, **options: str) -> np.ndarray:
        found = usual_at(table, rows, leads, holidays=self.holidays, **options)
        return found * rows.pick(self.level)


def _mean(table: pd.DataFrame, length: int) -> pd.DataFrame:
    """Return ``table.rolling(length, min_periods=1).mean()``, far quicker for many links."""
    values = table.to_numpy(float)
    total, count = np.nancumsum(values, axis=0), np.cumsum(~np.isnan(values), axis=0, dtype=float)
    total[length:] -= total[:-length].copy()
    count[length:] -= count[:-length].copy()
    return pd.DataFrame(total / np.where(count, count, np.nan), table.index, table.columns)


def _share_above(now: pd.DataFrame, profile: pd.DataFrame, length: int) -> pd.DataFrame:
    """By what share the last `length` readings were above a profile. Half of it gives -0.5."""
    departure = now - profile
    size = _mean(profile.abs() + 0 * departure, length) + _FLOOR
    return (_mean(departure, length) / size).clip(-1, 3)


def basic_inputs(past: Past, rows: Rows) -> Inputs:
    """The link's last values, its usual day, the network as a whole and the clock."""
    now, departure, value = past.now, past.departure, rows.pick(past.now)
    normal, ahead = past.usual(past.history, rows, [0, rows.steps])
    # Earlier days' mean over five intervals, centred on the target's time of day.
    [smooth] = past.usual(_mean(past.history, 5), rows, [rows.steps + 2])
    [unrest] = past.usual(past.history.diff(6).abs(), rows, [rows.steps])
    clock = target_times(now, rows)
    return {
        "now": value,
        **{f"change over {lag}": value - rows.pick(now.shift(lag)) for lag in (1, 2, 3, 6, 12)},
        "spread": rows.pick(now.rolling(12, min_periods=2).std()),
        "departure": rows.pick(departure),
        "recent departure": rows.pick(_mean(departure, 36)),
        "usual at target": ahead,
        "usual change": ahead - normal,
        "gap to usual at target": ahead - value,
        "gap to smoothed usual": smooth - value,
        "gap to recent peak": rows.pick(now.rolling(24, min_periods=1).max()) - value,
        "gap to day's median": rows.pick(now.rolling("1D").median()) - value,
        "usual unrest": unrest,
        "network departure": departure.mean(axis="columns").to_numpy()[rows.origin],
        "hour": np.asarray(clock.hour + clock.minute / 60),
        "weekend": np.asarray(day_groups(clock, "kind", past.holidays)),
    }


def further_inputs(past: Past, rows: Rows) -> Inputs:
    """Steadier versions of the last values and of the usual day, and the link's character."""
    now, value, clock = past.now, rows.pick(past.now), target_times(past.now, rows)
    smooth, leads = _mean(past.history, 2 * past.side + 1), [past.side, rows.steps + past.side]
    # One incident drags down a mean of earlier days for weeks, and hardly moves their median.
    median, median_ahead = past.usual(smooth, rows, leads, statistic="median")
    weekday, weekday_ahead = past.usual(smooth, rows, leads, days="weekday")
    return {
        "gap to mean of 3": rows.pick(_mean(now, 3)) - value,
        "gap to mean of 12": rows.pick(_mean(now, 12)) - value,
        "gap to recent low": rows.pick(now.rolling(12, min_periods=1).min()) - value,
        "departure from median": value - median,
        "median change": median_ahead - median,
        "gap to median at target": median_ahead - value,
        "gap if the departure lasts": median_ahead + rows.pick(_mean(past.departure, 6)) - value,
        "same weekday's change": weekday_ahead - weekday,
        "gap to same weekday": weekday_ahead - value,
        "day of week": np.asarray(day_groups(clock, "weekday", past.holidays)),
        "noise": rows.pick(now.diff().abs().rolling("1D").mean()),
    }


def unusual_day_inputs(past: Past, rows: Rows) -> Inputs:
    """Blend the usual day and the last Saturday and Sunday, scaled to meet the latest readings."""
    now, history, value = past.now, past.history, rows.pick(past.now)
    [ahead] = usual_at(history, rows, [rows.steps], holidays=past.holidays)
    [last_week] = past.usual(history, rows, [rows.steps], days="weekday", statistic="last")
    # Each guess is a profile, its value at the target, and how many readings it is scaled to meet.
    # By night a few hours say little, and the floor must then leave a shifted level where it is.
    guesses = [(past.normal * past.level, ahead * rows.pick(past.level), past.hours)]
    guesses += [(past.normal, ahead, length) for length in (past.day, 0)]
    for weekday in (6, 5):  # Leisure traffic changes with the season, so older days would mislead.
        alike = day_groups(history.index, "weekday", past.holidays) == weekday
        days = history.mul(np.where(alike, 1, np.nan), axis="index")
        rest = usual(days, None, "all", "last", at=now.index[rows.origin.min() - 3 * past.hours :])
        [ahead] = usual_at(days, rows, [rows.steps], days="all", statistic="last")
        guesses += [(rest, ahead, length) for length in (past.hours, 0)]
    gaps, weights = [], []
    for profile, ahead, length in guesses:
        readings = now.tail(len(profile))
        share = _share_above(readings, profile, length) if length else 0 * profile
        gaps.append(ahead * (1 + rows.pick(share)) - value)
        # A guess counts for much more if its forecasts of the last hours were good.
        errors = (readings - profile * (1 + share.shift(past.hours // 3))).abs()
        weights.append((rows.pick(_mean(errors, past.hours)) + 0.005) ** -4)
    blend = np.ma.average(np.ma.masked_invalid(gaps), axis=0, weights=np.nan_to_num(weights))
    return {
        "level": rows.pick(past.level),
        "gap to last week": last_week - value,
        "gap to scaled usual": gaps[0],
        "gap to the blend": np.ma.filled(blend, np.nan),
        "holiday": on_dates(target_times(now, rows), past.holidays),
    }


def known_inputs(past: Past, rows: Rows, known: Mapping[str, pd.Series | pd.DataFrame]) -> Inputs:
    """Each input that is known in advance, at the target and at the origin."""
    inputs = {}
    for name, values in known.items():
        own = isinstance(values, pd.DataFrame)
        table = values.reindex(columns=past.now.columns) if own else values.to_frame()
        for moment, steps in (("target", rows.steps), ("origin", 0 * rows.steps)):
            row, times = pd.factorize(target_times(past.now, rows._replace(steps=steps)))
            found = table.reindex(times).to_numpy(float)[row, rows.link if own else 0]
            inputs[f"known at the {moment}: {name}"] = found
    return inputs


def map_inputs(past: Past, rows: Rows, links: pd.DataFrame) -> Inputs:
    """The stations just up and down the road, and the road as a whole."""
    now, trend = past.now, past.now.diff(3)
    inputs = {}
    for offset in (-2, -1, 1, 2, 4):
        inputs[f"level {offset:+}"] = rows.pick(adjacent(now, links, offset) - now)
        inputs[f"trend {offset:+}"] = rows.pick(adjacent(trend, links, offset))
    road = past.departure.T.groupby(links["road"], observed=True).transform("mean").T
    inputs["road departure"] = rows.pick(road)
    inputs["road trend"] = rows.pick(road - road.shift(3))
    return inputs


def neighbour_inputs(past: Past, rows: Rows, neighbours: pd.DataFrame) -> Inputs:
    """The state of the best neighbour found in the data, and the mean of them all."""
    tables = {"level": past.now, "departure": past.departure, "trend": past.now.diff(3)}
    inputs = {}
    for name, table in tables.items():
        values = pd.DataFrame()
        for rank, neighbour in neighbours.loc[table.columns].items():
            # This puts, in the place of each link's column, the column of its neighbour.
            values[rank] = rows.pick(table.reindex(columns=neighbour))
        if name == "level":
            values = values.sub(rows.pick(table), axis="index")
        inputs[f"neighbour's {name}"] = values.iloc[:, 0].to_numpy()
        inputs[f"neighbours' mean {name}"] = values.mean(axis="columns").to_numpy()
    return inputs

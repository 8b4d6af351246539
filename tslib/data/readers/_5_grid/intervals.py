"""The grid's intervals. One that lacks a part must not pass for a quiet one."""

from datetime import timedelta, timezone

import numpy as np
import pandas as pd

from tslib.data.readers._5_grid.steps import Times
from tslib.data.readers._common import Fix, ReadError, Reading, clock, message

MAX_CELLS, MAX_TIMES = 500_000_000, 20_000_000


class Grid:
    """The `starts` of the intervals, and for each of the files' times the `slot` that it is in."""

    def __init__(self, times: Times, links: int, reading: Reading) -> None:
        self.times, self.reading = times, reading
        own, on = times.own_step() if reading.aggregate == "sum" or not reading.step else (0, True)
        self.step = step = reading.step or own
        # An interval that is no part of an hour would slip against the day when the clocks change.
        self.local = 3600 % step > 0 if reading.step else times.keep_to_wall
        ticks = times.wall if self.local else times.instants
        starts = ticks - times.wall % step if reading.step else ticks
        on &= times.instants <= times.last  # Later trips are only the slow ones.
        if reading.step and not own:
            on &= self._finished(starts, ticks - starts, on)

        length = int(np.ptp(starts[on])) // step + 1
        if length * links > MAX_CELLS or length > MAX_TIMES:
            ends = " to ".join(map(times.locate, np.flatnonzero(on)[[0, -1]]))
            cause = f"{length:,} times × {links:,} links, from {ends}, is over {MAX_TIMES:,} times "
            less: Fix = {"only": ..., "start": ..., "end": ..., "step": ...}
            raise ReadError(message(cause, f"or {MAX_CELLS:,} cells; read less with ", less))
        self.starts = starts[on].min() + step * np.arange(length)
        # The times that are left out go into a slot past the end.
        self.slot = np.where(on, (starts - self.starts[0]) // step, length)
        self.needed = np.ones(length)  # The readings that make a value.
        if reading.aggregate == "sum":
            if step % own:
                cause = f"intervals of {timedelta(seconds=own)} do not add up to the step"
                raise ReadError(cause, {"step": f"{(step // own + 1) * own / 60:g}min"})
            # A day on which the clocks go back has 25 hours.
            offsets = pd.Series(times.wall - times.instants).groupby(self.slot)
            longer = (offsets.first() - offsets.last()).reindex(range(length), fill_value=0)
            self.needed = np.round((step + longer.to_numpy()) / own)
        if reading.aggregate == "count":  # No row means no vehicle, unless there is none for a day.
            silent = pd.Series(np.bincount(self.slot, minlength=length)[:length] == 0)
            silence = silent * silent.groupby((~silent).cumsum()).transform("sum") * step
            self.needed = np.where(silence >= clock.DAY, 1, 0)
            if outage := self.needed.sum():
                reading.note("intervals in a day or more without a row became missing", outage)

    def _finished(self, starts: np.ndarray, since: np.ndarray, on: np.ndarray) -> np.ndarray:
        """Leave out a first interval whose rows start later than the others', and such a last."""
        inside, kept = pd.Series(since[on]).groupby(starts[on]), np.ones(len(starts), bool)
        # Vehicles come at random, so it takes a far longer silence to show that the record is over.
        factor, gaps = (5, 5) if self.times.vehicles else (1, 0.5)
        for end, silence in ("first", inside.min()), ("last", self.step - inside.max()[::-1]):
            if len(silence) > 2:
                slack = gaps * np.median(np.diff(self.times.instants))
                if silence.iloc[0] > factor * silence.iloc[1:].median() + slack:
                    self.reading.note(f"the {end} interval was left out, as it is cut short")
                    kept &= starts != silence.index[0]
        return kept

    def aggregate(self, times: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Return one link's value in each interval."""
        slots, length, how = self.slot[times], len(self.starts), self.reading.aggregate
        counts = np.bincount(slots, minlength=length)[:length]
        totals = np.bincount(slots, None if how == "count" else values, length)[:length]
        if how == "count" and (empty := (counts == self.needed).sum()):
            self.reading.note("intervals without a row were counted as 0", empty)
        if partial := ((counts > 0) & (counts < self.needed)).sum():
            self.reading.note("totals that lack some of their readings became missing", partial)
        shares = np.maximum(counts, 1) if how == "mean" else 1
        return np.where(counts >= self.needed, totals / shares, np.nan)

    def index(self) -> pd.DatetimeIndex:
        index, offsets = clock.as_index(self.starts).as_unit(clock.USUAL_UNIT), self.times.offsets
        zone = self.reading.timezone
        if self.local:
            zoned = index.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
            if (zoned - zoned[0] == index - index[0]).all():
                index = zoned
            else:  # Days of 23 and 25 hours are evenly spaced only without their zone.
                self.reading.note("the clocks change, so the times are local ones with no zone")
        elif zone:
            index = index.tz_localize("UTC").tz_convert(zone)
        elif np.isfinite(offsets).any():
            latest = timezone(timedelta(seconds=offsets[-1]))
            self.reading.note(message(f"all times are given in {latest}; see ", {"timezone": ...}))
            index = index.tz_localize("UTC").tz_convert(latest)
            index = index if np.ptp(offsets) else index.tz_localize(None)
        return pd.DatetimeIndex(index, freq=pd.Timedelta(seconds=self.step))

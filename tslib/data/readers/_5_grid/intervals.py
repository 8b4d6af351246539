"""The files' times, and the intervals that they go into. A part must not pass for a whole one."""

from datetime import timedelta, timezone

import numpy as np
import pandas as pd

from tslib.data.readers._4_readings import Piece
from tslib.data.readers._common import Fix, ReadError, Reading, clock, headings, message

_STRAY_GAP = 300 * clock.DAY
MAX_CELLS, MAX_TIMES = 500_000_000, 20_000_000


class Times:
    """The sorted `instants`, each with its offset from UTC and its time on the `wall`."""

    def __init__(self, pieces: list[Piece], about: dict[str, str], reading: Reading) -> None:
        self.pieces, self.reading = pieces, reading
        self.instants, at = np.unique(np.concatenate([p.times for p in pieces]), return_index=True)
        self.offsets = np.concatenate([piece.offsets for piece in pieces])[at]
        self.wall = self.instants + np.nan_to_num(self.offsets).astype(np.int64)
        if not reading.timezone and 0 < (bare := np.isnan(self.offsets)).mean() < 1:
            cause = f"{self.locate(bare.argmax())} has no UTC offset, but other times have; give "
            raise ReadError(message(cause, {"timezone": ...}))
        self.last, self.vehicles = max(p.last for p in pieces), all(p.vehicles for p in pieces)
        # Rows that are hours or days apart keep to the local clock when it changes.
        self.keep_to_wall = np.gcd.reduce(np.diff(self.wall)) > 3600
        self.gaps = np.diff(self.wall if self.keep_to_wall else self.instants)
        if len(self.gaps) > 1 and 27 * clock.DAY < self.gaps.min() < self.gaps.max():
            raise ReadError(f"its rows are a month or more apart, and {clock.LONG_STEPS}")
        self._refuse_strays()
        # A count for an hour is four times one for a quarter. A speed is the same for both.
        quantity = headings.meaning(" ".join(about.values())).quantity
        if not self.vehicles and (quantity == "flow" or not (quantity or reading.step)):
            self._refuse_two_steps()

    def locate(self, at: int | np.integer) -> str:
        piece = next(piece for piece in self.pieces if self.instants[at] in piece.times)
        own = np.argmax(piece.times == self.instants[at])
        row = min(min(rows[times == own], default=2**31) for times, rows, _ in piece.links.values())
        return f"{clock.spelled(self.wall[at])} ({piece.path.name}, row {row})"

    def _refuse_strays(self) -> None:
        """Name a mistyped year, before a grid is laid out to reach it."""
        gaps = self.gaps
        for at in np.flatnonzero((gaps > _STRAY_GAP) & (self.instants[1:] <= self.last)):
            # A year's gap may be real if much lies beyond it. A decade's is not.
            few = (len(gaps) + 1) / 2 if gaps[at] > 10 * _STRAY_GAP else max(1, len(gaps) / 50)
            late = len(gaps) - at <= few and self.reading.end is None
            if late or (at + 1 <= few and self.reading.start is None):
                far = f"is {gaps[at] // clock.DAY:,} days {'after' if late else 'before'} the rest"
                cause = f"{self.locate(at + late)} {far}; correct its year, or leave it out"
                nearest = clock.spelled(self.wall[at + 1 - late])
                raise ReadError(cause, {"end" if late else "start": nearest})

    def _refuse_two_steps(self) -> None:
        """Look for a long run of equal gaps that differ from those of the last such run."""
        starts = np.flatnonzero(np.diff(self.gaps, prepend=0))
        runs = starts[np.diff(starts, append=len(self.gaps)) >= 10]
        if len(other := np.flatnonzero(self.gaps[runs] != self.gaps[runs[-1:]])):
            steps, change = self.gaps[runs[other[-1] :][:2]], self.wall[runs[other[-1] + 1]]
            change += -change % min(steps.max(), clock.DAY)
            before, after = (timedelta(seconds=int(step)) for step in steps)
            cause = f"its intervals change from {before} to {after}, so its counts cannot be mixed"
            later, earlier = clock.spelled(change), clock.spelled(change - 1)
            raise ReadError(cause, {"start": later}, {"end": earlier})

    def own_step(self) -> tuple[int, np.ndarray]:
        """Return the usual gap between times, and mark the times that keep to it."""
        if not len(self.gaps):
            cause = f"every row has the same time, {self.locate(0)}; check "
            raise ReadError(message(cause, {"time": ...}, ", or give ", {"step": ...}))
        step, common = clock.commonest(self.gaps), int(np.gcd.reduce(self.gaps))
        phase = np.append(0, self.gaps.cumsum()) % step
        on = phase == clock.commonest(phase)
        # Where many intervals have no row, the usual gap can be a multiple of the true step.
        if on.mean() < 0.98 and common % 60 == 0 and (step <= 3 * common or common >= 300):
            return common, np.ones(len(on), bool)
        # Links that are polled at odd seconds have a time for nearly every second between them.
        own = np.diff(np.unique(self.pieces[0].times[next(iter(self.pieces[0].links.values()))[0]]))
        if on.mean() < 0.98 or (step < 30 and len(own) and np.median(own) > 4 * step):
            cause = f"the times are not evenly spaced: most gaps are {timedelta(seconds=step)}, "
            cause += f"but not that before {self.locate(np.argmax(self.gaps != step) + 1)}"
            if self.reading.aggregate == "sum":  # No total is known to be complete.
                raise ReadError(cause, {"aggregate": "count"}, {"aggregate": "mean"})
            raise ReadError(cause, clock.pooling(own, self.reading))
        if not on.all():
            what = f"times between the steps of {timedelta(seconds=step)} were left out; "
            what = message(what, {"step": ...}, " keeps them")
            self.reading.note(what, (~on).sum(), f"first at {self.locate(on.argmin())}")
        return step, on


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
        index = clock.as_index(self.starts).as_unit(clock.USUAL_UNIT)
        zone, offsets = self.reading.timezone, self.times.offsets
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

"""All the times that the files have, and the step that they keep to."""

from datetime import timedelta

import numpy as np

from tslib.data.readers._4_readings import Piece
from tslib.data.readers._common import ReadError, Reading, clock, headings, message

_STRAY_GAP = 300 * clock.DAY


class Times:
    """The sorted `instants`, each with its offset from UTC and its time on the `wall`."""

    def __init__(self, pieces: list[Piece], quantity: str, reading: Reading) -> None:
        self.pieces, self.reading = pieces, reading
        self.instants, first = np.unique(np.concatenate([p.times for p in pieces]), True)
        self.offsets = np.concatenate([piece.offsets for piece in pieces])[first]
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
        if headings.meaning(quantity).quantity in ("", "flow", "value") and not self.vehicles:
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

"""What a run gives back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

from tslib._messages import Fix, in_python
from tslib.forecasting import _words
from tslib.forecasting._run import Run
from tslib.forecasting._source import Source
from tslib.prepare import time_step


@dataclass(frozen=True, repr=False, eq=False)
class ForecastResult:
    """What :func:`forecast` returns. Printing it gives the summary that the command prints.

    Attributes
    ----------
    forecasts : DataFrame
        ``link, origin, time, forecast, lower, upper, model``, for every link and step.
    scores : DataFrame
        The backtest of each ``link``, at each number of ``minutes`` ahead: the chosen
        ``model``, the number ``n`` of forecasts, their ``rmse`` and ``mae``, the MAE of
        ``persistence`` and of the ``profile`` on the same rows, and the intervals'
        ``coverage`` and mean ``width``. In a large run, the steps short of the full horizon
        are scored on an even sample of the origins.
    backtest : DataFrame
        The test days' single forecasts at the full horizon: ``link, origin, time, actual,
        forecast, lower, upper, persistence, profile``.
    skipped : dict of str to str
        The links that have no forecast, each with the reason.
    notes : dict of str to str
        The links whose forecast needs care, each with the reason.
    level : float
        The share of actual values that the intervals are meant to hold.
    states : DataFrame
        The ``coverage`` and number ``n`` of the rows of `backtest`, by the reading at the origin:
        ``low`` is below 70% of the link's median, ``high`` is above the median divided by 0.7,
        and ``normal`` is between. A queue is a low speed or a high travel time.
    quantity, unit : str or None
        What was forecast, and in what unit, if the file says.
    horizon : Timedelta
        The horizon that was asked for.
    assumed : list of str
        Which holidays were taken, and then the reader's notes.
    faults : DataFrame
        The readings that were left out, as :func:`~tslib.prepare.faults.find_faults` lists them.

    Examples
    --------
    >>> from tslib import forecast
    >>> from tslib.datasets import load
    >>> table = load("london", source="simulated").values.iloc[:, :1].assign(broken=0.1)
    >>> forecast(table, "5min").skipped
    {'broken': 'constant: every reading since ... is 0.1'}
    """

    forecasts: pd.DataFrame
    scores: pd.DataFrame
    backtest: pd.DataFrame
    skipped: dict[str, str]
    notes: dict[str, str]
    level: float
    states: pd.DataFrame
    quantity: str | None
    unit: str | None
    horizon: pd.Timedelta
    assumed: list[str]
    faults: pd.DataFrame
    _run: Run

    @classmethod
    def _of(cls, run: Run, **about: Any) -> Self:
        outcome = run.outcome()
        scores = run.stacked([group.scores for group in run.groups], outcome["skipped"])
        tested = run.stacked([group.backtest for group in run.groups], outcome["skipped"])
        scores = scores.rename(columns={"steps": "minutes"})
        minutes = time_step(run.readings.table.index) / pd.Timedelta(minutes=1)
        scores["minutes"] *= int(minutes) if minutes.is_integer() else minutes
        inside = tested["actual"].between(tested["lower"], tested["upper"])
        states = inside.groupby(tested.pop("state")).agg(coverage="mean", n="size")
        states = states.rename(index={-1: "low", 0: "normal", 1: "high"})
        return cls(scores=scores, backtest=tested, states=states, _run=run, **outcome, **about)

    def update(self, readings: Source, known: Source | None = None) -> Self:
        """Forecast again from fresh readings, with no new fit, and return a new result.

        The models, the intervals' size and the backtest stay as they are, so run :func:`forecast`
        again every day or so.

        Parameters
        ----------
        readings : DataFrame, Series, path or list of paths
            Rows that follow the earlier ones, or overlap and correct them. Links may be absent.
            Files and long tables are read with the options of the first run. If that had a
            `step`, give the rows as they were measured, and they are pooled in the same way.
        known : DataFrame, path or list of them, optional
            Newer values of the inputs that are known in advance.

        Examples
        --------
        >>> from tslib import forecast
        >>> from tslib.datasets import load
        >>> speed = load("losloop", source="simulated").values.iloc[::6, :1]
        >>> result = forecast(speed[:-2]).update(speed[-2:])
        >>> result.forecasts["origin"].item() == speed.index[-1]
        True
        """
        run = self._run.updated(readings, known)
        return replace(self, _run=run, **run.outcome())

    def summary(self, by: str = "minutes") -> pd.DataFrame:
        """Pool the backtest by ``"minutes"`` ahead, by ``"link"`` or by ``"model"``.

        The columns are those of `scores`, and ``skill``: one minus the MAE divided by that of
        persistence. ``profile_skill`` is the same for the profile, and ``gain`` the smaller one.
        """
        if by not in ("minutes", "link", "model"):
            raise ValueError(f"by must be 'minutes', 'link' or 'model', not {by!r}")
        scores = self.scores.set_index(by)
        means = scores[["rmse", "mae", "persistence", "profile", "coverage", "width"]]
        n = scores["n"].groupby(by, sort=False).sum()
        totals = means.assign(rmse=means["rmse"] ** 2).mul(scores["n"], axis="index")
        pooled = totals.groupby(by, sort=False).sum().div(n, axis="index")
        pooled.insert(4, "skill", 1 - pooled["mae"] / pooled["persistence"])
        pooled = pooled.assign(n=n, profile_skill=1 - pooled["mae"] / pooled["profile"])
        return pooled.assign(rmse=pooled["rmse"] ** 0.5, gain=pooled.filter(like="skill").T.min())

    def in_words(self, spell: Callable[[Fix], str] = in_python) -> str:
        """Return the summary. `spell` writes the options that it names, given as a dictionary."""
        return _words.summary(self, spell)

    def __repr__(self) -> str:
        return self.in_words()

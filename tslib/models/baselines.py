"""The forecasts that every model has to beat."""

from collections.abc import Collection
from datetime import date
from typing import Protocol, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from tslib._common import day_groups, time_of_day
from tslib.models._tables import labelled, rows_asked, usual_at
from tslib.prepare import time_step, to_target_time, usual


class Forecaster(Protocol):
    """What all forecasters share.

    ``fit`` learns from a table of past values, with one column per link. ``predict`` makes a
    forecast from *every* row of a table, using that row and earlier ones only. It labels each
    forecast with its target time, `horizon` steps after the origin, and gives NaN where it
    lacks inputs.

    A forecaster that serves many horizons with one fit also has ``predict_at(table, asked)``,
    which makes only the forecasts that :func:`~tslib.evaluate.backtest.backtest` asks for.
    """

    @property
    def horizon(self) -> int: ...
    def fit(self, history: pd.DataFrame) -> Self: ...
    def predict(self, table: pd.DataFrame) -> pd.DataFrame: ...


class Persistence(BaseEstimator):
    """Forecast that nothing changes.

    Parameters
    ----------
    horizon : int
        Steps ahead.

    Examples
    --------
    >>> Persistence(horizon=2).predict(pd.DataFrame({"A": [60, 55]}))
        A
    2  60
    3  55
    """

    def __init__(self, horizon: int = 1) -> None:
        self.horizon = horizon

    def fit(self, history: pd.DataFrame) -> Self:
        """Do nothing: there is nothing to learn."""
        return self

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return each row, labelled with its target time."""
        return to_target_time(table, self.horizon)


class SeasonalNaive(Persistence):
    """Forecast the reading at the same time last week, by the local clock.

    The table given to ``predict`` must include that week.

    Parameters
    ----------
    horizon : int
        Steps ahead. If that is beyond one period, the forecast goes back as many as it must.
    period : str or Timedelta
        How far to look back, such as ``"1D"`` for the same time yesterday.

    Examples
    --------
    >>> days = pd.DataFrame({"A": range(8)}, pd.date_range("2025-10-01", periods=8))
    >>> SeasonalNaive().predict(days).tail(2)
                  A
    2025-10-08  0.0
    2025-10-09  1.0
    """

    def __init__(self, horizon: int = 1, period: str | pd.Timedelta = "7D") -> None:
        self.horizon = horizon
        self.period = period

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """Forecast from every row of `table`, indexed by target time."""
        if not isinstance(table.index, pd.DatetimeIndex):
            raise TypeError("a seasonal forecast needs a table that is indexed by time")
        period, step = pd.Timedelta(self.period), time_step(table.index)
        if period < step or period % step:
            raise ValueError(f"period must be a length of time in steps of {step}, not {period}")
        times = to_target_time(table, self.horizon).index
        # Traffic follows the local clock, on which an hour may be skipped or come twice.
        origins, targets = table.index.tz_localize(None), times.tz_localize(None)
        periods_back = np.ceil((targets - origins) / period).to_numpy().clip(min=1).astype(int)
        readings = table.set_axis(origins)[~origins.duplicated()]
        return readings.reindex(targets - periods_back * period).set_axis(times)


class HistoricalProfile(BaseEstimator):
    """Forecast what the training days had at the same time of day.

    Parameters
    ----------
    horizon : int
        Steps ahead. It only labels the forecasts.
    days : {"kind", "weekday", "all"}
        Which days count: those of the same kind (weekday or weekend), those of the same
        name, or all of them.
    statistic : {"mean", "median"}

    Attributes
    ----------
    profile_ : DataFrame
        One row per group of days and time of day, one column per link.

    Examples
    --------
    >>> week = pd.DataFrame({"A": range(7)}, pd.date_range("2025-10-06", periods=7))
    >>> HistoricalProfile().fit(week).predict(week)["A"].tolist()
    [2.0, 2.0, 2.0, 2.0, 5.5, 5.5, 2.0]
    """

    def __init__(self, horizon: int = 1, days: str = "kind", statistic: str = "mean") -> None:
        self.horizon = horizon
        self.days = days
        self.statistic = statistic

    def fit(self, history: pd.DataFrame) -> Self:
        """Average `history` by time of day."""
        if self.statistic not in ("mean", "median"):
            raise ValueError(f"statistic must be 'mean' or 'median', not {self.statistic!r}")
        slots = history.set_axis(self._slots(history.index))
        self.profile_ = slots.groupby(level=[0, 1]).agg(self.statistic)
        return self

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """Look up each target time in the profile."""
        check_is_fitted(self)
        times = to_target_time(table, self.horizon).index
        return self.profile_[table.columns].reindex(self._slots(times)).set_axis(times)

    def _slots(self, times: pd.DatetimeIndex) -> pd.MultiIndex:
        if not isinstance(times, pd.DatetimeIndex):
            raise TypeError("a historical profile needs a table that is indexed by time")
        slots = [day_groups(times, self.days), time_of_day(times)]
        return pd.MultiIndex.from_arrays(slots, names=["days", "second"])


class ExpandingProfile(BaseEstimator):
    """Forecast the :func:`~tslib.prepare.lags.usual` value: a profile that takes in each new day.

    The table given to ``predict`` must include the earlier days. Where there is none of the
    target's kind, as on a first Saturday, the mean of all the training days stands in.

    Parameters
    ----------
    horizon : int
        Steps ahead.
    holidays : collection of dates
        Days that count as Sundays.

    Attributes
    ----------
    any_day_ : HistoricalProfile
        The profile that stands in.

    Examples
    --------
    >>> days = pd.DataFrame({"A": [10.0, 20, 60]}, pd.date_range("2025-10-08", periods=3))
    >>> ExpandingProfile().fit(days[:2]).predict(days)["A"].tolist()  # Thursday to Saturday
    [10.0, 15.0, 15.0]
    """

    def __init__(self, horizon: int = 1, holidays: Collection[date] = ()) -> None:
        self.horizon = horizon
        self.holidays = holidays

    def fit(self, history: pd.DataFrame) -> Self:
        """Average `history` by time of day, whatever the kind of day."""
        self.any_day_ = HistoricalProfile(self.horizon, days="all").fit(history)
        return self

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """Forecast from every row of `table`, indexed by target time."""
        check_is_fitted(self)
        profile = usual(table, self.horizon, holidays=self.holidays)
        return profile.fillna(self.any_day_.predict(table))

    def predict_at(self, table: pd.DataFrame, asked: pd.DataFrame) -> pd.DataFrame:
        """Forecast every link, for each ``origin`` and target ``time`` in `asked`."""
        check_is_fitted(self)
        rows = rows_asked(table, asked)
        [forecast] = usual_at(table, rows, [rows.steps], holidays=self.holidays)
        slots = self.any_day_._slots(pd.DatetimeIndex(asked["time"]))
        any_day = self.any_day_.profile_[table.columns].reindex(slots).to_numpy().ravel("F")
        return labelled(table, rows, forecast=np.where(np.isnan(forecast), any_day, forecast))

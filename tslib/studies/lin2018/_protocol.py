"""The paper's two tasks, its model and its score."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, clone
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVR

from tslib.datasets import Tollgates
from tslib.models import HistoricalProfile
from tslib.prepare import fill_gaps, rush_hour_origins, rush_hour_table

STARTS = ("08:00", "17:00")
STEP = pd.Timedelta("20min")


@dataclass(frozen=True, eq=False, repr=False)
class Task:
    """A table to forecast at 08:00 and 17:00 each day, and the SVR settings for it.

    Use :func:`dataclasses.replace` to vary one.

    Attributes
    ----------
    observed : DataFrame
        Measurements every 20 minutes, NaN where missing.
    gamma, epsilon : float
    routes, link_times : optional
        For the Complementary method: see :func:`~tslib.prepare.fill.fill_gaps`.
    test_start : str
        The first day to forecast. The days before it are for training.

    Examples
    --------
    >>> from tslib.datasets import load
    >>> Task(load("tollgates", "simulated").volume, gamma=0.01, epsilon=0.01).filled.shape
    (2592, 5)
    """

    observed: pd.DataFrame
    gamma: float
    epsilon: float
    routes: dict[str, list[str]] | None = None
    link_times: pd.DataFrame | None = None
    test_start: str = "2016-10-18"

    @cached_property
    def filled(self) -> pd.DataFrame:
        """`observed` with its gaps filled, never from beyond the next origin."""
        morning, evening = (rush_hour_origins(self.observed.index, start) for start in STARTS)
        return fill_gaps(self.observed, self.routes, self.link_times, morning.union(evening)).values


def tasks(data: Tollgates) -> dict[str, Task]:
    """Return the paper's tasks. "part" starts on 19 September, and so leaves out the summer.

    Examples
    --------
    >>> from tslib.datasets import load
    >>> list(tasks(load("tollgates", "simulated")))
    ['travel time, all', 'travel time, part', 'volume']
    """
    network = (data.routes, data.link_times)
    return {
        "travel time, all": Task(data.values, 0.005, 0.5, *network),
        "travel time, part": Task(data.values.loc["2016-09-19":], 0.005, 0.5, *network),
        "volume": Task(data.volume, 0.01, 0.01),
    }


def cherkassky_ma(y: ArrayLike) -> float:
    """Return Cherkassky and Ma's C: the larger in size of the mean ± 3 standard deviations.

    Examples
    --------
    >>> cherkassky_ma([90, 110])
    130.0
    """
    y = np.asarray(y, dtype=float)
    if not y.size or not np.isfinite(y).all():
        raise ValueError("the rule for C needs at least one target, and none missing or infinite")
    return float(abs(y.mean()) + 3 * y.std())


def route_mape(rows: pd.DataFrame) -> float:
    """Return the mean over links of each link's MAPE, so that each counts equally.

    Parameters
    ----------
    rows : DataFrame
        With ``link``, ``actual`` and ``forecast``. A row whose actual value is missing or zero
        is left out. Any other must have a forecast.

    Examples
    --------
    >>> route_mape(pd.DataFrame({"link": list("AAB"), "actual": 8, "forecast": [8, 8, 12]}))
    0.25
    """
    rows = rows[rows["actual"].abs() > 0]
    if lacking := rows["forecast"].isna().sum():
        raise ValueError(f"{lacking} measured targets have no forecast")
    return float((rows["forecast"] / rows["actual"] - 1).abs().groupby(rows["link"]).mean().mean())


def svr_forecasts(
    task: Task,
    scaler: BaseEstimator | None,
    folds: str | None = None,
    extra: Mapping[str, pd.DataFrame] | None = None,
) -> pd.DataFrame:
    """Fit the paper's SVR for each link and rush period, and forecast the test week.

    Parameters
    ----------
    task : Task
    scaler : scikit-learn scaler or None
        For the inputs. The targets keep their unit.
    folds : {"dealt", "blocks"}, optional
        Cross-validate instead: forecast each third of the training days from the other two.
        The days are dealt out in turn, like cards, or cut into three blocks. Either way some
        are forecast from later ones, so this serves only to compare settings.
    extra : dict of str to DataFrame, optional
        More inputs for each link: see :func:`~tslib.prepare.rush_hour.rush_hour_table`.

    Returns
    -------
    DataFrame
        ``link, origin, time, actual, forecast``. Filled targets are trained on, but
        ``actual`` is NaN for them, so that they cannot be scored.

    Examples
    --------
    >>> from sklearn.preprocessing import RobustScaler
    >>> from tslib.datasets import load
    >>> volume = tasks(load("tollgates", "simulated"))["volume"]
    >>> len(svr_forecasts(volume, RobustScaler()))
    420
    """
    parts = []
    for link, series in task.filled.items():
        for start in STARTS:
            X, y = rush_hour_table(series, start, extra=extra[link] if extra else None)
            inputs, targets, forecast = X.to_numpy(), y.to_numpy(), np.full(len(y), np.nan)
            day, days = pd.factorize(X.index.normalize())
            for fitted, scored in day_splits(days, task.test_start, folds):
                train, test = np.isin(day, fitted), np.isin(day, scored)
                svr = SVR(C=cherkassky_ma(targets[train]), gamma=task.gamma, epsilon=task.epsilon)
                model = svr if scaler is None else make_pipeline(clone(scaler), svr)
                forecast[test] = model.fit(inputs[train], targets[train]).predict(inputs[test])
            parts.append(_rows(task, X, link, forecast).dropna(subset="forecast"))
    return pd.concat(parts, ignore_index=True)


def median_forecasts(task: Task) -> pd.DataFrame:
    """Forecast the test week with each time slot's median over all the training days.

    Examples
    --------
    >>> from tslib.datasets import load
    >>> median_forecasts(tasks(load("tollgates", "simulated"))["volume"]).columns.tolist()
    ['link', 'origin', 'time', 'actual', 'forecast']
    """
    training = task.observed[task.observed.index < task.test_start]
    median = HistoricalProfile(days="all", statistic="median").fit(training).predict(task.observed)
    parts = []
    for link, series in task.filled.items():
        for start in STARTS:
            X = rush_hour_table(series, start)[0].loc[task.test_start :]
            parts.append(_rows(task, X, link, median[link].reindex(X.index).to_numpy()))
    return pd.concat(parts, ignore_index=True)


def day_splits(
    days: pd.DatetimeIndex, start: str, folds: str | None
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Positions of the days to fit on and to forecast."""
    training, test = np.flatnonzero(days < start), np.flatnonzero(days >= start)
    if len(training) < 3 or not (folds or len(test)):
        raise ValueError(
            f"a link has complete inputs on {len(training)} days before {start} "
            f"and {len(test)} from then on; it needs three to train on and one to forecast"
        )
    if folds is None:
        return [(training, test)]
    if folds not in ("dealt", "blocks"):
        raise ValueError(f"folds must be 'dealt', 'blocks' or None, not {folds!r}")
    fold = training % 3 if folds == "dealt" else 3 * training // len(training)
    return [(training[fold != k], training[fold == k]) for k in range(3)]


def _rows(task: Task, X: pd.DataFrame, link: str, forecast: np.ndarray) -> pd.DataFrame:
    origin = X.index - X["position"] * STEP
    actual = task.observed[link].reindex(X.index)
    rows = {"link": link, "origin": origin, "time": X.index, "actual": actual, "forecast": forecast}
    return pd.DataFrame(rows)

"""Models beyond the paper. Every setting here was chosen on the training weeks."""

from itertools import product

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.svm import SVR

from tslib.prepare import fill_gaps, rush_hour_origins, special_days
from tslib.studies.lin2018._protocol import STARTS, STEP, Task

_SLOTS = 72
LABELS = ["link", "origin", "time", "actual", "shift", "target"]
_DEPARTURES = ["last", "previous", "1 hour", "2 hours", "all links", "all links, 2 hours", "rise"]


def pooled_forecasts(task: Task, model: str = "trees") -> pd.DataFrame:
    """Forecast how far each target will depart from its usual value, with a loss made for MAPE.

    The usual value is the median of that hour on nearby training days of the same kind. The
    models learn the logarithm of actual ÷ usual, from the same quantity on every link in the
    last two hours. They also train on periods that start up to an hour early or late (20
    minutes for the SVR). They leave out holidays, and so are not meant to forecast one.

    Parameters
    ----------
    task : Task
        Its table must hold whole days of positive values.
    model : {"trees", "svr", "profile"}
        Gradient boosting over all links together, one SVR per link, or the usual value alone.

    Returns
    -------
    DataFrame
        ``link, origin, time, actual, forecast``.

    Examples
    --------
    >>> from tslib.datasets import load
    >>> from tslib.studies.lin2018 import tasks
    >>> len(pooled_forecasts(tasks(load("tollgates", "simulated"))["volume"], "profile"))
    420
    """
    if model not in ("trees", "svr", "profile"):
        raise ValueError(f"model must be 'trees', 'svr' or 'profile', not {model!r}")
    rows = input_rows(task)
    past, test = split(rows, task.test_start)
    train = without_holidays(past)
    if train.empty or test.empty:
        raise ValueError(f"the table needs ordinary days before {task.test_start}, and days after")
    weight = weights(train)
    departure = pd.Series(0.0, test.index)
    if model == "trees":
        fitted = trees().fit(train.drop(columns=LABELS), train["target"], weight)
        departure[:] = fitted.predict(test.drop(columns=LABELS))
    elif model == "svr":
        scales = {**train[_DEPARTURES].std(), "position": 2, "evening": 0.5, "weekend": 0.5}
        X = rows[list(scales)] / pd.Series(scales).replace(0, 1)
        for link, own in train[train["shift"].abs() <= 1].groupby("link"):
            svr = SVR(C=0.1, gamma=0.04, epsilon=0.05)
            svr.fit(X.loc[own.index], own["target"], weight[own.index])
            wanted = test.index[test["link"] == link]
            departure[wanted] = svr.predict(X.loc[wanted])
    return labelled(test, np.exp(test["usual"] + departure))


def trees(seed: int = 0) -> HistGradientBoostingRegressor:
    return HistGradientBoostingRegressor(
        loss="absolute_error",
        learning_rate=0.05,
        max_iter=150,
        max_leaf_nodes=15,
        min_samples_leaf=40,
        max_features=0.4,
        early_stopping=False,
        random_state=seed,
    )


def split(rows: pd.DataFrame, test_start: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The earlier rows with a measured target, and the rows to forecast."""
    past = rows[rows["time"] < test_start].dropna(subset="target")
    test = rows[(rows["time"] >= test_start) & (rows["shift"] == 0)]
    return past, test


def without_holidays(rows: pd.DataFrame) -> pd.DataFrame:
    holiday = special_days(pd.DatetimeIndex(rows["time"]))["holiday"].to_numpy()
    return rows[holiday == 0]


def weights(train: pd.DataFrame) -> pd.Series:
    # An absolute loss with weights 1 / actual has the minimiser that MAPE has. The cap keeps
    # one nearly empty interval from outweighing a whole day.
    return np.exp(-train["target"]).clip(upper=3)


def labelled(test: pd.DataFrame, forecast: np.ndarray | pd.Series) -> pd.DataFrame:
    return test[LABELS[:4]].assign(forecast=forecast).reset_index(drop=True)


def _usual(task: Task) -> np.ndarray:
    """Each cell's usual log value. It never includes the cell's own day, or a test day."""
    table = task.observed
    if not table.index.equals(pd.date_range(table.index[0].date(), periods=len(table), freq=STEP)):
        raise ValueError("the table must start at midnight, and have a row every 20 minutes")
    if len(table) % _SLOTS or (table <= 0).any(axis=None):
        raise ValueError("the table must hold whole days, and only positive values or NaN")
    days = table.index[::_SLOTS]
    logs = np.log(table.to_numpy()).reshape(len(days), _SLOTS, -1)
    weekend, holiday = special_days(days).to_numpy().T
    usable = (days < task.test_start) & (holiday == 0)
    medians = []
    for day in range(len(days)):
        alike = np.flatnonzero(usable & (weekend == weekend[day]) & (days != days[day]))
        nearest = alike[np.argsort(abs(alike - day), kind="stable")][: 10 if weekend[day] else 20]
        hour = np.concatenate([np.roll(logs[nearest], by, axis=1) for by in (-1, 0, 1)])
        medians.append(pd.DataFrame(hour.reshape(len(hour), logs[0].size)).median())
    return pd.DataFrame(np.reshape(medians, table.shape)).ffill().bfill().to_numpy()


def input_rows(task: Task) -> pd.DataFrame:
    table, usual = task.observed, _usual(task)
    index, actual = table.index, table.to_numpy()
    known = np.log(fill_gaps(table, task.routes, task.link_times, index).values.to_numpy())
    departures = np.nan_to_num(known - usual)
    weekend = special_days(index)["weekend"].to_numpy()
    parts = []
    for (evening, start), shift in product(enumerate(STARTS), range(-3, 4)):
        origins = index.get_indexer(rush_hour_origins(index, start)) + shift
        grid = np.meshgrid(origins, range(1, 7), range(table.shape[1]))
        at, position, link = (axis.ravel() for axis in grid)
        to, lags = at + position, at[:, None] + np.arange(-5, 1)
        own, network = departures[lags, link[:, None]], departures[lags]
        columns = {
            "link": table.columns[link],
            "origin": index[at],
            "time": index[to],
            "actual": actual[to, link],
            "shift": shift,
            "target": np.log(actual[to, link]) - usual[to, link],
            "link number": link,
            "evening": evening,
            "slot": to % _SLOTS,
            "position": position,
            "weekend": weekend[at],
            "weekday": index.day_of_week[at],
            "usual": usual[to, link],
            "rise": usual[to, link] - (usual[at, link] + usual[at - 1, link]) / 2,
            "level": known[lags[:, 3:], link[:, None]].mean(axis=1) - usual[to, link],
            "last": own[:, 5],
            "previous": own[:, 4],
            "1 hour": own[:, 3:].mean(axis=1),
            "2 hours": own.mean(axis=1),
            "median": np.median(own, axis=1),
            "all links": network[:, 4:].mean(axis=(1, 2)),
            "all links, 2 hours": network.mean(axis=(1, 2)),
            "measured": np.isfinite(actual[lags]).mean(axis=(1, 2)),
            **{f"link {k}": hour for k, hour in enumerate(network[:, 3:].mean(axis=1).T)},
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)

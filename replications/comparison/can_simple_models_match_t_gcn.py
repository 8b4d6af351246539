"""The book's models on ``losloop``, under the protocol of T-GCN (Zhao and others, 2020).

The protocol is that of the authors' code: the first 80% of the rows train, a window has twelve
values, and the errors of steps 1 to 3 are pooled. Nothing here is tuned.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from sklearn.dummy import DummyRegressor
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVR

from replications.records import Tables
from tslib import datasets
from tslib.models import PooledBoosting, standardized

_LAGS = 12
_STEPS = (1, 2, 3)
# The test lasts under a day and a half, so its errors are added up by blocks of three hours.
_BLOCK = 36
# The settings of PooledBoosting's default trees.
_TREES = {"max_iter": 150, "learning_rate": 0.05, "min_samples_leaf": 100, "max_features": 0.15}
# Inputs have the shape (origins, links, inputs), and targets the shape (origins, links).
Learner = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def _origins(rows: int) -> tuple[int, np.ndarray, np.ndarray]:
    """Return the number of training rows, and the training and the test origins.

    Each part is cut into windows on its own, and the authors' loop leaves out the last window.
    """
    cut = int(0.8 * rows)
    margin = max(_STEPS) + 1
    return cut, np.arange(_LAGS - 1, cut - margin), np.arange(cut + _LAGS - 1, rows - margin)


def _twelve_lags(speed: pd.DataFrame) -> np.ndarray:
    """The latest speed, and how far it is from each of the eleven before: the same information."""
    changes = [speed - speed.shift(lag) for lag in range(1, _LAGS)]
    return np.stack([speed, *changes], axis=-1)


def _all_inputs(speed: pd.DataFrame, cut: int, step: int) -> np.ndarray:
    """The twelve lags, and all that the network model sees."""
    # Only its inputs are wanted, so it is given nothing to learn with.
    network = PooledBoosting(step, regressor=DummyRegressor(), neighbours=4, all_inputs=True)
    inputs = network.fit(speed.iloc[:cut]).inputs(speed)[network.columns_]
    further = inputs.to_numpy().reshape(*speed.shape, -1)
    return np.concatenate([_twelve_lags(speed), further], axis=-1)


def _each_link(regressor: Ridge | SVR) -> Learner:
    def learn(X: np.ndarray, y: np.ndarray, new: np.ndarray) -> np.ndarray:
        # The usual speed is unknown on the first weekday and on the first day of the weekend.
        model = make_pipeline(SimpleImputer(keep_empty_features=True), standardized(regressor))
        links = range(y.shape[1])
        return np.column_stack([model.fit(X[:, i], y[:, i]).predict(new[:, i]) for i in links])

    return learn


def _pooled_trees(X: np.ndarray, y: np.ndarray, new: np.ndarray) -> np.ndarray:
    trees = HistGradientBoostingRegressor(**_TREES, early_stopping=False, random_state=0)
    trees.fit(np.concatenate(X), y.ravel())
    return trees.predict(np.concatenate(new)).reshape(len(new), -1)


def _forecasts(speed: pd.DataFrame, step: int) -> dict[str, np.ndarray]:
    """Forecast `step` ahead from every test origin. Each model learns the change in speed."""
    cut, train, test = _origins(len(speed))
    values = speed.to_numpy()
    change = values[train + step] - values[train]
    learners = {"linear": _each_link(Ridge()), "SVR": _each_link(SVR()), "boosting": _pooled_trees}
    inputs = {"twelve lags": _twelve_lags(speed), "all inputs": _all_inputs(speed, cut, step)}
    forecasts = {"persistence": values[test]}
    forecasts["mean of twelve"] = speed.rolling(_LAGS).mean().to_numpy()[test]
    for kind, X in inputs.items():
        for name, learn in learners.items():
            forecasts[f"{name}, {kind}"] = values[test] + learn(X[train], change, X[test])
    return forecasts


def _scores(misses: np.ndarray, filled: np.ndarray) -> dict[str, float]:
    """Both arrays have the shape (steps, origins, links)."""
    scores = {"rmse": np.mean(misses**2) ** 0.5, "mae": np.mean(np.abs(misses))}
    for step, at_step in zip(_STEPS, misses, strict=True):
        scores[f"rmse, step {step}"] = np.mean(at_step**2) ** 0.5
    scores["rmse, measured targets"] = np.mean(misses[~filled] ** 2) ** 0.5
    scores["rmse, filled targets"] = np.mean(misses[filled] ** 2) ** 0.5
    return scores


def run() -> Tables:
    data = datasets.load("losloop")
    _, train, test = _origins(len(data.values))
    actual = np.stack([data.values.to_numpy()[test + step] for step in _STEPS])
    filled = np.stack([data.imputed.to_numpy()[test + step] for step in _STEPS])
    by_step = [_forecasts(data.values, step) for step in _STEPS]

    scores, squares = {}, {}
    for name in by_step[0]:
        misses = actual - np.stack([forecasts[name] for forecasts in by_step])
        scores[name] = _scores(misses, filled)
        squares[name] = np.mean(misses**2, axis=(0, 2))
    by_origin = pd.DataFrame(squares).assign(rows=1)
    facts = {"training origins": len(train), "test origins": len(test), "filled": filled.mean()}
    # The row for T-GCN is there to carry its published figure.
    scores["T-GCN"] = {}
    return {
        "benchmark": pd.DataFrame(scores).T,
        "benchmark, squared": by_origin.groupby(by_origin.index // _BLOCK).sum(),
        "benchmark, facts": pd.DataFrame({"value": facts}),
    }

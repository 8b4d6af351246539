"""Three test weeks, on a rolling origin."""

import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.linear_model import LinearRegression
from sklearn.svm import SVR

from replications.records import Tables
from replications.wu2004.protocol import (
    BASELINES,
    BEST,
    LINEAR_SVR,
    ROUTES,
    TEST_START,
    WEEK,
    problem,
    relative_misses,
    week_ahead,
)
from tslib import datasets
from tslib.evaluate import gain_interval
from tslib.models import standardized
from tslib.prepare import sections

_LAGS = ["t-4", "t-3", "t-2", "t-1", "t"]
_KIND = ["trip, same kind", "now, same kind"]
_WEEKDAY = ["trip, same weekday", "now, same weekday"]
_CANDIDATES = {
    "latest sign": ["t"],
    "five signs": _LAGS,
    "+ usual trip": [*_LAGS, "trip, same kind"],
    "+ usual trip and sign": [*_LAGS, *_KIND],
    "+ both, by day of week": [*_LAGS, *_WEEKDAY],
    "+ all four profiles": [*_LAGS, *_KIND, *_WEEKDAY],
}
_RBF_SVRS = [
    standardized(SVR(C=C, gamma=gamma, epsilon=0.01))
    for C in (0.1, 1, 10)
    for gamma in (0.01, 0.1, 1)
]


def _validate(
    options: list[tuple[BaseEstimator, pd.DataFrame]], y: pd.Series, start: pd.Timestamp
) -> pd.Series:
    """Return the RME of each model and its inputs over the week before `start`."""
    forecasts = [week_ahead(model, X, y, start - WEEK) for model, X in options]
    usable = {number: f for number, f in enumerate(forecasts) if not f.empty}
    same_rows = pd.DataFrame(usable).dropna()
    return relative_misses(same_rows, y).mean().reindex(range(len(options)))


def _choose_and_forecast(
    X: pd.DataFrame, y: pd.Series, start: pd.Timestamp
) -> tuple[pd.DataFrame, pd.Series]:
    """Choose on the week before `start`. Return the next week's forecasts, and inputs' scores."""
    options = [(LINEAR_SVR, X[columns]) for columns in _CANDIDATES.values()]
    scores = _validate(options, y, start).set_axis(list(_CANDIDATES))
    chosen = X[_CANDIDATES[scores.idxmin()]]
    best_rbf = _validate([(model, chosen) for model in _RBF_SVRS], y, start).idxmin()
    models = {
        "least squares": LinearRegression(),
        "linear SVR": LINEAR_SVR,
        "RBF SVR": _RBF_SVRS[best_rbf],
    }
    rows = pd.DataFrame({name: week_ahead(m, chosen, y, start) for name, m in models.items()})
    rows.insert(0, "current time", X["t"])
    rows.insert(1, "historical mean", X["trip, same weekday"])
    return rows, scores


def run() -> Tables:
    """Test on each of the last three weeks in turn, choosing everything afresh before each."""
    i5 = datasets.load("i5")
    tables: dict[str, dict[str, pd.Series]] = {}
    for route, ends in ROUTES.items():
        inputs, y = problem(i5.values, sections(i5.links["postmile"], *ends))
        figures, weeks = {}, []
        for start in pd.date_range(end=TEST_START, periods=3, freq=WEEK):
            rows, scores = _choose_and_forecast(inputs[BEST], y, start)
            weeks.append(relative_misses(rows, y))
            figures[f"inputs, validated before {start:%d %B}"] = scores
            figures[f"rme, week from {start:%d %B}"] = weeks[-1].mean()
        misses = pd.concat(weeks)
        figures["rme, three weeks"] = misses.mean()
        for rival in misses.columns.drop("linear SVR"):
            interval = gain_interval(misses, "linear SVR", rival, relative=False)
            figures[f"three weeks' gain over {rival}"] = interval
        figures["three weeks, over both baselines"] = gain_interval(misses, "linear SVR", BASELINES)
        figures["three weeks, RBF over linear"] = gain_interval(misses, "RBF SVR", "linear SVR")
        for name, column in figures.items():
            tables.setdefault(name, {})[route] = column
    return {name: pd.DataFrame(columns) for name, columns in tables.items()}

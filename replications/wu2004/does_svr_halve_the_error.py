"""The paper's comparison: SVR against two baselines, on a single test week."""

import pandas as pd
from sklearn.svm import SVR

from replications.records import Tables
from replications.wu2004.protocol import BASELINES, BEST, HONEST, LEAKY, ROUTES, TEST_START, problem
from tslib import datasets
from tslib.evaluate import errors, gain_interval
from tslib.models import standardized
from tslib.prepare import sections, time_step


def _forecasts(speed: pd.DataFrame, miles: pd.Series, C: float = 1000) -> pd.DataFrame:
    inputs, y = problem(speed, miles)
    test = y[y.index >= TEST_START]
    rows = pd.DataFrame({"origin": test.index - time_step(speed.index), "actual": test})
    rows[BASELINES] = inputs[BEST][["t", "trip, same weekday"]]
    for name, X in inputs.items():
        X = X.loc[y.index].dropna()
        train = X.index < TEST_START
        model = standardized(SVR(kernel="linear", C=C, epsilon=0.01))
        model.fit(X[train], y[X.index[train]])
        rows[name] = pd.Series(model.predict(X), X.index)
    return rows


def run() -> Tables:
    i5 = datasets.load("i5")
    tables: dict[str, dict[str, pd.Series]] = {}
    for route, ends in ROUTES.items():
        rows = _forecasts(i5.values, sections(i5.links["postmile"], *ends))
        actual, forecasts = rows["actual"], rows.drop(columns=["origin", "actual"])
        relative = forecasts.sub(actual, axis=0).div(actual, axis=0).abs()
        hard = (relative >= 0.05).any(axis="columns")
        figures = {"departures": pd.Series({"all": len(hard), "hard": hard.sum()})}
        for suffix, chosen in {"": rows.index, ", hard": rows.index[hard]}.items():
            scores = pd.DataFrame(
                {n: errors(actual[chosen], f[chosen]) for n, f in forecasts.items()}
            )
            figures[f"rme{suffix}"] = scores.loc["mape"]
            figures[f"relative rmse{suffix}"] = scores.loc["relative_rmse"]
            figures[f"rmse in minutes{suffix}"] = scores.loc["rmse"]
        for baseline in BASELINES:
            figures[f"gain over {baseline}"] = gain_interval(
                relative, BEST, baseline, relative=False
            )
        for model in (LEAKY, HONEST, BEST):
            figures[f"over both baselines: {model}"] = gain_interval(relative, model, BASELINES)
        for name, column in figures.items():
            tables.setdefault(name, {})[route] = column
    return {name: pd.DataFrame(columns) for name, columns in tables.items()}

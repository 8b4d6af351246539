"""Two ways to forecast several steps ahead."""

from functools import partial

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.linear_model import LinearRegression

from replications.records import Tables
from replications.santos2019.protocol import SVR, TEST_START, each_link, rmse_on_test_days
from tslib.evaluate import errors
from tslib.prepare import embed, usual


def _strategies(series: pd.Series, model: BaseEstimator) -> dict:
    one_step = clone(model).fit(*(part.to_numpy() for part in embed(series[:"2011-01-23"], 4)))
    scores = {}
    for horizon in (3, 6, 12):
        X, y = embed(series, 4, horizon)
        window, actual = X[TEST_START:].to_numpy(), y[TEST_START:]
        persistence = errors(actual, window[:, -1])["rmse"]
        for _ in range(horizon):
            window = np.column_stack([window[:, 1:], one_step.predict(window)])
        scores[f"direct {5 * horizon} min"] = 1 - rmse_on_test_days(model, X, y) / persistence
        scores[f"iterated {5 * horizon} min"] = (
            1 - errors(actual, window[:, -1])["rmse"] / persistence
        )
    return scores


def _with_usual(series: pd.Series) -> dict:
    """The skill of direct least squares, when it also has the usual value at the target."""
    scores = {}
    for horizon in (3, 6, 12):
        X, y = embed(series, 4, horizon)
        # With no earlier day to go by, the latest value stands in, so that no row is lost.
        X["usual"] = usual(series, horizon).reindex(X.index).fillna(X["t"])
        persistence = errors(y[TEST_START:], X["t"][TEST_START:])["rmse"]
        scores[f"direct {5 * horizon} min"] = (
            1 - rmse_on_test_days(LinearRegression(), X, y) / persistence
        )
    return scores


def run() -> Tables:
    return {
        "strategies": each_link(partial(_strategies, model=SVR)),
        "strategies, linear": each_link(partial(_strategies, model=LinearRegression())),
        "strategies, linear with usual": each_link(_with_usual),
    }

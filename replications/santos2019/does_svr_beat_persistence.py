"""The skill of each link's forecast, one step ahead."""

import pandas as pd
from sklearn.linear_model import LinearRegression

from replications.records import Tables
from replications.santos2019.protocol import SVR, TEST_START, each_link, rmse_on_test_days
from tslib.evaluate import errors
from tslib.prepare import embed


def _skills(series: pd.Series) -> dict:
    X, y = embed(series, 4)
    test = X.index >= TEST_START
    persistence = errors(y[test], X["t"][test])["rmse"]
    return {
        "SVR": 1 - rmse_on_test_days(SVR, X, y) / persistence,
        "Linear regression": 1 - rmse_on_test_days(LinearRegression(), X, y) / persistence,
        "Lag-one correlation": y[~test].corr(X["t"][~test]),
    }


def run() -> Tables:
    return {"skill": each_link(_skills)}

"""Least squares in place of the linear SVR."""

import pandas as pd
from sklearn.linear_model import LinearRegression

from replications.records import Tables
from replications.wu2004.protocol import (
    LINEAR_SVR,
    ROUTES,
    TEST_START,
    problem,
    relative_misses,
    week_ahead,
)
from tslib import datasets
from tslib.prepare import sections


def run() -> Tables:
    """Score least squares, and the SVR with C = 1, on the paper's single test week."""
    i5 = datasets.load("i5")
    models = {"rme of least squares": LinearRegression(), "rme with C = 1": LINEAR_SVR}
    tables = {name: pd.DataFrame() for name in models}
    for route, ends in ROUTES.items():
        inputs, y = problem(i5.values, sections(i5.links["postmile"], *ends))
        for name, model in models.items():
            forecasts = {
                label.removeprefix("SVR, "): week_ahead(model, X, y, TEST_START)
                for label, X in inputs.items()
            }
            tables[name][route] = relative_misses(pd.DataFrame(forecasts), y).mean()
    return tables

"""Linear, polynomial and RBF kernels, on the same inputs."""

import pandas as pd
from sklearn.model_selection import GridSearchCV, PredefinedSplit
from sklearn.svm import SVR

from replications.records import Tables
from replications.wu2004.protocol import HONEST, ROUTES, TEST_START, problem
from tslib import datasets
from tslib.evaluate import errors
from tslib.models import standardized
from tslib.prepare import sections


def run() -> Tables:
    """Score each kernel on the current times, with C chosen on the last training week."""
    i5 = datasets.load("i5")
    rme = pd.DataFrame()
    for route, ends in ROUTES.items():
        inputs, y = problem(i5.values, sections(i5.links["postmile"], *ends))
        X = inputs[HONEST].loc[y.index]
        train = y.index < TEST_START
        last_week = y.index[train] >= TEST_START - pd.Timedelta(days=7)
        for name, kernel in {"linear": "linear", "polynomial": "poly", "RBF": "rbf"}.items():
            search = GridSearchCV(
                standardized(SVR(kernel=kernel, degree=2, coef0=1, epsilon=0.01)),
                {"regressor__svr__C": [0.1, 1, 10, 100]},
                scoring="neg_mean_absolute_percentage_error",
                cv=PredefinedSplit(last_week - 1),
            ).fit(X[train], y[train])
            rme.loc[name, route] = errors(y[~train], search.predict(X[~train]))["mape"]
    return {"rme by kernel": rme}

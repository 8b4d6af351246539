"""The study's choice of lags and of γ, with an interval for its lead."""

import pandas as pd
from sklearn.model_selection import cross_val_predict

from replications.records import Tables
from replications.santos2019.protocol import shuffled, training
from tslib.evaluate import gain_interval
from tslib.models import FastSVR, standardized


def run() -> Tables:
    """Compare the study's choice with its neighbours, on the same rows and the same folds."""
    X, y = training(m=5)
    # Each has the C that the study found best for its γ, with four lags.
    settings = {"chosen": (4, 0.001, 1000), "m=3": (3, 0.001, 1000), "m=5": (5, 0.001, 1000)}
    settings |= {"gamma=0.01": (4, 0.01, 10), "gamma=0.1": (4, 0.1, 10)}
    squares = pd.DataFrame()
    for name, (m, gamma, C) in settings.items():
        model = standardized(FastSVR(C=C, gamma=gamma))
        squares[name] = (y - cross_val_predict(model, X.iloc[:, -m:], y, cv=shuffled())) ** 2
    rivals = squares.columns.drop("chosen")
    gains = {rival: gain_interval(squares, "chosen", rival, root=True) for rival in rivals}
    return {"gain of the study's choice": pd.DataFrame(gains).T}

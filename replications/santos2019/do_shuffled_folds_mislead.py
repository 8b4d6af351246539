"""Three kinds of folds, as estimates of the test error."""

import numpy as np
import pandas as pd
from sklearn.neighbors import KNeighborsRegressor

from replications.records import Tables
from replications.santos2019.protocol import (
    COARSE,
    TEST_START,
    each_link,
    rmse_on_test_days,
    search,
    shuffled,
    validation_rmse,
)
from tslib.evaluate import DaySplit
from tslib.prepare import embed


def _fold_estimates(series: pd.Series) -> dict:
    X, y = embed(series, 3)
    past = X.index < TEST_START
    schemes = {
        "Shuffled": shuffled(),
        "Blocked": DaySplit(5, gap="15min", rolling=False),
        "Rolling origin": DaySplit(5, gap="15min"),
    }
    test = search(X, y, COARSE, [(np.flatnonzero(past), np.flatnonzero(~past))])["rmse"]
    # A model that can look up a row's neighbours in time, to show what shuffling can do.
    clock = pd.DataFrame({"row": np.arange(len(X))}, X.index)
    recall = KNeighborsRegressor(2)
    scores = {}
    for name, cv in schemes.items():
        estimate = search(X[past], y[past], COARSE, cv)["rmse"]
        chosen = estimate.idxmin()
        scores["estimate over test", name] = estimate[chosen] / test[chosen]
        scores["chosen over best", name] = test[chosen] / test.min()
        scores["clock model", name] = validation_rmse(recall, clock, y, cv) / rmse_on_test_days(
            recall, clock, y
        )
    return scores


def run() -> Tables:
    scores = each_link(_fold_estimates)
    return {name: scores[name] for name in scores.columns.unique(0)}

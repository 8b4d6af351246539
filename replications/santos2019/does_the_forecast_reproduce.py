"""The study's final model, beside its published forecasts and persistence."""

import numpy as np
import pandas as pd
from sklearn.metrics.pairwise import rbf_kernel
from statsmodels.stats.diagnostic import acorr_ljungbox

from replications.records import Tables
from replications.santos2019.protocol import (
    COARSE,
    LINK,
    TRAINING_ROWS,
    joined,
    modified_box_pierce,
    search,
    shuffled,
    training,
)
from tslib.datasets import load
from tslib.evaluate import errors, gain_interval
from tslib.models import FastSVR, standardized


def _study_forecast(series: pd.Series) -> pd.Series:
    X, y = joined(series, m=4)
    model = standardized(FastSVR(C=1000, gamma=0.001)).fit(X[:TRAINING_ROWS], y[:TRAINING_ROWS])
    return pd.Series(model.predict(X[TRAINING_ROWS:]), X.index[TRAINING_ROWS:])


def run() -> Tables:
    london = load("london")
    series, theirs = london.values[LINK], london.study_forecast
    actual, latest = series[theirs.index], series.dropna().shift()[theirs.index]
    forecasts = {"This book": _study_forecast(series), "The study": theirs, "Persistence": latest}
    rows = {}
    for name, forecast in forecasts.items():
        box = acorr_ljungbox(actual - forecast, lags=[12]).iloc[0]
        rows[name] = {
            **errors(actual, forecast)[["rmse", "mae", "n"]],
            "rms from the study": errors(theirs, forecast)["rmse"],
            "largest from the study": (forecast - theirs).abs().max(),
            "Ljung-Box Q": box["lb_stat"],
            "Ljung-Box p": box["lb_pvalue"],
            "robust p": modified_box_pierce(actual - forecast, lags=12),
        }
    squares = pd.DataFrame(forecasts).sub(actual, axis="index") ** 2
    skill = gain_interval(squares, "This book", "Persistence", root=True)

    X, y = training(m=3)
    # The study's folds are not known, so see how much the choice of folds matters.
    draws = pd.concat([search(X, y, COARSE, shuffled(seed))["rmse"] for seed in range(10)], axis=1)
    X, y = (X - X.mean()) / X.std(), (y - y.mean()) / y.std()
    final = FastSVR(C=50, gamma=0.005).fit(X, y)
    dual, vectors = final.dual_coef_[0], final.support_vectors_
    size = dual @ rbf_kernel(vectors, gamma=0.005) @ dual
    summary = {
        "support vectors": len(dual),
        "share of rows": len(dual) / len(y),
        "training error": ((y - final.predict(X)) ** 2).mean(),
        "objective": size / 2 + final.epsilon * np.abs(dual).sum() - dual @ y.iloc[final.support_],
    }
    return {
        "test": pd.DataFrame(rows).T,
        "test skill": skill.to_frame("Over persistence").T,
        "ten shuffles": draws.agg(["min", "max"], axis="columns"),
        "final model": pd.DataFrame(summary, ["gamma=0.005 C=50"]),
    }

"""Tests of three models' cross-validated residuals, at two numbers of lags."""

import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.linear_model import LinearRegression
from statsmodels.tsa.stattools import acf

from replications.records import Tables
from replications.santos2019.protocol import LINK, TEST_START, modified_box_pierce
from tslib.datasets import load
from tslib.evaluate import DaySplit
from tslib.models import FastSVR, standardized
from tslib.prepare import embed

_MODELS = {
    "least squares": LinearRegression(),
    "SVR, C = 100": standardized(FastSVR(C=100, gamma=0.001)),
    "SVR, C = 1000 (the study's)": standardized(FastSVR(C=1000, gamma=0.001)),
}


def _residuals(model: BaseEstimator, series: pd.Series) -> pd.Series:
    X, y = embed(series, m=4)
    blocks = []
    for fitted, scored in DaySplit(5, gap="0min").split(X):
        fit = clone(model).fit(X.iloc[fitted], y.iloc[fitted])
        blocks.append(y.iloc[scored] - fit.predict(X.iloc[scored]))
    return pd.concat(blocks)


def run() -> Tables:
    series = 1000 * load("london").values[LINK]
    rows = {}
    for name, model in _MODELS.items():
        residuals = _residuals(model, series[series.index < TEST_START])
        rows[name] = {
            "RMSE (s/km)": (residuals**2).mean() ** 0.5,
            "largest r": abs(acf(residuals, nlags=12)[1:]).max(),
            "p, H = 4": modified_box_pierce(residuals, lags=4),
            "p, H = 12": modified_box_pierce(residuals, lags=12),
        }
    return {"tests of residuals": pd.DataFrame(rows).T}

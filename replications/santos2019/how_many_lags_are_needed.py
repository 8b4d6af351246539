"""The embedding dimension of each link, by validation."""

from collections.abc import Callable
from functools import partial

import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.linear_model import LinearRegression

from replications.records import Tables
from replications.santos2019.protocol import SVR, each_link, validation_rmse
from tslib.datasets import load
from tslib.evaluate import DaySplit
from tslib.models import FastSVR, standardized
from tslib.prepare import embed


def _same_width(m: int) -> BaseEstimator:
    """Squared distances grow in proportion to m, so γ must shrink. At m = 4 this is `SVR`."""
    return standardized(FastSVR(C=10, gamma=0.04 / m))


def _dimensions(series: pd.Series, model_for: Callable[[int], BaseEstimator]) -> dict:
    X, y = embed(series, 12)
    cv = DaySplit(1, gap="1h", test_days=7)
    return {
        m: validation_rmse(model_for(m), X.iloc[:, -m:], y, cv) for m in (1, 2, 3, 4, 5, 6, 8, 12)
    }


def run() -> Tables:
    observed = load("london").observed
    peaks = observed["2011-01-17":"2011-01-23"].max() / observed[:"2011-01-16"].max()
    models = {
        "dimensions": lambda m: SVR,
        "dimensions, same width": _same_width,
        "dimensions, linear": lambda m: LinearRegression(),
    }
    return {
        **{name: each_link(partial(_dimensions, model_for=f)) for name, f in models.items()},
        "peaks": peaks.to_frame("validation over fitted"),
    }

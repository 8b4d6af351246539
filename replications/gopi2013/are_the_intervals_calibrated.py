"""Intervals on the paper's four lags and its one test week, and their widths as alarms."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from mapie.regression import ConformalizedQuantileRegressor, SplitConformalRegressor
from scipy.stats import norm
from sklearn.ensemble import HistGradientBoostingRegressor

from replications.gopi2013.protocol import (
    FALSE_POSITIVE_RATES,
    LEVEL,
    MODEL,
    WEEK,
    error_bars,
    on_links,
    split,
)
from replications.records import Tables
from tslib.datasets import load
from tslib.evaluate import average_roc, interval_scores
from tslib.models import ConformalRegressor
from tslib.studies.gopi2013 import choose_links

_PLAIN, _CALIBRATED = "Bayesian SVR", "Learned scale, with clock"


def _intervals(series: pd.Series, start: pd.Timestamp, horizon: int) -> pd.DataFrame:
    """Return each method's test intervals on one link."""
    X, y, new, rows = split(series, start, horizon)
    plain = error_bars(series, start, horizon)
    half = norm.ppf((1 + LEVEL) / 2) * plain["bar"]
    ends = {_PLAIN: np.c_[plain["forecast"] - half, plain["forecast"] + half]}

    # Calibrating on a whole week gives the same mix of days as the test period has.
    early = X.index < start - WEEK
    for name, clock in (("Learned scale", False), (_CALIBRATED, True)):
        model = ConformalRegressor(MODEL, LEVEL, float((~early).mean()), clock=clock).fit(X, y)
        ends[name] = model.predict_interval(new)
    # MAPIE first tries the regressor on an array with no column names.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        constant = SplitConformalRegressor(model.regressor_, LEVEL)
        constant.conformalize(X[~early], y[~early])
    ends["MAPIE, constant width"] = constant.predict_interval(new)[1][:, :, 0]

    # The boosted rivals get the clock too.
    X, new = (
        part.assign(hour=part.index.hour + part.index.minute / 60, off=part.index.day_of_week // 5)
        for part in (X, new)
    )
    trees = partial(HistGradientBoostingRegressor, "quantile", max_depth=3, early_stopping=False)
    tails = (1 - LEVEL) / 2, (1 + LEVEL) / 2
    ends["Quantile boosting"] = np.transpose(
        [trees(quantile=tail).fit(X, y).predict(new) for tail in tails]
    )
    quantiles = ConformalizedQuantileRegressor(trees(quantile=0.5), LEVEL).fit(X[early], y[early])
    quantiles.conformalize(X[~early], y[~early])
    ends["MAPIE, quantile boosting"] = quantiles.predict_interval(new)[1][:, :, 0]

    # Every detector is asked about the same errors: those of the paper's model.
    rows = rows.assign(forecast=plain["forecast"])
    return pd.concat(
        rows.assign(method=name, lower=pair.min(axis=1), upper=pair.max(axis=1))
        for name, pair in ends.items()
    )


def _score(rows: pd.DataFrame) -> pd.Series:
    def scores(part: pd.DataFrame) -> pd.Series:
        return interval_scores(part["actual"], part["lower"], part["upper"], LEVEL)

    result = scores(rows)
    for column, label in (("latest", "slow at origin"), ("actual", "slow at target")):
        slow = rows[column] <= rows.groupby("link")[column].transform("quantile", 0.15)
        result[label] = scores(rows[slow])["coverage"]
    return result


def run() -> Tables:
    """Compare the intervals, and their widths as detectors, at 5 and 30 minutes."""
    speed, start = choose_links(load("i5"))
    tables = {}
    for horizon in (1, 6):
        rows, minutes = on_links(_intervals, speed, start, horizon), f"{5 * horizon} min"
        rows["bar"] = rows["upper"] - rows["lower"]
        methods = dict(list(rows.groupby("method", sort=False)))
        scores = pd.DataFrame({method: _score(part) for method, part in methods.items()}).T
        tables[f"expressway intervals, {minutes}"] = scores
        curves = {
            method: average_roc(methods[method], 2, FALSE_POSITIVE_RATES)
            for method in (_PLAIN, "Learned scale", _CALIBRATED)
        }
        curves["Volatility"] = average_roc(methods[_PLAIN], 2, FALSE_POSITIVE_RATES, "volatility")
        tables[f"expressway detectors, {minutes}"] = pd.DataFrame(curves)
    return tables

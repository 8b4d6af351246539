"""The autocorrelation of the study's own residuals."""

import pandas as pd

from replications.records import Tables
from replications.santos2019.protocol import LINK
from tslib.datasets import load
from tslib.evaluate import day_bootstrap


def _largest_autocorrelation(residual: pd.Series, lags: int) -> pd.Series:
    """Return its size, with an interval. Pairs are formed first, so no resample makes new ones."""
    centred = residual - residual.mean()
    products = pd.DataFrame({lag: centred * centred.shift(lag) for lag in range(lags + 1)})
    return day_bootstrap(products, lambda days: days.sum().iloc[1:].abs().max() / days[0].sum())


def run() -> Tables:
    london = load("london")
    residual = (london.values[LINK] - london.study_forecast).dropna()
    largest = _largest_autocorrelation(residual, lags=12)
    return {"largest autocorrelation": largest.to_frame("The study").T}

"""The forecaster behind ``model="svr"``: one SVR for each link and step."""

from typing import Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin

from tslib.forecasting._plan import patience
from tslib.models import FastSVR, LagForecaster, standardized
from tslib.prepare import time_step, usual, windows

_MOST_ROWS = 1500


class StepwiseSVR:
    def __init__(self, steps: int) -> None:
        self.models = [_PatientForecaster(_ChangeSVR(), m=4, horizon=1 + n) for n in range(steps)]

    def fit(self, history: pd.DataFrame) -> None:
        for model in self.models:
            model.fit(history)

    def predict_at(self, table: pd.DataFrame, asked: pd.DataFrame) -> pd.DataFrame:
        steps = (asked["time"] - asked["origin"]) // time_step(table.index)
        parts = []
        for step, times in asked["time"].groupby(steps):
            parts.append(self.models[step - 1].predict(table).loc[times].set_axis(times.index))
        return pd.concat(parts).loc[asked.index].melt(value_name="forecast")


class _PatientForecaster(LagForecaster):
    """Takes the last readings and the usual values as inputs, and copes with short gaps."""

    def inputs(self, series: pd.Series) -> pd.DataFrame:
        latest = series.ffill(limit=patience(series))
        # After a night or an outage, the oldest reading there is stands in for those before it.
        X = windows(latest, self.m, self.horizon).bfill(axis="columns")
        X["usual at origin"] = usual(series).fillna(latest).to_numpy()
        X["usual at target"] = usual(series, self.horizon).fillna(X["t"])
        return X


class _ChangeSVR(RegressorMixin, BaseEstimator):
    """Learns the change, so that a level never seen in training is not pulled back to the mean."""

    def fit(self, X: pd.DataFrame, y: pd.Series) -> Self:
        # Neighbouring rows say much the same, so evenly spaced ones among the newest will do.
        oldest = max(0, len(X) - 6 * _MOST_ROWS)
        kept = np.linspace(oldest, len(X) - 1, min(len(X), _MOST_ROWS), dtype=int)
        X, y = X.iloc[kept], y.iloc[kept]
        self.svr_ = standardized(FastSVR(C=1.0, epsilon=0.1, gamma=0.02))
        self.svr_.fit(_relative(X), (y - X["t"]).to_numpy())
        return self

    def predict(self, X: pd.DataFrame) -> np.ndarray:
        return X["t"].to_numpy() + self.svr_.predict(_relative(X))


def _relative(X: pd.DataFrame) -> np.ndarray:
    return X.sub(X["t"], axis="index").assign(t=X["t"]).to_numpy()

"""Better inputs for Bayesian SVR and its rivals, over two weeks on Interstate 5."""

import pandas as pd
from sklearn.base import clone
from sklearn.linear_model import LinearRegression

from replications.gopi2013.protocol import (
    HALF_HOUR,
    MODEL,
    over_two_weeks,
    per_cent_above,
    with_usual,
)
from replications.records import Tables
from tslib.models import FastSVR, standardized


def _forecasts(series: pd.Series, start: pd.Timestamp, horizon: int) -> pd.DataFrame:
    X, y, new, rows = with_usual(series, start, horizon)
    lags = X.columns[:-2]
    linear_svr = standardized(FastSVR(kernel="linear", epsilon=0.01))
    forecasts = {
        "persistence": new["t"],
        "usual speed": new["usual then"],
        "Bayesian SVR, four lags": clone(MODEL).fit(X[lags], y).predict(new[lags]),
        "least squares": LinearRegression().fit(X, y).predict(new),
        "linear SVR": linear_svr.fit(X, y).predict(new),
        "Bayesian SVR": clone(MODEL).fit(X, y).predict(new),
    }
    return pd.concat(rows.assign(method=name, forecast=f) for name, f in forecasts.items())


def run() -> Tables:
    """Compare forecasts half an hour ahead, with and without the usual speeds."""
    rows = over_two_weeks(_forecasts, HALF_HOUR)
    rows["miss"] = (rows["actual"] - rows["forecast"]).abs()
    rows["square"] = rows["miss"] ** 2
    return {
        "two weeks, mae": per_cent_above(rows, "miss", "Bayesian SVR"),
        "two weeks, mse": per_cent_above(rows, "square", "Bayesian SVR"),
    }

"""What the experiments share: the routes, the inputs, and a week's forecasts."""

import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.svm import SVR

from tslib.models import standardized
from tslib.prepare import current_time, experienced_time, usual, windows

ROUTES = {"45 km": (88.6, 116.6), "178 km": (6.0, 116.6), "313 km": (0.22, 194.6)}
TEST_START = pd.Timestamp("2025-10-25")
BASELINES = ["current time", "historical mean"]
LEAKY, HONEST, BEST = "SVR, recent trips (leaks)", "SVR, current times", "SVR, with profiles"
WEEK = pd.Timedelta(days=7)
# The paper's C = 1000 takes libsvm minutes, and gives the same errors: see does_a_line_do_as_well.
LINEAR_SVR = standardized(SVR(kernel="linear", C=1, epsilon=0.01))


def problem(speed: pd.DataFrame, miles: pd.Series) -> tuple[dict[str, pd.DataFrame], pd.Series]:
    """Return each predictor's inputs, and the trip times of the morning departures."""
    now, trip = current_time(speed, miles), experienced_time(speed, miles)
    recent = windows(now, m=5)
    profiles = {}
    for days in ("kind", "weekday"):
        profiles[f"trip, same {days}"] = usual(trip, 1, days)
        profiles[f"now, same {days}"] = usual(now, days=days).shift()
    inputs = {LEAKY: windows(trip, m=5), HONEST: recent, BEST: recent.assign(**profiles)}
    return inputs, trip.between_time("07:00", "10:00")


def week_ahead(
    model: BaseEstimator, X: pd.DataFrame, y: pd.Series, start: pd.Timestamp
) -> pd.Series:
    """Fit on the mornings before `start`, and forecast the seven that follow."""
    X = X.loc[y.index].dropna()
    past = X[X.index < start]
    week = X[(X.index >= start) & (X.index < start + WEEK)]
    if past.empty or week.empty:  # A profile by day of the week needs a week of history.
        return pd.Series(dtype=float)
    fitted = clone(model).fit(past, y[past.index])
    return pd.Series(fitted.predict(week), week.index)


def relative_misses(forecasts: pd.DataFrame, y: pd.Series) -> pd.DataFrame:
    actual = y[forecasts.index]
    return forecasts.sub(actual, axis="index").abs().div(actual, axis="index")

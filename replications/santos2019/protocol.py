"""What the experiments share: the study's rows and folds, and this book's."""

from collections.abc import Callable

import pandas as pd
from scipy.stats import chi2
from sklearn.base import BaseEstimator, clone
from sklearn.model_selection import KFold, cross_val_score

from tslib.datasets import load
from tslib.evaluate import errors, tune_svr
from tslib.models import FastSVR, standardized
from tslib.prepare import embed

LINK, TRAINING_ROWS, TEST_START = "2112", 4143, "2011-01-24"
COARSE = [0.001, 0.01, 0.1], [10, 100, 1000]
# The middle of the study's flat region, fixed for every link and every m.
SVR = standardized(FastSVR(C=10, gamma=0.01))


def joined(series: pd.Series, m: int) -> tuple[pd.DataFrame, pd.Series]:
    """Embed the days end to end, as the study does, but keep each target's time."""
    days = series.dropna()
    X, y = embed(days.to_numpy(), m)
    return X.set_axis(days.index[m:]), y.set_axis(days.index[m:])


def shuffled(seed: int = 0) -> KFold:
    return KFold(5, shuffle=True, random_state=seed)


def search(
    X: pd.DataFrame, y: pd.Series, grid: tuple[list[float], list[int]], cv: object
) -> pd.DataFrame:
    scores = tune_svr(X, y, *grid, cv=cv, progress=False)
    labels = [f"gamma={row.gamma:g} C={row.C:g}" for row in scores.itertuples()]
    return scores.set_axis(labels)[["rmse", "r2", "mae"]]


def training(m: int) -> tuple[pd.DataFrame, pd.Series]:
    X, y = joined(load("london").values[LINK], m)
    return X[:TRAINING_ROWS], y[:TRAINING_ROWS]


def each_link(score: Callable[[pd.Series], dict]) -> pd.DataFrame:
    return pd.DataFrame({link: score(s) for link, s in load("london").observed.items()}).T


def rmse_on_test_days(model: BaseEstimator, X: pd.DataFrame, y: pd.Series) -> float:
    """Fit on the training days, and score on the test days."""
    past = X.index < TEST_START
    return errors(y[~past], clone(model).fit(X[past], y[past]).predict(X[~past]))["rmse"]


def validation_rmse(model: BaseEstimator, X: pd.DataFrame, y: pd.Series, cv: object) -> float:
    past = X.index < TEST_START
    scoring = "neg_root_mean_squared_error"
    return -cross_val_score(model, X[past], y[past], cv=cv, scoring=scoring).mean()


def modified_box_pierce(residual: pd.Series, lags: int) -> float:
    """Return the p-value of a test like Ljung and Box's that lets the errors' size vary."""
    centred = residual - residual.mean()
    products = pd.DataFrame({lag: centred * centred.shift(lag) for lag in range(1, lags + 1)})
    return chi2.sf((products.sum() ** 2 / (products**2).sum()).sum(), lags)

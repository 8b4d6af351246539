"""Scores of forecasts and of intervals, and how sure we can be of a score."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tslib._common import check_count, check_share
from tslib.evaluate._pairs import aligned, paired, times_of
from tslib.evaluate._resampling import REPEATS, draws, interval


def errors(actual: ArrayLike, forecast: ArrayLike) -> pd.Series:
    """Score forecasts, leaving out the pairs in which either value is missing.

    Returns
    -------
    Series
        ``rmse`` and ``mae`` in the data's unit. ``mape``, ``relative_rmse`` and ``smape``
        (with no factor of two) as fractions. ``n``, the number of pairs scored, and
        ``zeros``, how many of those had an actual value of zero: they are left out of
        ``mape`` and ``relative_rmse``.

    Examples
    --------
    >>> errors([10, 0, 20], [11, 1, 16])[["mae", "mape", "zeros"]].round(2).tolist()
    [2.0, 0.15, 1.0]
    """
    y, f = paired(actual, forecast)
    miss = (f - y).abs()
    relative = (miss / y.abs())[y != 0]
    return pd.Series(
        {
            "rmse": (miss**2).mean() ** 0.5,
            "mae": miss.mean(),
            "mape": relative.mean(),
            "relative_rmse": (relative**2).mean() ** 0.5,
            "smape": (miss / (y.abs() + f.abs())).fillna(0).mean(),
            "n": len(y),
            "zeros": (y == 0).sum(),
        }
    )


def mase(actual: ArrayLike, forecast: ArrayLike, history: ArrayLike, period: int = 1) -> float:
    """Return the mean absolute scaled error: one link's MAE, divided by its :func:`mase_scale`.

    It has no unit, so it can be averaged over links, and it does not mind zeros.

    Examples
    --------
    >>> mase([50, 54], forecast=[51, 52], history=[60, 56, 58])
    0.5
    """
    return float(errors(actual, forecast)["mae"] / mase_scale(history, period))


def mase_scale(history: ArrayLike, period: int = 1) -> float:
    """Return the MAE of repeating the value of `period` steps before, on one link's training days.

    The `history` must be on a regular clock, with NaN for gaps. If it never changes, there is no
    scale, and the result is NaN.

    Examples
    --------
    >>> mase_scale([60, 56, 58, np.nan, 20])
    3.0
    """
    check_count("period", period)
    if np.ndim(history) != 1:
        raise ValueError("each link has a scale of its own, so give the history of one")
    scale = pd.Series(history, dtype=float).diff(period).abs().mean()
    return float(scale) if scale > 0 else np.nan


def winkler_scores(
    actual: ArrayLike, lower: ArrayLike, upper: ArrayLike, level: float = 0.9
) -> np.ndarray:
    """Return each prediction interval's Winkler score, or NaN where a value is missing.

    That is the width, plus 2 / (1 - `level`) times the distance by which the actual value falls
    outside. Lower is better.

    Examples
    --------
    >>> winkler_scores([5, 12], lower=[0, 0], upper=[10, 10]).round(2).tolist()
    [10.0, 50.0]
    """
    check_share("level", level)
    y, low, high = aligned(actual, lower, upper)
    outside = np.maximum(low - y, 0) + np.maximum(y - high, 0)
    return high - low + 2 / (1 - level) * outside


def interval_scores(
    actual: ArrayLike, lower: ArrayLike, upper: ArrayLike, level: float = 0.9
) -> pd.Series:
    """Return the ``coverage``, mean ``width`` and mean ``winkler`` score of prediction intervals.

    Examples
    --------
    >>> interval_scores([5, 12], lower=[0, 0], upper=[10, 10]).round(2).tolist()
    [0.5, 10.0, 30.0]
    """
    y, low, high = paired(actual, lower, upper)
    winkler = winkler_scores(y, low, high, level)
    scores = {"coverage": y.between(low, high), "width": high - low, "winkler": winkler}
    return pd.DataFrame(scores).mean()


def day_bootstrap(
    rows: pd.DataFrame,
    statistic: Callable[[pd.DataFrame], float],
    repeats: int = REPEATS,
    seed: int = 0,
    *,
    blocks: ArrayLike | None = None,
) -> pd.Series:
    """Return a statistic's ``value``, and the ``low`` and ``high`` ends of its 95% interval.

    Whole days are drawn, with replacement. The middle 95% of such resamples is too narrow when the
    days are few, so the interval is Student's *t* interval, with the bootstrap's standard error.
    Where the resamples lean to one side, it reaches on to Hesterberg's expanded percentile.

    It can pass a natural limit, such as 100% for a share. It takes the days to be independent, and
    knows nothing of a kind of day that was too rare to be among them.

    Parameters
    ----------
    rows : DataFrame
        With the time in a column or index level called ``time``, or else in the index.
    statistic : callable
        Takes rows like these, and returns a number.
    repeats, seed : int
        The number of resamples, and the seed that draws them.
    blocks : array, optional
        A label for each row, such as its week, to draw those blocks in place of days.

    Examples
    --------
    >>> week = pd.date_range("2025-10-01", periods=7)
    >>> rows = pd.DataFrame({"error": [3.0, 5, 4, 6, 2, 5, 3]}, week)
    >>> day_bootstrap(rows, lambda sample: sample["error"].mean()).round(1).tolist()
    [4.0, 2.7, 5.3]
    """
    blocks = times_of(rows).normalize() if blocks is None else blocks
    days = list(rows.groupby(pd.Index(blocks), observed=True).indices.values())
    resampled = []
    for draw in draws(len(days), repeats, seed):
        resample = rows.iloc[np.concatenate([days[day] for day in draw])]
        resampled.append(statistic(resample))
    return interval(statistic(rows), resampled, len(days))

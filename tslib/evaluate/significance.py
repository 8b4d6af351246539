"""Is one model's gain over another real?

Errors on one day are alike, so the evidence is counted in days, and not in forecasts.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.typing import DataFrameGroupBy
from scipy import stats

from tslib._common import check_count
from tslib.evaluate._pairs import times_of
from tslib.evaluate._resampling import REPEATS, draws, interval


def gain_interval(
    losses: pd.DataFrame,
    model: str,
    rival: str | list[str],
    *,
    root: bool = False,
    relative: bool = True,
    blocks: ArrayLike | None = None,
) -> pd.Series:
    """Return the share by which a model's mean loss is below a rival's, with its 95% interval.

    The interval is that of :func:`~tslib.evaluate.metrics.day_bootstrap`.

    Parameters
    ----------
    losses : DataFrame
        A column of losses for each model, such as its absolute errors, with the time in the index
        or in a column called ``time``. A row is a forecast, or a day's total. Only the rows that
        the model and its rival both have are used.
    model, rival : str
        Names of columns. Given a list of rivals, each resample takes the best of them.
    root : bool
        Compare the roots of the mean losses. With squared errors, that gives the gain in RMSE.
    relative : bool
        If false, give the difference in the unit of the score, and not as a share.
    blocks : array, optional
        A label for each row, such as its week, to draw those blocks in place of days.

    Returns
    -------
    Series
        ``value``, ``low`` and ``high``. Above zero, the model is the better.

    Examples
    --------
    >>> week = pd.date_range("2025-10-01", periods=7)
    >>> losses = pd.DataFrame({"new": [3, 5, 4, 6, 2, 5, 3], "old": [4, 6, 6, 7, 3, 5, 4]}, week)
    >>> gain_interval(losses, "new", "old").round(2).tolist()
    [0.2, 0.09, 0.31]
    """
    rivals = rival if isinstance(rival, list) else [rival]
    blocks = times_of(losses).normalize() if blocks is None else blocks
    by_block = _shared(losses, [model, *rivals], blocks)
    totals, sizes = by_block.sum().to_numpy(), by_block.size().to_numpy()

    def gain(drawn: np.ndarray) -> np.ndarray:
        """Each row of `drawn` is one resample, and every model gets the same days."""
        scores = totals[drawn].sum(axis=1) / sizes[drawn].sum(axis=1, keepdims=True)
        scores = np.sqrt(scores) if root else scores
        ours, theirs = scores[:, 0], scores[:, 1:].min(axis=1)
        # There is no share of a perfect score.
        return 1 - ours / np.where(theirs > 0, theirs, np.nan) if relative else theirs - ours

    days = len(totals)
    resampled = gain(draws(days, REPEATS, seed=0))
    return interval(gain(np.array([range(days)])).item(), resampled, days)


def diebold_mariano(
    losses: pd.DataFrame, model: str, rival: str, horizon: int | None = None
) -> pd.Series:
    """Test whether two forecasts are equally good, by Diebold and Mariano's test.

    It has the correction for short series of Harvey, Leybourne and Newbold.

    Parameters
    ----------
    losses, model, rival
        As for :func:`gain_interval`.
    horizon : int, optional
        By default each day's total counts as one observation, which makes this a paired *t*-test.
        Given the steps ahead, each time counts as one, and those under `horizon` steps apart may
        be correlated. That is the form in most papers. Errors on a road often stay alike for
        longer, and it then finds differences too readily.

    Returns
    -------
    Series
        The ``statistic``, which is above zero if the model is the better, and its two-sided
        ``p``-value. Both are NaN where the estimate of the variance is not positive.

    Examples
    --------
    >>> week = pd.date_range("2025-10-01", periods=7)
    >>> losses = pd.DataFrame({"new": [3, 5, 4, 6, 2, 5, 3], "old": [4, 6, 6, 7, 3, 5, 4]}, week)
    >>> diebold_mariano(losses, "new", "old").round(3).to_dict()
    {'statistic': 4.583, 'p': 0.004}
    """
    times = times_of(losses).normalize() if horizon is None else times_of(losses)
    totals = _shared(losses, [model, rival], times).sum().to_numpy()
    gains = totals[:, 1] - totals[:, 0]
    n, h = len(gains), 1 if horizon is None else horizon
    check_count("horizon", h)
    if n <= h:
        raise ValueError(f"the test needs more than {h} days or times, and there are {n}")
    centred = gains - gains.mean()
    covariances = [centred[lag:] @ centred[: n - lag] / n for lag in range(h)]
    variance = (covariances[0] + 2 * sum(covariances[1:])) / n
    correction = np.sqrt((n + 1 - 2 * h + h * (h - 1) / n) / n)
    statistic = correction * gains.mean() / np.sqrt(variance) if variance > 0 else np.nan
    return pd.Series({"statistic": statistic, "p": 2 * stats.t.sf(abs(statistic), n - 1)})


def _shared(losses: pd.DataFrame, names: list[str], labels: ArrayLike) -> DataFrameGroupBy:
    """Group the rows on which all the named models have a loss."""
    if absent := [name for name in names if name not in losses]:
        raise ValueError(f"no column is called {absent[0]!r}; there are {list(losses)}")
    named = losses[names].astype(float).set_axis(pd.Index(labels)).dropna()
    if (named < 0).any(axis=None) or np.isinf(named).any(axis=None):
        raise ValueError("a loss is finite and not below zero: give absolute or squared errors")
    return named.groupby(level=0, observed=True)

"""Gopi and others (2013): the links on which the chapters try Bayesian SVR."""

import numpy as np
import pandas as pd

from tslib._common import check_count
from tslib.datasets import Dataset

_LINKS = 20


def choose_links(data: Dataset, test_days: int = 7) -> tuple[pd.DataFrame, pd.Timestamp]:
    """Choose the study's 20 links, from the training days alone.

    Of the expressway stations that are at least 95% observed, and whose speed has a standard
    deviation above 8 mph, the rule takes 20 at even steps along the list by postmile. Of the
    arterial links, it takes the 20 most observed.

    Parameters
    ----------
    data : Dataset
        ``i5`` or ``london``, real or simulated.
    test_days : int
        How many of the last days are the test period.

    Returns
    -------
    speed : DataFrame
        The links on all days, in mph for ``i5`` and km/h for ``london``. Imputed values are NaN.
    start : Timestamp
        The first origin of the test period. Training uses the rows before it.

    Examples
    --------
    >>> from tslib.datasets import load
    >>> speed, start = choose_links(load("i5", source="simulated"))
    >>> speed.shape, str(start)
    ((8928, 20), '2025-10-25 00:00:00')
    """
    if data.name not in ("i5", "london"):
        raise ValueError(f"the study uses the data sets i5 and london, not {data.name}")
    check_count("test_days", test_days)
    speed = data.observed if data.name == "i5" else 3.6 / data.observed
    start = speed.index[-1].normalize() + pd.Timedelta(days=1 - test_days)
    training = speed[speed.index < start]
    if training.empty:
        raise ValueError(f"test_days={test_days} leaves no training days in {data.name}")
    if data.name == "london":
        return speed[training.count().nlargest(_LINKS).index], start
    usable = training.columns[(training.notna().mean() >= 0.95) & (training.std() > 8)]
    along = data.links.loc[usable, "postmile"].sort_values(kind="stable").index
    if len(along) < _LINKS:
        raise ValueError(f"only {len(along)} stations meet the rule, and the study needs {_LINKS}")
    return speed[along[np.linspace(0, len(along) - 1, _LINKS).round().astype(int)]], start

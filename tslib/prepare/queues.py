"""What counts as a queue, for the chapters, the studies and ``forecast`` alike."""

from typing import TypeVar

import pandas as pd

_Speeds = TypeVar("_Speeds", pd.Series, pd.DataFrame)

#: A speed below this share of its link's median is a queue.
QUEUE_SHARE = 0.7


def in_queue(speed: _Speeds, median: float | pd.Series) -> _Speeds:
    """Say which speeds are below `QUEUE_SHARE` of their link's median. A missing one is not.

    Parameters
    ----------
    speed : Series or DataFrame
        For travel times, give one over the time.
    median : float or Series
        From earlier days only: one number, or one for each row of a Series or column of a table.

    Examples
    --------
    >>> in_queue(pd.Series([65.0, 43, 41]), median=60).tolist()
    [False, False, True]
    """
    return speed.lt(QUEUE_SHARE * median)

"""The one task on which the book scores every forecaster: speeds on I-5, half an hour ahead."""

import pandas as pd

from tslib.datasets import Dataset
from tslib.evaluate import backtest
from tslib.models import Forecaster
from tslib.studies.gopi2013 import choose_links


def task(i5: Dataset) -> tuple[pd.DataFrame, pd.Timestamp]:
    """Return the ten stations' measured speeds, and the first origin of the two test weeks.

    The stations are every second one of :func:`~tslib.studies.gopi2013.choose_links`, whose rule
    sees only the days before the test.

    Examples
    --------
    >>> from tslib.datasets import load
    >>> speed, start = task(load("i5", source="simulated"))
    >>> speed.shape, str(start)
    ((8928, 10), '2025-10-18 00:00:00')
    """
    speed, start = choose_links(i5, test_days=14)
    return speed.iloc[:, ::2], start


def enter(model: Forecaster, i5: Dataset) -> pd.Series:
    """Backtest a forecaster on the task, with a new fit before each test week.

    Every entry is scored on the same rows: those whose origin and target were both measured.
    Where a model gives no forecast, the latest speed stands in, so that silence gains nothing.

    Parameters
    ----------
    model : forecaster
        Its horizon must be six steps.
    i5 : Dataset

    Returns
    -------
    Series
        The absolute errors in mph, by target ``time`` and ``link``. Their mean is the entry's MAE.

    Examples
    --------
    >>> from tslib.datasets import load
    >>> from tslib.models import Persistence
    >>> print(enter(Persistence(horizon=6), load("i5", source="simulated")).mean().round(2))
    2.45
    """
    if model.horizon != 6:
        raise ValueError(f"the scoreboard needs horizon=6, or half an hour, not {model.horizon!r}")
    speed, start = task(i5)
    rows = backtest(model, speed, start, refit="7D").set_index(["time", "link"])
    latest = speed.shift(6).stack(future_stack=True).reindex(rows.index)
    errors = rows["actual"] - rows["forecast"].fillna(latest)
    return errors[latest.notna()].dropna().abs()

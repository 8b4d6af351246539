"""Replaying the past, to see how a forecaster would have done."""

import numpy as np
import pandas as pd
from sklearn.base import clone

from tslib.models import Forecaster
from tslib.prepare import time_step


def backtest(
    model: Forecaster,
    table: pd.DataFrame,
    start: str | pd.Timestamp,
    refit: str | None = None,
    asked: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Fit on the rows before `start`, and forecast from every origin from `start` on.

    Parameters
    ----------
    model : forecaster
        It is copied, not changed.
    table : DataFrame
        One column per link, on a regular clock.
    start : str or Timestamp
        The first origin.
    refit : str, optional
        How often to fit again on all that is known by then, such as ``"2D"``.
    asked : DataFrame, optional
        The ``origin`` and target ``time`` of each forecast to make, in place of every origin at
        the model's horizon. A time may lie beyond the table. A model with no ``predict_at`` is
        fitted once for each number of steps, which is called the direct strategy.

    Returns
    -------
    DataFrame
        ``link, origin, time, actual, forecast``, with NaN where either value is missing.
        A model that has a `level` adds ``lower`` and ``upper``.

    Examples
    --------
    >>> from tslib.models import Persistence
    >>> ramp = pd.DataFrame({"A": [1.0, 2, 3]}, pd.date_range("2025-10-01", periods=3))
    >>> backtest(Persistence(), ramp, "2025-10-02")
      link     origin       time  actual  forecast
    0    A 2025-10-02 2025-10-03     3.0       2.0
    """
    if isinstance(table, pd.Series):
        raise TypeError("give a DataFrame with one column per link; a Series has to_frame()")
    if isinstance(model.horizon, str | pd.Timedelta):
        raise ValueError(f"the model's horizon must be a number of steps, not {model.horizon!r}")
    lead = model.horizon * time_step(table.index)
    origins = table.index[table.index >= start]
    in_one_go = asked is not None or getattr(model, "level", None) is not None
    if asked is None:
        origins = origins[origins + lead <= table.index[-1]]
        asked = pd.DataFrame({"origin": origins, "time": origins + lead})
    if asked.empty or origins.empty or origins[0] == table.index[0]:
        raise ValueError(
            f"start must leave rows to train on and to forecast, but it is {start} "
            f"and the table runs from {table.index[0]} to {table.index[-1]}"
        )
    if not asked["origin"].isin(origins).all():
        raise ValueError(f"every origin asked for must be a row of the table from {start} on")

    fitted_at = pd.Series(origins[0], asked.index)
    if refit:
        fitted_at += (asked["origin"] - origins[0]) // pd.Timedelta(refit) * pd.Timedelta(refit)
    parts = []
    for moment, block in asked.groupby(fitted_at):
        history = table[table.index < moment]
        known = table.loc[: block["origin"].max()]
        if in_one_go and hasattr(model, "predict_at"):
            parts.append(clone(model, safe=False).fit(history).predict_at(known, block))
        else:
            parts.append(_step_by_step(model, history, known, block))

    rows = pd.concat(parts, ignore_index=True)
    time, link = table.index.get_indexer(rows["time"]), table.columns.get_indexer(rows["link"])
    rows.insert(3, "actual", np.where(time < 0, np.nan, table.to_numpy(float)[time, link]))
    return rows.iloc[np.argsort(link, kind="stable")].reset_index(drop=True)


def _step_by_step(
    model: Forecaster, history: pd.DataFrame, known: pd.DataFrame, asked: pd.DataFrame
) -> pd.DataFrame:
    """Fit a copy of the model for each number of steps, and return one link after another."""
    steps = ((asked["time"] - asked["origin"]) // time_step(known.index)).to_numpy()
    forecast = np.empty((len(asked), known.shape[1]))
    for ahead in np.unique(steps):
        copy = clone(model, safe=False)
        if ahead != copy.horizon:
            copy.set_params(horizon=int(ahead))
        from_every_origin = copy.fit(history).predict(known)
        wanted = steps == ahead
        forecast[wanted] = from_every_origin.loc[asked["time"][wanted], known.columns]
    rows = pd.DataFrame({"link": known.columns}).merge(asked[["origin", "time"]], how="cross")
    return rows.assign(forecast=forecast.ravel("F"))

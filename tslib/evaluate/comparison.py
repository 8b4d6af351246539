"""Several forecasters, side by side on the same rows."""

from collections.abc import Mapping

import pandas as pd

from tslib.evaluate.backtest import backtest
from tslib.evaluate.metrics import mase_scale
from tslib.evaluate.significance import gain_interval
from tslib.models import Forecaster

_LABELS = ["link", "origin", "time", "actual"]


def backtest_all(
    models: Mapping[str, Forecaster],
    table: pd.DataFrame,
    start: str | pd.Timestamp,
    refit: str | None = None,
) -> pd.DataFrame:
    """Backtest several forecasters, and keep the measured rows that all of them forecast.

    Otherwise a model that keeps quiet on hard days would look good.

    Parameters
    ----------
    models : dict of str to forecaster
        They must share a horizon.
    table, start, refit
        As for :func:`~tslib.evaluate.backtest.backtest`.

    Returns
    -------
    DataFrame
        ``link, origin, time, actual``, and a column of forecasts for each model.

    Examples
    --------
    >>> from tslib.models import Persistence, SeasonalNaive
    >>> ramp = pd.DataFrame({"A": range(9)}, pd.date_range("2025-10-01", periods=9))
    >>> backtest_all({"latest": Persistence(), "last week": SeasonalNaive()}, ramp, "2025-10-06")
      link     origin       time  actual  latest  last week
    0    A 2025-10-07 2025-10-08     7.0     6.0        0.0
    1    A 2025-10-08 2025-10-09     8.0     7.0        1.0
    """
    horizons = {name: model.horizon for name, model in models.items()}
    if len(set(horizons.values())) != 1:
        raise ValueError(f"give models that share one horizon, and not {horizons}")
    if set(models) & set(_LABELS):
        raise ValueError(f"a model cannot be called any of {_LABELS}, which name other columns")
    forecasts = {}
    for name, model in models.items():
        rows = backtest(model, table, start, refit)
        forecasts[name] = rows.set_index(_LABELS)["forecast"]
    shared = pd.concat(forecasts, axis="columns").reset_index().dropna(ignore_index=True)
    if shared.empty:
        counts = {name: int(made.count()) for name, made in forecasts.items()}
        raise ValueError(f"no measured row has a forecast from every model; they made {counts}")
    return shared


def compare(
    models: Mapping[str, Forecaster],
    table: pd.DataFrame,
    start: str | pd.Timestamp,
    refit: str | None = None,
    rival: str | None = None,
) -> pd.DataFrame:
    """Score several forecasters on the same rows, and give each one's gain over a rival.

    To score some of the rows, or by a loss of your own, call :func:`backtest_all`, and then
    :func:`~tslib.evaluate.significance.gain_interval`.

    Parameters
    ----------
    models, table, start, refit
        As for :func:`backtest_all`.
    rival : str, optional
        The name of the model to beat. By default, the first.

    Returns
    -------
    DataFrame
        A row for each ``model`` and ``score``, which is ``mae``, ``rmse``, ``mape`` or ``mase``.
        It has the score's ``value``; the ``gain``, which is the share by which that is below the
        rival's; the ``low`` and ``high`` ends of the gain's 95% interval over days; and the number
        ``n`` of forecasts scored. The MAPE leaves out actual values of zero, and the MASE leaves
        out links that never changed before `start`.

    Examples
    --------
    >>> from tslib.datasets import load
    >>> from tslib.models import HistoricalProfile, Persistence
    >>> speed = load("i5", source="simulated").values.iloc[:, 100:103]
    >>> models = {"persistence": Persistence(6), "profile": HistoricalProfile(6)}
    >>> board = compare(models, speed, "2025-10-25")
    >>> board.query("score == 'mae'").round(2)
             model score  value  gain  low  high     n
    0  persistence   mae   2.17   0.0  0.0  0.00  6030
    1      profile   mae   1.09   0.5  0.3  0.68  6030
    """
    if rival is not None and rival not in models:
        raise ValueError(f"the rival must be one of {list(models)}, not {rival!r}")
    rows = backtest_all(models, table, start, refit).set_index("origin")
    rival = next(iter(models)) if rival is None else rival
    absolute = rows[list(models)].sub(rows["actual"], axis="index").abs()
    scale = rows["link"].map(table[table.index < start].apply(mase_scale)).astype(float)
    losses = {
        "mae": absolute,
        "rmse": absolute**2,
        "mape": absolute.div(rows["actual"].abs().mask(rows["actual"] == 0), axis="index"),
        "mase": absolute.div(scale, axis="index"),
    }
    board = []
    for score, loss in losses.items():
        if loss.dropna().empty:
            continue
        for name in models:
            root = score == "rmse"
            value = loss[name].mean() ** (0.5 if root else 1)
            gain, low, high = gain_interval(loss, name, rival, root=root)
            board.append((name, score, value, gain, low, high, loss[name].count()))
    return pd.DataFrame(board, columns=["model", "score", "value", "gain", "low", "high", "n"])

"""The plots that several chapters draw."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

from tslib.plot._style import clock_axis


def space_time(speed: pd.DataFrame, postmile: pd.Series, ax: Axes | None = None) -> Axes:
    """Draw speed as colour, with time across and position up. Slow traffic is dark.

    Parameters
    ----------
    speed : DataFrame
        Speeds in mph over a day or less, one column per station.
    postmile : Series
        The position of each station to draw.
    ax : Axes, optional
    """
    if ax is None:
        _, ax = plt.subplots()
    postmile = postmile.sort_values()
    middle = speed.index + (speed.index[1] - speed.index[0]) / 2
    mesh = ax.pcolormesh(middle, postmile, speed[postmile.index].T, cmap="magma", vmin=0, vmax=75)
    ax.figure.colorbar(mesh, ax=ax, label="Speed (mph)")
    ax.set_ylabel("Postmile (miles)")
    clock_axis(ax)
    return ax


def forecast_band(
    rows: pd.DataFrame, readings: pd.Series | None = None, ax: Axes | None = None
) -> Axes:
    """Draw one link's forecasts and their prediction intervals, beside its readings.

    Parameters
    ----------
    rows : DataFrame
        With ``forecast``, ``lower`` and ``upper``, and the target ``time`` as a column or as the
        index. One link's rows of a backtest, or of the forecasts of ``forecast``, will do.
    readings : Series, optional
        What to draw beside them, such as the hours before. By default, the column ``actual``.
    ax : Axes, optional

    Examples
    --------
    >>> times = pd.date_range("2025-10-01 08:00", periods=2, freq="5min")
    >>> rows = pd.DataFrame({"forecast": [60, 55], "lower": 45, "upper": 68, "actual": 58}, times)
    >>> forecast_band(rows).get_legend_handles_labels()[1]
    ['reading', 'forecast', 'interval']
    """
    rows = (rows.set_index("time") if "time" in rows else rows).sort_index()
    if rows.empty or rows.index.has_duplicates:
        raise ValueError("give one forecast for each time: choose one link, and one horizon")
    if len(rows) > 1:  # Empty rows keep the lines from crossing a night or an outage.
        step = rows.index.diff().min()
        rows = rows.join(rows.asfreq(step)[[]], how="outer")
    if ax is None:
        _, ax = plt.subplots()
    readings = rows.get("actual") if readings is None else readings
    # Matplotlib would label the axis in UTC, and not by the local clock.
    rows = rows.tz_localize(None)
    if readings is not None:
        local = readings.tz_localize(None)
        ax.plot(local, ".-", color="C6", linewidth=0.8, markersize=3, label="reading")
    ax.plot(rows["forecast"], ".-" if len(rows) < 30 else "-", color="C0", label="forecast")
    band = ax.fill_between(rows.index, rows["lower"], rows["upper"], label="interval")
    band.set(color="C0", alpha=0.25, linewidth=6 if len(rows) == 1 else 0)
    return ax

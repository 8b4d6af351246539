"""The report's figures."""

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from tslib.forecasting._result import ForecastResult, unit
from tslib.plot import clock_axis, forecast_band
from tslib.prepare import QUEUE_SHARE, time_step

_MOST_NAMES = 30


def network(result: ForecastResult, table: pd.DataFrame) -> Figure:
    """Draw every link's last day and its forecast, relative to the link's median."""
    ahead = result.forecasts.pivot(index="time", columns="link", values="forecast")
    step = time_step(table.index)
    recent = table.tail(max(48, pd.Timedelta("1D") // step))
    typical = table.abs().median().replace(0, 1)
    links = table.shape[1]
    figure = Figure(figsize=(9, min(6.0, 2.2 + 0.14 * links)))
    axes = figure.subplots(1, 2, sharey=True, width_ratios=[4, 1])
    colours = matplotlib.colormaps["RdBu"].with_extremes(bad="#999999")
    for ax, rows in zip(axes, (recent, ahead.reindex(columns=table.columns)), strict=True):
        edges = rows.index.append(rows.index[-1:] + step).tz_localize(None)
        if ax is axes[1]:
            edges = (np.arange(len(rows) + 1) + 0.5) * (step / pd.Timedelta("1min"))
        share = (rows / typical).clip(lower=0.01).T
        mesh = ax.pcolormesh(
            edges, np.arange(links + 1) + 0.5, share, cmap=colours, norm=LogNorm(0.5, 2)
        )
        ax.grid(visible=False)
    if step < pd.Timedelta("1h"):
        clock_axis(axes[0])
    axes[0].set(title="The latest readings", ylabel="Link, in the order of the table")
    axes[1].set(title="Forecast", xlabel="Minutes ahead", ylim=(links + 0.5, 0.5))
    if links <= _MOST_NAMES:
        axes[0].set_yticks(range(1, links + 1), [_label(name[:20]) for name in table], fontsize=8)
        axes[0].set_ylabel("Link")
    bar = figure.colorbar(mesh, ax=axes, extend="both", label="Share of the link's median")
    ticks = [0.5, QUEUE_SHARE, 1, 1 / QUEUE_SHARE, 2]
    bar.set_ticks(ticks, labels=[f"{share:.0%}" for share in ticks])
    bar.minorticks_off()
    return figure


def _label(text: object) -> str:
    """Keep to the letters that the font has, and keep a dollar sign from starting a formula."""
    letters = [c if c.isprintable() and ord(c) < 0x500 else "?" for c in str(text)]
    return "".join(letters).replace("$", r"\$")


def _two_panels(ratio: int) -> Figure:
    figure = Figure(figsize=(9, 3.2))
    figure.subplots(1, 2, width_ratios=[ratio, 1])
    return figure


def by_horizon(result: ForecastResult) -> Figure:
    summary, figure = result.summary(), _two_panels(1)
    left, right = figure.axes
    marker_gap = 1 + len(summary) // 25
    for column, style in (("mae", "o-"), ("persistence", "s--"), ("profile", "^:")):
        name = "forecast" if column == "mae" else column
        left.plot(summary[column], style, markevery=marker_gap, label=name)
    left.set(xlabel="Minutes ahead", ylabel=f"MAE ({_label(unit(result))})", ylim=(0, None))
    left.legend()
    right.plot(100 * summary["coverage"], "o-", markevery=marker_gap, label="achieved")
    right.axhline(100 * result.level, color="C6", linestyle="--", label="intended")
    lowest = 100 * min(summary["coverage"].min(), result.level)
    right.set(xlabel="Minutes ahead", ylabel="Coverage (%)", ylim=(lowest - 10, 101))
    right.legend()
    return figure


def one_link(result: ForecastResult, series: pd.Series) -> Figure:
    figure = _two_panels(2)
    tested, ahead = (
        rows[rows["link"] == series.name].set_index("time")
        for rows in (result.backtest, result.forecasts)
    )
    day = series[: tested.index[-1]].tail(max(48, pd.Timedelta("1D") // series.index.diff()[1]))
    panels = [(day, tested.reindex(day.index)), (series.tail(3 * len(ahead) + 6), ahead)]
    for ax, (actual, rows) in zip(figure.axes, panels, strict=True):
        forecast_band(rows, actual, ax)
    minutes = result.scores["minutes"].max()
    figure.axes[0].set(
        title=f"End of the backtest, {minutes:g} minutes ahead",
        ylabel=_label(result.unit or "Reading"),
    )
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.axes[1].tick_params(axis="x", labelrotation=90)
    figure.axes[1].set_title(f"Forecast ({', '.join(ahead['model'].unique())})")
    return figure

"""Each entry's errors on the scoreboard's task, and the board as each chapter leaves it."""

from collections.abc import Collection

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from replications.records import Results
from replications.scoreboard.protocol import ENTRIES
from tslib import datasets, plot
from tslib.evaluate import gain_interval
from tslib.studies import scoreboard


def board(mae: pd.Series, new: Collection[str]) -> Figure:
    """Draw the entries in order of rank, with the `new` ones in colour."""
    mae = mae.sort_values()
    fig, ax = plt.subplots(figsize=(6.5, 0.9 + 0.3 * len(mae)))
    bars = ax.barh(mae.index, mae, color=["C0" if name in new else "0.75" for name in mae.index])
    ax.bar_label(bars, fmt="%.2f", padding=3)
    ax.invert_yaxis()
    ax.margins(x=0.2)
    ax.set_xlabel("MAE (mph)")
    return fig


def board_with_intervals(behind: pd.DataFrame) -> Figure:
    behind = behind.sort_values("value")
    fig, ax = plt.subplots(figsize=(6.5, 0.9 + 0.3 * len(behind)))
    ax.axvline(0, color="black", linewidth=0.8)
    ax.hlines(behind.index, behind["low"], behind["high"], "C5", linewidth=4)
    ax.plot(behind["value"], behind.index, "C0o")
    ax.invert_yaxis()
    ax.set_xlabel("MAE above the leader's (mph)")
    return fig


def run() -> Results:
    plot.use_style()
    i5 = datasets.load("i5")
    results: Results = {}
    errors = pd.DataFrame()
    for chapter, entries in ENTRIES.items():
        for name, model in entries.items():
            errors[name] = scoreboard.enter(model, i5)
        results[f"scoreboard-{chapter}"] = board(errors.mean(), new=entries)

    leader = str(errors.mean().idxmin())
    gains = {name: gain_interval(errors, leader, name, relative=False) for name in errors}
    behind = pd.DataFrame(gains).T
    results["scoreboard-intervals"] = board_with_intervals(behind)
    results["behind the leader"] = behind
    results["scores"] = pd.DataFrame({"MAE": errors.mean(), "RMSE": (errors**2).mean() ** 0.5})
    return results

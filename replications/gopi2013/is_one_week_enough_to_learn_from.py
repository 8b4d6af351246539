"""When Bayesian SVR loses to persistence: five minutes ahead, with one week to learn from."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from sklearn.base import clone

from replications.gopi2013.protocol import MODEL, WEEK, over_two_weeks, split
from replications.records import Results
from tslib import plot
from tslib.datasets import load
from tslib.studies.gopi2013 import choose_links

# An illustration of the first link's worst failure. No result rests on it.
_EVENING = slice("2025-10-28 20:00", "2025-10-28 23:55")


def _forecasts(series: pd.Series, start: pd.Timestamp, horizon: int) -> pd.DataFrame:
    X, y, new, rows = split(series, start, horizon)
    recent = X.index >= start - WEEK
    model = clone(MODEL).fit(X[recent], y[recent])
    change = clone(MODEL).fit(X[recent], (y - X["t"])[recent])
    forecasts = {
        "persistence": new["t"],
        "one week": model.predict(new),
        "all earlier days": clone(MODEL).fit(X, y).predict(new),
        "one week, the change": new["t"] + change.predict(new),
    }
    rows["unfamiliar"] = model.model_std(new) > model.noise_std_
    return pd.concat(rows.assign(method=name, forecast=f) for name, f in forecasts.items())


def _evening() -> tuple[Figure, pd.DataFrame]:
    """Draw a steady evening that the model took for a queue, and its rows of that speed."""
    speed, first = choose_links(load("i5"), test_days=14)
    series, start = speed.iloc[:, 0], first + WEEK
    X, y, new, _ = split(series, start, horizon=1)
    recent = X.index >= start - WEEK
    X, y, new = X[recent], y[recent], new.loc[_EVENING]
    mean, bar = clone(MODEL).fit(X, y).predict(new, return_std=True)
    last = new.loc["2025-10-28 23:00"]
    neighbours = X.assign(target=y)[(X["t"] - last["t"]).abs() < 5]

    plot.use_style()
    fig, (left, right) = plt.subplots(1, 2, sharey=True, width_ratios=[3, 2])
    left.fill_between(new.index, mean - 1.96 * bar, mean + 1.96 * bar, alpha=0.2)
    left.plot(new.index, mean, label="forecast")
    left.plot(series.loc[_EVENING], "k", label="actual")
    left.set(ylabel="Speed (mph)", title="28 October", xticks=new.index[::12])
    plot.clock_axis(left)
    left.legend(loc="lower left")
    minutes = np.arange(-15, 6, 5)
    lines = right.plot(minutes, neighbours.T, "C1.-", linewidth=1)
    (own,) = right.plot(minutes, [*last, series[last.name]], "ko-", markersize=4)
    right.legend([own, lines[0]], ["at 23:00", "in training"], loc="lower left")
    right.set(xlabel="Minutes from the origin", xticks=minutes, title="What it had seen")
    return fig, neighbours


def run() -> Results:
    rows = over_two_weeks(_forecasts, horizon=1)
    rows["miss"] = (rows["actual"] - rows["forecast"]).abs()
    rows["case"] = rows["link"] + ", " + rows["week"]
    rows["inputs"] = rows["unfamiliar"].map({True: "unfamiliar", False: "familiar"})
    by_inputs = rows.pivot_table("miss", "inputs", "method", sort=False)
    by_inputs["share of rows"] = rows["inputs"].value_counts(normalize=True)
    figure, neighbours = _evening()
    swing = neighbours.max(axis="columns") - neighbours.min(axis="columns")
    return {
        "short history, mae": rows.pivot_table("miss", "case", "method", sort=False),
        "short history, by inputs": by_inputs,
        "short history, neighbours": swing.agg(["count", "min"]).to_frame("swing (mph)"),
        "steady-evening": figure,
    }

"""The largest percentage error of the validation days."""

from dataclasses import replace

import pandas as pd

from replications.lin2018.protocol import SCALERS, gamma_grid
from replications.records import Tables
from tslib.datasets import load
from tslib.prepare import special_days
from tslib.studies.lin2018 import route_mape, svr_forecasts, tasks


def run() -> Tables:
    """Find the volumes' largest percentage error, and choose γ with and without scoring it."""
    task = tasks(load("tollgates"))["volume"]
    rows = svr_forecasts(task, SCALERS["robust"], "dealt").dropna(subset="actual")
    rows["error"] = (rows["forecast"] / rows["actual"] - 1).abs()
    worst = rows.nlargest(10, "error")
    labels = worst["link"] + worst["time"].dt.strftime(", %d %B %H:%M")
    ordinary = special_days(pd.DatetimeIndex(rows["time"]))["holiday"].to_numpy() == 0
    subsets = {
        "all rows": rows,
        "without the worst": rows.drop(worst.index[0]),
        "without holidays": rows[ordinary],
        "without either": rows[ordinary].drop(worst.index[0], errors="ignore"),
    }
    scores = {name: {"mape": route_mape(part), "n": len(part)} for name, part in subsets.items()}
    tables = {
        "worst rows": worst.set_axis(labels)[["actual", "forecast", "error"]],
        "validation by rows": pd.DataFrame(scores).T,
    }
    for name, scaler in SCALERS.items():
        curve = {}
        for gamma in gamma_grid(name, step=0.125):
            tried = svr_forecasts(replace(task, gamma=gamma), scaler, "dealt")
            curve[f"{gamma:.3g}"] = {
                "all rows": route_mape(tried),
                "without the worst": route_mape(tried.drop(worst.index[0])),
                "its forecast": tried.loc[worst.index[0], "forecast"],
            }
        tables[f"gamma and the worst row: {name}"] = pd.DataFrame(curve).T
    return tables

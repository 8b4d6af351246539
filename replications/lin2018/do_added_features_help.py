"""The paper's further inputs, one at a time."""

import pandas as pd
from sklearn.preprocessing import RobustScaler

from replications.lin2018.protocol import mape_gain, stage_scores
from replications.records import Tables
from tslib.datasets import load
from tslib.prepare import special_days, tollgate_volumes
from tslib.studies.lin2018 import svr_forecasts, tasks


def run() -> Tables:
    data, tables = load("tollgates"), {}
    for name, task in tasks(data).items():
        shared = {"special days": special_days(data.values.index)}
        shared |= {c: data.weather[[c]] for c in ("temperature", "precipitation", "wind_speed")}
        extras = {feature: dict.fromkeys(task.observed, X) for feature, X in shared.items()}
        # Volumes were not counted in the summer.
        if name == "travel time, part":
            volumes = {r: tollgate_volumes(data.volume, r, data.routes) for r in data.routes}
            for feature in ("tollgate volume", "adjacent volume"):
                extras[feature] = {route: X[[feature]] for route, X in volumes.items()}
        rows = {
            k: stage_scores(task, RobustScaler(), X) for k, X in {"basic": None, **extras}.items()
        }
        tables[f"features: {name}"] = pd.DataFrame(rows).T.rename({"wind_speed": "wind speed"})
        if name == "volume":
            runs = {"basic": svr_forecasts(task, RobustScaler())}
            runs["marked"] = svr_forecasts(task, RobustScaler(), extra=extras["special days"])
            tables["gain of special days"] = mape_gain(runs, ["marked"], ["basic"]).to_frame(name).T
    return tables

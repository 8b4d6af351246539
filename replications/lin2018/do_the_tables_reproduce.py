"""The paper's Tables 1 and 2: four scalers on each task."""

import pandas as pd

from replications.lin2018.protocol import SCALERS, stage_scores
from replications.records import Tables
from tslib.datasets import load
from tslib.studies.lin2018 import median_forecasts, route_mape, svr_forecasts, tasks


def run() -> Tables:
    scores, blocks = {}, {}
    for name, task in tasks(load("tollgates")).items():
        scores[name] = pd.DataFrame(
            {k: stage_scores(task, scaler) for k, scaler in SCALERS.items()}
        ).T
        scores[name].loc["slot median", "test"] = route_mape(median_forecasts(task))
        blocks[name] = {k: route_mape(svr_forecasts(task, SCALERS[k], "blocks")) for k in SCALERS}
    halves = [scores[f"travel time, {days}"].add_suffix(f", {days}") for days in ("all", "part")]
    return {
        "table 1": pd.concat(halves, axis="columns"),
        "table 2": scores["volume"],
        "validation in blocks": pd.DataFrame(blocks),
    }

"""The model that the training weeks chose, against the paper's."""

import pandas as pd
from sklearn.preprocessing import RobustScaler

from replications.lin2018.protocol import (
    CHOSEN,
    candidates,
    mape_interval,
    whole_tasks,
    with_temperature,
)
from replications.records import Tables
from tslib.datasets import load
from tslib.prepare import special_days
from tslib.studies.lin2018 import median_forecasts, svr_forecasts


def run() -> Tables:
    """Score the chosen models on the test week, beside the paper's best model for each task."""
    weather = load("tollgates").weather
    tables = {}
    for name, task in whole_tasks().items():
        chosen = candidates(task)[CHOSEN[name]]
        calendar = dict.fromkeys(task.observed, special_days(task.observed.index))
        paper = svr_forecasts(task, RobustScaler(), extra=calendar if name == "volume" else None)
        temperature = with_temperature(task, weather)
        rows = {
            "chosen model": mape_interval(chosen),
            "paper's best model": mape_interval(paper),
            "slot median": mape_interval(median_forecasts(task)),
            "chosen minus paper's": mape_interval(chosen, paper),
            "SVR with temperature": mape_interval(temperature),
            "chosen minus SVR with temperature": mape_interval(chosen, temperature),
        }
        tables[f"beyond: {name}"] = pd.DataFrame(rows).T
    return tables

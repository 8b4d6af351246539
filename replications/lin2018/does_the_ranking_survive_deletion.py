"""The paper's deletion experiment, at full size."""

from itertools import combinations

import pandas as pd

from replications.lin2018.protocol import SCALERS, whole_tasks
from replications.records import Tables
from tslib.studies.lin2018 import deletion_experiment


def run() -> Tables:
    tables = {}
    for name, task in whole_tasks().items():
        intact = deletion_experiment(task, [0], repeats=1)
        runs = deletion_experiment(task, [0.1, 0.2, 0.3, 0.4, 0.5], repeats=100, n_jobs=-1)
        runs = pd.concat([intact, runs])
        for stage in ("validation", "test"):
            mape = runs.pivot(index=["share", "repeat"], columns="scaler", values=stage)
            mape = mape[list(SCALERS)].rename(index="{:.0%}".format, level="share")
            wins = {f"{a} beats {b}": mape[a] < mape[b] for a, b in combinations(SCALERS, 2)}
            columns = [
                mape.groupby("share").mean(),
                mape.groupby("share").quantile(0.05).add_suffix(" low"),
                mape.groupby("share").quantile(0.95).add_suffix(" high"),
                pd.DataFrame(wins).groupby("share").mean(),
            ]
            tables[f"deletion: {name}, {stage}"] = pd.concat(columns, axis="columns")
    return tables

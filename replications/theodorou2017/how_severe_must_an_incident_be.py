"""The hybrid on simulated roads, where the severity of incidents is known."""

from collections import defaultdict

import pandas as pd

from replications.records import Tables
from replications.theodorou2017.protocol import forecasts, model_errors
from tslib import datasets


def run() -> Tables:
    """Run the hybrid 30 minutes ahead on three simulated months per severity."""
    tables: dict[str, dict] = defaultdict(dict)
    models = ["persistence", "ARIMA", "k-NN", "hybrid", "hybrid, true labels"]
    for severity in (0.0, 0.2, 0.4, 0.6, 0.8):
        months = (datasets.simulate_incidents(severity, seed) for seed in range(3))
        rows = pd.concat([next(forecasts(data, (6,), every_model=False))[1] for data in months])
        subsets = {"all": rows, "atypical": rows[rows["incident"] == 1]}
        subsets["switched"] = rows[rows["incident at origin"] == 1]
        for name, subset in subsets.items():
            tables[f"simulated rmse, {name}"][severity] = model_errors(subset, models)
    return {name: pd.DataFrame(columns) for name, columns in tables.items()}

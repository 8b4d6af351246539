"""The paper's own design: its hybrid against its experts, on one test week."""

from collections import defaultdict

import pandas as pd
from scipy.stats import wilcoxon

from replications.records import Tables
from replications.theodorou2017.protocol import SETS, forecasts, model_errors
from tslib import datasets

_HORIZONS = (1, 3, 6, 9, 12)
_HYBRIDS = ["hybrid", "hybrid, better detector", "hybrid, true labels"]
_MODELS = ["persistence", "ARIMA", "k-NN", *_HYBRIDS, "boosting"]


def _wilcoxon(rows: pd.DataFrame, rival: str) -> dict[str, float]:
    """Test the hybrid's absolute errors against a rival's, by interval and then by day."""
    misses = rows[["hybrid", rival]].sub(rows["actual"], axis="index").abs()
    extra = misses["hybrid"] - misses[rival]
    daily = extra.groupby(rows["time"].dt.normalize()).mean()
    return {
        "extra MAE": extra.mean(),
        "p by interval": wilcoxon(extra).pvalue,
        "days better": (daily < 0).sum(),
        "p by day": wilcoxon(daily).pvalue,
    }


def run() -> Tables:
    data = datasets.load("incidents")
    tables: dict[str, dict] = defaultdict(dict)
    trained = [f"{name}, {days}" for name in ("ARIMA", "k-NN") for days in SETS]
    for horizon, rows in forecasts(data, _HORIZONS):
        column, rows = f"{5 * horizon} min", rows.dropna(subset=["actual", *_MODELS])
        incident = rows["incident"] == 1
        subsets = {"all": rows, "typical": rows[~incident], "atypical": rows[incident]}
        for name, subset in subsets.items():
            tables[f"training sets, {name}"][column] = model_errors(subset, [*trained, "hybrid"])
        for name in ("typical", "atypical"):
            for measure in ("rmse", "smape"):
                tables[f"{measure}, {name}"][column] = model_errors(subsets[name], _MODELS, measure)
        tables["wilcoxon against ARIMA"][column] = _wilcoxon(rows, "ARIMA")
    return {name: pd.DataFrame(columns) for name, columns in tables.items()}

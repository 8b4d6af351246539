"""The contest of the scalers, when each may choose its own γ."""

from dataclasses import replace

import pandas as pd

from replications.lin2018.protocol import SCALERS, gamma_grid, mape_gain, mape_interval
from replications.records import Tables
from tslib.datasets import load
from tslib.studies.lin2018 import (
    Task,
    deletion_experiment,
    median_forecasts,
    route_mape,
    svr_forecasts,
    tasks,
)

_CONTESTS = {
    "scaling over none": (["robust", "standard", "min-max"], ["none"]),
    "robust over min-max": (["robust"], ["min-max"]),
    "min-max over both": (["min-max"], ["robust", "standard"]),
}


def _half_deleted(task: Task, gammas: pd.Series) -> pd.DataFrame:
    """Repeat the deletion of half the values, for two scalers that each have their own γ."""
    scores = pd.DataFrame()
    for name in ("robust", "min-max"):
        runs = deletion_experiment(replace(task, gamma=gammas[name]), [0.5], repeats=40, n_jobs=-1)
        scores[name] = runs[runs["scaler"] == name].set_index("repeat")["test"]
    summary = scores.mean()
    summary["robust beats min-max"] = (scores["robust"] < scores["min-max"]).mean()
    summary["repeats"] = len(scores)
    return summary.to_frame("50%").T


def run() -> Tables:
    """Choose γ for each scaler by validation, and compare scalers with the paper's γ and ours."""
    tables = {}
    for name, task in tasks(load("tollgates")).items():
        curves = pd.DataFrame(columns=list(SCALERS), dtype=float)
        for k in SCALERS:
            for gamma in gamma_grid(k):
                rows = svr_forecasts(replace(task, gamma=gamma), SCALERS[k], "dealt")
                curves.loc[gamma, k] = route_mape(rows)
        best = curves.idxmin()
        fixed = {k: svr_forecasts(task, scaler) for k, scaler in SCALERS.items()}
        tuned = {k: svr_forecasts(replace(task, gamma=best[k]), SCALERS[k]) for k in SCALERS}
        test = {k: route_mape(rows) for k, rows in tuned.items()}
        summary = pd.DataFrame({"gamma": best, "validation": curves.min(), "test": test})
        if name == "volume":
            tables[f"gamma curves: {name}"] = curves.sort_index().rename("{:.3g}".format)
        tables[f"gamma tuned: {name}"] = summary.loc[list(SCALERS)]
        if "part" not in name:
            tables[f"deletion, tuned: {name}"] = _half_deleted(task, best)
        for setting, runs in {"fixed": fixed, "tuned": tuned}.items():
            runs["slot median"] = median_forecasts(task)
            gaps = {k: mape_interval(runs[k], runs["robust"]) for k in runs if k != "robust"}
            tables[f"excess over robust, {setting}: {name}"] = pd.DataFrame(gaps).T
            gains = {contest: mape_gain(runs, *sides) for contest, sides in _CONTESTS.items()}
            tables[f"gains, {setting}: {name}"] = pd.DataFrame(gains).T
    return tables

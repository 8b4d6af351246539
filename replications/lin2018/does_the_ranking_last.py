"""The contest of the scalers, in other weeks."""

from dataclasses import replace

import pandas as pd

from replications.lin2018.protocol import SCALERS, gamma_grid
from replications.records import Tables
from tslib.datasets import load
from tslib.studies.lin2018 import Task, route_mape, svr_forecasts, tasks

_WEEK = pd.Timedelta(days=7)


def _weekly_scores(task: Task, scaler: str, gamma: float, starts: pd.DatetimeIndex) -> pd.Series:
    """The MAPE in each week, of a model fitted to all the days before it."""
    scores = {}
    for start in starts:
        known = task.observed[task.observed.index < start + _WEEK]
        week = replace(task, observed=known, gamma=gamma, test_start=f"{start:%F}")
        scores[f"{start:%d %b}"] = route_mape(svr_forecasts(week, SCALERS[scaler]))
    return pd.Series(scores)


def _chosen_on_earlier_weeks(by_gamma: pd.DataFrame) -> pd.Series:
    """Each week's score with the γ that was best until then. The first week only chooses."""
    scores = {}
    for number, week in enumerate(by_gamma.index[1:], start=1):
        chosen = by_gamma.iloc[:number].mean().idxmin()
        scores[week] = by_gamma.loc[week, chosen]
    return pd.Series(scores)


def run() -> Tables:
    """Roll the origin, with the paper's γ and with the γ that did best in the weeks before."""
    tables = {}
    for name, task in tasks(load("tollgates")).items():
        starts = pd.date_range(end=task.test_start, periods=9, freq="7D")
        starts = starts[starts >= task.observed.index[0] + _WEEK]
        fixed, tuned = pd.DataFrame(), pd.DataFrame()
        for scaler in SCALERS:
            fixed[scaler] = _weekly_scores(task, scaler, task.gamma, starts)
            by_gamma = pd.DataFrame(
                {gamma: _weekly_scores(task, scaler, gamma, starts) for gamma in gamma_grid(scaler)}
            )
            tuned[scaler] = _chosen_on_earlier_weeks(by_gamma)
        tables[f"weeks, fixed: {name}"] = fixed.iloc[1:]
        tables[f"weeks, tuned: {name}"] = tuned
    return tables

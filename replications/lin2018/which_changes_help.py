"""From the paper's SVR to boosted trees, a change at a time, on the training weeks."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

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
from tslib.studies.lin2018 import Task, route_mape
from tslib.studies.lin2018 import _pooled as pooled

# The paper fits a model to each link and period. A single model must be told which is which.
_WHICH = ["link number", "evening", "position"]
_CALENDAR = ["slot", "weekend", "weekday"]
_OWN = ["usual", "rise", "level", "last", "previous", "1 hour", "2 hours", "median"]


def _paper_inputs(task: Task, rows: pd.DataFrame) -> pd.DataFrame:
    """The link's six latest values, in their own unit, and which target the row is for."""
    filled = task.filled.to_numpy()
    at = task.filled.index.get_indexer(pd.DatetimeIndex(rows["origin"]))
    link = rows["link number"].to_numpy()
    lags = {f"lag {lag}": filled[at - lag, link] for lag in range(6)}
    return rows[_WHICH].assign(**lags)


def forecasts_by_step(task: Task, seed: int = 0) -> dict[str, pd.DataFrame]:
    """Go from trees on the paper's inputs to the trees of `pooled_forecasts`, a change at a time.

    Each step keeps the changes before it, and the trees' settings stay the same throughout.
    """
    rows = pooled.input_rows(task)
    past, test = pooled.split(rows, task.test_start)
    unshifted = past[past["shift"] == 0]
    ordinary = pooled.without_holidays(past)

    trees = pooled.trees(seed).fit(_paper_inputs(task, unshifted), unshifted["actual"])
    steps = {"one tree model": pooled.labelled(test, trees.predict(_paper_inputs(task, test)))}

    every = list(rows.columns.drop(pooled.LABELS))
    own = [name for name in every if name in _WHICH + _OWN]
    dated = [name for name in every if name in _WHICH + _OWN + _CALENDAR]
    recipes = {
        "log departures": (unshifted, own, None),
        "the calendar": (unshifted, dated, None),
        "the other routes": (unshifted, every, None),
        "shifted periods": (past, every, None),
        "no holidays": (ordinary, every, None),
        "weights for MAPE": (ordinary, every, pooled.weights(ordinary)),
    }
    for step, (train, inputs, weight) in recipes.items():
        trees = pooled.trees(seed).fit(train[inputs], train["target"], weight)
        departure = trees.predict(test[inputs])
        steps[step] = pooled.labelled(test, np.exp(test["usual"] + departure))
    return steps


def _validation_weeks(task: Task) -> list[Task]:
    """A task for each of the last four training weeks that has a week of data before it."""
    starts = pd.date_range(end=task.test_start, periods=5, freq="7D")
    weeks = []
    for start, end in pairwise(starts):
        if (start - task.observed.index[0]).days >= 7:
            observed = task.observed[task.observed.index < end]
            weeks.append(replace(task, observed=observed, test_start=f"{start:%F}"))
    return weeks


def _joined(weeks: list[Tables]) -> Tables:
    """Put each model's weeks together, and leave out the holidays."""
    runs = {}
    for model in weeks[0]:
        rows = pd.concat([week[model] for week in weeks], ignore_index=True)
        holiday = special_days(pd.DatetimeIndex(rows["time"]))["holiday"].to_numpy()
        runs[model] = rows[holiday == 0]
    return runs


def _changes(steps: Tables) -> pd.DataFrame:
    """Each step's MAPE, and its change from the step before, with a paired interval."""
    table = pd.DataFrame({"mape": {step: route_mape(rows) for step, rows in steps.items()}})
    for before, after in pairwise(steps):
        change = mape_interval(steps[after], steps[before])
        table.loc[after, ["change", "low", "high"]] = change.to_numpy()
    return table


def run() -> Tables:
    """Forecast each of the last training weeks from the days before it. Holidays do not count."""
    weather = load("tollgates").weather
    scores, changes, reseeded, tables = {}, [], [], {}
    for name, task in whole_tasks().items():
        weeks = _validation_weeks(task)
        runs = _joined([candidates(week) for week in weeks])
        scores[name] = {model: route_mape(rows) for model, rows in runs.items()}
        chosen = runs[CHOSEN[name]]

        steps = {"paper's SVR": runs["paper's SVR"]}
        steps |= _joined([forecasts_by_step(week) for week in weeks])
        if CHOSEN[name] != "trees":
            steps["average with the SVRs"] = chosen
        changes.append(_changes(steps).add_prefix(f"{name}: "))

        # The trees draw their inputs at random. Would other draws tell the same story?
        for seed in (1, 2):
            steps = {"paper's SVR": runs["paper's SVR"]}
            steps |= _joined([forecasts_by_step(week, seed) for week in weeks])
            reseeded.append(_changes(steps).add_prefix(f"{name}, seed {seed}: "))

        rivals = _joined([{"temperature": with_temperature(week, weather)} for week in weeks])
        rows = {
            "chosen model": mape_interval(chosen),
            "SVR with temperature": mape_interval(rivals["temperature"]),
            "chosen minus paper's SVR": mape_interval(chosen, runs["paper's SVR"]),
            "chosen minus SVR with temperature": mape_interval(chosen, rivals["temperature"]),
            "chosen minus profile": mape_interval(chosen, runs["profile"]),
        }
        days = chosen["time"].dt.normalize().nunique()
        tables[f"validation weeks: {name}"] = pd.DataFrame(rows).T.assign(days=days)
    tables["choice"] = pd.DataFrame(scores)
    tables["changes one at a time"] = pd.concat(changes, axis="columns")
    tables["changes with other seeds"] = pd.concat(reseeded, axis="columns")
    return tables

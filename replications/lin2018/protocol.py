"""What the experiments share: the scalers, the rival models, and intervals for a MAPE."""

import numpy as np
import pandas as pd
from sklearn.preprocessing import MinMaxScaler, RobustScaler, StandardScaler

from replications.records import Tables
from tslib.datasets import load
from tslib.evaluate import day_bootstrap, gain_interval
from tslib.studies.lin2018 import Task, pooled_forecasts, route_mape, svr_forecasts, tasks

SCALERS = {
    "robust": RobustScaler(),
    "standard": StandardScaler(),
    "min-max": MinMaxScaler(),
    "none": None,
}
# Each scaler's search for γ spans four powers of ten. Larger distances need a smaller γ.
_LOWEST_POWER = {"robust": -4, "standard": -4, "min-max": -3, "none": -7}
# The winners of which_changes_help, which never sees the test week.
CHOSEN = {"travel time, all": "svr + trees + paper's SVR", "volume": "trees"}


def whole_tasks() -> dict[str, Task]:
    """The two tasks that use all their training days, on the real data."""
    return {name: task for name, task in tasks(load("tollgates")).items() if "part" not in name}


def gamma_grid(scaler: str, step: float = 0.5) -> np.ndarray:
    lowest = _LOWEST_POWER[scaler]
    return 10 ** np.arange(lowest, lowest + 4.01, step)


def stage_scores(task: Task, scaler: object, extra: Tables | None = None) -> dict[str, float]:
    stages = {"validation": "dealt", "test": None}
    return {s: route_mape(svr_forecasts(task, scaler, folds, extra)) for s, folds in stages.items()}


def candidates(task: Task) -> Tables:
    """The forecasts among which the model beyond the paper is chosen."""
    runs = {"paper's SVR": svr_forecasts(task, RobustScaler())}
    runs |= {model: pooled_forecasts(task, model) for model in ("profile", "svr", "trees")}
    for members in (["svr", "trees"], ["svr", "trees", "paper's SVR"]):
        rows = pd.concat([runs[member] for member in members])
        runs[" + ".join(members)] = rows.groupby(["link", "origin", "time"]).mean().reset_index()
    return runs


def with_temperature(task: Task, weather: pd.DataFrame) -> pd.DataFrame:
    """The paper's SVR, with the temperature as one more input."""
    extra = dict.fromkeys(task.observed, weather[["temperature"]])
    return svr_forecasts(task, RobustScaler(), extra=extra)


def mape_interval(rows: pd.DataFrame, rival: pd.DataFrame | None = None) -> pd.Series:
    """The MAPE, less a rival's on the same days if one is given, with its interval."""
    if rival is None:
        return day_bootstrap(_losses(rows).to_frame("loss"), lambda days: days["loss"].mean())
    losses = pd.DataFrame({"own": _losses(rows), "rival": _losses(rival)})
    # What a model has in excess is what its rival gains.
    return gain_interval(losses, "rival", "own", relative=False)


def mape_gain(runs: Tables, models: list[str], rivals: list[str]) -> pd.Series:
    """The share by which some runs' mean MAPE is below the best rival's, with its interval."""
    losses = pd.DataFrame({name: _losses(rows) for name, rows in runs.items()})
    return gain_interval(
        losses.assign(models=losses[models].mean(axis="columns")), "models", rivals
    )


def _losses(rows: pd.DataFrame) -> pd.Series:
    """Relative errors, weighted so that their mean is `route_mape`, where links count equally."""
    rows = rows[rows["actual"].abs() > 0].set_index(["time", "link"])
    relative = (rows["forecast"] / rows["actual"] - 1).abs()
    by_link = relative.groupby("link")
    return relative * by_link.size().mean() / by_link.transform("size")

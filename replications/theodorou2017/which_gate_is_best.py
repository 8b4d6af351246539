"""Every gate between ARIMA and k-NN, beside its parts and other models, over two weeks."""

from collections import defaultdict

import pandas as pd
from sklearn.linear_model import LinearRegression

from replications.records import Tables
from replications.theodorou2017.protocol import FIRST_WEEK, WEEKS, labelled, model_errors, stack
from tslib import datasets
from tslib.datasets import Freeway
from tslib.evaluate import errors, gain_interval
from tslib.models import (
    ARIMA,
    Detector,
    Forecaster,
    HistoricalProfile,
    IncidentDetector,
    LagForecaster,
    NearestNeighbours,
    Persistence,
    PooledBoosting,
    SoftGate,
    StateSwitch,
    search_k,
)
from tslib.prepare import match_events, merge_reports, training_set, usual

_HORIZONS = (1, 3, 6, 12)
_KS = (1, 2, 6, 12, 25, 50, 100, 200, 400)
_SPEEDS = (25, 35, 45, 55, 60, 65)
_ONLY_COUNTED = ("incident at target", "lasted, slow", "slow", "not slow, with an incident")
_GATES = [
    "detector",
    "true labels",
    "state",
    "state or detector",
    "mean",
    "soft, speed only",
    "soft",
    "vote switch",
]


def _experts(
    data: Freeway, start: str, table: pd.DataFrame, k: int, horizon: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fit ARIMA and k-NN to the days before `start`, and forecast from the rest of `table`."""
    history, known = labelled(data, start)
    recent = table.iloc[len(history) - 3 :]  # Both need four speeds.
    arima = ARIMA(horizon=horizon).fit(training_set(history, known, "incident-free"))
    neighbours = NearestNeighbours(k, horizon=horizon).fit(history)
    return arima.predict(recent).iloc[3:], neighbours.predict(recent).iloc[3:]


def _gate_days(start: str) -> str:
    return str(pd.Timestamp(start) - pd.Timedelta(days=SoftGate().days))


def _validate(data: Freeway, horizon: int) -> tuple[pd.Series, pd.Series]:
    """Return the RMSE for each k, and then for each speed of the switch, before the first week."""
    history, _ = labelled(data, FIRST_WEEK)
    by_k = search_k(history, _KS, horizon=horizon, folds=3)
    arima, neighbours = _experts(data, _gate_days(FIRST_WEEK), history, by_k.idxmin(), horizon)
    now, actual = history.tail(len(arima)).to_numpy(), history.reindex(arima.index)
    by_speed = {
        below: errors(actual, arima.mask(now < below, neighbours))["rmse"] for below in _SPEEDS
    }
    return by_k, pd.Series(by_speed)


def week_of_forecasts(
    data: Freeway, start: str, end: str, horizon: int, k: int, below: float
) -> pd.DataFrame:
    """Return a row for each origin and link, and a column for each model.

    This is what `Hybrid` would give, but all the gates share one run of each forecaster.
    """
    history, known = labelled(data, start)
    speed, labels = labelled(data)
    table, week = speed[:end], speed[start:end]
    arima, neighbours = _experts(data, start, table, k, horizon)
    made = {"ARIMA": arima, "k-NN": neighbours}
    made["k-NN, k = 6"] = _experts(data, start, table, 6, horizon)[1]

    detector = IncidentDetector(data.links)
    switches: dict[str, Detector] = {
        "detector": detector,
        "state": StateSwitch(below),
        "state or detector": StateSwitch(below, detector),
    }
    alarms = {name: gate.fit(history, known).predict(table) for name, gate in switches.items()}
    alarms["true labels"] = labels == 1
    for name, alarm in alarms.items():
        made[name] = arima.mask(alarm[start:end].to_numpy(), neighbours)
    made["paper's hybrid"] = arima.mask(alarms["detector"][start:].to_numpy(), made["k-NN, k = 6"])
    made["mean"] = (arima + neighbours) / 2

    held_out = _experts(data, _gate_days(start), history, k, horizon)
    for name, gate in {"soft, speed only": SoftGate(profile=False), "soft": SoftGate()}.items():
        weight = gate.fit(history, *held_out, horizon).weights(week, arima, neighbours)
        made[name] = (1 - weight) * arima + weight * neighbours

    # The soft gate's information, with none of its softness.
    profile = HistoricalProfile(horizon).fit(history).predict(week)
    made["vote switch"] = arima.mask(
        (neighbours - profile).abs() < (arima - profile).abs(), neighbours
    )

    rivals: dict[str, Forecaster] = {
        "persistence": Persistence(horizon),
        "profile": HistoricalProfile(horizon),
        "line": LagForecaster(LinearRegression(), horizon=horizon),
        "line with profile": LagForecaster(LinearRegression(), horizon=horizon, profile=True),
        "boosting": PooledBoosting(horizon, data.links),
    }
    measured = history.dropna(how="all", axis="columns").columns
    for name, model in rivals.items():
        forecast = model.fit(history[measured]).predict(table[measured])
        made[name] = forecast.tail(len(week)).reindex(columns=table.columns)
    about = {"speed": speed, "fall": usual(speed) - speed, "alarm": alarms["detector"]}
    about |= {
        "at origin": labels,
        "at target": labels.shift(-horizon),
        "actual": speed.shift(-horizon),
    }
    made = {name: forecast.set_axis(week.index) for name, forecast in made.items()}
    rows = stack({name: values[start:end] for name, values in about.items()} | made).reset_index()
    return rows.assign(origin=rows["time"])  # Days are drawn by their origins.


def _subsets(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    origin, target, slow = rows["at origin"] == 1, rows["at target"] == 1, rows["fall"] > 15
    return {
        "all": rows,
        "incident at origin": rows[origin],
        "no incident at origin": rows[~origin],
        "incident at target": rows[target],
        "cleared": rows[origin & ~target],
        "lasted": rows[origin & target],
        "lasted, slow": rows[origin & target & slow],
        "yet to start": rows[~origin & target],
        "slow": rows[slow],
        "slow, with an incident": rows[slow & origin],
        "slow, with none": rows[slow & ~origin],
        "not slow, with an incident": rows[~slow & origin],
    }


def _without_the_best_events(data: Freeway, rows: pd.DataFrame, model: str) -> pd.Series:
    """Return the gain over ARIMA with an incident at the origin, less the events that gave most."""
    matches = match_events(merge_reports(data.log), data.observed, data.links)
    rows = rows.merge(matches.drop_duplicates(["time", "link"]), on=["time", "link"])
    misses = rows[[model, "ARIMA"]].sub(rows["actual"], axis="index")
    squares = (misses**2).groupby(rows["event"]).sum()
    best_first = squares.loc[(squares[model] - squares["ARIMA"]).sort_values().index]
    rest = pd.DataFrame({dropped: best_first.iloc[dropped:].sum() for dropped in (0, 1, 3, 10)})
    return 1 - (rest.loc[model] / rest.loc["ARIMA"]) ** 0.5


def _gains(rows: pd.DataFrame, models: list[str], rival: str | list[str]) -> pd.DataFrame:
    """Return each model's gain in RMSE over a rival, or over the better of several."""
    rows = rows.set_index("time")
    squares = rows.loc[:, "ARIMA":"boosting"].sub(rows["actual"], axis="index") ** 2
    return pd.DataFrame({m: gain_interval(squares, m, rival, root=True) for m in models})


def run() -> Tables:
    data = datasets.load("incidents")
    columns: dict[str, dict] = defaultdict(dict)
    tables, hybrid = {}, "paper's hybrid"
    for horizon in _HORIZONS:
        ahead = f"{5 * horizon} min"
        by_k, by_speed = _validate(data, horizon)
        columns["validation of k"][ahead], columns["validation of speed"][ahead] = by_k, by_speed
        choice = by_k.idxmin(), by_speed.idxmin()
        weeks = [
            week_of_forecasts(data, start, end, horizon, *choice) for start, end in WEEKS.items()
        ]
        models = list(weeks[0].loc[:, "ARIMA":"boosting"])
        rows = pd.concat(weeks).dropna(subset=["actual", *models])
        subsets = _subsets(rows)
        for name, some in subsets.items():
            columns["rows"].setdefault(ahead, {})[name] = len(some)
            if name not in _ONLY_COUNTED:
                columns[f"rmse, {name}"][ahead] = model_errors(some, models)
        for name in ("all", "incident at origin"):
            columns[f"mae, {name}"][ahead] = model_errors(subsets[name], models, "mae")
            over_both = _gains(subsets[name], [hybrid], ["ARIMA", "k-NN, k = 6"])[hybrid]
            columns[f"paper's hybrid over both, {name}"][ahead] = over_both
        typical = _gains(subsets["no incident at origin"], [hybrid], "ARIMA")[hybrid]
        columns["paper's hybrid over ARIMA, no incident at origin"][ahead] = typical
        contests = [("ARIMA", "all"), ("ARIMA", "incident at origin"), ("k-NN", "all")]
        if horizon == _HORIZONS[-1]:
            contests += [("ARIMA", "incident at target"), ("k-NN", "incident at origin")]
        for rival, name in contests:
            others = models[1:] if rival == "ARIMA" else [*_GATES, "boosting"]
            tables[f"gain over {rival}, {name}, {ahead}"] = _gains(subsets[name], others, rival).T

    # What remains is about the last horizon, an hour.
    for start, end in WEEKS.items():
        for name in ("all", "incident at origin", "incident at target", "lasted", "slow"):
            some = subsets[name][subsets[name]["origin"].dt.normalize().between(start, end)]
            columns[f"rmse from {start}"][name] = model_errors(some, models)
    for model in ("paper's hybrid", "k-NN", "soft"):
        columns["gain without the best events"][model] = _without_the_best_events(data, rows, model)
    bands = pd.cut(rows["speed"], [0, 15, 30, 45, 60, 100], right=False)
    alarms = rows.groupby(bands, observed=True)["alarm"]
    tables["alarms by speed"] = alarms.agg(share="mean", rows="size")
    tables |= {name: pd.DataFrame(found) for name, found in columns.items()}
    return {f"two weeks, {name}": table for name, table in tables.items()}

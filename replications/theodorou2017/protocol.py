"""What the experiments share: the split, the detectors and the forecasts."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from replications.records import Tables
from tslib.datasets import Freeway
from tslib.evaluate import errors
from tslib.models import (
    ARIMA,
    Forecaster,
    IncidentDetector,
    KnownIncidents,
    NearestNeighbours,
    Persistence,
    PooledBoosting,
)
from tslib.prepare import (
    context_features,
    label_intervals,
    match_events,
    merge_reports,
    paper_features,
    training_set,
)

TEST_START = "2022-01-22"
# The rolling origin: each week is forecast from all the days before it.
WEEKS = {"2022-01-15": "2022-01-21", TEST_START: "2022-01-28"}
FIRST_WEEK = min(WEEKS)
SETS = ("incident-free", "incident", "total")
# Chosen on the training days: see the table "validation of detectors".
PAPER, BETTER = "five features", "context and flow"


def labelled(
    data: Freeway, before: str | None = None, upstream: float = 1.0, **merging: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return speeds and labels, from the measurements and reports made `before` a time."""
    speed, log = data.observed, data.log
    if before:
        speed, log = speed[speed.index < before], log[log["start"] < before]
    matches = match_events(merge_reports(log, **merging), speed, data.links, upstream)
    return speed, label_intervals(matches, speed)


def detectors(data: Freeway) -> dict[str, IncidentDetector]:
    with_flow = partial(context_features, flow=data.flow)
    features: dict[str, Callable[..., pd.DataFrame]] = {
        PAPER: paper_features,
        "with occupancy": partial(paper_features, occupancy=data.occupancy),
        "context": context_features,
        BETTER: with_flow,
        "usual flow alone": lambda speed, links: with_flow(speed, links)[["usual flow"]],
    }
    return {name: IncidentDetector(data.links, inputs) for name, inputs in features.items()}


def forecasts(
    data: Freeway, horizons: tuple[int, ...], start: str = TEST_START, every_model: bool = True
) -> Iterator[tuple[int, pd.DataFrame]]:
    """Yield each horizon's forecasts from `start` on: a row per origin and link, a column a model.

    The hybrids share their two forecasters, so each is run once and only the alarms differ.
    """
    (history, known), (speed, labels) = labelled(data, start), labelled(data)
    switches = {"hybrid": PAPER} | ({"hybrid, better detector": BETTER} if every_model else {})
    alarms = {
        name: detectors(data)[detector].fit(history, known).predict(speed)
        for name, detector in switches.items()
    } | {"hybrid, true labels": KnownIncidents(labels).predict(speed)}
    # The short-memory models need only the last hour before the test period.
    recent = speed.iloc[len(history) - 12 :]
    for horizon in horizons:
        made = {"persistence": Persistence(horizon).predict(recent).set_axis(recent.index)}
        pair: dict[str, Forecaster] = {
            "ARIMA": ARIMA(horizon=horizon),
            "k-NN": NearestNeighbours(horizon=horizon),
        }
        for (name, model), own in zip(pair.items(), ["incident-free", "total"], strict=True):
            for days in SETS if every_model else [own]:
                model.fit(training_set(history, known, days))
                made[f"{name}, {days}"] = model.predict(recent).set_axis(recent.index)
            made[name] = made[f"{name}, {own}"]
        made |= {name: made["ARIMA"].mask(alarm, made["k-NN"]) for name, alarm in alarms.items()}
        if every_model:
            trees = PooledBoosting(horizon, data.links).fit(history)
            made["boosting"] = trees.predict(speed).set_axis(speed.index)
        made |= {"actual": speed.shift(-horizon), "incident": labels.shift(-horizon)}
        made |= {"incident at origin": labels}
        rows = stack({name: table.loc[start:] for name, table in made.items()}).reset_index()
        rows.insert(0, "origin", rows["time"])
        yield horizon, rows.assign(time=rows["origin"] + horizon * pd.Timedelta("5min"))


def at_matches(table: pd.DataFrame, matches: pd.DataFrame) -> pd.Series:
    """Return the table's value at each matched time and station, indexed by event."""
    rows = table.index.get_indexer(matches["time"])
    columns = table.columns.get_indexer(matches["link"])
    return pd.Series(table.to_numpy()[rows, columns], matches["event"])


def model_errors(rows: pd.DataFrame, models: list[str], measure: str = "rmse") -> pd.Series:
    """Score models on the rows for which all of them have a forecast."""
    rows = rows.dropna(subset=models)
    return pd.Series({model: errors(rows["actual"], rows[model])[measure] for model in models})


def stack(tables: Tables) -> pd.DataFrame:
    """Turn tables with the same labels into the columns of one, with a row per time and link."""
    columns = {name: table.stack(future_stack=True) for name, table in tables.items()}
    return pd.DataFrame(columns, dtype=float).rename_axis(["time", "link"])

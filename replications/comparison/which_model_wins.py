"""A contest on three roads over two weeks, each forecast from all the days before it.

Its tables hold each model's errors day by day, so that any two can be compared with an interval.
"""

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import Ridge

from replications.gopi2013.protocol import MODEL as BAYESIAN_SVR
from replications.records import Tables
from replications.theodorou2017.protocol import labelled
from tslib import datasets
from tslib.evaluate import backtest_all
from tslib.models import (
    ARIMA,
    FastSVR,
    Forecaster,
    HistoricalProfile,
    Hybrid,
    IncidentDetector,
    LagForecaster,
    NearestNeighbours,
    Persistence,
    PooledBoosting,
    SoftGate,
    network_model,
    search_k,
    standardized,
)
from tslib.studies.gopi2013 import choose_links

HORIZONS = {"5 min": 1, "30 min": 6, "60 min": 12}
_TEST_DAYS = 14
_KS = (6, 12, 25, 50, 100, 200, 400)


@dataclass(frozen=True)
class Road:
    """Ten links and their first test origin. Only the incident road has a map and labels."""

    speed: pd.DataFrame
    start: pd.Timestamp
    links: pd.DataFrame | None = None
    labels: pd.DataFrame | None = None


def load_road(name: str) -> Road:
    """Choose a road's links from the days before its test period."""
    if name != "incident road":
        data = datasets.load("i5" if name == "expressway" else "london")
        speed, start = choose_links(data, _TEST_DAYS)
        return Road(speed.iloc[:, ::2], start)
    freeways = datasets.load("incidents")
    speed, labels = labelled(freeways)
    start = speed.index[-1].normalize() + pd.Timedelta(days=1 - _TEST_DAYS)
    observed = speed[speed.index < start].notna().any()
    links = freeways.links[(freeways.links["road"] == "SR57-S") & observed].iloc[::3]
    return Road(speed[links.index], start, links, labels[links.index])


class Timed(BaseEstimator):
    """Report the CPU time of each fit."""

    def __init__(self, model: Forecaster, report: Callable[[float], None]) -> None:
        self.model = model
        self.report = report

    @property
    def horizon(self) -> int:
        return self.model.horizon

    def fit(self, history: pd.DataFrame) -> Self:
        began = time.process_time()
        self.model_ = clone(self.model).fit(history)
        self.report(time.process_time() - began)
        return self

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        return self.model_.predict(table)


def _basic_entrants(horizon: int) -> dict[str, Forecaster]:
    lagged = partial(LagForecaster, horizon=horizon, profile=True)
    svr = standardized(FastSVR(C=1, epsilon=0.1, gamma=0.05))
    return {
        "persistence": Persistence(horizon),
        "historical profile": HistoricalProfile(horizon),
        "ARIMA": ARIMA(horizon=horizon),
        "k-NN": NearestNeighbours(horizon=horizon),
        "SVR, lags only": lagged(svr, profile=False),
        "linear": lagged(standardized(Ridge())),
        "SVR": lagged(svr),
        "Bayesian SVR": lagged(BAYESIAN_SVR),
        "boosting": PooledBoosting(horizon),
    }


def _trees(loss: str) -> HistGradientBoostingRegressor:
    # One link has only a few thousand rows, so its trees are small.
    return HistGradientBoostingRegressor(
        loss, max_leaf_nodes=8, min_samples_leaf=50, early_stopping=False
    )


def _entrants(road: Road, horizon: int) -> dict[str, Forecaster]:
    """Add the entrants that tell a model's effect from that of its inputs and of its loss."""
    models = _basic_entrants(horizon)
    arima, six_neighbours = models["ARIMA"], models["k-NN"]
    history = road.speed[road.speed.index < road.start]
    k = search_k(history, _KS, horizon=horizon, folds=3).idxmin()
    models["k-NN"] = NearestNeighbours(k, horizon=horizon)
    models["soft hybrid"] = Hybrid(SoftGate(), arima, models["k-NN"], road.labels)
    if road.links is not None:
        detector = IncidentDetector(road.links)
        models["paper's hybrid"] = Hybrid(detector, arima, six_neighbours, road.labels)

    lags_only = partial(LagForecaster, horizon=horizon)
    with_profile = partial(LagForecaster, horizon=horizon, profile=True)
    models["linear, lags only"] = lags_only(standardized(Ridge()))
    models["trees, lags only"] = lags_only(_trees("squared_error"))
    models["trees"] = with_profile(_trees("squared_error"))
    models["trees, absolute loss"] = with_profile(_trees("absolute_error"))
    models["linear SVR"] = with_profile(standardized(FastSVR(kernel="linear")))
    models["network model"] = network_model(horizon)
    return models


def _daily_errors(rows: pd.DataFrame) -> Tables:
    """Add up each day's errors, from the rows of `backtest_all`."""
    forecasts = rows.drop(columns=["link", "origin", "time", "actual"])
    shared = forecasts.sub(rows["actual"], axis="index")
    day = rows["origin"].dt.strftime("%Y-%m-%d")
    return {
        "squared": (shared**2).assign(rows=1).groupby(day).sum(),
        "absolute": shared.abs().assign(rows=1).groupby(day).sum(),
    }


def _contest(name: str) -> tuple[Tables, pd.DataFrame]:
    road = load_road(name)
    tables, seconds = {}, pd.DataFrame()
    for label, horizon in HORIZONS.items():
        fits: dict[str, list[float]] = defaultdict(list)
        entrants = _entrants(road, horizon)
        timed = {name: Timed(model, fits[name].append) for name, model in entrants.items()}
        rows = backtest_all(timed, road.speed, road.start, refit="7D")
        seconds[label] = pd.DataFrame(fits).mean()
        for kind, daily in _daily_errors(rows).items():
            tables[f"two weeks, {name}, {label}, {kind}"] = daily
    return tables, seconds


def run() -> Tables:
    tables = _contest("expressway")[0] | _contest("arterial")[0]
    errors, seconds = _contest("incident road")
    return tables | errors | {"seconds to fit, two weeks, incident road": seconds}

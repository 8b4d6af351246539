"""The future cannot change a result of any model in tslib.models.

The models are found by what they are, so a new one is tested as soon as it is exported. If its
constructor needs an argument that `arguments` lacks, add it there.
"""

import inspect
import runpy
from pathlib import Path
from typing import Protocol

import pandas as pd
import pytest
from sklearn.base import RegressorMixin
from sklearn.linear_model import LinearRegression
from sklearn.svm import SVR

import tslib.models
from replications.__main__ import STUDIES
from tslib import datasets, prepare
from tslib.evaluate import backtest, check_lookahead
from tslib.models import (
    ARIMA,
    DepartureDetector,
    Hybrid,
    LagForecaster,
    NearestNeighbours,
    network_model,
    standardized,
)

ORIGIN = pd.Timestamp("2022-01-07 08:00")
EXPORTS = [getattr(tslib.models, name) for name in tslib.models.__all__]
MODELS = [kind for kind in EXPORTS if hasattr(kind, "fit") and Protocol not in kind.__bases__]
# These only make a fit quicker.
QUICK = {"search_rows": 50, "max_rank": 80, "max_rows": 3000}


@pytest.fixture(scope="module")
def data():
    return datasets.load("incidents", "simulated")


@pytest.fixture(scope="module")
def table(data):
    stations = data.links.index[data.links["road"] == "SR22-E"][:3]
    return data.values.loc["2022-01-03":"2022-01-08", stations]


@pytest.fixture(scope="module")
def arguments(data, table):
    matches = prepare.match_events(prepare.merge_reports(data.log), table, data.links)
    return {
        "links": data.links,
        "labels": prepare.label_intervals(matches, table),
        "occupancy": data.occupancy,
        "regressor": LinearRegression(),
        "detector": DepartureDetector(0.5),
        "typical": ARIMA(),
        "atypical": NearestNeighbours(),
    }


def as_forecaster(kind, arguments):
    parameters = inspect.signature(kind).parameters
    needed = {name: arguments[name] for name, p in parameters.items() if p.default is p.empty}
    model = kind(**needed, **{name: QUICK[name] for name in QUICK.keys() & parameters})
    if isinstance(model, RegressorMixin):
        return LagForecaster(model, m=2, horizon=3)
    if hasattr(model, "horizon"):
        return model.set_params(horizon=3) if "horizon" in parameters else model
    # What is left is a detector or a gate, which shows through the hybrid that it switches.
    return Hybrid(model, ARIMA(), NearestNeighbours(), arguments["labels"])


def test_the_search_finds_each_kind_of_model():
    found = {kind.__name__ for kind in MODELS}
    assert {"FastSVR", "SeasonalNaive", "IncidentDetector", "SoftGate", "Hybrid"} <= found


@pytest.mark.parametrize("kind", MODELS)
def test_every_model(kind, table, arguments):
    model = as_forecaster(kind, arguments)
    if "period" in model.get_params():
        model.set_params(period="1D")  # The table is shorter than a week.
    check_lookahead(model, table, ORIGIN)


@pytest.mark.parametrize("later", [0, 7])
def test_a_backtest_fits_on_the_past_alone(table, later):
    model = LagForecaster(standardized(SVR()), horizon=6, profile=True)
    table = table.loc[:"2022-01-07 16:00"].iloc[:, :1].asfreq("30min")

    def forecasts(table):
        return backtest(model, table, ORIGIN, refit="3h").drop(columns="actual")

    check_lookahead(forecasts, table, table[ORIGIN:].index[later])


@pytest.mark.parametrize("steps", [[1, 6], [46, 47, 48, 49]], ids=["near", "a day"])
@pytest.mark.parametrize("kind", [kind for kind in MODELS if hasattr(kind, "predict_at")])
@pytest.mark.parametrize("adaptive", [False, True])
def test_forecasters_of_many_steps(table, kind, steps, adaptive):
    """Later origins are asked for too, so that the model is handed rows that it must not use."""
    trees = network_model(max(steps), level=0.9).set_params(max_rows=3000, regressor__max_iter=20)
    if adaptive:
        holidays = pd.date_range(ORIGIN, periods=3).date
        trees.set_params(adaptive=True, holidays=holidays)
    model = trees if isinstance(trees, kind) else kind(holidays=trees.holidays)
    table = table.asfreq("30min")
    origins = table[ORIGIN:].index[[0, 7, 8, 9, 60]]
    leads = pd.DataFrame({"lead": pd.to_timedelta(steps, "min") * 30})
    asked = pd.DataFrame({"origin": origins}).merge(leads, how="cross")
    asked["time"] = asked["origin"] + asked.pop("lead")

    def forecasts(data):
        return backtest(model, data, origins[0], asked=asked).drop(columns="actual")

    for origin in origins[:2]:
        check_lookahead(forecasts, table, origin, futures=(1e6, float("nan")))


@pytest.mark.parametrize("features", [prepare.paper_features, prepare.context_features])
def test_the_features_of_a_road(features, data, table):
    check_lookahead(lambda speed: features(speed, data.links), table, ORIGIN)


def test_every_study_is_put_through_the_check():
    """A study's steps are not of one kind, so each study has a file here that calls them."""
    checked = set()
    for path in set(Path(__file__).parent.glob("test_*.py")) - {Path(__file__)}:
        names = runpy.run_path(str(path))
        homes = {getattr(inspect.getmodule(value), "__name__", "") for value in names.values()}
        if check_lookahead.__module__ in homes:
            checked |= {home.split(".")[1] for home in homes if home.startswith("replications.")}
    assert checked == set(STUDIES)

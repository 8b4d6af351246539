from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.preprocessing import MinMaxScaler, RobustScaler, StandardScaler

from tslib.datasets import load
from tslib.studies import lin2018, recorded
from tslib.studies.lin2018._deletion import _without

SCALERS = [RobustScaler(), StandardScaler(), MinMaxScaler(), None]


@pytest.fixture(scope="module")
def task():
    task = lin2018.tasks(load("tollgates", "simulated"))["travel time, part"]
    return replace(task, observed=task.observed.loc["2016-10-08":, ["B-1", "B-3", "C-1", "C-3"]])


def test_the_rule_for_c_takes_the_larger_end():
    assert lin2018.cherkassky_ma([-12, -8]) == max(abs(-10 + 6), abs(-10 - 6))
    with pytest.raises(ValueError, match="missing"):
        lin2018.cherkassky_ma([1, np.nan])


def test_routes_count_equally_and_only_measured_targets_count():
    rows = pd.DataFrame(
        {"link": list("AAAAB"), "actual": [10, 20, np.nan, 0, 50], "forecast": [11, 14, 5, 5, 25]}
    )
    assert lin2018.route_mape(rows) == pytest.approx(((0.1 + 0.3) / 2 + 0.5) / 2)
    with pytest.raises(ValueError, match="3 measured targets have no forecast"):
        lin2018.route_mape(rows.assign(forecast=np.nan))


@pytest.mark.parametrize(
    ("folds", "days"), [(None, (18, 25)), ("dealt", (8, 18)), ("blocks", (8, 18))]
)
def test_each_day_is_forecast_once_and_no_filled_value_is_a_target(task, folds, days):
    rows = lin2018.svr_forecasts(task, None, folds).set_index(["link", "time"])
    assert len(rows) == len(range(*days)) * 4 * 12
    assert set(rows["origin"].dt.day) == set(range(*days))
    assert rows["actual"].isna().any()
    np.testing.assert_array_equal(rows["actual"], task.observed.unstack()[rows.index])


def test_the_fast_deletion_loop_gives_the_scores_of_the_plain_pipeline(task):
    fast = lin2018.deletion_experiment(task, [0.3], repeats=2).query("repeat == 1")
    deleted = np.random.default_rng(1).random(task.observed.shape) < 0.3
    thinned = _without(task, deleted)
    for stage, folds in {"validation": "dealt", "test": None}.items():
        for scaler, score in zip(SCALERS, fast[stage], strict=True):
            rows = lin2018.svr_forecasts(thinned, scaler, folds).set_index(["link", "time"])
            rows = rows.assign(actual=task.observed.unstack()).reset_index()
            assert score == pytest.approx(lin2018.route_mape(rows), rel=1e-3)


def test_a_deleted_vehicle_cannot_come_back_through_its_links(task):
    deleted = np.random.default_rng(0).random(task.observed.shape) < 0.5
    lost = task.observed.notna() & deleted
    # Had the deleted vehicles taken an hour more on each link, nothing that is left may change.
    slower = task.link_times.reindex(lost.index)
    for route in lost:
        slower.loc[lost[route], task.routes[route]] += 3600
    other = replace(task, observed=task.observed + 3600 * lost, link_times=slower)
    pd.testing.assert_frame_equal(_without(other, deleted).filled, _without(task, deleted).filled)
    assert replace(other, observed=other.observed.mask(deleted)).filled.max(axis=None) > 3600


@pytest.mark.parametrize("model", ["svr", "trees"])
def test_pooled_models_learn_a_busy_day_from_its_early_hours(model):
    clock = pd.date_range("2016-07-19", periods=72 * 30, freq="20min")
    level = np.random.default_rng(0).uniform(0.7, 1.3, 30).repeat(72)
    table = pd.DataFrame({"A": level * (50 + clock.hour)}, clock)
    task = lin2018.Task(table, 1, 1, test_start="2016-08-11")
    profile = lin2018.route_mape(lin2018.pooled_forecasts(task, "profile"))
    assert lin2018.route_mape(lin2018.pooled_forecasts(task, model)) < profile / 3


def test_bad_input_is_named(task):
    with pytest.raises(ValueError, match="folds must be"):
        lin2018.svr_forecasts(task, None, "shuffled")
    with pytest.raises(ValueError, match="three to train on"):
        lin2018.svr_forecasts(replace(task, test_start="2016-10-09"), None)
    with pytest.raises(ValueError, match="fractions"):
        lin2018.deletion_experiment(task, [10], repeats=1)
    with pytest.raises(ValueError, match="model must be"):
        lin2018.pooled_forecasts(task, "forest")
    with pytest.raises(ValueError, match="positive"):
        lin2018.pooled_forecasts(replace(task, observed=task.observed.fillna(0)))
    with pytest.raises(ValueError, match="midnight"):
        lin2018.pooled_forecasts(replace(task, observed=task.observed.iloc[1:]))


@pytest.mark.parametrize(
    ("name", "table", "column", "tolerance"),
    [
        ("travel time, all", "table 1", "test, all", 0.012),
        ("travel time, part", "table 1", "test, part", 0.012),
        ("volume", "table 2", "test", 0.005),
    ],
)
def test_the_test_week_agrees_with_the_paper(real, name, table, column, tolerance):
    task = lin2018.tasks(real("tollgates"))[name]
    ours = [lin2018.route_mape(lin2018.svr_forecasts(task, scaler)) for scaler in SCALERS]
    assert ours == pytest.approx(list(recorded("lin2018", table, True)[column][:4]), abs=tolerance)

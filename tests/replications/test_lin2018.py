from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from replications.lin2018.protocol import CHOSEN, mape_gain, mape_interval
from replications.lin2018.which_changes_help import (
    _changes,
    _joined,
    _paper_inputs,
    _validation_weeks,
    forecasts_by_step,
)
from tslib.datasets import load
from tslib.prepare import rush_hour_table
from tslib.studies import lin2018, recorded
from tslib.studies.lin2018._pooled import input_rows


@pytest.fixture(scope="module")
def task():
    """Two links, with holidays, working days and a weekend before the two days to forecast."""
    volume = lin2018.tasks(load("tollgates", "simulated"))["volume"]
    return replace(volume, observed=volume.observed.loc["2016-10-06":"2016-10-19"].iloc[:, :2])


@pytest.fixture(scope="module")
def steps(task):
    return forecasts_by_step(task)


def test_every_step_changes_the_forecasts_and_the_last_gives_the_pooled_trees(task, steps):
    trees = lin2018.pooled_forecasts(task, "trees")
    pd.testing.assert_frame_equal(steps["weights for MAPE"], trees)
    assert len({tuple(rows["forecast"]) for rows in steps.values()}) == len(steps) == 7
    for rows in steps.values():
        pd.testing.assert_frame_equal(rows.drop(columns="forecast"), trees.drop(columns="forecast"))


def test_no_step_looks_beyond_its_origin(task, steps):
    observed = task.observed.copy()
    observed.loc["2016-10-18 08:00":] *= 3
    for step, rows in forecasts_by_step(replace(task, observed=observed)).items():
        same = rows["forecast"] == steps[step]["forecast"]
        before = rows["origin"] < "2016-10-18 08:00"
        assert before.any(), step
        assert same[before].all(), step
        assert not same[~before].all(), step


def test_the_first_step_has_the_inputs_of_the_papers_svr(task):
    link = task.observed.columns[1]
    rows = input_rows(task)
    rows = rows[(rows["link"] == link) & (rows["shift"] == 0) & (rows["evening"] == 1)]
    ours = _paper_inputs(task, rows.sort_values("time"))
    theirs = rush_hour_table(task.filled[link], "17:00")[0]
    np.testing.assert_array_equal(
        ours[["position", *(f"lag {k}" for k in range(5, -1, -1))]], theirs
    )


def test_a_change_is_measured_from_the_step_before_and_without_holidays():
    times = pd.to_datetime(["2016-10-07", "2016-10-10", "2016-10-11"])
    rows = pd.DataFrame({"link": "A", "time": times, "actual": 100.0})
    forecasts = {"a": [900, 130, 150], "b": [100, 120, 120], "c": [500, 125, 125]}
    table = _changes(_joined([{k: rows.assign(forecast=v) for k, v in forecasts.items()}]))
    # The first change is -0.1 on one day and -0.3 on the other, and Student's t is 12.7.
    expected = [[0.4, np.nan, np.nan, np.nan], [0.2, -0.2, -1.47, 1.07], [0.25, 0.05, 0.05, 0.05]]
    np.testing.assert_allclose(table[["mape", "change", "low", "high"]], expected, rtol=0.05)


def test_in_a_gain_links_count_equally_and_models_are_averaged():
    times = pd.to_datetime(["2016-10-10", "2016-10-11"] * 2)
    rows = pd.DataFrame({"link": list("AABB"), "time": times, "actual": [10, 10, 10, np.nan]})
    forecasts = {"one": [11, 11, 13, 99], "two": 14, "rival": 16}
    runs = {name: rows.assign(forecast=values) for name, values in forecasts.items()}
    assert mape_interval(runs["one"])["value"] == pytest.approx(0.2)
    assert mape_gain(runs, ["one", "two"], ["rival"])["value"] == pytest.approx(1 - 0.3 / 0.6)


def test_the_validation_weeks_end_before_the_test_week():
    weeks = _validation_weeks(lin2018.tasks(load("tollgates", "simulated"))["volume"])
    assert [week.test_start for week in weeks] == ["2016-09-27", "2016-10-04", "2016-10-11"]
    assert weeks[-1].observed.index[-1] == pd.Timestamp("2016-10-17 23:40")


def test_the_chosen_models_are_the_winners_on_the_training_weeks():
    assert recorded("lin2018", "choice").idxmin().to_dict() == CHOSEN


@pytest.mark.parametrize(("name", "chosen"), CHOSEN.items())
def test_the_recorded_steps_lead_from_the_papers_svr_to_the_chosen_model(name, chosen):
    mape = recorded("lin2018", "changes one at a time")[f"{name}: mape"].dropna()
    choice = recorded("lin2018", "choice")[name]
    assert mape.iloc[0] == choice["paper's SVR"]
    assert mape["weights for MAPE"] == choice["trees"]
    assert mape.iloc[-1] == choice[chosen]

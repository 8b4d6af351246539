import numpy as np
import pandas as pd
from sklearn.model_selection import LeaveOneGroupOut, LeaveOneOut, cross_val_predict

from replications.theodorou2017.does_leave_one_out_flatter import left_out
from replications.theodorou2017.which_events_are_caught import _shams
from tslib.models import linear_svm
from tslib.studies import recorded


def test_both_ways_of_leaving_out_agree_with_scikit_learn():
    clock = pd.date_range("2022-01-03", periods=24, freq="3h")
    y = pd.Series(clock.hour.isin([6, 9]), clock).astype(float)
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(24, 2)), clock).add(y, axis="index")
    ours = left_out(X, y, clock)
    for column, splits in {
        "one row left out": LeaveOneOut().split(X),
        "one day left out": LeaveOneGroupOut().split(X, groups=clock.day),
    }.items():
        peer = cross_val_predict(linear_svm(), X, y, cv=splits, method="decision_function")
        np.testing.assert_allclose(ours[column], peer, atol=1e-6)


def test_the_two_designs_agree_on_the_week_that_they_share():
    one_week = recorded("theodorou2017", "rmse, atypical")["60 min"]
    rolling = recorded("theodorou2017", "two weeks, rmse from 2022-01-22")["incident at target"]
    np.testing.assert_allclose(
        rolling[["ARIMA", "k-NN, k = 6", "paper's hybrid"]],
        one_week[["ARIMA", "k-NN", "hybrid"]],
        rtol=0.005,
    )


def test_a_sham_keeps_the_place_and_hour_and_avoids_events_and_outages():
    speed = pd.DataFrame({"A": 60.0}, pd.date_range("2022-01-03", periods=4 * 288, freq="5min"))
    speed.loc["2022-01-06 08:00"] = np.nan
    times = pd.to_datetime(["2022-01-04 08:00", "2022-01-05 08:00", "2022-01-05 08:05"])
    matches = pd.DataFrame({"event": [0, 1, 1], "time": times, "link": "A"})
    shams = _shams(matches, speed).sort_values(["event", "time"])
    assert shams["time"].dt.strftime("%d %H:%M").tolist() == ["03 08:00", "03 08:00", "03 08:05"]

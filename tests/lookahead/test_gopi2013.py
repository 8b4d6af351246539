import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression

from replications.gopi2013 import (
    are_the_intervals_calibrated,
    do_intervals_hold_in_queues,
    do_usual_speeds_help,
    is_one_week_enough_to_learn_from,
    protocol,
)
from tslib import BayesianSVR, datasets
from tslib.evaluate import check_lookahead
from tslib.models.conformal import ConformalRegressor
from tslib.models.lagged import LagForecaster
from tslib.studies import gopi2013

START = pd.Timestamp("2025-10-13")
QUICK = BayesianSVR(search_rows=50, gamma=0.01, max_rank=80)


@pytest.fixture(scope="module")
def link():
    speed, _ = gopi2013.choose_links(datasets.load("i5", source="simulated"))
    return speed.iloc[:, :1].loc[:"2025-10-13"].interpolate().asfreq("1h")


def test_a_conformal_regressor_with_a_clock(link):
    regressor = ConformalRegressor(LinearRegression(), clock=True)
    check_lookahead(LagForecaster(regressor, m=2, horizon=3), link, START)


@pytest.mark.parametrize(
    "job",
    [
        protocol.error_bars,
        are_the_intervals_calibrated._intervals,
        is_one_week_enough_to_learn_from._forecasts,
        do_usual_speeds_help._forecasts,
        do_intervals_hold_in_queues._intervals,
    ],
)
def test_gopi2013(link, job, monkeypatch):
    monkeypatch.setattr(protocol, "MODEL", QUICK)
    monkeypatch.setattr(f"{job.__module__}.MODEL", QUICK)

    def forecasts(table):
        return job(table.iloc[:, 0], START, horizon=3).drop(columns="actual")

    check_lookahead(forecasts, link, START, futures=(1e6, float("nan")))

import dataclasses

import pandas as pd
import pytest
from sklearn.ensemble import HistGradientBoostingRegressor

from replications.theodorou2017 import which_events_are_caught as events
from replications.theodorou2017.protocol import forecasts, labelled
from replications.theodorou2017.which_gate_is_best import week_of_forecasts
from tslib import datasets
from tslib.evaluate import check_lookahead
from tslib.evaluate.backtest import backtest
from tslib.models.arima import ARIMA
from tslib.models.boosting import PooledBoosting
from tslib.models.california import CaliforniaDetector
from tslib.models.detector import DepartureDetector, IncidentDetector
from tslib.models.gates import SoftGate, StateSwitch
from tslib.models.hybrid import Hybrid
from tslib.models.neighbours import NearestNeighbours

START = "2022-01-06"


def small(first, last, stations):
    whole = datasets.load("incidents", "simulated")
    cut = slice(first, last), whole.links.index[whole.links["road"] == "SR22-E"][:stations]
    tables = {"values": whole.values.loc[cut], "imputed": whole.imputed.loc[cut]}
    return dataclasses.replace(whole, log=whole.log[whole.log["road"] == "SR22-E"], **tables)


@pytest.fixture(scope="module")
def data():
    return small("2022-01-03", START, stations=4)


def paper_hybrid(data):
    labels = labelled(data, START)[1]
    pair = ARIMA(horizon=3), NearestNeighbours(horizon=3)
    return Hybrid(IncidentDetector(data.links), *pair, labels)


@pytest.mark.parametrize(
    "make",
    [
        lambda data: PooledBoosting(
            3, data.links, HistGradientBoostingRegressor(max_iter=20, early_stopping=False)
        ),
        lambda data: Hybrid(StateSwitch(65, DepartureDetector()), ARIMA(), NearestNeighbours()),
    ],
)
def test_forecasters_with_a_map_or_two_switches(make, data):
    check_lookahead(make(data), data.observed, f"{START} 08:00")


def test_theodorou2017_reads_no_later_speed_flow_or_report(data):
    origin = pd.Timestamp(START)

    def study(table):
        log = data.log
        if not table["speed"].equals(data.values):
            log = log[log["start"] < origin + pd.Timedelta("5min")]
        changed = dataclasses.replace(data, values=table["speed"], flow=table["flow"], log=log)
        _, rows = next(forecasts(changed, (3,), START))
        return rows.drop(columns=["actual", "incident"])

    flow = data.flow.reindex_like(data.values)
    check_lookahead(study, pd.concat({"speed": data.values, "flow": flow}, axis=1), origin)


def test_the_studys_shortcut_equals_a_backtest_of_the_hybrid(data):
    _, rows = next(forecasts(data, (3,), START, every_model=False))
    both = backtest(paper_hybrid(data), data.observed, START).merge(rows, on=["link", "time"])
    assert (both["hybrid"] != both["ARIMA"]).any()
    assert both["forecast"].equals(both["hybrid"])
    assert both["actual_x"].equals(both["actual_y"])


def test_california_reads_no_later_occupancy(data):
    def alarms(occupancy):
        detector = CaliforniaDetector(data.links, occupancy.clip(upper=1), 0, 0.01, 0.01)
        return detector.predict(data.observed).astype(int).rename_axis("origin").reset_index()

    assert alarms(data.occupancy)[data.values.columns].any(axis=None)
    check_lookahead(alarms, data.occupancy, f"{START} 08:00")


def test_the_control_rooms_settings_are_chosen_on_earlier_days(data, monkeypatch):
    monkeypatch.setattr(events, "_SHARES_RINGING", pd.Series([0.001, 0.01, 0.1]))
    monkeypatch.setattr(events, "_CALIFORNIA", {"relative": (0.05, 0.5), "difference": (0, 0.08)})
    origin = pd.Timestamp(f"{START} 08:00")

    def alarms(speed):
        log = data.log if speed.equals(data.values) else data.log[data.log["start"] < START]
        kept = events.calibrated_alarms(dataclasses.replace(data, values=speed, log=log), START)
        rung = pd.DataFrame({str(key): table.sum(axis="columns") for key, table in kept.items()})
        assert rung[:origin].any(axis=None)
        return rung.rename_axis("origin").reset_index()

    check_lookahead(alarms, data.values, origin)


@pytest.fixture(scope="module")
def week():
    """Enough days for the soft gate to have three of its own."""
    return small("2022-01-11", "2022-01-18", stations=3)


def test_the_gates_of_the_study_read_no_later_speed(week):
    def study(speed):
        changed = dataclasses.replace(week, values=speed)
        rows = week_of_forecasts(changed, "2022-01-18", "2022-01-18", 3, k=10, below=62)
        return rows.drop(columns=["actual", "at target"])

    check_lookahead(study, week.values, "2022-01-18 00:00", futures=(1e6, float("nan")))


def test_the_gates_of_the_study_equal_backtests_of_the_hybrid(week):
    rows = week_of_forecasts(week, "2022-01-18", "2022-01-18", 3, k=10, below=62)
    labels, detector = labelled(week, "2022-01-18")[1], IncidentDetector(week.links)
    for name, gate in {"soft": SoftGate(), "state or detector": StateSwitch(62, detector)}.items():
        hybrid = Hybrid(gate, ARIMA(horizon=3), NearestNeighbours(10, horizon=3), labels)
        both = backtest(hybrid, week.observed, "2022-01-18").merge(rows, on=["link", "origin"])
        assert (both[name] != both["ARIMA"]).any() and (both[name] != both["k-NN"]).any()
        pd.testing.assert_series_equal(both["forecast"], both[name], check_names=False)

"""What `forecast` says is true, and each piece of its advice is followed to a right result."""

import ast
import os
import re
from concurrent.futures import BrokenExecutor

import numpy as np
import pandas as pd
import pytest
from few_trees import few_trees  # noqa: F401
from traffic import rush_hours

import tslib
from tslib.forecasting import _advice, _group, _output, _parallel, _plan

pytestmark = [
    pytest.mark.usefixtures("few_trees"),
    pytest.mark.filterwarnings("ignore:values marked as missing"),
]


def advised(words):
    """Return the options that a message names."""
    found = re.findall(r"(\w+)=('[^']*'|\d+(?:\.\d+)?)", str(words))
    return {name: ast.literal_eval(value) for name, value in found}


def refusal(source, **options):
    with pytest.raises(ValueError) as error:
        tslib.forecast(source, **options)
    return str(error.value)


@pytest.fixture
def saved(tmp_path):
    def save(table):
        table.dropna(how="all").rename_axis("time").to_csv(tmp_path / "in.csv")
        return tmp_path / "in.csv"

    return save


def probes(a_day, days=70):
    """Travel times of about 80, from a few vehicles at random quarter hours."""
    clock, rng = (
        pd.date_range("2025-02-03", periods=days * 96, freq="15min"),
        np.random.default_rng(0),
    )
    times = pd.Series(rng.normal(80, 2, len(clock)).round(1), clock, name="travel time")
    return times.where(rng.random(len(clock)) < a_day / 96)


@pytest.mark.parametrize(("a_day", "options"), [(2, {}), (1, {}), (3, {"level": 0.99})])
def test_a_sparse_link_is_given_a_step_that_works(a_day, options, saved):
    path = saved(probes(a_day, days=120))
    words = refusal(path, **options)
    assert "too sparse" in words and "step" in advised(words)
    row = tslib.forecast(path, **options | advised(words)).forecasts.iloc[0]
    assert row["lower"] < 80 < row["upper"] < 100


def test_a_sparse_link_in_a_table_is_given_a_step_too():
    table = probes(2).to_frame()
    assert 74 < tslib.forecast(table, **advised(refusal(table))).forecasts["forecast"][0] < 86


def test_a_silence_means_dead_unless_the_link_is_sparse():
    sparse = probes(1)
    sparse.iloc[-110:] = np.nan
    sparse.iloc[-110] = 80
    dense = probes(96).mask((sparse.index.month == 3) | (sparse.index > sparse.index[-110]))
    request = _plan.Request(2, 0.9, "auto", None)
    assert _advice.explained("dead", dense, request) == "dead"
    assert _advice.explained("dead", sparse, request).startswith("too sparse")


def test_a_link_that_no_step_helps_needs_a_longer_record():
    assert "it needs a longer record" in refusal(probes(2, days=12))
    assert tslib.forecast(probes(2, days=70).resample("12h").mean()).skipped == {}


@pytest.mark.parametrize(
    ("table", "options", "advice"),
    [
        (rush_hours("A"), {"test_days": 5}, {"test_days": 3}),
        (rush_hours("A"), {"level": 0.999}, {"level": 0.9}),
        (rush_hours("A", days=3), {"horizon": "1D"}, {"horizon": "720min"}),
        (
            rush_hours("A").between_time("07:00", "10:00").asfreq("30min"),
            {"horizon": "4h"},
            {"horizon": "60min"},
        ),
    ],
    ids=["test days", "level", "horizon", "mornings only"],
)
def test_a_request_that_is_too_much_for_the_data_names_one_that_is_not(table, options, advice):
    assert advised(refusal(table, **options)) == advice
    assert tslib.forecast(table, **advice).forecasts.notna().all(axis=None)


def test_a_short_link_runs_with_the_days_that_it_asks_for():
    days = int(re.search(r"needs readings on (\d+) days", refusal(rush_hours("A", days=2)))[1])
    assert not tslib.forecast(rush_hours("A", days=days)).skipped


def test_an_outage_in_the_validation_week_does_not_size_the_intervals():
    table, rng = rush_hours("A", days=42, step="1h"), np.random.default_rng(0)
    sound = tslib.forecast(table).summary()["width"].item()
    week = table.index[-14 * 24 : -7 * 24]
    strays = np.where(rng.random(len(week)) < 0.1, rng.uniform(1, 100, len(week)), np.nan)
    table.loc[week, "A"] = strays
    assert tslib.forecast(table).summary()["width"].item() < 1.6 * sound


def test_a_period_goes_back_for_an_outage_and_not_for_a_short_gap():
    series, request = rush_hours("A", days=42, step="1h")["A"], _plan.Request(1, 0.9, "auto", None)
    clock = series.index
    series.iloc[-44:-24] = np.nan
    assert _plan.own_periods(series, request) == (clock[-14 * 24], clock[-7 * 24])
    series[(clock >= clock[-7 * 24]) & (clock.hour < 23)] = np.nan
    # The last week has 7 readings, so it takes seven more days to make up 168.
    assert _plan.own_periods(series, request) == (clock[-21 * 24], clock[-14 * 24])


def test_the_headline_counts_the_models_of_the_rows():
    table = rush_hours()
    table.iloc[-6:, 1] = np.nan
    result = tslib.forecast(table, model="persistence")
    assert result.forecasts["model"].tolist() == ["persistence", "profile"]
    assert "Models: persistence for 1, profile for 1." in repr(result)

    evening = rush_hours("A").between_time("06:00", "20:30").asfreq("30min")[:-1]
    result = tslib.forecast(evening, "1h", model="profile")
    assert result.forecasts["model"].tolist() == ["profile", "persistence"]
    assert "Models: persistence with profile for 1." in repr(result)


@pytest.mark.parametrize(
    ("step", "days", "horizon", "steps", "words"),
    [
        ("1h", 6, [], 1, "reach 1 hour, not 30 minutes, as the data's step is 1 hour"),
        ("1D", 60, ["36h"], 2, "reach 2 days, not 36 hours, as the data's step is 24 hours"),
        ("30min", 4, ["45min"], 2, "reach 1 hour, not 45 minutes"),
    ],
)
def test_a_horizon_is_rounded_up_to_whole_steps_and_that_is_said(step, days, horizon, steps, words):
    table = rush_hours("A", days=days, step=step)
    result = tslib.forecast(table, *horizon)
    assert result.forecasts["time"].max() == table.index[-1] + steps * pd.Timedelta(step)
    assert words in repr(result)


def test_the_examples_in_a_refusal_are_accepted():
    table = rush_hours("A", days=4)
    [horizon] = re.findall(r"such as \w+ or (\w+)", refusal(table, horizon="30"))
    [level] = re.findall(r"such as ([\d.]+),", refusal(table, level=90))
    assert "-1 for all cores" in refusal(table, jobs=0)
    result = tslib.forecast(table, horizon, level=float(level), jobs=-1)
    assert len(result.forecasts) == 4 and "They reach" not in repr(result)


def test_too_many_rows_for_excel_are_refused_before_any_fit(tmp_path, monkeypatch):
    _output.check_room(tmp_path / "f.xlsx", 2**20 - 1)
    with pytest.raises(ValueError, match=r"1,048,576 forecasts .* \.csv or \.parquet"):
        _output.check_room(tmp_path / "f.XLSX", 2**20)

    table = rush_hours(days=4).assign(dead=np.nan)
    monkeypatch.setattr(_output, "_EXCEL_ROWS", 4)
    with monkeypatch.context() as patch:
        patch.delattr(_group, "_fit")
        words = refusal(table, horizon="1h", out=tmp_path / "f.xlsx")
    assert words.startswith("4 forecasts")
    tslib.forecast(table, "1h", **advised(words))
    assert len(pd.read_csv(tmp_path / "f.csv")) == 4


def test_an_output_that_is_the_input_works_under_another_name(saved):
    path = saved(rush_hours("A", days=4))
    assert "give the output another name" in refusal(path, out=path)
    tslib.forecast(path, out=path.with_stem("other"))
    assert sorted(os.listdir(path.parent)) == ["in.csv", "other.csv"]


def test_an_infinite_value_can_be_marked_as_missing():
    table = rush_hours("A", days=4)
    table.iloc[50] = np.inf
    assert "mark that as missing with NaN" in refusal(table)
    assert 50 < tslib.forecast(table.replace(np.inf, np.nan)).forecasts["forecast"].item() < 70


def test_one_job_needs_no_worker_that_could_be_killed(monkeypatch):
    parallel = _parallel.Parallel

    def killed(tasks):
        raise BrokenExecutor

    monkeypatch.setattr(_parallel, "Parallel", lambda n, **k: killed if n > 1 else parallel(n, **k))
    monkeypatch.setattr(_plan, "MOST_LINKS", 1)
    table = rush_hours(days=4)
    with pytest.raises(OSError, match="killed") as error:
        tslib.forecast(table, jobs=2)
    assert len(tslib.forecast(table, **advised(error.value)).forecasts) == 2

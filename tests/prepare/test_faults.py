import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from traffic import rush_hours

from tslib.prepare import find_faults, usual, with_unusual_days

SPEED = rush_hours("A", days=14, step="15min")["A"].round(1)


def counts(peak, night=0.0):
    """Three weeks of vehicles in 15 minutes, with a mean of `night` in the small hours."""
    clock = pd.date_range("2025-10-06", periods=21 * 96, freq="15min")
    by_day = np.sin((clock.hour.to_numpy() - 4) / 19 * np.pi).clip(0) ** 2
    return pd.Series(np.random.default_rng(0).poisson(night + peak * by_day), clock, float)


def found(series):
    return find_faults(series.to_frame("A"))["time"].sort_values().tolist()


@given(
    code=st.sampled_from([-9999, -1, 0, 1, 2.5, 99, 123.4, 200, 254, 255, 777, 6553.5, 1e6]),
    first=st.integers(0, len(SPEED) - 8),
    length=st.integers(8, 200),
)
def test_a_run_of_any_code_is_found_whole_and_nothing_else(code, first, length):
    broken = SPEED.copy()
    broken.iloc[first : first + length] = code
    assert found(broken) == SPEED.index[first : first + length].tolist()


@pytest.mark.parametrize("codes", [[0], [-1], [255], [777], [255, 9999, -1]])
@pytest.mark.parametrize("digits", [0, 1])
def test_scattered_codes_are_found(codes, digits):
    rng = np.random.default_rng(0)
    hit = rng.random(len(SPEED)) < 0.1
    broken = SPEED.round(digits).mask(hit, rng.choice(codes, len(SPEED)))
    assert found(broken) == SPEED.index[hit].tolist()


@pytest.mark.parametrize(
    ("series", "first", "last", "code"),
    [
        (SPEED, "2025-10-06", "2025-10-11", 0),
        (SPEED, "2025-10-19 23:45", "2025-10-19 23:45", 255),
        (rush_hours(days=40, step="1D")["A"], "2025-10-20", "2025-10-21", 0),
        (counts(200), "2025-10-08 12:00", "2025-10-08 12:15", 0),
        (counts(200, night=40), "2025-10-24 01:00", "2025-10-24 02:00", 0),
        (counts(200), "2025-10-24 01:00", "2025-10-24 01:00", -1),
        (counts(600), "2025-10-23 16:00", "2025-10-24 02:00", 255),
    ],
    ids=["first days", "last reading", "daily", "noon", "busy night", "minus one", "within range"],
)
def test_an_outage_is_found_wherever_it_is(series, first, last, code):
    broken = series.copy()
    broken[first:last] = code
    assert found(series) == []
    assert found(broken) == series[first:last].index.tolist()


def test_an_outage_that_begins_in_an_empty_night_is_found_by_the_morning():
    broken = counts(200)
    broken["2025-10-24":"2025-10-24"] = 0
    times = found(broken)
    assert times[0].hour in (5, 6) and set(broken[times[0] : "2025-10-24"].index) <= set(times)


@pytest.mark.parametrize("peak", [1, 3])
def test_two_days_of_zeros_on_a_quiet_ramp_are_found(peak):
    broken = counts(peak)
    broken["2025-10-08":"2025-10-09"] = 0
    times = found(broken)
    assert set(broken["2025-10-08 12:00":"2025-10-09"].index) <= set(times)
    assert (broken[times] == 0).all() and found(counts(peak)) == []


@pytest.mark.parametrize(
    "queue",
    [
        [3.4, 2.2, 4.0, 3.1],
        [3, 3, 4, 2, 3, 3],
        [30, 9, 2, 0, 0, 0, 0, 0, 0, 1],
        [4.5],
        [37, 37, 38],
    ],
)
def test_a_queue_stays(queue):
    for series in SPEED.copy(), SPEED.round():
        series.iloc[-len(queue) :] = queue
        assert found(series) == []


def test_readings_that_are_true_stay():
    busy = counts(200, night=100)
    clock, noise = busy.index, np.random.default_rng(0).normal(0, 4, len(busy))
    table = {
        "nearly empty": counts(0.3),
        "empty at night": counts(200),
        "few at night": counts(30, night=0.7),
        "per hour": 4 * counts(10, night=2),
        "averaged": counts(20, night=0.3).rolling(3).mean().round(2),
        "shut at night": busy.mask(clock.hour < 5, 0),
        "shut at weekends": busy.mask(clock.day_of_week > 4, 0),
        "shut on Sundays": busy.mask(clock.day_of_week == 6, 0),
        "speeds with empty nights": (60 + noise).round(1) * ((clock.hour > 4) | (noise > 0.5)),
        "never used": 0 * busy,
        "signed": busy - 200,
        "saturated": (counts(110, night=5) + noise).clip(0, 100).round(1),
        "doubled": busy.mask(clock > "2025-10-22", 2 * busy),
        "halved": busy.mask(clock > "2025-10-22", busy // 2),
        "a jam of travel times": (busy + noise).mask(clock == "2025-10-24 12:00", 1234.5),
    }
    assert find_faults(pd.DataFrame(table)).empty


@pytest.mark.parametrize("code", [0, 1, 255, 123.4])
def test_a_verdict_rests_only_on_the_readings_up_to_when_it_is_known(code):
    broken = SPEED.copy()
    broken.iloc[-60:-40] = code
    whole = find_faults(broken.to_frame())
    assert (whole["known"] == whole["time"].min()).all() == (code in (0, 255))
    for moment in broken.index[-61:-52]:
        # The future is replaced and not cut off, so the days that are learned from stay the same.
        so_far = find_faults(broken.mask(broken.index > moment, SPEED).to_frame())
        settled = whole[(whole["known"] <= moment) & (whole["time"] <= moment)]
        assert so_far["time"].tolist() == settled["time"].tolist()


def test_fresh_readings_get_the_verdict_of_the_whole_table():
    table = rush_hours("ABC", days=14, step="15min").round(1)
    table.iloc[-8:, :2] = [255, 1]
    pd.testing.assert_frame_equal(find_faults(table, table.index[-1]), find_faults(table))
    assert len(find_faults(table)) == 16


@pytest.mark.parametrize("name", ["i5", "incidents", "london", "tollgates", "losloop"])
def test_no_real_queue_is_removed(name, real):
    table = real(name).values
    faults = find_faults(table)
    # One detector holds each of three values for 45 minutes or more, early on a Sunday.
    assert set(faults["link"].astype(str)) == ({"772669"} if name == "losloop" else set())
    assert (faults["time"].dt.day_of_week == 6).all() and (faults["time"].dt.hour < 8).all()


def test_a_holiday_counts_as_a_sunday():
    days = pd.Series([100.0] * 5 + [60, 40, 30, 100], pd.date_range("2025-10-06", periods=9))
    monday = [days.index[7].date()]
    assert usual(days, holidays=monday).tolist()[-2:] == [50, 100]
    assert usual(days, days="weekday", holidays=monday).iloc[7] == 40
    assert usual(days, statistic="last", holidays=monday).tolist()[-2:] == [40, 100]
    # Two days ahead, the Sunday before it is not yet known.
    assert np.isnan(usual(days, 2, "weekday", holidays=monday)[days.index[7]])


@pytest.mark.parametrize("horizon", [1, 100, 300])
@pytest.mark.parametrize("statistic", ["mean", "median", "last"])
def test_the_usual_values_at_a_few_times_are_those_of_all(horizon, statistic):
    speed = SPEED.set_axis(SPEED.index + pd.Timedelta(days=14)).tz_localize("UTC")
    speed = speed.tz_convert("Europe/Berlin")  # The clocks go back on the way.
    whole = usual(speed, horizon, statistic=statistic)
    at = whole.index[[400, -200, -1]]
    pd.testing.assert_series_equal(usual(speed, horizon, statistic=statistic, at=at), whole[at])


def test_a_simulated_holiday_is_a_scaled_day_of_rest():
    clock = pd.date_range("2025-01-06", periods=140 * 24, freq="h")
    shape = np.where(clock.day_of_week < 5, 1.0 + clock.hour, 24.0 - clock.hour)
    table = pd.DataFrame({"A": shape}, clock)
    copy, replaced = with_unusual_days(table)
    falls = copy["A"].diff().groupby(clock.date).median() < 0
    assert 15 < len(replaced) < 40 and (table["A"] == shape).all()
    assert [day for day in falls.index[falls] if day.weekday() < 5] == replaced
    ratio = (copy / table)[~pd.Index(clock.date).isin(replaced)]
    assert 0.1 < (ratio["A"] != 1).mean() < 0.7

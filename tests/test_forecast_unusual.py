"""`forecast` on simulated roads where a detector fails, a level shifts or the data is short."""

import numpy as np
import pandas as pd
import pytest
from few_trees import few_trees  # noqa: F401
from traffic import commuters, expected_counts, rush_hours

import tslib
from tslib.evaluate import interval_scores

quick = pytest.mark.usefixtures("few_trees")
pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")


@quick
@pytest.mark.parametrize("code", [255, 0, -1, 9999])
def test_a_code_is_forecast_as_a_blank_is(code):
    table = rush_hours().round(1)
    hit = np.random.default_rng(0).random(len(table)) < 0.05
    hit[100:130] = hit[-4:] = True
    broken, blank = (table.assign(A=table["A"].mask(hit, value)) for value in (code, np.nan))
    result, expected = tslib.forecast(broken), tslib.forecast(blank)
    for part in ("forecasts", "scores", "backtest"):
        pd.testing.assert_frame_equal(getattr(result, part), getattr(expected, part))
    assert result.forecasts["forecast"].between(55, 65).all()
    assert result.faults["time"].tolist() == table.index[hit].tolist()
    assert f"readings of {code} were left out" in repr(result) and list(result.notes) == ["A"]


@quick
def test_a_closure_is_believed_with_the_option_that_the_summary_names():
    table = rush_hours()
    table.iloc[-8:, 0] = 0
    assert "if the road was closed, use keep_faults=True" in repr(tslib.forecast(table))
    kept = tslib.forecast(table, keep_faults=True)
    assert kept.faults.empty and kept.forecasts["forecast"][0] < 20


@quick
def test_a_link_that_has_read_zero_for_days_is_dead_and_is_told_why():
    table = rush_hours()
    table.iloc[-4 * 48 :, 0] = 0
    why = tslib.forecast(table).skipped["A"]
    assert why.startswith("dead") and "readings of 0" in why


@quick
@pytest.mark.parametrize("aggregate", ["mean", "sum"])
def test_a_code_is_removed_before_it_is_pooled_with_sound_readings(aggregate):
    table = rush_hours(step="15min").round(1)
    broken, blank = table.copy(), table.copy()
    broken.iloc[-5::2, 0], blank.iloc[-5::2, 0] = 255, np.nan
    result, expected = (tslib.forecast(t, step="1h", aggregate=aggregate) for t in (broken, blank))
    pd.testing.assert_frame_equal(result.forecasts, expected.forecasts)
    assert result.faults["time"].tolist() == table.index[-5::2].tolist()
    assert "readings of 255" in result.notes["A"]


@quick
@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize(("aggregate", "step"), [("mean", "1h"), ("sum", "1h"), ("mean", "2h")])
def test_fresh_rows_are_pooled_as_the_first_were_and_without_their_codes(aggregate, step, zone):
    table = rush_hours(days=28, step="15min").round(1).tz_localize("UTC").tz_convert(zone)
    table = table[:"2025-11-02 11:45"]  # In Berlin, the clocks have gone back.
    table.iloc[-3, 0] = 255
    options = {"step": step, "aggregate": aggregate, "model": "persistence"}
    result = tslib.forecast(table[:-8], **options)
    for row in range(-8, 0):
        result = result.update(table.iloc[[row]])
    hours = table.replace(255, np.nan).tail(4 * int(step[0]))
    expected = hours.mean() if aggregate == "mean" else hours.sum(skipna=False)
    expected = expected.fillna(table[-8:-4].sum())  # A sum that lacks a reading is missing.
    np.testing.assert_allclose(result.forecasts["forecast"], expected)
    assert result.faults["time"].tolist() == [table.index[-3]]


@quick
def test_a_station_that_pems_only_imputes_is_skipped(tmp_path):
    rows = rush_hours(["400001", "400002"], days=4).round(1).stack()
    observed = {"400001": 100, "400002": 0}
    lines = [
        f"{time:%m/%d/%Y %H:%M:%S},{link},4,101,N,ML,0.5,40,{observed[link]},90,0.1,{speed}"
        for (time, link), speed in rows.items()
    ]
    (tmp_path / "pems.txt").write_text("\n".join(lines) + "\n", "utf-8")
    result = tslib.forecast(tmp_path / "pems.txt")
    assert list(result.skipped) == ["400002"] and "US-CA" in repr(result)
    assert not tslib.forecast(tmp_path / "pems.txt", keep_faults=True).skipped


@pytest.mark.parametrize(("days_ago", "factor"), [(6, 0.5), (2, 0.5), (3, 1.6)])
def test_a_level_that_has_shifted_is_followed(days_ago, factor):
    table = commuters("ABC", days=31)[:"2025-04-02 06:00"]  # A Wednesday.
    table.iloc[-24 * days_ago :, 0] *= factor
    result = tslib.forecast(table, "3h")
    rows = result.forecasts.set_index("time")
    expected = expected_counts(rows.index) * np.where(rows["link"] == "A", factor, 1)
    np.testing.assert_allclose(rows["forecast"], expected, rtol=0.25)
    assert list(result.notes) == ["A"]


@quick
@pytest.mark.parametrize("factor", [0.5, 1])
def test_a_link_with_no_recent_reading_keeps_its_new_level(factor):
    table = commuters(days=31)[:"2025-04-02 06:00"]
    table.iloc[-24 * 4 :, 0] *= factor
    table.iloc[-8:, 0] = np.nan
    rows = tslib.forecast(table, "3h").forecasts.query("link == 'A'").set_index("time")
    assert set(rows["model"]) == {"profile"}
    np.testing.assert_allclose(rows["forecast"], factor * expected_counts(rows.index), rtol=0.1)


def test_a_shift_on_one_link_leaves_the_other_links_intervals_alone():
    table = commuters("ABCD", days=28)
    shifted = table.copy()
    shifted.iloc[-24 * 6 :, 0] /= 2
    before, after = (
        tslib.forecast(t, "3h").forecasts.query("link != 'A'") for t in (table, shifted)
    )
    assert (after["upper"] - after["lower"]).sum() < 1.2 * (before["upper"] - before["lower"]).sum()


def test_roadworks_are_followed_and_named():
    table = rush_hours("ABC", days=28, step="1h")
    table.iloc[-4 * 24 :, 0] *= 0.6
    result = tslib.forecast(table, "4h")
    assert result.forecasts.query("link == 'A'")["forecast"].between(32, 41).all()
    assert list(result.notes) == ["A"]


@pytest.mark.parametrize("model", ["auto", "boosting"])
def test_a_holiday_that_no_calendar_announced_is_followed(model):
    table = commuters(days=38, holidays=["2025-04-09"])[:"2025-04-09 07:00"]
    rows = tslib.forecast(table, "2h", model=model).forecasts.set_index("time")
    quiet, usual = (expected_counts(rows.index, days) for days in (["2025-04-09"], []))
    assert rows["lower"].lt(quiet).all() and rows["upper"].gt(quiet).all()
    assert (abs(rows["forecast"] - quiet) < abs(usual - quiet) / 4).all()


@quick
def test_the_forecast_comes_from_a_fit_that_has_seen_the_newest_days():
    result = tslib.forecast(table := rush_hours("A"))
    [group] = result._run.groups
    assert group.candidates.models["boosting"].scale_.item() == pytest.approx(table["A"].mean())


def test_daily_totals_get_intervals_of_the_size_of_their_errors():
    totals = commuters("A", days=100).resample("D").sum()
    result = tslib.forecast(totals)
    row, mae = result.forecasts.iloc[0], result.summary()["mae"].item()
    assert mae < 0.03 * totals["A"].mean()
    assert 2 * mae < row["upper"] - row["lower"] < 8 * mae


def test_a_short_file_s_intervals_are_about_as_good_as_the_best_constant_width():
    rows = tslib.forecast(rush_hours("A", days=21, step="1h")).backtest
    half = (rows["actual"] - rows["forecast"]).abs().quantile(0.9)
    constant = interval_scores(rows["actual"], rows["forecast"] - half, rows["forecast"] + half)
    ours = interval_scores(rows["actual"], rows["lower"], rows["upper"])
    assert ours["winkler"] < 1.1 * constant["winkler"]


def test_a_monday_s_rush_is_not_sized_on_a_weekend():
    table = commuters("A", days=11)["2025-03-06":]  # From a Thursday.
    row = tslib.forecast(table[:"2025-03-10 06:00"]).forecasts.iloc[0]
    assert row["lower"] < table.loc["2025-03-10 07:00", "A"] < row["upper"]


@quick
@pytest.mark.parametrize(
    ("name", "whole"), [("Occupancy (%)", 100), ("occupancy", 1), ("A", 100), ("A", None)]
)
def test_a_share_stops_at_the_whole(name, whole):
    share = (commuters("A", days=15)[:"2025-03-17 06:00"] / 600).rename(columns={"A": name})
    result = tslib.forecast(whole * share.clip(upper=1) if whole else 70 * share, "2h")
    most = max(result.forecasts["upper"].max(), result.backtest["upper"].max())
    assert most == whole if whole else most > 100


def calm_road(links="A"):
    """Two weeks at about 65 mph, with no queue at any time."""
    times = pd.date_range("2025-10-06", periods=14 * 48, freq="30min")
    speeds = np.random.default_rng(0).normal(65, 1, (len(times), len(links)))
    return pd.DataFrame(speeds, times, list(links))


@quick
@pytest.mark.parametrize("model", ["auto", "svr", "persistence"])
@pytest.mark.parametrize(("level", "normal_quantile"), [(0.8, 1.282), (0.9, 1.645), (0.99, 2.576)])
def test_a_first_jam_gets_an_interval_of_its_own_size(model, level, normal_quantile):
    table = calm_road()
    table.iloc[-1] = 15
    row = tslib.forecast(table, model=model, level=level).forecasts.iloc[0]
    reach = normal_quantile * 0.36 * (65 - 15)
    assert row["upper"] - row["forecast"] > 0.97 * reach
    assert row["lower"] <= max(0, row["forecast"] - 0.97 * reach)


@quick
@pytest.mark.parametrize("hours", [1, 3, 8])
def test_a_jam_that_has_lasted_for_hours_is_not_its_own_precedent(hours):
    table = calm_road()
    table.iloc[-2 * hours :, 0] = np.linspace(13, 15, 2 * hours)
    row = tslib.forecast(table).forecasts.iloc[0]
    assert row["upper"] - row["lower"] > 0.55 * (65 - 15)


@quick
@pytest.mark.parametrize("jammed", [15, 200], ids=["a speed", "a travel time"])
def test_a_first_jam_in_fresh_readings_widens_that_link_s_interval_alone(jammed):
    table = calm_road("AB")
    table.iloc[-1, 0] = jammed
    rows = tslib.forecast(table[:-1]).update(table[-1:]).forecasts.set_index("link")
    width = rows["upper"] - rows["lower"]
    assert width["A"] > 0.55 * abs(65 - jammed) and width["B"] < 6


@quick
def test_the_backtest_scores_the_intervals_that_a_first_jam_would_get():
    table = calm_road()
    jam = table.index[-20:-14]
    table.loc[jam, "A"] = [30, 22, 31, 20, 28, 40]
    rows = tslib.forecast(table, model="persistence").backtest.set_index("origin")
    during, before = rows.loc[jam[:-1]], rows[rows.index < jam[0]]
    assert during["actual"].between(during["lower"], during["upper"]).all()
    assert (before["upper"] - before["lower"]).max() < 8


@quick
def test_a_count_s_record_low_at_night_is_not_taken_for_a_jam():
    table = commuters("A", days=17)[:"2025-03-19 02:00"]
    table.iloc[-1] = 0.8 * table.min()
    row = tslib.forecast(table).forecasts.iloc[0]
    assert row["upper"] - row["lower"] < table["A"].median() / 3

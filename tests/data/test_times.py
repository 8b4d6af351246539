"""A reading lands in the interval in which it was made, and only whole intervals are kept."""

import numpy as np
import pandas as pd
import pytest
from reading import follow, report, settled

from tslib.data.readers import ReadError, read_table

pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")

HOURS = pd.date_range("2025-03-17", periods=72, freq="h", name="time")
FLOW = pd.Series(np.random.default_rng(0).poisson(200, 72), HOURS, float, "flow")
DAY, ENDS = HOURS.strftime("%Y-%m-%d"), HOURS.hour + 1
ON_THE_HOUR = [f"{hour:02}:00" for hour in ENDS]
ENDINGS = {
    "numbered": {"date": DAY, "hour": ENDS},
    "in parts": {"year": HOURS.year, "month": HOURS.month, "day": HOURS.day, "hour": ENDS},
    "with minutes": {"date": DAY, "hour": ENDS, "minute": 0},
    "clock": {"date": DAY, "time": ON_THE_HOUR},
    "military": {"date": DAY, "time": 100 * ENDS},
    "one column": {"time": DAY + " " + ON_THE_HOUR},
    "midnight last": {"date": DAY, "time": [f"{hour % 24}:00" for hour in ENDS]},
    "headed": {"Interval end": HOURS + pd.Timedelta("1h")},
}


@pytest.mark.parametrize("way", ENDINGS)
def test_a_time_that_ends_its_hour(save, way):
    path = save(pd.DataFrame(ENDINGS[way] | {"flow": FLOW.to_numpy()}))
    assert settled(path)["flow"].to_dict() == FLOW.to_dict()
    assert read_table(path, stamp="end").index[0] == HOURS[0]


def test_hours_from_1_to_24_need_no_option_and_a_morning_of_them_asks(save):
    rows = pd.DataFrame(ENDINGS["numbered"] | {"flow": FLOW.to_numpy()})
    assert read_table(save(rows)).index.equals(HOURS)
    assert read_table(save(rows), stamp="start").index[0] == HOURS[1]
    assert follow(save(rows[:9]), "start at 1").index.equals(HOURS[:9])
    assert read_table(save(rows[6:19])).index.equals(HOURS[7:20])


@pytest.mark.parametrize("total", ["", "Total,900,14000\n"])
@pytest.mark.parametrize("hour", ["{}", "{:02}", "{:.1f}", "{:.1e}"])
def test_hours_from_1_to_24_as_a_spreadsheet_saves_them(save, hour, total):
    rows = [f"{day},{hour.format(end)},5\n" for day, end in zip(DAY, ENDS, strict=True)]
    assert read_table(save("date,hour,flow\n" + "".join(rows) + total)).index.equals(HOURS)


def test_hour_endings_across_the_top(save):
    rows = pd.DataFrame(FLOW.to_numpy().reshape(3, 24), columns=ON_THE_HOUR[:24])
    table = follow(save(rows.assign(date=DAY[::24])), "midnight")
    assert table["export"].to_dict() == FLOW.to_dict()


def test_an_afternoon_without_pm_is_refused(save):
    rows = pd.DataFrame({"date": DAY, "time": HOURS.strftime("%I:%M"), "flow": FLOW.to_numpy()})
    with pytest.raises(ReadError, match="no PM"):
        read_table(save(rows[7:19]))


def test_minutes_after_a_point_are_no_fraction_of_an_hour(save):
    table = read_table(save("date,time,flow\n" + "".join(f"{DAY[0]},{t},5\n" for t in (8.15, 8.3))))
    assert table.index.strftime("%H:%M").tolist() == ["08:15", "08:30"]


def test_a_date_in_parts_beside_hours_across_the_top(save):
    rows = pd.DataFrame(FLOW.to_numpy().reshape(3, 24), columns=[f"hour_{h}" for h in range(24)])
    table = read_table(save(rows.assign(year=2025, month=3, day=[17, 18, 19], site="S")))
    assert table["S"].to_dict() == FLOW.to_dict()


def test_links_that_are_polled_at_odd_seconds_need_a_step(save):
    times = pd.date_range("2025-03-17", periods=200, freq="5min").repeat(9)
    times += pd.to_timedelta(np.random.default_rng(0).integers(0, 20, 1800), "s")
    rows = pd.DataFrame({"time": times, "link": list("ABCDEFGHI") * 200, "speed": 50.5})
    assert follow(save(rows), "not evenly spaced").shape == (200, 9)


def test_basts_hourly_counts(save):
    header = "TKNR;Zst;Datum;Wotag;Stunde;KFZ_R1;K_KFZ_R1;KFZ_R2;K_KFZ_R2;Lkw_R1;K_Lkw_R1\n"
    rows = ["01;  90;-;  70;s", "02;  80;a;  60;-", "03;   0;z;   0;z", "04;  50;-;  40;-"]
    path = save(header + "".join(f"1234;9001;250330; 7;{row};  9;a\n" for row in rows))
    table = read_table(path)
    assert (table.index[0], list(table)) == (pd.Timestamp("2025-03-30"), ["KFZ_R1", "KFZ_R2"])
    np.testing.assert_array_equal(table, [[90, 70], [np.nan, 60], [np.nan] * 2, [50, 40]])


@pytest.mark.parametrize("spelling", ["%m/%d/%Y %H:%M", "%d/%m/%Y %H:%M"])
def test_the_day_comes_first_if_the_days_then_follow_on(save, tmp_path, spelling):
    flow = FLOW.set_axis(HOURS - pd.Timedelta(days=13))
    assert read_table(save(flow.to_csv(date_format=spelling))).index.equals(flow.index)
    assert follow(save(flow[:48].to_csv(date_format=spelling)), "first").index[-1] == flow.index[47]
    for day, some in flow.groupby(flow.index.day):
        save(some.to_csv(date_format=spelling), f"days/{day}.csv")
    assert read_table(tmp_path / "days").index.equals(flow.index)


def test_a_first_or_last_day_that_is_cut_short_is_left_out(save):
    flow = pd.concat([FLOW, FLOW.shift(3, "D")])
    daily = flow.resample("D").mean()
    table, notes = report(save(flow[20:-18].to_frame()), step="1D")
    assert table["flow"].to_dict() == daily[1:-1].to_dict()
    assert "first interval" in notes and "last interval" in notes
    assert read_table(save(flow.to_frame()), step="1D", end="2025-03-22 05:00").index[-1].day == 21
    assert len(read_table(save(flow.between_time("07:00", "18:00").to_frame()), step="1D")) == 6


def vehicles(minutes):
    seconds = np.random.default_rng(0).exponential(8, 2000).cumsum()
    times = pd.Timestamp("2025-03-17 10:00") + pd.to_timedelta(seconds[seconds < 60 * minutes], "s")
    return pd.DataFrame({"time": times.floor("s"), "site": "Elm"})


@pytest.mark.parametrize(("minutes", "intervals"), [(182, 12), (180, 12), (195, 13)])
def test_two_minutes_of_vehicles_are_no_quarter_of_an_hour(save, minutes, intervals):
    table = read_table(save(vehicles(minutes)), step="15min", aggregate="count")
    expected = vehicles(minutes).resample("15min", on="time").size()
    assert table["Elm"].tolist() == expected[:intervals].tolist()


@pytest.mark.parametrize("given", [{}, {"link": "Channel", "value": "Speed"}])
def test_single_vehicles_never_make_a_grid_of_seconds(save, given):
    rows = vehicles(180).drop(columns="site")
    rows = rows.assign(Channel=np.arange(len(rows)) % 3 // 2, Speed=np.arange(len(rows)) % 37 + 9.5)
    table = follow(save(rows), "step=", **given)
    expected = rows.groupby([rows["time"].dt.floor("5min"), "Channel"])["Speed"].mean().unstack()
    np.testing.assert_allclose(table, expected)


BERLIN = pd.date_range("2025-10-24", "2025-10-28 23:00", freq="h", tz="Europe/Berlin", name="time")
DATES = pd.date_range("2025-10-24", periods=5)


@pytest.mark.parametrize("zone", [{}, {"timezone": "Europe/Berlin"}])
def test_days_are_those_of_the_local_calendar(save, zone):
    table = read_table(save(pd.DataFrame({"flow": 1}, BERLIN)), step="1D", aggregate="sum", **zone)
    assert table.index.equals(DATES) and table["flow"].tolist() == [24, 24, 25, 24, 24]
    days = pd.DataFrame({"flow": BERLIN.day}, BERLIN)
    assert read_table(save(days), step="1D", **zone)["flow"].tolist() == list(DATES.day)
    for daily in days[BERLIN.hour == 0], days[BERLIN.hour == 0].tz_localize(None):
        assert read_table(save(daily), **zone).index.equals(DATES)


def test_days_keep_their_zone_if_the_clocks_do_not_change(save):
    table = read_table(save(FLOW.to_frame()), step="1D", timezone="Asia/Tokyo")
    assert table.index.equals(pd.date_range("2025-03-17", periods=3, tz="Asia/Tokyo"))


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%Y-%m", "%b %Y"])
def test_months_are_refused(save, spelling):
    months = pd.date_range("2023-01-01", periods=30, freq="MS").strftime(spelling)
    with pytest.raises(ReadError, match="steps of over a week"):
        read_table(save(pd.DataFrame({"date": months, "flow": FLOW[:30].to_numpy()})))


def test_times_of_day_without_a_date_are_refused(save):
    with pytest.raises(ReadError, match="the date must be a column") as refusal:
        read_table(save("Day 2025_03_17;0:00;1:00\nloop_0;17;21\nloop_1;15;14\n"))
    assert refusal.value.fixes == []


def test_a_long_file_with_numbered_rows(save):
    path = save("unique_id,ds,y\na,1,61\na,2,43\na,3,59\nb,1,70\nb,3,71\n")
    table = follow(path, "no column holds dates")
    np.testing.assert_array_equal(table, [[61, 70], [43, np.nan], [59, 71]])
    unnumbered = save("place,flow\na,61\nb,70\na,43\nb,71\n")
    table = read_table(unnumbered, first_time="2025-03-17", step="1h")
    assert table.to_dict("list") == {"a": [61, 43], "b": [70, 71]}


def test_counts_for_hours_are_not_mixed_with_counts_for_quarters(save):
    quarters = pd.date_range("2025-03-20", periods=96, freq="15min", name="time")
    path = save(pd.concat([FLOW, pd.Series(50.0, quarters, name="flow")]).to_frame())
    assert follow(path, "change from 1:00:00 to 0:15:00").index.equals(quarters)
    assert follow(path, "change", 1)["flow"].to_dict() == FLOW.to_dict()


def test_webtris_hours_start_on_the_hour(save):
    hours = [f"M0,2015-03-31,{hour}:59:00,300\n" for hour in range(24)]
    quarters = [f"M0,2015-04-01,{n // 4}:{n % 4 * 15 + 14}:00,75\n" for n in range(96)]
    path = save(
        "Site Name,Report Date,Time Period Ending,Total Volume\n" + "".join(hours + quarters)
    )
    assert follow(path, "start='2015-04-01 00:00:00'").shape == (96, 1)
    assert follow(path, "change", 1).index.equals(pd.date_range("2015-03-31", periods=24, freq="h"))


def test_files_that_share_a_reading_share_an_interval(save):
    files = [save(FLOW[:31].to_frame(), "a.csv"), save(FLOW[30:].to_frame(), "b.csv")]
    for how in "mean", "sum":
        table = read_table(files, step="1D", aggregate=how)
        assert table["flow"].tolist() == FLOW.resample("D").agg(how).tolist()

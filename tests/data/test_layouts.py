"""Files that are neither long nor wide, several files together, and other code pages."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import follow, report

from tslib.data.readers import ReadError, read_table

pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")

HOURS = np.arange(24)
DAYS = (300 - 250 * np.cos(2 * np.pi * HOURS / 24)).round() + np.arange(4)[:, None]
TWO_DAYS = pd.date_range("2025-03-17", periods=48, freq="h")
ON_THE_DIAL = [f"{(h - 1) % 12 + 1}:00-{h % 12 + 1}:00{'AP'[11 <= h < 23]}M" for h in range(24)]
HEADINGS = {
    "clock": [f"{h:02}:00" for h in HOURS],
    "twelve-hour ranges": ON_THE_DIAL,
    "from zero": [f"hour_{h:02}" for h in HOURS],
    "from one": [f"V{h + 1}" for h in HOURS],
    "french": [f"{h}h" for h in HOURS],
    "military": [f"{h:02}00" for h in HOURS],
}


@pytest.mark.parametrize("way", HEADINGS)
def test_times_of_day_across_the_top(save, way):
    about = {"stelle": [7, 7, 9, 9], "date": ["17/03/2025", "18/03/2025"] * 2}
    rows = pd.DataFrame(about).join(pd.DataFrame(DAYS, columns=HEADINGS[way]))
    table, notes = report(save(rows.assign(total_volume=DAYS.sum(axis=1))))
    assert table.index.equals(TWO_DAYS) and "times of day" in notes
    assert table.to_dict("list") == {"7": [*DAYS[0], *DAYS[1]], "9": [*DAYS[2], *DAYS[3]]}
    if way == "from one":
        assert read_table(save(rows.iloc[:, ::-1])).equals(table)
    alone = read_table(save(rows[:2].drop(columns="stelle"), "north.csv"))
    assert alone.to_dict("list") == {"north": [*DAYS[0], *DAYS[1]]}


def test_daily_totals_of_24_numbered_detectors_are_not_hours(save):
    dates = pd.date_range("2025-03-17", periods=4, name="date")
    jumbled = DAYS[:, np.random.default_rng(0).permutation(24)]
    assert read_table(save(pd.DataFrame(jumbled, dates, HOURS + 1))).shape == (4, 24)
    assert read_table(save(pd.DataFrame(DAYS, dates, HOURS + 1)), value="*").shape == (4, 24)


MATRIX = np.array([[61.5, 48.0], [58.0, 47.5], [np.nan, 40.25]])
CLOCK = {"first_time": "2012-03-01 06:00", "step": "5min"}


def as_numpy(write, *arrays, **named):
    write(buffer := io.BytesIO(), *arrays, **named)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("7001,7002\n61.5,48\n58,47.5\n,40.25\n", ["7001", "7002"]),
        ("0,1\n61.5,48\n58,47.5\n,40.25\n", ["0", "1"]),
        (",Elm,Oak\n0,61.5,48\n1,58,47.5\n2,,40.25\n", ["Elm", "Oak"]),
        ("61.5,48\n58,47.5\n,40.25\n\n", ["1", "2"]),
        (as_numpy(np.save, MATRIX), ["0", "1"]),
        (as_numpy(np.savez_compressed, data=MATRIX[:, :, None]), ["0", "1"]),
    ],
    ids=["stations", "numbered", "named", "no header", "npy", "npz"],
)
def test_a_matrix_is_given_its_times(save, content, names):
    assert follow(save(content), "first time and step").shape == (3, 2)
    table = read_table(save(content), **CLOCK)
    assert table.index.equals(pd.date_range("2012-03-01 06:00", periods=3, freq="5min"))
    assert list(table) == names
    np.testing.assert_array_equal(table, MATRIX)


def test_a_first_row_of_counts_is_no_header(save):
    assert read_table(save("52,31\n60,28\n47,35\n"), **CLOCK).iloc[0].tolist() == [52, 31]


def test_a_matrix_keeps_its_step_when_the_clocks_go_back(save):
    clock = {"first_time": "2025-10-26 00:00", "step": "1h", "timezone": "Europe/London"}
    assert read_table(save(as_numpy(np.save, MATRIX)), **clock).index.hour.tolist() == [0, 1, 1]


def test_an_array_has_a_table_for_each_quantity(save):
    path = save(as_numpy(np.savez, data=np.stack([MATRIX, 2 * MATRIX], axis=-1)))
    np.testing.assert_array_equal(follow(path, "NumPy file", 1), 2 * MATRIX)


def test_an_array_of_objects_is_not_unpickled(save):
    with pytest.raises(ReadError, match="allow_pickle"):
        read_table(save(as_numpy(np.save, np.array([{}], object))), **CLOCK)


def day_of(day, values, heading="speed"):
    return f"time,{heading}\n2025-03-{day} 00:00,{values[0]}\n2025-03-{day} 12:00,{values[1]}\n"


def test_a_folder_for_each_station(save, tmp_path):
    for station in 1, 2:
        for day in 17, 18:
            save(day_of(day, [station, day]), f"all/00{station}/2025/{day}.csv")
    save("Counted by the council.", "all/README.txt")
    expected = {"001": [1, 17, 1, 18], "002": [2, 17, 2, 18]}
    for pattern in "all", "all/*", "all/*/*/*.csv":
        assert read_table(tmp_path / pattern).to_dict("list") == expected
    assert list(read_table(tmp_path / "all", only="002")) == ["002"]
    assert list(read_table(tmp_path / "all/002", link="folder")) == ["2025"]
    assert follow(tmp_path / "all", "different links", link="filename").to_dict("list") == expected


def test_folders_of_stations_with_two_directions_inside_a_year(save, tmp_path):
    for year in 2025, 2026:
        for station in 1, 2:
            rows = "".join(f"2025-03-{year - 2008} {h}:00,{station},{h}\n" for h in (0, 12))
            save("time,N,S\n" + rows, f"{year}/{station}/counts.csv")
    assert read_table(tmp_path).iloc[1].to_dict() == {"1-N": 1, "1-S": 12, "2-N": 2, "2-S": 12}


def test_dates_across_the_top_and_hours_down_the_side(save):
    table = read_table(save("time,2025-03-17,2025-03-18\n00:00,1,3\n12:00,2,4\n"))
    assert table["export"].tolist() == [1, 2, 3, 4]


def test_speeds_and_flows_of_one_link_are_not_joined(save, tmp_path):
    for day, heading in (17, "speed"), (18, "flow"):
        save(day_of(day, [5, 6], f"site,{heading}").replace(":00,", ":00,S,"), f"{day}.csv")
    with pytest.raises(ReadError, match="different quantities"):
        read_table(tmp_path)


def test_a_folder_for_each_day_is_one_link(save, tmp_path):
    for day in 17, 18:
        save(day_of(day, [1, day]), f"{day}/readings.csv")
    table, notes = report(tmp_path)
    assert table.to_dict("list") == {"speed": [1, 17, 1, 18]} and "link='folder'" in notes
    assert list(read_table(tmp_path, link="folder")) == ["17", "18"]


def test_minutes_and_seconds_become_seconds(save, tmp_path):
    for day, unit, values in (17, "minutes", [1, 1.5]), (18, "seconds", [70, 80]):
        text = day_of(day, values, f"tmc_code,travel_time_{unit}").replace(":00,", ":00,T,")
        save(text.replace("time,", "measurement_tstamp,", 1), f"{day}.csv")
    table, notes = report(tmp_path)
    assert (table["T"].tolist(), table.attrs["unit"]) == ([60, 90, 70, 80], "seconds")
    assert "converted to seconds" in notes


def test_files_in_two_units_of_speed_are_converted_on_request(save, tmp_path):
    for day, unit in (17, "mph"), (18, "km/h"):
        save(day_of(day, [50, 60], f"site,speed ({unit})").replace(":00,", ":00,S,"), f"{day}.csv")
    table = follow(tmp_path, "different units", 1)
    assert table["S"].tolist() == pytest.approx([80.4672, 96.56064, 50, 60])
    assert table.attrs["unit"] == "km/h"


def trips(seed=0):
    rng = np.random.default_rng(seed)
    start = pd.Timestamp("2025-03-17") + pd.to_timedelta(np.sort(rng.integers(0, 7200, 400)), "s")
    rows = pd.DataFrame({"von": rng.choice(["P", "Q"], 400), "nach": rng.choice([1, 2], 400)})
    time = 60 * rows["nach"] + 100 * (rows["von"] == "Q") + rng.gamma(2, 5, 400).round(2)
    return rows.assign(plate=rng.integers(10**6, 10**7, 400), start=start, travel_time=time)


def by_route(rows, step):
    route = rows["von"] + "-" + rows["nach"].astype(str)
    return rows.groupby([rows["start"].dt.floor(step), route])


@pytest.mark.parametrize("options", [{}, {"step": "20min"}])
def test_a_row_for_each_trip(save, options):
    table = follow(save(trips()), "links by 'von', 'nach'.*link=.*value='travel_time'", **options)
    expected = by_route(trips(), table.index.freq)["travel_time"].mean().unstack()
    assert list(table) == ["P-1", "P-2", "Q-1", "Q-2"]
    np.testing.assert_allclose(table, expected)


def test_a_row_for_each_vehicle_is_counted(save):
    rows = trips().drop(columns="travel_time")
    table = follow(save(rows), "no column holds numbers that look like readings", step="2min")
    expected = by_route(rows, "2min").size().unstack(fill_value=0)
    assert (expected == 0).any(axis=None)
    np.testing.assert_array_equal(table, expected)
    halves = [save(rows[:201], "a.csv"), save(rows[201:], "b.csv")]
    again = read_table(halves, link=["von", "nach"], step="2min", aggregate="count")
    np.testing.assert_array_equal(again, expected)


def test_a_count_asks_which_column_names_the_links(save):
    rows = trips()[["start", "nach"]]
    table = follow(save(rows), "sorted into links by 'nach'", step="2h", aggregate="count")
    assert table.iloc[0].tolist() == rows["nach"].value_counts().sort_index().tolist()


def test_a_column_that_makes_no_difference_to_the_trips_is_left_out(save):
    rows = trips()[["start", "travel_time"]].assign(colour=["red", "blue"] * 200)
    assert list(read_table(save(rows), step="20min", duplicates="mean")) == ["travel_time"]
    assert list(report(save(rows.assign(travel_time=50)), step="20min")[0]) == ["travel_time"]


def test_two_trips_that_take_the_same_time_both_count(save):
    text = "time,link,travel_time\n" + "".join(f"2025-03-17 08:03,A,{t}\n" for t in (50, 50, 110))
    assert read_table(save(text), step="20min", duplicates="mean").iloc[0, 0] == 70


def test_a_day_without_a_vehicle_is_an_outage(save):
    text = "time\n" + "".join(f"2025-03-{t}:10\n" for t in ("17 00", "17 13", "19 01"))
    table = read_table(save(text), step="6h", aggregate="count")
    np.testing.assert_array_equal(table["count"], [1, 0, 1, *[np.nan] * 5, 1])


@settings(max_examples=15)
@given(
    values=st.lists(st.integers(0, 500) | st.none(), min_size=2, max_size=30),
    first=st.integers(0, 7),
    step=st.sampled_from([15, 30, 60]),
)
def test_totals_are_those_of_the_complete_intervals(tmp_path_factory, values, first, step):
    times = pd.date_range("2025-03-17", periods=len(values) + first + 1, freq="15min")[first:]
    flow = pd.Series([1, *values], times.rename("time"), float, "flow")
    flow.to_csv(path := tmp_path_factory.mktemp("totals") / "flow.csv")
    table = read_table(path, step=f"{step}min", aggregate="sum")
    expected = flow.resample(f"{step}min").sum(min_count=step // 15)
    assert table.index.equals(expected.index)
    np.testing.assert_array_equal(table["flow"], expected)


def test_totals_that_cannot_be_made_say_what_can(save):
    flow = pd.DataFrame(
        {"flow": 5}, pd.date_range("2025-03-17", periods=4, freq="15min", name="time")
    )
    assert follow(save(flow), "do not add up", step="20min", aggregate="sum")["flow"].sum() == 20
    assert follow(save(flow), "length of an interval", aggregate="sum")["flow"].sum() == 20
    path = save(trips()[["start", "travel_time"]].iloc[::9])
    assert follow(path, "not evenly", step="1h", aggregate="sum").sum().item() == 45


def named(names, encoding):
    rows = [f"2025-03-17 0{hour}:00,{name},5\n" for hour in (1, 2) for name in names]
    return ("time,link,flow\n" + "".join(rows)).encode(encoding)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Aleja Pokoju", "Most Dębnicki", "Łódź"]),
        ("cp1250", ["Dvořákova", "Plzeňská"]),
        ("cp1254", ["Boğaziçi", "Kadıköy"]),
        ("cp1251", ["Садовая улица", "Невский проспект"]),
        ("cp1253", ["Λεωφόρος Κηφισίας", "Οδός Πειραιώς"]),
        ("gbk", ["长安街", "中关村大街"]),
        ("cp932", ["山手通り", "青山通り"]),
        ("cp949", ["강남대로", "테헤란로"]),
    ],
)
def test_another_code_page_is_pointed_out_and_can_be_named(save, encoding, names):
    path = save(named(names, encoding))
    try:
        table, said = report(path)
        assert any(repr(link) in said for link in table)
    except ReadError as error:  # Windows-1252 has no letter for five of the bytes.
        said = str(error)
    assert "encoding=" in said
    assert list(read_table(path, encoding=encoding)) == sorted(names)


@pytest.mark.parametrize(
    "names",
    [
        ["Größe Straße", "Süd – Ost"],
        ["Champs-Élysées", "Bœuf", "Rue à l’Île"],
        ["São João", "Estação", "Peñón"],
        ["Ørestad", "Århus", "Hämeenlinna", "Pääskylä", "Café Süd"],
        ["Þórsgata", "Suðurgata"],
    ],
    ids=lambda names: ascii(names[0]),
)
def test_western_names_need_no_option(save, names):
    assert list(read_table(save(named(names, "cp1252")))) == sorted(names)


def test_a_title_in_another_code_page_does_no_harm(save):
    assert list(read_table(save("Отчёт за март\n".encode("cp1251") + named("AB", "ascii")))) == [
        "A",
        "B",
    ]

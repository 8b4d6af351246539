"""What a file says of its own values is heeded: their unit, their status and their quantity."""

import numpy as np
import pandas as pd
import pytest
from reading import follow, report

from tslib.data.readers import ReadError, read_table

pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")

TIMES = pd.date_range("2025-03-17", periods=48, freq="h", name="time")
MPH = pd.DataFrame(np.random.default_rng(0).normal(60, 2, (48, 2)).round(1), TIMES, ["Elm", "Oak"])
ROWS = MPH.melt(var_name="link", value_name="speed", ignore_index=False)
LATE = ROWS.index.day == 18
FAULTY = (ROWS["link"] == "Oak") & (ROWS.index.hour == 9)


@pytest.mark.parametrize("metric", [LATE, ROWS["link"] == "Oak"], ids=["in time", "by link"])
def test_a_column_of_units(save, metric):
    speed = ROWS["speed"] * np.where(metric, 1.609344, 1)
    path = save(ROWS.assign(speed=speed, unit=np.where(metric, "km/h", "mph")))
    for given in {}, {"link": "link", "value": "speed"}:
        table = follow(path, "different units", **given)
        np.testing.assert_allclose(table, MPH)
        assert table.attrs["unit"] == "mph"


def test_a_row_of_units(save):
    header, rows = MPH.assign(Oak=1.609344 * MPH["Oak"]).to_csv().split("\n", 1)
    np.testing.assert_allclose(follow(save(f"{header}\n,mph,km/h\n{rows}"), "different units"), MPH)


def test_one_unit_needs_no_option_and_units_of_two_things_are_refused(save):
    assert read_table(save(ROWS.assign(Units="km/h"))).attrs["unit"] == "km/h"
    assert read_table(save(ROWS.assign(unit=7))).attrs == {"quantity": "speed"}
    with pytest.raises(ReadError, match=r"different units.*read them apart"):
        read_table(save(ROWS.assign(unit=np.where(LATE, "mph", "%"))))


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("status", "ok", "invalid"),
        ("Sensor status", "", "FAULT"),
        ("Notes", "", "invalid"),
        ("valid", True, False),
        ("error_flag", 0, 1),
        ("speed_quality", "good", "No data"),
    ],
)
def test_a_value_with_a_bad_status_is_missing(save, heading, good, bad):
    path = save(ROWS.assign(**{heading: np.where(FAULTY, bad, good)}))
    for given in {}, {"link": "link", "value": "speed"}:
        table, notes = report(path, **given)
        assert table.isna().sum().to_dict() == {"Elm": 0, "Oak": 2}
        assert "bad status became missing: 2" in notes
    assert read_table(path, ignore=heading).notna().all(axis=None)


def test_a_status_in_a_wide_file_speaks_of_its_own_link(save):
    path = save(MPH.assign(**{"Oak status": np.where(TIMES.hour == 9, "offline", "ok")}))
    assert read_table(path).isna().sum().to_dict() == {"Elm": 0, "Oak": 2}


def test_an_unknown_status_asks_if_its_values_are_odd(save):
    coded = ROWS.assign(speed=ROWS["speed"].mask(FAULTY, 5), status=np.where(FAULTY, 3, 0))
    assert follow(save(coded), "'status' is '3'").isna().sum().to_dict() == {"Elm": 0, "Oak": 2}
    slow = ROWS["speed"].mask(ROWS.index.hour == 9, ROWS["speed"] - 40)
    queues = ROWS.assign(speed=slow, status=np.where(slow < 30, "congested", "free"))
    assert follow(save(queues), "congested").notna().all(axis=None)


def test_pems_station_day_gives_flows_and_no_speeds(save):
    rows = [f"10/0{day}/2025 00:00:00,400001,4,101,N,ML,.4,9000,100,7000{day}" for day in (1, 2)]
    path = save("".join(f"{row},51.4,66.9,87.5,113.2,144.0,185.2\n" for row in rows))
    table = read_table(path)
    assert (table["400001"].tolist(), table.attrs["unit"]) == ([70001, 70002], "vehicles")
    with pytest.raises(ReadError, match="no column is called 'speed'"):
        read_table(path, value="speed")
    with pytest.raises(ReadError, match="PeMS Station Aadt"):
        read_table(path.rename(path.with_name("d04_text_station_aadt_2025.txt")))


@pytest.mark.parametrize(
    "frame",
    [
        ROWS,
        ROWS.reset_index(),
        ROWS.reset_index().astype({"time": str, "link": "category"}),
        ROWS.set_index("link", append=True),
        ROWS.tz_localize("Europe/Berlin"),
        MPH.assign(temperature=12.5),
    ],
    ids=["indexed", "columns", "text", "two levels", "zoned", "wide"],
)
def test_a_dataframe_is_read_as_its_file_is(save, frame):
    before, table = frame.copy(), read_table(frame)
    from_file = read_table(save(frame.to_csv(index=any(frame.index.names))))
    pd.testing.assert_frame_equal(table.tz_localize(None), from_file, check_freq=False)
    np.testing.assert_array_equal(table, MPH)
    assert table.attrs == from_file.attrs and frame.equals(before)

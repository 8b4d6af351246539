"""The readers on agencies' own files, beside the data sets' separately written parsers."""

import os
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tslib.data.readers import ReadError, read_incidents, read_stations, read_table

pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")


def folder(name):
    """A folder in TSLIB_DATA, or "../formats", the exports kept beside it."""
    if (
        "TSLIB_DATA" not in os.environ
        or not (path := Path(os.environ["TSLIB_DATA"], name)).is_dir()
    ):
        pytest.skip(f"needs real files in $TSLIB_DATA/{name}")
    return path


def test_i5(real):
    files, i5 = folder("i5") / "*_2025_10_0[12].parquet", real("i5")
    speed = read_table(files, only=i5.links.index, min_observed=0.5)
    assert_frame_equal(speed, i5.observed[:"2025-10-02"])
    assert speed.attrs == {"quantity": "AvgSpeed", "unit": "mph", "holidays": ["US-CA"]}
    stations = read_stations(folder("i5") / "*_meta_*.txt")
    assert_frame_equal(stations.loc[i5.links.index], i5.links)


def test_orange(real):
    files, orange = folder("incidents"), real("incidents")
    assert_frame_equal(read_stations(files / "Orange.xlsx"), orange.links, check_like=True)
    log = orange.log.astype({"minutes": float})
    assert_frame_equal(read_incidents(files / "incident.xlsx"), log)


def test_tollgates(real):
    table = read_table(folder("tollgates") / "tt20_*.csv", link=["intersection_id", "tollgate_id"])
    assert_frame_equal(table, real("tollgates").values)
    assert table.attrs == {"quantity": "avg_travel_time"}


@pytest.mark.parametrize(
    ("name", "shape", "start", "first"),
    [
        ("web_timeseries_5min_speed.xlsx", (2016, 1), "2022-01-01", 66.7),
        ("web_timeseries_5min_flow_lanes.xlsx", (1497, 1), "2023-10-27", 116),
        ("web_timeseries_hourly_speed.tsv", (24, 1), "2018-04-21", 66.6),
        ("midas_site_report_2023.csv", (2976, 1), "2023-01-01", 90.02),
        ("zst5171_2023.csv", (8760, 2), "2023-01-01", 117),
        ("web_multistation_hourly_speed.xlsx", (72, 108), "2018-04-20", 67.7),
    ],
)
def test_agencies_exports(name, shape, start, first):
    table = read_table(folder("../formats") / name)
    assert (table.shape, table.index[0], table.iloc[0, 0]) == (shape, pd.Timestamp(start), first)


@pytest.mark.parametrize(
    ("name", "quantity", "unit"),
    [
        ("web_timeseries_5min_speed.xlsx", "Speed (mph)", "mph"),
        ("web_timeseries_5min_flow_lanes.xlsx", "Flow (Veh/5 Minutes)", "Veh/5 Minutes"),
        ("web_timeseries_hourly_speed.tsv", "Speed (mph)", "mph"),
        ("web_multistation_hourly_speed.xlsx", None, None),
    ],
)
def test_what_the_web_reports_measure(name, quantity, unit):
    about = read_table(folder("../formats") / name).attrs
    assert (about.get("quantity"), about.get("unit")) == (quantity, unit)


def test_other_pems_exports():
    files = folder("../formats")
    assert len(read_incidents(files / "web_chp_incidents.xlsx")) == 77
    assert len(read_incidents(files / "all_text_chp_incident_day_2024_05_27.txt")) == 906
    web = read_stations(files / "web_stations.xlsx")
    listed = read_stations(files / "Station_Metadata_district12.txt")
    assert listed["road"].reindex(web.index).equals(web["road"])
    with pytest.raises(ReadError, match="Station Raw"):
        read_table(files / "d05_text_station_raw_2012_01_22.txt.gz")

"""Station lists and incident logs come out in the columns of a freeway data set."""

import gzip
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tslib.data.readers import ReadError, ReadWarning, read_incidents, read_stations, read_table

pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")

METADATA = """ID	Fwy	Dir	District	State_PM	Abs_PM	Type	Name
400003	57	S	12	R1.5	1.925	ML	CHAPMAN
400002	5	N	12	30	102.251	ML	FIRST, EAST
400001	5	N	12	31	103.125	ML	MAIN
400009	5	N	12	31	103.125	OR	MAIN
400004	101	S	4	9		ML	UNPLACED
"""
STATIONS = pd.DataFrame(
    {"road": ["I5-N", "I5-N", "SR57-S"], "postmile": [102.251, 103.125, 1.925]},
    pd.Index(["400002", "400001", "400003"], name="link"),
)
CLEARINGHOUSE = """2,L,1,03/04/2025 09:00:00,1125-Hazard,Us101 S,LA,,,,,7,37,,101,s,R2,3.5,,1200
1,L,1,03/04/2025 08:10:00,1182-Trfc Collision,I5 N,LA,,,,,7,37,,5,N,30,102.3,,25
3,L,1,03/04/2025 09:30:00,FIRE-Report of Fire,Unknown,LA,,,,,,,,,,,,,
"""
LOG = pd.DataFrame(
    {
        "start": pd.to_datetime(["2025-03-04 08:10", "2025-03-04 09:00", "2025-03-04 09:30"]),
        "minutes": [25, 1200, np.nan],
        "road": ["I5-N", "US101-S", np.nan],
        "postmile": [102.3, 3.5, np.nan],
        "cause": ["1182-Trfc Collision", "1125-Hazard", "FIRE-Report of Fire"],
    }
)


@pytest.mark.parametrize("text", [METADATA, METADATA.replace("\t", ";").replace(".", ",")])
def test_station_metadata(tmp_path, text):
    (path := tmp_path / "meta.txt").write_text(text, "utf-8")
    with pytest.warns(ReadWarning) as caught:
        assert_frame_equal(read_stations(path), STATIONS)
    assert "mainline=False keeps them: 1" in str(caught[0].message)
    assert "row 6: '400004'" in str(caught[1].message)
    assert "400009" in read_stations(path, mainline=False).index


def test_a_later_station_list_wins(tmp_path):
    (tmp_path / "a.txt").write_text(METADATA, "utf-8")
    report = {"Fwy": ["I5-N"], "Abs PM": [100.5], "ID": [400001], "Type": ["Mainline"]}
    pd.DataFrame(report).to_excel(tmp_path / "b.xlsx", sheet_name="Report Data", index=False)
    with pytest.warns(ReadWarning) as caught:
        stations = read_stations(tmp_path)
    assert stations["postmile"].to_dict() == {"400001": 100.5, "400002": 102.251, "400003": 1.925}
    assert "two positions" in str(caught[-1].message)


def test_clearinghouse_incidents(tmp_path):
    (path := tmp_path / "chp.txt").write_text(CLEARINGHOUSE, "utf-8")
    with pytest.warns(ReadWarning, match="without a road or a postmile were kept: 1"):
        assert_frame_equal(read_incidents(path), LOG)
    assert_frame_equal(read_incidents([path, path]), LOG)


def as_delivered(folder, log):
    details = "1,77,03/04/2025 08:15:00,Unit at scene\n"
    with zipfile.ZipFile(folder / "all_text_chp_incidents_day_2025_03_04.txt.zip", "w") as archive:
        for kind, text in {"incident": log, "incident_det": details}.items():
            name = f"all_text_chp_{kind}_day_2025_03_04.txt.gz"
            archive.writestr(name, gzip.compress(text.encode()))
    return Path(archive.filename)


def test_the_clearinghouse_zip_packed_or_unpacked(tmp_path):
    path, folder = as_delivered(tmp_path, CLEARINGHOUSE), tmp_path / "unpacked"
    with zipfile.ZipFile(path) as archive:
        archive.extractall(folder)
    for given in path, folder, folder / "all_text_chp_incident*", sorted(folder.iterdir()):
        assert_frame_equal(read_incidents(given), LOG)
    with pytest.raises(ReadError, match="details of incidents"):
        read_incidents(folder / "*_det_*")


def test_route_905_is_spelled_as_the_web_reports_spell_it(tmp_path):
    (path := tmp_path / "meta.txt").write_text(METADATA.replace("\t57\t", "\t905\t"), "utf-8")
    assert read_stations(path).loc["400003", "road"] == "I905-S"
    path.write_text(CLEARINGHOUSE.replace("5,N,30", "905,S,30"), "utf-8")
    assert read_incidents(path).loc[0, "road"] == "I905-S"


def test_web_incidents(tmp_path):
    report = LOG.assign(start=LOG["start"].dt.strftime("%m-%d-%y %H:%M"))
    report.columns = ["Start Time", "Duration (mins)", "Freeway", "Abs PM", "DESCRIPTION"]
    report.to_excel(path := tmp_path / "report.xlsx", index=False)
    assert_frame_equal(read_incidents(path), LOG)


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_table, METADATA, "use read_stations"),
        (read_table, CLEARINGHOUSE, "use read_incidents"),
        (read_stations, CLEARINGHOUSE, "not a PeMS station list"),
        (read_incidents, METADATA, "not a CHP incident log"),
    ],
)
def test_the_wrong_kind_of_file_is_named(tmp_path, reader, text, message):
    (path := tmp_path / "file.txt").write_text(text, "utf-8")
    with pytest.raises(ReadError, match=message):
        reader(path)


def test_the_reference_page_builds_a_corridor(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "book/reference/files.md").read_text(encoding="utf-8")
    code = re.findall(r"```python\n(.*?)```", page.split("## Your own corridor")[1], re.DOTALL)
    monkeypatch.chdir(tmp_path)
    stations = METADATA + "400005\t57\tS\t12\t6\t6\tML\tA\n400006\t57\tS\t12\t7\t7\tML\tSILENT\n"
    Path("d12_text_meta_2025.txt").write_text(stations, "utf-8")
    as_delivered(Path(), CLEARINGHOUSE.replace("5,N,30,102.3", "57,S,1,1.9"))
    rows = [
        f"{time:%m/%d/%Y %H:%M:%S},{station},12,57,S,ML,.4,40,100,99,.05,60\n"
        for time in pd.date_range("2025-03-04", periods=288, freq="5min")
        for station in (400001, 400003, 400005)
    ]
    Path("d12_text_station_5min_2025.txt.gz").write_bytes(gzip.compress("".join(rows).encode()))
    exec("\n".join(code), names := {})
    assert names["trip"].iloc[0] == pytest.approx(10)  # Ten miles at 60 mph.
    assert names["labels"].sum().to_dict() == {"400003": 5, "400005": 0}  # 25 minutes.

"""What is known in advance about agencies' files. The facts are in ``formats.toml``."""

import re
import tomllib
from pathlib import Path

from tslib.data.readers._common import ReadError
from tslib.data.readers._common.dates import looks_like_date
from tslib.data.readers._common.headings import plain

FACTS = tomllib.loads(Path(__file__).with_name("formats.toml").read_text("utf-8"))
DETAILS = "_incident_det_"  # PeMS delivers each log of incidents with a file of this name.


def recognise(names: list[str]) -> dict:
    """Return the "name" and the other facts of the format that has these headings, if one does."""
    present = set(map(plain, names))
    for name, facts in FACTS["tables"].items():
        if present.issuperset(facts["marks"]):
            if "refusal" in facts:
                raise ReadError(facts["refusal"])
            return FACTS["unknown"] | facts | {"name": name}
    return FACTS["unknown"]


def header(rows: list[list[str]], file: str) -> list[str]:
    """Name the columns of a file from the PeMS clearinghouse, if it is one."""
    row = max(rows, key=lambda row: sum(map(bool, row)))
    kind = re.search(r"_text_station_(?!5min|hour|day)([a-z]+)", file)
    # Raw data has a time, a station, and three columns for each of eight lanes.
    if kind or (len(row) == 26 and re.fullmatch(r"\d{6,8}", row[1])):
        name = kind[1].title() if kind else "Raw"
        raise ReadError(f"it is PeMS Station {name} data; download the type Station 5-Minute")
    if len(row) >= 12 and looks_like_date(row[0]) and row[4].upper() in ("N", "S", "E", "W"):
        # Where the others have occupancy and speed, Station Day has six delays, and then ends.
        return FACTS["headers"]["station"][: 10 if len(row) == 16 or "station_day" in file else 12]
    if len(row) >= 18 and looks_like_date(row[3]) and row[0].isdigit():
        return FACTS["headers"]["incidents"]
    if DETAILS in file:
        raise ReadError("it holds the details of incidents; read the log, whose name lacks '_det'")
    return []

"""PeMS station lists and California Highway Patrol logs, in the columns of a `Freeway`."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from tslib.data.readers._1_open import open_sheet
from tslib.data.readers._common.cells import parse_numbers, text_of
from tslib.data.readers._common.clock import USUAL_UNIT, as_index
from tslib.data.readers._common.dates import parse_times
from tslib.data.readers._common.formats import FACTS
from tslib.data.readers._common.headings import plain, without_brackets
from tslib.data.readers._common.reading import ReadError, Reading, listing

_PLACE = {"road": "fwy|freeway|road", "direction": "dir|direction", "postmile": "abspm|postmile"}
_STATION = {"link": "id|station|link", "type": "type|lanetype", **_PLACE}
_INCIDENT = {
    "id": "incidentid",
    "start": "start|starttime|timestamp",
    "minutes": "duration|minutes",
    "cause": "description|cause",
    **_PLACE,
}


def stations(path: Path, reading: Reading, mainline: bool) -> pd.DataFrame:
    rows = _read(path, reading, _STATION, ["link", "road", "postmile"], "a PeMS station list")
    if mainline and "type" in rows:
        other = ~rows["type"].fillna("").map(plain).isin(["ml", "mainline"])
        what = "stations off the main line were left out; mainline=False keeps them"
        reading.note_rows(what, rows["type"][other])
        rows = rows[~other]
    unplaced = rows["link"].isna() | rows["postmile"].isna()
    reading.note_rows("rows without a station or a postmile were left out", rows["link"][unplaced])
    return rows.loc[~unplaced, ["link", "road", "postmile"]]


def incidents(path: Path, reading: Reading) -> pd.DataFrame:
    rows = _read(path, reading, _INCIDENT, ["start", "road", "postmile"], "a CHP incident log")
    wall, _ = parse_times(rows[["start"]].fillna(""), reading, custom=False)
    dated = np.isfinite(wall)
    reading.note_rows("reports without a readable time were left out", rows["start"][~dated])
    rows = rows[dated].assign(start=as_index(wall[dated]).as_unit(USUAL_UNIT))
    unplaced = rows["road"].isna() | rows["postmile"].isna()
    reading.note_rows("reports without a road or a postmile were kept", rows["start"][unplaced])
    rows = rows.reindex(columns=list(_INCIDENT))
    return rows.assign(id=_text(rows["id"]), cause=_text(rows["cause"]))


def _text(cells: pd.Series) -> pd.Series:
    """Keep what is missing as NaN, which pandas 2 would turn into "nan"."""
    return cells.astype("str").where(cells.notna())


def _read(
    path: Path, reading: Reading, headings: dict[str, str], needed: list[str], kind: str
) -> pd.DataFrame:
    sheet = open_sheet(path, reading)
    names = [plain(without_brackets(name)) for name in sheet.names]
    where: dict[str, int] = {}
    for column, pattern in headings.items():
        if found := [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]:
            where[column] = found[0]
    if absent := [headings[name].replace("|", " or ") for name in needed if name not in where]:
        raise ReadError(f"it is not {kind}: it has no column {listing(absent)}")
    cells = sheet.read(list(where.values()))
    rows = pd.DataFrame({column: text_of(cells[i]) for column, i in where.items()})
    rows = rows.mask(rows == "")
    rows = rows.dropna(how="all")
    # No postmile reaches 1,000 and minutes are whole, so neither is ever ambiguous.
    for column, mark, meaning in ("postmile", ",", "."), ("minutes", r"[.,](\d{3})$", r"\1"):
        if column in rows:
            text = rows[column].str.replace(mark, meaning, regex=True)
            rows[column] = parse_numbers(text.to_frame(), reading)[:, 0]
    directions = rows["direction"].fillna("") if "direction" in rows else [""] * len(rows)
    rows["road"] = _text(pd.Series(map(_road, rows["road"].fillna(""), directions), rows.index))
    return rows


def _road(route: str, direction: str) -> str | None:
    prefixes = (prefix for prefix, known in FACTS["routes"].items() if re.fullmatch(known, route))
    route = next(prefixes, "") + route.upper()
    return (f"{route}-{direction[0].upper()}" if direction else route) if route else None

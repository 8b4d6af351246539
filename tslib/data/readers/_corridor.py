"""PeMS station lists and California Highway Patrol logs, in the columns of a `Freeway`."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from tslib.data.readers._1_open import open_sheet
from tslib.data.readers._common import ReadError, Reading, cells, clock, dates, formats, listing
from tslib.data.readers._common.headings import plain, without_brackets


def stations(path: Path, reading: Reading, mainline: bool) -> pd.DataFrame:
    rows = _read(path, reading, formats.FACTS["stations"], "link", "a PeMS station list")
    if mainline and rows["type"].notna().any():
        other = ~rows["type"].fillna("").map(plain).isin(["ml", "mainline"])
        what = "stations off the main line were left out; mainline=False keeps them"
        reading.note_rows(what, rows["type"][other])
        rows = rows[~other]
    unplaced = rows["link"].isna() | rows["postmile"].isna()
    reading.note_rows("rows without a station or a postmile were left out", rows["link"][unplaced])
    return rows.loc[~unplaced, ["link", "road", "postmile"]]


def incidents(path: Path, reading: Reading) -> pd.DataFrame:
    rows = _read(path, reading, formats.FACTS["incidents"], "start", "a CHP incident log")
    wall, _ = dates.parse_times(rows[["start"]].fillna(""), reading, custom=False)
    dated = np.isfinite(wall)
    reading.note_rows("reports without a readable time were left out", rows["start"][~dated])
    rows = rows[dated].assign(start=clock.as_index(wall[dated]).as_unit(clock.USUAL_UNIT))
    unplaced = rows["road"].isna() | rows["postmile"].isna()
    reading.note_rows("reports without a road or a postmile were kept", rows["start"][unplaced])
    return rows


def _read(path: Path, reading: Reading, spellings: dict, key: str, kind: str) -> pd.DataFrame:
    sheet = open_sheet(path, reading)
    names = [plain(without_brackets(name)) for name in sheet.names]
    pairs = product(spellings, reversed(range(len(names))))  # The first of like headings counts.
    where = {column: i for column, i in pairs if re.fullmatch(spellings[column], names[i])}
    if absent := [name for name in (key, "road", "postmile") if name not in where]:
        raise ReadError(f"it is not {kind}: it has no column {listing(absent)}")
    read = sheet.read(list(where.values()))
    rows = pd.DataFrame({column: cells.text_of(read[i]) for column, i in where.items()})
    rows = rows[(rows != "").any(axis="columns")].reindex(columns=list(spellings), fill_value="")
    rows["road"] = pd.Series(map(_road, rows["road"], rows["direction"]), rows.index, "str")
    # No postmile reaches 1,000 and minutes are whole, so neither is ever ambiguous.
    for column, mark, meaning in ("postmile", ",", "."), ("minutes", r"[.,](\d{3})$", r"\1"):
        if column in rows:
            text = rows[column].str.replace(mark, meaning, regex=True)
            rows[column] = cells.parse_numbers(text.to_frame(), reading)[:, 0]
    return rows.mask(rows == "")


def _road(route: str, direction: str) -> str:
    routes = formats.FACTS["routes"]
    route = next((k for k in routes if re.fullmatch(routes[k], route)), "") + route.upper()
    return f"{route}-{direction[0].upper()}" if route and direction else route

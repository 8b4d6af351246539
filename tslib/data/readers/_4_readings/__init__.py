"""Step 4: from a file's rows to each link's readings, which are all that is kept of the file."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from tslib.data.readers._2_times.columns import Rows
from tslib.data.readers._4_readings import trips
from tslib.data.readers._4_readings.values import in_one_unit, true_values
from tslib.data.readers._common import ReadError, Reading, cells, clock, headings


@dataclass
class Piece:
    path: Path
    times: np.ndarray  # Seconds since 1970, once each: UTC where there are offsets, or else local.
    offsets: np.ndarray  # For each time, the seconds that its clock is ahead of UTC, or NaN.
    last: int  # The last time as the file gives it. A trip may end later.
    # For each reading of a link: its place in `times`, its row and its value.
    links: dict[str, tuple[np.ndarray, np.ndarray, np.ndarray]]
    wide: bool
    vehicles: bool
    about: dict[str, str]  # The quantity and the unit, where known.


def readings(rows: Rows, reading: Reading) -> Piece | None:
    """Return None if the options select nothing from this file."""
    codes, places = _keep_links(rows, reading)
    placed = _place_in_zone(rows, codes, reading)
    if not len(codes := codes[placed]):
        return None
    reading.holidays |= _holidays(rows) - {""}
    values, about = np.ones((len(codes), 1)), {"quantity": "count"}
    if reading.aggregate != "count":
        values, about = in_one_unit(true_values(rows, reading), rows, reading)
    stamps = (rows.wall - np.nan_to_num(rows.offset)).astype(np.int64)
    found = pd.DataFrame({"time": stamps, "link": codes, "value": values[:, 0]}, copy=False)
    delays = trips.delays(rows, found, about, reading)
    at, times = pd.factorize(stamps + delays if (vehicles := delays is not None) else stamps)
    offsets = np.empty(len(times))
    offsets[at] = rows.offset
    stem = Path(reading.path.name.removesuffix(".gz")).stem
    order = np.argsort(codes.astype(np.min_scalar_type(len(places))), kind="stable")
    at, values = at[order].astype(np.min_scalar_type(len(times))), values[order]
    numbers, names = rows.cells.index.to_numpy(np.int32)[order], _value_names(rows, stem)
    links, edges = {}, np.searchsorted(codes[order], np.arange(len(places) + 1))
    for place, own in zip(places, map(slice, edges, edges[1:]), strict=True):
        place = place or (stem if reading.link else "")
        for column, name in enumerate(names if own.stop > own.start else []):
            name = f"{place}-{name}" if place and len(names) > 1 else place or name
            links[name] = at[own], numbers[own], values[own, column]
    return Piece(reading.path, times, offsets, stamps.max(), links, not rows.link, vehicles, about)


def _holidays(rows: Rows) -> set[str]:
    """Return the calendars that the format or a column names, and the dates that a column marks."""
    for i in rows.cells:
        if (name := headings.plain(rows.sheet.names[i])) in rows.format["calendar_columns"]:
            text = cells.text_of(rows.cells[i]).str.lstrip("0")
            if "holiday" not in name:
                return {rows.format["regions"].get(code, code) for code in text.unique()}
            ordinary = text.str.lower().isin(cells.MISSING | headings.WORDS["no"])
            return set(clock.as_index(rows.wall[~ordinary]).strftime("%Y-%m-%d"))
    return {rows.format["calendar"]}


def _keep_links(rows: Rows, reading: Reading) -> tuple[np.ndarray, list[str]]:
    """Keep the rows of the links that are wanted. Return a code for each, and the codes' names."""
    # The rows of a wide file all have one place, with no name.
    codes, names = cells.distinct(rows.cells[rows.link[0]] if rows.link else rows.wall * np.nan)
    keep = ~names.isin(reading.ignore).to_numpy()[codes]
    for column in rows.link[1:]:
        more_codes, more = cells.distinct(rows.cells[column])
        keep &= ~more.isin(reading.ignore).to_numpy()[more_codes]
        codes, names = cells.joined((codes, names), (more_codes, more), "-")
    # Cells that differ only in how an accent is encoded are one link.
    merged, names = pd.Index(names).str.normalize("NFC").factorize()
    codes = merged[codes]
    if rows.link:
        labels, nameless = rows.cells[rows.link[0]], (names == "")[codes]
        reading.note_rows("rows without a link were left out", labels[nameless])
        keep &= ~nameless & ~names.isin(reading.ignore)[codes]
        if reading.only and len(rows.values) < 2:
            keep &= names.isin(reading.only)[codes]
        elif rows.values and rows.format["name"] == "pems":
            value = rows.cells[rows.values[0]]
            filled = (np.bincount(codes, value.notna() & (value != "")) > 0)[codes]
            what = "rows of stations without this quantity (ramps have no speed) were left out"
            reading.note_rows(what, labels[keep & ~filled])
            keep &= filled
    rows.keep(keep)
    return codes[keep], names.tolist()


def _place_in_zone(rows: Rows, links: np.ndarray, reading: Reading) -> np.ndarray:
    """Give each row its UTC offset, if the zone is known. Keep and mark those that have a place."""
    bare = np.isnan(rows.offset)

    if not reading.timezone or not bare.any():
        return np.ones(len(bare), bool)
    # Only the order of the rows tells apart the two passes through an hour that comes twice.
    local, found = clock.as_index(rows.wall), pd.DataFrame({"link": links, "wall": rows.wall})
    sure = local.tz_localize(reading.timezone, "NaT", "NaT").notna()
    moves = found[sure].groupby("link")["wall"].diff()
    forwards, backwards = not (moves < 0).any(), not (moves > 0).any()
    paired = (found.groupby(["link", "wall"]).transform("size") == 2) & (forwards or backwards)
    summer = found.duplicated(keep="last" if forwards else "first").to_numpy()
    zoned = local.tz_localize(reading.timezone, summer, "NaT")
    rows.offset = np.where(bare, rows.wall - zoned.as_unit("s").asi8, rows.offset)
    placed = ~bare | sure | (paired.to_numpy() & zoned.notna())
    what = "rows that cannot be placed in a skipped or repeated hour were left out"
    reading.note_rows(what, pd.Series(local[~placed], rows.cells.index[~placed]))
    rows.keep(placed)
    return placed


def _value_names(rows: Rows, stem: str) -> list[str]:
    """Name each column of values. A site report names its site above the table."""
    names = [rows.sheet.names[i] or stem for i in rows.values] or ["count"]
    if twice := pd.Index(names)[pd.Index(names).duplicated()].tolist():
        raise ReadError(f"several columns are called {twice[0]!r}; rename all but one")
    if rows.format["name"] != "site_report" or len(names) > 1:
        return names
    pairs = [pair for two in pairwise(rows.sheet.titles) for pair in zip(*two, strict=False)]
    sites = [site.split(";")[0] for title, site in pairs if headings.plain(title) == "sitename"]
    return [next(filter(None, sites), stem)]

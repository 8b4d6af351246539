"""Step 5: each link's readings, from all the files, on one regular clock."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from tslib.data.readers._4_readings import Piece
from tslib.data.readers._4_readings.values import conversions, seconds_in
from tslib.data.readers._5_grid import intervals, repeats
from tslib.data.readers._common import ReadError, Reading, headings, listing, message


def join(pieces: list[Piece], reading: Reading) -> pd.DataFrame:
    _name_by_folder(pieces, reading)
    pieces = [piece for piece in pieces if set(reading.only or piece.links) & set(piece.links)]
    # Of trips, only those count that have ended by the last departure.
    kept = (v[p.times[at] <= p.last] for p in pieces for at, _, v in p.links.values())
    if not any(np.isfinite(values).any() for values in kept):
        options = {"value": ..., "missing": ..., "only": ..., "start": ..., "end": ...}
        raise ReadError(message("no value is a usable number; check ", options))
    about, links = _one_quantity(pieces, reading), _links(pieces, reading)
    times = intervals.Times(pieces, about, reading)
    grid = intervals.Grid(times, len(links), reading)
    positions = [times.instants.searchsorted(piece.times) for piece in pieces]
    rows = (grid.aggregate(*repeats.settled(link, pieces, positions, reading)) for link in links)
    values = np.fromiter(rows, (float, (len(grid.starts),)), len(links))

    table = pd.DataFrame(values.T, grid.index(), pd.Index(links, "str", name="link"), copy=False)
    # A sum of rates is in no such unit.
    table.attrs = {} if reading.aggregate == "sum" and "/" in about.get("unit", "") else about
    table.attrs |= {"holidays": sorted(reading.holidays)} if reading.holidays else {}
    return table


def _links(pieces: list[Piece], reading: Reading) -> list[str]:
    found = dict.fromkeys(link for piece in pieces for link in piece.links)
    if absent := [name for name in reading.only if name not in found]:
        what = message("links named in ", {"only": ...}, " were not found")
        reading.note(what, len(absent), listing(absent))
    # The order of a long file's rows must not matter.
    in_order = found if any(piece.wide for piece in pieces) else sorted(found)
    links = pd.Index([name for name in dict.fromkeys(reading.only or in_order) if name in found])
    if twins := links[links.str.normalize("NFKC").str.casefold().duplicated(keep=False)].tolist():
        reading.note("links whose names differ only in case were kept apart", 0, listing(twins))
    return links.tolist()


def _name_by_folder(pieces: list[Piece], reading: Reading) -> None:
    """Name the links after their folders, if that was asked for or the folders are stations."""
    folders = [piece.path.absolute().parent for piece in pieces]
    if not pieces or (reading.link != ["folder"] and (reading.link or len(set(folders)) == 1)):
        return
    lone = all(piece.wide and len(piece.links) == 1 for piece in pieces)
    # They are stations if they give different values for the same links and times.
    if not reading.link:
        stations = _disagree(pieces, [0] * len(pieces)) and not _disagree(pieces, folders)
        if not stations or reading.duplicates != "error":
            what = message("several folders were read as one; ", {"link": "folder"}, " parts them")
            return reading.note(what) if lone else None
        reading.note("each folder was taken for a station")
    top = Path(os.path.commonpath(folders))
    paths = [folder.relative_to(top).parts or (top.resolve().name,) for folder in folders]
    # The stations may be inside a folder for each year, or the years inside one for each station.
    depths = [[path[: depth + 1][-1] for path in paths] for depth in range(max(map(len, paths)))]
    names = next((names for names in depths if not _disagree(pieces, names)), depths[-1])
    for piece, name in zip(pieces, names, strict=True):
        piece.links = {name if lone else f"{name}-{k}": v for k, v in piece.links.items()}
        piece.wide = False


def _disagree(pieces: list[Piece], groups: list) -> bool:
    """Judge by one link: do the files of some group differ on it, at more than a few times?"""
    link, found = next(iter(pieces[0].links)), []
    for piece, group in zip(pieces, groups, strict=True):
        if link in piece.links:
            at, _, own = piece.links[link]
            found.append(pd.DataFrame({"group": str(group), "time": piece.times[at], "v": own}))
    return bool((pd.concat(found).groupby(["group", "time"])["v"].nunique() > 1).mean() > 0.1)


def _one_quantity(pieces: list[Piece], reading: Reading) -> dict[str, str]:
    """Return what the files agree that their values are. Minutes beside seconds become seconds."""
    about = {key: value for piece in pieces for key, value in piece.about.items() if key == "trips"}
    found = [piece.about.get("unit", "") for piece in pieces]
    names = dict.fromkeys(piece.about.get("quantity", "") for piece in pieces)
    if len(set(found)) == len(names) == 1:
        return pieces[0].about | about
    if len(set(found)) > 1 and all(sizes := [seconds_in(piece.about) for piece in pieces]):
        for piece, size in zip(pieces, sizes, strict=True):
            piece.links = {k: (at, rows, v * size) for k, (at, rows, v) in piece.links.items()}
        reading.note("files in several units of time were converted to seconds", 0, listing(names))
        return about | {"quantity": "travel time", "unit": "seconds"}
    if len({headings.meaning(name).quantity for name in names} - {"", "value"}) > 1:
        raise ReadError(f"the files give different quantities, {listing(names)}; read them apart")
    conversions(found, max(found, key=bool), asked=False)
    if not reading.unit and len({name.lower() for name in names if name}) > 1:
        what = "the files' values have different headings, and may be in different units"
        reading.note(what, example=listing(names))
    return about | ({"unit": reading.unit} if reading.unit else {})

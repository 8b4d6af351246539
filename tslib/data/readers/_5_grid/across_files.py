"""What only shows when files are compared: a folder for each station, and mixed units."""

import os
from pathlib import Path

import pandas as pd

from tslib.data.readers._4_readings import Piece, units
from tslib.data.readers._common import ReadError, Reading, headings, listing, message


def name_by_folder(pieces: list[Piece], reading: Reading) -> None:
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
            at, _, values = piece.links[link]
            found.append(pd.DataFrame({"group": str(group), "time": piece.times[at], "v": values}))
    return bool((pd.concat(found).groupby(["group", "time"])["v"].nunique() > 1).mean() > 0.1)


def one_quantity(pieces: list[Piece], reading: Reading) -> dict[str, str]:
    """Return what the files agree that their values are. Minutes beside seconds become seconds."""
    about = {key: value for piece in pieces for key, value in piece.about.items() if key == "trips"}
    found = [piece.about.get("unit", "") for piece in pieces]
    names = dict.fromkeys(piece.about.get("quantity", "") for piece in pieces)
    if len(set(found)) == len(names) == 1:
        return pieces[0].about | about
    if len(set(found)) > 1 and all(sizes := [units.seconds_in(piece.about) for piece in pieces]):
        for piece, size in zip(pieces, sizes, strict=True):
            piece.links = {k: (at, rows, v * size) for k, (at, rows, v) in piece.links.items()}
        reading.note("files in several units of time were converted to seconds", 0, listing(names))
        return about | {"quantity": "travel time", "unit": "seconds"}
    if len({headings.meaning(name).quantity for name in names} - {"", "value"}) > 1:
        raise ReadError(f"the files give different quantities, {listing(names)}; read them apart")
    units.conversions(found, max(found, key=bool), asked=False)
    if not reading.unit and len({name.lower() for name in names if name}) > 1:
        what = "the files' values have different headings, and may be in different units"
        reading.note(what, example=listing(names))
    return about | ({"unit": reading.unit} if reading.unit else {})

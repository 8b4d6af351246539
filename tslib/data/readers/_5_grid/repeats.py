"""Readings that share a link and a time, whether in one file or in several."""

import numpy as np
import pandas as pd

from tslib.data.readers._4_readings import Piece
from tslib.data.readers._common import Fix, ReadError, Reading, clock, message

_SETTLE: list[Fix] = [{"duplicates": rule} for rule in ("mean", "first", "last")]
_ZONES = "Europe/London", "Europe/Berlin", "Europe/Athens", "America/New_York", "Australia/Sydney"


def settled(link: str, pieces: list[Piece], positions: list, reading: Reading) -> tuple:
    """Return a link's times and values. `positions` turns a file's times into those of them all."""
    files = [n for n, piece in enumerate(pieces) if link in piece.links]
    own, rows, values = zip(*(pieces[n].links[link] for n in files), strict=True)
    time = np.concatenate([positions[n][at] for n, at in zip(files, own, strict=True)])
    value = np.concatenate(values)
    known = np.isfinite(value)
    if (np.diff(np.sort(time[known])) > 0).all():
        return time[known], value[known]
    found = pd.DataFrame({"time": time, "value": value}, np.concatenate(rows))
    found = found.assign(file=np.repeat(files, list(map(len, own))), at=np.concatenate(own))[known]
    if reading.aggregate == "count":  # Two vehicles may pass at once, and two files may overlap.
        found["value"] = found.groupby(["file", "time"]).cumcount().to_numpy()
    repeated = found.duplicated(["time", "value"])
    clash = found.duplicated("time") & ~repeated & (reading.aggregate != "count")
    if clash.any() and reading.duplicates == "error":
        raise _question(link, found.assign(clash=clash.to_numpy()), pieces, reading)
    rule = message("conflicting values were settled by ", {"duplicates": reading.duplicates})
    for what, some in (rule, clash), ("repeated values were counted once", repeated):
        if some.any() and (what is rule or reading.duplicates != "mean"):
            reading.path = pieces[found["file"][some].iloc[0]].path
            reading.note_rows(what, found["value"][some])
    if reading.duplicates == "error" or reading.aggregate == "count":
        found = found[~repeated]
    # Two trips may well take the same time, and in a mean both count.
    elif reading.duplicates != "mean" or reading.aggregate == "sum":
        found = found.groupby("time", as_index=False)["value"].agg(reading.duplicates)
    return found["time"].to_numpy(), found["value"].to_numpy()


def _question(link: str, found: pd.DataFrame, pieces: list[Piece], reading: Reading) -> ReadError:
    second = next(found[found["clash"]].itertuples())
    first = next(found[found["time"] == second.time].itertuples())
    one, other = pieces[first.file], pieces[second.file]
    wall = other.times + np.nan_to_num(other.offsets)
    where = "" if one is other else f" of {one.path.name}"
    cause = f"{other.path}: rows {first.Index}{where} and {second.Index} give {link!r} both "
    cause += f"{first.value:.15g} and {second.value:.15g} at {clock.spelled(wall[second.at])}"
    if one is not other:
        apart = "folder" if one.path.name == other.path.name else "filename"
        fix: Fix = {"link": apart} | ({"value": list(other.links)} if len(other.links) > 1 else {})
        if other.wide and reading.link != [apart] and found["clash"].mean() > 0.2:
            return ReadError(f"{cause}; they may be different links", fix, *_SETTLE)
    clashes = found.loc[found["clash"] & (found["file"] == second.file), "at"]
    if clock.in_small_hours_of_sunday(wall[clashes]).all() and not reading.timezone:
        time = pd.Timestamp(wall[second.at], unit="s")
        zone = [z for z in _ZONES if time.tz_localize(z, "NaT", "shift_forward") is pd.NaT][:1]
        cause += "; if the clocks went back, name the road's own zone"
        return ReadError(cause, *({"timezone": name} for name in zone), *_SETTLE)
    return ReadError(message(cause, "; unless ", {"link": ...}, " parts them, settle it"), *_SETTLE)

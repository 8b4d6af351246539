"""Step 5: each link's readings, from all the files, on one regular clock."""

import numpy as np
import pandas as pd

from tslib.data.readers._4_readings import Piece
from tslib.data.readers._5_grid import across_files, intervals, repeats, steps
from tslib.data.readers._common import Fix, ReadError, Reading, listing, message


def join(pieces: list[Piece], reading: Reading) -> pd.DataFrame:
    across_files.name_by_folder(pieces, reading)
    pieces = [piece for piece in pieces if set(reading.only or piece.links) & set(piece.links)]
    if not any(np.isfinite(v).any() for piece in pieces for *_, v in piece.links.values()):
        options: Fix = {"value": ..., "missing": ..., "only": ..., "start": ..., "end": ...}
        raise ReadError(message("no value is a usable number; check ", options))
    about, links = across_files.one_quantity(pieces, reading), _links(pieces, reading)
    times = steps.Times(pieces, about.get("quantity", ""), reading)
    grid = intervals.Grid(times, len(links), reading)
    values = np.empty((len(links), len(grid.starts)))
    positions = [times.instants.searchsorted(piece.times) for piece in pieces]
    for number, link in enumerate(links):
        values[number] = grid.aggregate(*repeats.settled(link, pieces, positions, reading))

    table = pd.DataFrame(values.T, grid.index(), pd.Index(links, "str", name="link"), copy=False)
    # A sum of rates is in no such unit.
    table.attrs = {} if reading.aggregate == "sum" and "/" in about.get("unit", "") else about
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

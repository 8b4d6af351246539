"""Step 1: from a file, or a DataFrame, to a sheet of named columns."""

import re
from datetime import timezone
from pathlib import Path

import pandas as pd

from tslib.data.readers._1_open.delimited import delimited
from tslib.data.readers._1_open.unpack import refusing_damage, unpack
from tslib.data.readers._common.cells import SAMPLE_ROWS, Sheet, tidy
from tslib.data.readers._common.reading import ReadError, Reading


def open_sheet(source: Path | pd.DataFrame, reading: Reading) -> Sheet:
    with refusing_damage():
        data = unpack(source, reading) if isinstance(source, Path) else source
        sheet = delimited(data, reading) if isinstance(data, bytes) else _frame(data, reading)
    sheet.read = refusing_damage()(sheet.read)
    return sheet


def _frame(frame: pd.DataFrame, reading: Reading) -> Sheet:
    """Numbers stay numbers, and all else becomes text. An index that holds anything is a column."""
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(names=[n or "" for n in frame.index.names], allow_duplicates=True)
    if frame.empty:
        raise ReadError("it has no rows")
    for zone in filter(None, (getattr(dtype, "tz", None) for dtype in frame.dtypes)):
        fixed = zone.utcoffset(None)  # pandas 2 cannot read back its name for a fixed offset.
        reading.timezone = reading.timezone or str(zone if fixed is None else timezone(fixed))
    names = [re.sub(r"__index_level_\d+__", "", str(name)).strip() for name in frame.columns]
    head = frame.head(SAMPLE_ROWS).to_numpy(object).T
    cells = frame.set_axis(range(len(names)), axis="columns").set_axis(range(1, len(frame) + 1))
    for i in [i for i, dtype in cells.dtypes.items() if dtype.kind not in "fiu"]:
        codes, found = pd.factorize(cells[i], use_na_sentinel=False)
        cells[i] = pd.Series(tidy(pd.Series(found, dtype=object))[codes], cells.index, object)
    return Sheet(names, [list(map(str, some[pd.notna(some)])) for some in head], cells.__getitem__)

"""From a file to an array, Parquet or UTF-8 text. Its bytes decide which, never its suffix."""

import codecs
import csv
import io
import lzma
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet
from bs4 import UnicodeDammit

from tslib.data.readers._common import EXAMPLE_CLOCK, ReadError, Reading, formats, listing, message

MAX_BYTES = 2_000_000_000
# What archivers, Excel, NPMRDS and PeMS put beside the data.
CLUTTER = re.compile(r"(^|/)(\.|~\$|__MACOSX|README|Contents\.txt|TMC_Ident)|_incident_det_|/$")
_CHUNK = 2**20
_PACKED = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "xz"}


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ReadError(f"it is over the limit of {MAX_BYTES / 1e9:g} GB unpacked; split it up")


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn the many errors that parsers raise on a broken file into one, of one line."""
    try:
        yield
    except (ReadError, MemoryError):
        raise
    except Exception as error:
        reason = f"it is damaged or incomplete ({' '.join(str(error).split())})"
        raise ReadError(getattr(error, "strerror", None) or reason) from error


def unpack(path: Path, reading: Reading) -> bytes | pd.DataFrame:
    """Return an array or a Parquet file as a table, and anything else as delimited text."""
    _check_size(path.stat().st_size)
    data = _decompressed(path.read_bytes())
    members = _members(data)
    if data.startswith(b"\x93NUMPY") or any(name.endswith(".npy") for name in members):
        return _array(data, reading)
    if members and "xl/workbook.xml" not in members:
        names = [name for name in members if not CLUTTER.search(name)]
        if len(names) != 1:
            raise ReadError(f"it is an archive of {listing(names)}; unpack it, or save it as .xlsx")
        data = _decompressed(zipfile.ZipFile(io.BytesIO(data)).read(names[0]))
    if _members(data):
        return _worksheet(data, reading)
    if data.startswith(b"PAR1"):
        return _parquet(data)
    for kind, magic in formats.FACTS["foreign"].items():
        if re.match(magic.encode(), data[:100].removeprefix(codecs.BOM_UTF8).lstrip()):
            raise ReadError(f"it is {kind}; save the table as .csv or .xlsx")
    if len(set(data[:2000]).intersection(range(14, 27))) > 9:  # A name may hold one or two.
        raise ReadError("it is not delimited text, an Excel workbook or a Parquet file")
    # ASCII is UTF-8 already, and decoding a large file would take three times its memory.
    data = data if data.isascii() and not reading.encoding else _in_utf8(data, reading)
    return data.replace(b"\x00", b"").rstrip(b"\x1a")  # Loggers pad, and DOS marks the end.


def _in_utf8(data: bytes, reading: Reading) -> bytes:
    pages = [codecs.lookup(reading.encoding).name] if reading.encoding else ["utf-8", "cp1252"]
    decoded = UnicodeDammit(data, user_encodings=pages)
    if decoded.original_encoding not in [*pages, decoded.detector.sniffed_encoding]:
        cause = f"it is not {' or '.join(pages)} text; name its code page with "
        raise ReadError(message(cause, {"encoding": ...}))
    text = decoded.unicode_markup or ""
    if decoded.original_encoding == "cp1252" and not reading.encoding:
        # The first such byte may be in a title, and the last is likelier to be in a link's name.
        last = np.flatnonzero(np.frombuffer(data, np.uint8) > 127)[-1]
        cells = re.split('[\r\n\t,;"]', text[max(0, last - 30) : last + 30])
        name = [cell for cell in cells if not cell.isascii()][-1]
        what = message("text was read as Windows-1252; ", {"encoding": ...}, " names another")
        reading.note(what, example=f"{reading.path.name}: {name!r}")
    return text.replace("\ufeff", "").encode()  # Files pasted together keep their marks.


def _decompressed(data: bytes) -> bytes:
    for magic, kind in _PACKED.items():
        if data.startswith(magic):  # Arrow is quicker than Python's own modules, but lacks xz.
            raw, kept = pyarrow.BufferReader(data), io.BytesIO()
            stream = lzma.open(raw) if kind == "xz" else pyarrow.input_stream(raw, kind)  # noqa: SIM115
            while kept.write(stream.read(_CHUNK)):
                _check_size(kept.tell())
            data = kept.getvalue()
    return data


def _members(data: bytes) -> list[str]:
    members = zipfile.ZipFile(io.BytesIO(data)).infolist() if data[:4] == b"PK\x03\x04" else []
    _check_size(sum(member.file_size for member in members))
    return [member.filename for member in members]


def _parquet(data: bytes) -> pd.DataFrame:
    file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
    odd, layout = (pyarrow.types.is_nested, pyarrow.types.is_binary), file.metadata
    names = [column.name for column in file.schema_arrow if not any(f(column.type) for f in odd)]
    _check_size(sum(layout.row_group(i).total_byte_size for i in range(layout.num_row_groups)))
    _check_size(8 * layout.num_rows * len(names))  # Repeated values take no room in the file.
    return file.read(names).to_pandas(ignore_metadata=True)


def _array(data: bytes, reading: Reading) -> pd.DataFrame:
    """Return NumPy's times × links, or one layer of times × links × quantities."""
    stored = np.load(io.BytesIO(data), allow_pickle=False)
    tables: dict[str, np.ndarray] = {}
    for name, array in ({"array": stored} if isinstance(stored, np.ndarray) else stored).items():
        if array.ndim == 3:
            tables |= {f"{name} {n}": array[:, :, n] for n in range(array.shape[2])}
        elif array.ndim in (1, 2):
            tables[name] = array
    chosen = [name for name in tables if reading.sheet in (name, None)]
    if len(chosen) != 1:
        cause = f"it is a NumPy file with the tables {listing(tables)}; give your own first time"
        clock = {} if reading.first_time else EXAMPLE_CLOCK
        raise ReadError(cause, *({"sheet": name} | clock for name in list(tables)[:6]))
    return pd.DataFrame(tables[chosen[0]])


def _worksheet(data: bytes, reading: Reading) -> bytes:
    import openpyxl  # It is slow to import, and most files do not need it.

    text = io.StringIO()
    with warnings.catch_warnings(action="ignore"):  # They concern styles, not values.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        rows = _choose_sheet(book.worksheets, reading).iter_rows()
        csv.writer(text).writerows([_shown(cell) for cell in row] for row in rows)
    return text.getvalue().encode()


def _choose_sheet(sheets: list[Any], reading: Reading) -> Any:
    def has_numbers(sheet: Any) -> bool:
        rows = sheet.iter_rows(max_row=100, values_only=True)
        return sum(sum(str(cell)[:1].isdigit() for cell in row) > 1 for row in rows) > 1

    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs record the wrong extent.
    wanted = (reading.sheet or "Report Data").casefold()
    chosen = [sheet for sheet in sheets if sheet.title.casefold() == wanted]
    if not chosen and not reading.sheet:
        chosen = [sheet for sheet in sheets if has_numbers(sheet)] or sheets
        if others := [sheet.title for sheet in sheets if sheet not in chosen]:
            reading.note("sheets without a table were left out", example=listing(others))
    if len(chosen) != 1:
        cause = f"its sheets are {listing(sheet.title for sheet in sheets)}"
        raise ReadError(cause, *({"sheet": sheet.title} for sheet in (chosen or sheets)[:6]))
    return chosen[0]


def _shown(cell: Any) -> Any:
    """Return a cell's value, with the leading zeros that a format such as 00000 shows."""
    if isinstance(cell.value, int) and set(cell.number_format or "") == {"0"}:
        return str(cell.value).zfill(len(cell.number_format))
    if isinstance(cell.value, timedelta):
        minutes, seconds = divmod(round(cell.value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return cell.value

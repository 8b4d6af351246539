"""Delimited text as a sheet: its delimiter, its header and its row numbers."""

import csv
import io
import re
from collections import Counter
from functools import partial
from itertools import chain, islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from tslib.data.readers._common import ReadError, Reading, formats, headings
from tslib.data.readers._common.cells import SAMPLE_ROWS, Sheet, is_word, tidy
from tslib.data.readers._common.dates import looks_like_date

_split = partial(csv.reader, skipinitialspace=True)


def delimited(data: bytes, reading: Reading) -> Sheet:
    data = data.replace(b"\r\r\n", b"\n")  # Windows line ends, translated twice.
    if reading.first_time:  # Every row is then an interval, but not the blank lines at the end.
        data = data.rstrip(b"\r\n") + b"\n"
    lines = list(islice(io.TextIOWrapper(io.BytesIO(data), "utf-8", newline=""), SAMPLE_ROWS))
    # Decimal commas can look as regular as the semicolons between them, so the comma comes last.
    delimiter = max("\t;|,", key=partial(_regularity, lines))
    if not _regularity(lines, delimiter) and _regularity(lines, " ") and b"\t" not in data:
        gap = rb"(?<=\S) {2,}" if re.search(r"\S  ", lines[len(lines) // 2]) else rb"(?<=\S) +"
        return delimited(re.sub(gap, b"\t", data), reading)
    rows = [[cell.strip() for cell in row] for row in _split(lines, delimiter=delimiter)]
    if not any(map(any, rows)):
        raise ReadError("it is empty")
    if reading.first_time:
        header = _matrix_header(rows)
    elif (header := _row_of_times(rows)) is None:
        header = _find_header(rows)
    top = 0 if header is None else header + 1
    body = [row for row in rows[top:] if any(row)]
    if not body:
        raise ReadError("it has no rows beneath its header")
    width = Counter(map(len, body)).most_common(1)[0][0]
    body = [row for row in body if _is_dated(row)] or body
    if header is None:
        names = formats.header(body, reading.path.name)
        names = names + [str(n + 1) for n in range(len(names), max(map(len, body)))]
    else:
        names = [" ".join(name.split()) for name in rows[header]]
        if titles := sum(map(any, rows[:header])):
            reading.note("title rows were left out", titles, f"first in {reading.path.name}")
        if width == len(names) + 1 and body[0][-1] and _lacks_first_heading(names, body):
            names = ["", *names]
    sample = [[row[i] for row in body if i < len(row) and row[i]] for i in range(len(names))]
    read = partial(_read, data, delimiter, (top, width, len(names)), reading)
    return Sheet(names, sample, read, delimiter, rows[: header or 0])


def _row_of_times(rows: list[list[str]]) -> int | None:
    """Find the header of a table whose times run across the top."""
    dates = {i: sum(map(looks_like_date, row[-9:])) for i, row in enumerate(rows) if any(row)}
    top = max(dates, key=dates.__getitem__)
    below = [count for i, count in dates.items() if i > top]
    digits = all(cell.isdigit() for cell in rows[top][-2:])
    return top if dates[top] > 1 and below and not any(below) and not digits else None


def _matrix_header(rows: list[list[str]]) -> int | None:
    """With no dates to go by, the first full row is a header unless it looks like the others."""
    filled = [sum(map(bool, row)) for row in rows]
    top = next(i for i, cells in enumerate(filled) if cells > max(filled) / 2)
    first = [cell for cell in rows[top] if cell]
    if any(map(is_word, first)):
        return top
    if not all(map(str.isdecimal, first)) or len(set(first)) < len(first):
        return None
    numbers = np.array(first, float)
    rest = pd.to_numeric(pd.Series(chain(*rows[top + 1 :]), dtype=object), errors="coerce")
    counts_up = len(first) > 1 and (np.diff(numbers) == 1).all() and numbers[0] <= 1
    are_stations = counts_up or numbers.min() > 2 * rest.max() or (rest % 1 > 0).mean() > 0.5
    return top if are_stations else None


def _lacks_first_heading(names: list[str], body: list[list[str]]) -> bool:
    """R gives its row names no heading, and a space can part a date from its time."""
    if looks_like_date(body[0][0]):
        return ":" in body[0][1] or not any(map(_is_heading, names))
    return len(body) > 2 and [row[0] for row in body] == [str(n + 1) for n in range(len(body))]


def _is_heading(cell: str) -> bool:
    return headings.is_link(cell) or headings.is_time(cell)


def _is_dated(row: list[str]) -> bool:
    dates = list(filter(looks_like_date, set(row)))
    # In a header, what looks like 20251001 or a Unix time is a link's number.
    return bool(dates) and not (all(map(str.isdigit, dates)) and any(map(_is_heading, row)))


def _regularity(lines: list[str], delimiter: str) -> int:
    """Count the lines that this delimiter cuts into several cells."""
    return sum(delimiter in re.sub(r'"[^"]*"', "", line) for line in lines)


def _find_header(rows: list[list[str]]) -> int | None:
    """Pick the row that is most like a header from those above the last dated one."""
    filled = {i: sum(map(bool, row)) for i, row in enumerate(rows) if any(row)}
    dated = {i for i in filled if _is_dated(rows[i])}
    following = dict(zip(filled, list(filled)[1:], strict=False))
    usual = np.median([filled[i] for i in dated or filled])

    def likeness(i: int) -> tuple[bool, ...]:
        known = filled[i] > 1 and any(map(_is_heading, set(rows[i])))
        return known, filled[i] >= usual - 1, following.get(i) in dated, filled[i] >= usual

    last = max(dated) if len(dated) > len(filled) / 20 else len(rows)
    best = max((i for i in filled if i not in dated and i < last), key=likeness, default=None)
    if best is None or likeness(best)[0]:
        return best
    # A title above a file without a header, or a broken row inside one.
    return best if likeness(best)[1] and sum(i < best for i in dated) < 5 else None


def _read(data: bytes, mark: str, shape: tuple, reading: Reading, wanted: list) -> pd.DataFrame:
    """Read some columns beneath row `top`. Most rows have `width` cells, and the header `named`."""
    top, width, named = shape
    ragged: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        ragged[row.number] = row.text
        return "skip"

    if b'"' in data:  # Arrow does not see a quotation mark that follows a space.
        data = re.sub(re.escape(mark).encode() + b' +"', mark.encode() + b'"', data)
    keys = [str(column) for column in [*wanted, *range(named, width)]]
    # With threads, the rows set aside would lose their numbers.
    names = [str(column) for column in range(width)]
    reader = pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**21)
    parser = pyarrow.csv.ParseOptions(delimiter=mark, ignore_empty_lines=False)
    parser.newlines_in_values, parser.invalid_row_handler = b'"' in data, set_aside
    converter = pyarrow.csv.ConvertOptions(include_columns=keys, include_missing_columns=True)
    converter.column_types = dict.fromkeys(keys, pa.dictionary(pa.int32(), pa.string()))
    table = pyarrow.csv.read_csv(pa.BufferReader(data), reader, parser, converter)
    total = len(table) + len(ragged)
    if b'"' in data and data.count(b'"') % 2 and total < max(map(data.count, (b"\n", b"\r"))):
        row = next(n for n, line in enumerate(data.splitlines(), 1) if line.count(b'"') % 2)
        raise ReadError(f"row {row} opens a quotation mark that is never closed")
    # The columns share one list of distinct cells, or a file with thousands would be slow.
    coded = pa.chunked_array([part for column in table for part in column.chunks]).combine_chunks()
    merged, text = pd.factorize(np.append(tidy(coded.dictionary.to_pandas()), ""))
    codes = merged.astype(np.int32)[coded.indices.fill_null(-1).to_numpy()].reshape(len(keys), -1)
    rows = np.delete(np.arange(1, total + 1), np.array(list(ragged), int) - 1)
    if len(keys) > 10:
        cells = pd.DataFrame(text[codes].T, rows, list(map(int, keys)), object)
    else:  # A few long columns are quicker as categories.
        columns = (pd.Categorical.from_codes(some, text) for some in codes)
        cells = pd.DataFrame(dict(zip(map(int, keys), columns, strict=True)), rows)
    below = {row: next(_split([text], delimiter=mark)) for row, text in ragged.items() if row > top}
    if total in below and len(below[total]) < width and not data.endswith((b"\n", b"\r")):
        reading.note("a last row that is cut short was left out", example=reading.path.name)
        del below[total]
    if below:
        extra = pd.DataFrame(list(below.values()), list(below), dtype=object)
        extra = extra.reindex(columns=[*wanted, *range(named, extra.shape[1])]).apply(tidy)
        cells = pd.concat([cells.astype(object), extra.astype(object)]).sort_index().fillna("")
    cells = cells.loc[top + 1 :]
    used = (cells[cells.columns.difference(wanted)] != "").any(axis="columns")
    if used.any():
        cause = f"row {used.idxmax()} has more cells than the {named} in the header; "
        raise ReadError(f"{cause}a name or a number with {mark!r} in it needs quotation marks")
    return cells[wanted]

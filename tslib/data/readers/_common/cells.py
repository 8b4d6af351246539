"""A file as columns of cells, and the numbers and names that people type in them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tslib.data.readers._common import ReadError, Reading, message
from tslib.data.readers._common.headings import WORDS

MISSING = {"", "no data", *WORDS["missing"], *WORDS["bad"]}
SAMPLE_ROWS = 300
Coded = tuple[np.ndarray, pd.Series]  # A code for each cell, and the text that each stands for.
_NUMBER = re.compile(r"""[='"]*[-+−]?[\d.,][\d.,'’\s]*([eE][-+]?\d+)?"?""")


@dataclass
class Sheet:
    """Columns are known by position, since their names may be blank or repeated."""

    names: list[str]
    sample: list[list[str]]  # The first cells of each column, as text, without the blank ones.
    # Whole columns, indexed by row number. A column holds text, unless the file types its numbers.
    read: Callable[[list[int]], pd.DataFrame]
    delimiter: str = ","
    titles: list[list[str]] = field(default_factory=list)  # The rows above the header.


def is_word(cell: str) -> bool:
    return not (cell.casefold() in MISSING or _NUMBER.fullmatch(cell))


def tidy(text: pd.Series) -> np.ndarray:
    """Trim some cells, and make the empty ones "". An array of objects shares repeated text."""
    # A no-break space looks like any other, and would split a link in two.
    text = text.astype("string[pyarrow]").fillna("").str.replace("[\u00a0\u202f]", " ", regex=True)
    # ="007" and '007 are how a spreadsheet is told to keep leading zeros.
    text = text.str.strip().str.replace(r"""^="(.*)"$|^'(\d+)$""", r"\1\2", regex=True)
    return text.to_numpy(object)


def distinct(column: pd.Series | np.ndarray) -> Coded:
    """Find the distinct cells, so that each is interpreted only once."""
    codes, cells = pd.factorize(column, use_na_sentinel=False)
    text = pd.Series(np.where(pd.isna(cells), "", np.asarray(cells, object))).astype("str")
    # One blank cell is enough to turn a column of station numbers into floats.
    if text.str.fullmatch(r"(\d+\.0)?").all():
        text = text.str.removesuffix(".0")
    return codes, text


def text_of(column: pd.Series) -> pd.Series:
    codes, text = distinct(column)
    return text.take(codes).set_axis(column.index)


def joined(one: Coded, other: Coded, between: str) -> Coded:
    """Join two columns cell by cell."""
    codes, pairs = pd.factorize(one[0] * len(other[1]) + other[0])
    left, right = np.divmod(pairs, len(other[1]))
    parts = zip(one[1].to_numpy()[left], other[1].to_numpy()[right], strict=True)
    return codes, pd.Series([between.join(filter(None, part)) for part in parts], dtype="str")


def parse_numbers(cells: pd.DataFrame, reading: Reading, delimiter: str = ",") -> np.ndarray:
    """Convert columns together, since one may show which mark is the decimal mark in all."""
    if all(dtype.kind in "fiu" for dtype in cells.dtypes):
        values = cells.to_numpy(float, na_value=np.nan, copy=True)
        marked = np.isinf(values)
    else:
        codes, text = distinct(cells.iloc[:, 0] if cells.shape[1] == 1 else np.ravel(cells))
        codes = codes.reshape(cells.shape)
        absent = text.str.lower().isin(MISSING | {word.strip().lower() for word in reading.missing})
        numbers = _convert(text.mask(absent, ""), delimiter, reading)
        values, marked = numbers[codes], (absent & (text != "")).to_numpy()[codes]
        unread = (~np.isfinite(numbers) & ~absent.to_numpy())[codes]
        reading.note_rows("values that are not numbers became missing", at(cells, unread))
    marked |= np.isin(values, pd.to_numeric(pd.Series(reading.missing), errors="coerce").dropna())
    reading.note_rows("values marked as missing", at(cells, marked))
    values[marked | np.isinf(values)] = np.nan
    return values


def at(cells: pd.DataFrame, mask: np.ndarray) -> pd.Series:
    """Return the first cell under the mask, once for each of them, to count and to quote."""
    rows, columns = np.nonzero(mask)
    first = cells.iat[rows[0], columns[0]] if len(rows) else None
    return pd.Series(first, cells.index[rows], object)


def _convert(text: pd.Series, delimiter: str, reading: Reading) -> np.ndarray:
    if not "".join(text.tolist()).isascii():  # Full-width digits, and the true minus sign.
        text = text.str.normalize("NFKC").str.replace("−", "-")
    text = text.str.replace(r"(\d)[ '’](\d{3})", r"\1\2", regex=True)
    ways = {}
    for decimal, group in ".,", ",.":
        whole = rf"([0-9]+|[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+)"
        number = rf"[-+]?({whole}(\{decimal}[0-9]*)?|\{decimal}[0-9]+)([eE][-+]?[0-9]+)?"
        valid = text.where(text.str.fullmatch(number)).str.replace(group, "").str.replace(",", ".")
        ways[decimal] = valid.astype("float64[pyarrow]").astype(float)
    point, comma = ways["."], ways[","]
    unclear = text[point.notna() & comma.notna() & (point != comma)]
    decimal = reading.decimal or "."
    if len(unclear) and not reading.decimal:
        marks = [mark for mark in ways if ways[mark].count() == point.fillna(comma).count()]
        proven = len(marks) == 1  # Some numbers can be read with this mark alone.
        decimal = marks[0] if proven else _by_custom(text, unclear.iloc[0], delimiter, reading)
    return (point.fillna(comma) if decimal == "." else comma.fillna(point)).to_numpy()


def _by_custom(text: pd.Series, example: str, delimiter: str, reading: Reading) -> str:
    """Choose the decimal mark for 1,234 or 1.234 where no other number shows it."""
    decimal = "," if delimiter == ";" else "."
    # Counts pass from 987 to 1,234. A column with three decimals has no bare 987 in it.
    like_counts = text.str.fullmatch(r"[1-9]\d{0,2}").any()
    if delimiter != "," and like_counts == (decimal in example):
        cause = f"the mark in {example!r} could set off decimals or thousands"
        raise ReadError(cause, {"decimal": "." if decimal == "," else ","}, {"decimal": decimal})
    if "," in example or decimal == ",":
        what = message("a mark was read as with ", {"decimal": decimal})
        reading.note(what, example=f"{reading.path.name}: {example!r}")
    return decimal

"""Writing results without harming an earlier file, or what a link is called."""

import csv
import io
import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from tslib._messages import message

_EXCEL_ROWS = 1_048_576


def check_targets(targets: Sequence[Path], inputs: Sequence[Path]) -> None:
    """Refuse at once what would otherwise fail, or destroy data, at the end of a long run."""
    for number, path in enumerate(targets):
        folder = path.resolve().parent
        if path.is_dir():
            raise IsADirectoryError(f"cannot write {path}: it is a folder")
        if not folder.is_dir():
            raise FileNotFoundError(f"cannot write {path}: there is no folder {folder}")
        if not os.access(path if path.exists() else folder, os.W_OK):
            raise PermissionError(f"cannot write {path}: permission denied")
        if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
            raise ValueError(f"{path} is one of the files to read; give the output another name")
        if path.resolve() in [other.resolve() for other in targets[:number]]:
            raise ValueError(f"the forecasts and the report cannot both be written to {path}")


def check_room(path: Path, rows: int) -> None:
    """Refuse more forecasts than fit under the header of a worksheet."""
    if path.suffix.lower() == ".xlsx" and rows >= _EXCEL_ROWS:
        cause = f"{rows:,} forecasts are too many for Excel, which holds {_EXCEL_ROWS - 1:,}; "
        other = str(path.with_suffix(".csv"))
        raise ValueError(message(cause, "write .csv or .parquet, such as ", {"out": other}))


def encode(forecasts: pd.DataFrame, suffix: str) -> bytes:
    """Return the bytes of a Parquet file, an Excel workbook or, for any other suffix, a CSV."""
    if suffix.lower() == ".parquet":
        return forecasts.to_parquet(index=False)
    if suffix.lower() == ".xlsx":
        return _workbook(forecasts)
    # A spreadsheet would run a name such as "=A1" as a formula, quoted or not.
    names = forecasts["link"].str.replace(r"^(\s*[=+\-@])", r"'\1", regex=True)
    clock = {column: forecasts[column].map(str) for column in ("origin", "time")}
    rows = forecasts.assign(link=names, **clock).to_csv(
        index=False, header=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    # Without a byte-order mark, Excel garbles accented names.
    return f"{','.join(forecasts)}\n{rows}".encode("utf-8" if rows.isascii() else "utf-8-sig")


def _workbook(forecasts: pd.DataFrame) -> bytes:
    rows = forecasts.assign(link=[ILLEGAL_CHARACTERS_RE.sub(" ", x) for x in forecasts["link"]])
    if rows["time"].dt.tz is not None:  # Excel's dates cannot hold an offset.
        rows = rows.astype({"origin": str, "time": str})
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="openpyxl") as writer:
        rows.to_excel(writer, sheet_name="forecasts", index=False)
        sheet = writer.sheets["forecasts"]
        for cell in sheet["A"]:
            cell.data_type, cell.number_format = "s", "@"
        for column in "ABC":
            sheet.column_dimensions[column].width = 24
    return buffer.getvalue()

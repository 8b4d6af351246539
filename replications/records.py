"""A study's record: a row for each figure, with the paper's beside it."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

Tables = dict[str, pd.DataFrame]
Results = dict[str, pd.DataFrame | Figure]

KEYS = ["table", "row", "column"]
_NEAR_ZERO = 0.05


def read(path: Path) -> pd.DataFrame:
    # A row may well be called "None", so only an empty cell is missing.
    labels = dict.fromkeys(KEYS, str)
    return pd.read_csv(path, dtype=labels, keep_default_na=False, na_values=[""])


def write(rows: pd.DataFrame, path: Path) -> None:
    rows = rows.assign(value=rows["value"] + 0.0)  # Or a page would show some zeros as -0.0.
    rows.sort_values("table", kind="stable").to_csv(path, index=False, float_format="%.7g")


def as_rows(tables: Tables, published: Path) -> pd.DataFrame:
    cells = [
        (name, str(row), str(column), float(value))
        for name, table in tables.items()
        # Without future_stack, pandas 2 would drop the cells that are NaN.
        for (row, column), value in table.stack(future_stack=True).items()
    ]
    rows = pd.DataFrame(cells, columns=[*KEYS, "value"])
    if not published.exists():
        return rows.assign(paper=np.nan)
    return rows.merge(read(published), how="left", on=KEYS, validate="one_to_one")


def _sizes(rows: pd.DataFrame) -> pd.Series:
    """Return the size against which a change in each figure is judged.

    Processors round differently, and a gain that happens to be almost zero then moves as far as the
    other gains in its table. So a figure near zero counts as having its table's median size.
    """
    size = rows["value"].abs()
    typical = size.groupby(rows["table"]).transform("median")
    return size.clip(lower=typical.clip(upper=_NEAR_ZERO))


def differences(stored: pd.DataFrame, fresh: pd.DataFrame, tolerance: float) -> pd.DataFrame:
    """Return the figures that moved, or that only one side has. Timings may move freely."""
    both = stored.merge(fresh, how="outer", on=KEYS, suffixes=("", " now"), indicator=True)
    allowed = tolerance * _sizes(both).to_numpy() + 1e-6
    allowed[~np.isfinite(allowed)] = 0  # Only NaN agrees with NaN, and infinity with infinity.
    same = np.isclose(both["value now"], both["value"], rtol=0, atol=allowed, equal_nan=True)
    same |= both["table"].str.startswith("seconds").to_numpy()
    same &= np.isclose(both["paper now"], both["paper"], equal_nan=True)
    return both[~same | (both["_merge"] != "both")].drop(columns="_merge")

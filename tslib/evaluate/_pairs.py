"""Lining up the values that a score compares, and finding their times."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def aligned(*columns: ArrayLike) -> list[np.ndarray]:
    """Return the values as arrays, if they have one shape and their labels agree."""
    shapes = [np.shape(column) for column in columns]
    if len(set(shapes)) > 1:
        raise ValueError(f"the values to compare have different shapes: {shapes}")
    axes = [column.axes for column in columns if isinstance(column, pd.Series | pd.DataFrame)]
    if any(not a.equals(b) for other in axes[1:] for a, b in zip(axes[0], other, strict=True)):
        raise ValueError("the values to compare carry different times or links; align them first")
    return [np.asarray(column, dtype=float) for column in columns]


def paired(*columns: ArrayLike) -> list[pd.Series]:
    """Flatten arrays of one shape, and drop the positions at which any is NaN."""
    flat = np.array([column.ravel() for column in aligned(*columns)])
    return [pd.Series(row) for row in flat[:, ~np.isnan(flat).any(axis=0)]]


def times_of(rows: pd.DataFrame) -> pd.DatetimeIndex:
    times = rows.index.get_level_values("time") if "time" in rows.index.names else rows.index
    times = rows.get("time", times)
    if pd.api.types.is_numeric_dtype(times) or isinstance(times, pd.MultiIndex):
        raise ValueError("the rows need their times, in the index or in a column called 'time'")
    return pd.DatetimeIndex(times)

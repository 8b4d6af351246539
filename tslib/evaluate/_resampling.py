"""Drawing days, and turning the resamples into an interval."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

REPEATS = 1000


def draws(days: int, repeats: int, seed: int) -> np.ndarray:
    if days < 2:
        raise ValueError(f"a bootstrap over days needs at least two days, not {days}")
    return np.random.default_rng(seed).integers(days, size=(repeats, days))


def interval(value: float, resampled: ArrayLike, days: int) -> pd.Series:
    # Resamples vary less than fresh days would, by the root of (days - 1) / days. And the spread
    # of a few days is itself uncertain, which Student's t allows for. With many, this is 1.96.
    reach = np.sqrt(days / (days - 1)) * stats.t.ppf(0.975, days - 1)
    values = pd.Series(resampled, dtype=float)  # A Series passes over the resamples that gave NaN.
    low, high = values.quantile(stats.norm.cdf([-reach, reach]))
    half = reach * values.std()
    low, high = min(value - half, low), max(value + half, high)
    return pd.Series({"value": value, "low": low, "high": high})

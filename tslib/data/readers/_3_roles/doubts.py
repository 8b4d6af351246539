"""What, in a column's numbers, is reason to ask whether it is a link."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from tslib.data.readers._3_roles.evidence import Evidence
from tslib.data.readers._common.headings import is_link, measure_of

_ERROR_CODES = -9999, -999, -99, -1, 255, 999, 9999


def about(seen: Evidence, columns: list[int]) -> tuple[dict[int, str], dict[int, str]]:
    """Return the columns that are probably no links, and those that are only odd, with reasons."""
    numbers = seen.numbers[columns].dropna(axis="columns", how="all")
    low, high = numbers.min(), numbers.max()
    moving = numbers.loc[:, low < high]
    if moving.empty or len(numbers) < 6:
        return {}, {}
    size = moving.abs().quantile(0.9).reindex(numbers.columns)
    unlike = np.exp(np.abs(np.log(size.clip(1e-9) / size.clip(1e-9).quantile(0.5, "higher"))))
    whole = (numbers % 1 > 0).sum() <= 0.2 * numbers.count()
    counts = whole[moving.columns].mean() >= 0.5
    least = np.nanquantile(numbers.loc[:, unlike < 2.5], 0.05)
    fixed = (low == high) & (low != 0) & ~low.between(least, 1.5 * moving.max(axis=None))
    # Speeds are all of one size. Counts and travel times need not be.
    alike = (unlike < 1.3).mean()
    speeds = not counts and alike > 0.6 and 20 < size.median() < 140
    mixed = alike < 0.5 and not counts and (whole & (size > 10)).any()
    strays = {
        "counts up": counts_up(numbers),
        "holds numbers like identifiers": whole & (low >= 1e6),
        "holds one number, which no link gives": fixed & whole & ~low.isin(_ERROR_CODES),
        "goes below zero": (low < 0) & (low < high) & ~low.isin(_ERROR_CODES),
        "has decimals, unlike the counts": ~whole & counts & (unlike > 1.3),
        "looks like another quantity": (unlike > 2.5) & (mixed | (speeds & ~whole)),
    }
    odd = {
        "holds one number, which may be an error code": fixed,
        "holds only 0 and 1": whole & (low == 0) & (high == 1) & (size.max() > 10),
        "differs in size from the rest": (unlike > (2.5 if speeds else 20)) & (not counts),
    }
    sure = named_as_links(seen, columns)
    unlikely = {i: why for why, test in strays.items() for i in test.index[test] if i not in sure}
    doubtful = {i: why for why, test in odd.items() for i in test.index[test] if i not in sure}
    # One column is the sum of the others if it is half the sum of them all.
    half = numbers.drop(columns=list(unlikely)).sum(axis="columns").to_numpy()[:, None] / 2
    matches = np.isclose(moving.where(moving > 0), half, 0.002, 0.06).sum(axis=0)
    is_total = 0.9 * (moving > 0).sum().clip(lower=5) < matches
    if is_total.sum() == 1 and len(is_total) > 2:
        unlikely[is_total.idxmax()] = "is the sum of the others"
    return unlikely, doubtful


def named_as_links(seen: Evidence, columns: list[int]) -> set[int]:
    """Return those that have a road's name, a long number, or one of a series such as "Det 1"."""
    # The numbers that stand in for a header say nothing.
    marked = [i for i in columns if seen.about[i].marked and seen.names[i] != str(i + 1)]
    series = {i: measure_of(seen.names[i]) for i in marked}
    sizes = Counter(series.values())
    shared = {i for i in marked if sizes[series[i]] > 1 or is_link(series[i])}
    roads = {i for i in columns if seen.about[i].kind in ("road", "lane")}
    return shared | roads | {i for i in marked if re.search(r"\d{4}", seen.names[i])}


def counts_up(numbers: pd.DataFrame) -> pd.Series:
    """Rows, hours and weekdays go up by one, and now and then start again."""
    changes = numbers.diff()
    by_one = np.maximum((changes == 1).sum(), (changes == -1).sum())  # The newest may be first.
    mostly = by_one >= np.maximum(4, 0.8 * (changes.abs() > 0).sum())
    return mostly & (numbers.max() - numbers.min() >= 4)

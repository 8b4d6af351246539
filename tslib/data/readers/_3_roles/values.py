"""Which columns hold the values. A heading can rule a column out. Its numbers can only ask."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from tslib.data.readers._3_roles.evidence import TIME, Evidence
from tslib.data.readers._common import Reading, headings

Choices = tuple[list[list[int]], str]  # Sets of columns, the likeliest first, and any doubt.
_ERROR_CODES = -9999, -999, -99, -1, 255, 999, 9999


def every_number(seen: Evidence, link: list[int]) -> list[int]:
    """Return what ``value="*"`` takes."""
    found = [i for i in seen.about if i not in seen.text and i not in link]
    # Beside a timestamp, "hour" is no link. But a lone "time" is a travel time.
    lone = [i for i in found if headings.is_time(seen.names[i])]
    return [i for i in found if seen.about[i].kind not in ("time", "place", "observed")] or lone


def choices(seen: Evidence, link: list[int], reading: Reading) -> Choices:
    numbers, long = every_number(seen, link), bool(link or reading.link)
    found = [i for i in numbers if seen.about[i].kind not in headings.NOT_TRAFFIC]
    found = found or [i for i in numbers if seen.about[i].kind == "time"]
    if long:
        found = [i for i in found if not headings.is_link(seen.names[i])]
        found = [i for i in found if seen.numbers[i].count()] or found
    elif chosen := [i for i in numbers if seen.names[i] in reading.only]:
        return [chosen], ""
    if not (found := headings.without_parts(seen.names, found)):
        return [], "no column holds numbers that look like readings"
    return _of_long_file(seen, found, link) if long else _of_wide_file(seen, found)


def _by_measure(seen: Evidence, columns: list[int]) -> tuple[list[list[int]], list[int]]:
    """Group the columns by what their headings say that they measure, and return the rest too."""
    groups: dict[tuple[bool, bool, str], list[int]] = {}
    for i in columns:
        about = seen.about[i]
        part = about.kind in ("class", "statistic")
        # "Cars east" goes with "Cars west", and "Speed" with nothing.
        whole = str(i) if about.is_bare else about.quantity
        label = headings.measure_of(seen.names[i]) if part else whole
        groups.setdefault((part, about.kind != "total", label), []).append(i)
    rest = groups.pop((False, True, ""), [])
    return [groups[key] for key in sorted(groups, key=lambda key: key[:2])], rest


def _of_long_file(seen: Evidence, found: list[int], link: list[int]) -> Choices:
    """One column holds the values, or one for each direction."""

    def describes(i: int) -> bool:
        """What is fixed for a link describes it, and what all links share may be the weather."""
        shared = seen.count(TIME, i) == seen.count(TIME) and seen.count(*link) > 1
        return shared or seen.count(*link, i) == seen.count(*link) or i in counters

    found = [i for i in found if seen.about[i].quantity or seen.about[i].kind == "total"] or found
    counters = seen.numbers[found].columns[_counts_up(seen.numbers[found])]
    groups, rest = _by_measure(seen, found)
    ways = []
    for group in [*groups, sorted(rest, key=describes)]:
        sides = [i for i in group if headings.says("direction", seen.names[i])]
        ways += ([sides] if len(sides) > 1 else []) + [[i] for i in group]
    doubt = f"the values could be in any of {seen.rows.listed(found)}"
    return ways, doubt if len(ways) > 1 else ""


def _of_wide_file(seen: Evidence, found: list[int]) -> Choices:
    """Every column is a link, unless the headings or the numbers show several quantities."""
    groups, rest = _by_measure(seen, found)
    strays, odd = _doubts(seen, rest if rest or len(groups) > 1 else found)
    if len(groups) + bool(rest) == 1:
        others = [i for i in found if i not in (strays or odd)]
        if others in (found, []):
            return [found], ""
        reasons = [f"{seen.rows.listed([i])} {why}" for i, why in (odd | strays).items()]
        doubt = f"not every column may be a link: {', and '.join(reasons[:4])}"
        return [others, found] if strays else [found, others], doubt

    named = [seen.about[i] for group in groups for i in group]
    if links := [i for i in rest if i not in strays]:
        classes = any(about.kind == "class" for about in named)
        alike = (seen.numbers[links].std() > 0).sum() > 1 and not odd and not classes
        rivals = classes or any(about.quantity for about in named)
        likely = alike or not rivals or _named_as_links(seen, links)
        groups.insert(0 if likely else len(groups), links)
    examples = seen.rows.listed([group[0] for group in groups] + list(strays))
    doubt = f"{examples} look like different quantities"
    # Among places, one may be called Count Point, or have its unit beside it.
    places = all(m.kind in ("", "road") and not m.is_bare for m in named) and len(groups) == 2
    return [found, *groups] if places and groups[0] == links else [*groups[:5], found], doubt


def _doubts(seen: Evidence, columns: list[int]) -> tuple[dict[int, str], dict[int, str]]:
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
        "counts up": _counts_up(numbers),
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
    sure = _named_as_links(seen, columns)
    unlikely = {i: why for why, test in strays.items() for i in test.index[test] if i not in sure}
    doubtful = {i: why for why, test in odd.items() for i in test.index[test] if i not in sure}
    # One column is the sum of the others if it is half the sum of them all.
    half = numbers.drop(columns=list(unlikely)).sum(axis="columns").to_numpy()[:, None] / 2
    matches = np.isclose(moving.where(moving > 0), half, 0.002, 0.06).sum(axis=0)
    is_total = 0.9 * (moving > 0).sum().clip(lower=5) < matches
    if is_total.sum() == 1 and len(is_total) > 2:
        unlikely[is_total.idxmax()] = "is the sum of the others"
    return unlikely, doubtful


def _named_as_links(seen: Evidence, columns: list[int]) -> set[int]:
    """Return those that have a road's name, a long number, or one of a series such as "Det 1"."""
    # The numbers that stand in for a header say nothing.
    marked = [i for i in columns if seen.about[i].marked and seen.names[i] != str(i + 1)]
    series = {i: headings.measure_of(seen.names[i]) for i in marked}
    sizes = Counter(series.values())
    shared = {i for i in marked if sizes[series[i]] > 1 or headings.is_link(series[i])}
    roads = {i for i in columns if seen.about[i].kind in ("road", "lane")}
    return shared | roads | {i for i in marked if re.search(r"\d{4}", seen.names[i])}


def _counts_up(numbers: pd.DataFrame) -> pd.Series:
    """Rows, hours and weekdays go up by one, and now and then start again."""
    changes = numbers.diff()
    by_one = np.maximum((changes == 1).sum(), (changes == -1).sum())  # The newest may be first.
    mostly = by_one >= np.maximum(4, 0.8 * (changes.abs() > 0).sum())
    return mostly & (numbers.max() - numbers.min() >= 4)

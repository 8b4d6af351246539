"""Which columns tell apart the rows of one time, and so name the links."""

from itertools import combinations

import numpy as np

from tslib.data.readers._3_roles.evidence import TIME, Evidence
from tslib.data.readers._common import Reading, clock, headings


def choices(seen: Evidence, reading: Reading) -> tuple[list[list[int]], str]:
    """Return the sets of columns that could name the links, and the doubt, if there is one.

    An empty set stands for a file that has no such column.
    """
    given, listed = seen.rows.link, seen.rows.listed
    labels = [i for i, about in seen.about.items() if about.kind not in headings.ABOUT_A_READING]
    labels = [i for i in labels if i in seen.text or i not in seen.readings]
    if headed := given or _headed(seen, labels):
        more = _fewest_to_tell_apart(seen, headed, labels)
        if len(headed) > 1 and not given:
            enough = seen.count(TIME, *headed, *more)
            ways = [[i] for i in headed if seen.count(TIME, i) == enough] or [headed + more]
            return ways, f"the links could be named by any of {listed(headed)}"
        if more and reading.duplicates == "error" and reading.aggregate != "count":
            return [sorted(headed + more)], f"rows of one time also differ in {listed(more)}"
        # In one series, "Road" may go back and forth as Wet and Dry do, or be a link's own name.
        one_series = seen.count(TIME, *headed) < 1.3 * seen.count(TIME) and seen.count(TIME) > 9
        if given or not one_series or not _keep_time(seen, []) or _keep_time(seen, headed):
            return [headed], ""
        if headed[0] in seen.text:
            return [[], headed], f"{listed(headed)} tells apart no rows of one time"
    if key := _fewest_to_tell_apart(seen, [], labels):
        doubt = f"it takes {listed(key)} to tell apart the rows of one time"
        return [key], doubt if len(key) > 1 else ""
    if found := _sorting_rows(seen, labels):
        ways = [found[:2], found[:1], []] if len(found) > 1 else [found, []]
        return ways, f"its rows could be sorted into links by {listed(found)}"
    return [[]], ""


def _headed(seen: Evidence, labels: list[int]) -> list[int]:
    """Return the columns with the likeliest heading for a link, unless they number the rows."""
    for pattern in "link", "link_name", "any_name":
        found = [i for i in labels if headings.is_called(pattern, seen.names[i])]
        found = [i for i in found if seen.count(i) <= max(0.9 * seen.size, 2 * seen.at_once)]
        if found := [i for i in found if seen.rows.sheet.sample[i]]:
            return found
    return []


def _keep_time(seen: Evidence, link: list[int]) -> bool:
    return clock.steadiness(seen.gaps(link)) > 0.8


def _fewest_to_tell_apart(seen: Evidence, chosen: list[int], labels: list[int]) -> list[int]:
    """Return the fewest further columns that leave each link one row at a time, if any do."""
    clashes = seen.size - seen.count(TIME, *chosen)
    # One road may have a second row for a second kind of weather. Its reading is then the same.
    if seen.readings and not chosen and clashes < 0.45 * seen.size:
        clashes = seen.count(TIME, *seen.readings) - seen.count(TIME)
    if clashes <= (0.02 if chosen else 0.09) * seen.size:
        return []
    # Readings tell rows apart too, but they take far more values than there are rows at one time.
    most = 2 * max(seen.at_once, seen.count(*chosen))
    most = most if chosen else min(most, seen.size // 2)
    # Words may name links that are seldom seen.
    words = [(i,) for i in labels if i in seen.text and not chosen and seen.count(i) < seen.size]
    labels = [i for i in labels if (i,) in words or 1 < seen.codes[i].nunique() <= most]
    for size in 1, 2, 3:
        ways = combinations(labels if size == 1 else labels[:10], size)
        keys = [way for way in ways if seen.size - seen.count(TIME, *chosen, *way) <= 0.1 * clashes]
        if keys := [key for key in keys if key in words or seen.count(*chosen, *key) <= most]:
            return list(min(keys, key=lambda key: (seen.count(*chosen, *key), key not in words)))
    return []


def _sorting_rows(seen: Evidence, labels: list[int]) -> list[int]:
    """Return the columns that could sort single vehicles, or links that are polled in turn."""
    unknown = {i for i in labels if seen.about[i].kind not in headings.NOT_TRAFFIC} - seen.text
    if len(unknown) > 3:  # So many columns of numbers are links themselves.
        labels = [i for i in labels if i not in unknown]
    gaps = seen.gaps([])
    found: list[int] = []
    for i in [i for i in labels if seen.about[i].kind not in ("time", "remark")]:
        # A lane or a gate has one of a few numbers, and a reading has many.
        most = min(8, seen.size / 4) if i in unknown else max(2, seen.size / 10)
        if seen.count(i) <= min(most, seen.size / 2) and seen.count(*found, i) > seen.count(*found):
            in_turn = _keep_time(seen, [i]) and np.median(seen.gaps([i])) > 1.5 * np.median(gaps)
            found += [i] if clock.are_vehicles(gaps) or (in_turn and seen.size > 9) else []
    return found

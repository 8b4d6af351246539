"""Which columns hold the values. A heading can rule a column out. Its numbers can only ask."""

from tslib.data.readers._3_roles import doubts
from tslib.data.readers._3_roles.evidence import TIME, Evidence
from tslib.data.readers._common import Reading, headings

Choices = tuple[list[list[int]], str]  # Sets of columns, the likeliest first, and any doubt.


def every_number(seen: Evidence, link: list[int]) -> list[int]:
    """Return what ``value="*"`` takes."""
    found = [i for i in seen.about if i not in seen.text and i not in link]
    # Beside a timestamp, "hour" is no link. But a lone "time" is a travel time.
    lone = [i for i in found if headings.is_time(seen.names[i])]
    return [i for i in found if seen.about[i].kind not in ("time", "place")] or lone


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
    counters = seen.numbers[found].columns[doubts.counts_up(seen.numbers[found])]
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
    strays, odd = doubts.about(seen, rest if rest or len(groups) > 1 else found)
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
        likely = alike or not rivals or doubts.named_as_links(seen, links)
        groups.insert(0 if likely else len(groups), links)
    examples = seen.rows.listed([group[0] for group in groups] + list(strays))
    doubt = f"{examples} look like different quantities"
    # Among places, one may be called Count Point, or have its unit beside it.
    places = all(m.kind in ("", "road") and not m.is_bare for m in named) and len(groups) == 2
    return [found, *groups] if places and groups[0] == links else [*groups[:5], found], doubt

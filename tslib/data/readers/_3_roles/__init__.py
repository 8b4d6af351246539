"""Step 3: find the links and the values, or ask. A fix answers for both at once."""

import numpy as np

from tslib.data.readers._2_times.columns import EVERY_NUMBER, Rows
from tslib.data.readers._3_roles import links, values
from tslib.data.readers._3_roles.evidence import TIME, Evidence
from tslib.data.readers._common import Fix, ReadError, Reading, cells, clock, headings, listing


def find_roles(rows: Rows, reading: Reading) -> None:
    """Fill in the roles that the options and the format leave open."""
    if len(rows.values) > len(reading.value) > 0 and (rows.link or reading.link):
        cause = f"the values could be in any of {rows.listed(rows.values)}"
        raise ReadError(cause, *({"value": rows.option([i])} for i in rows.values[:6]))
    if rows.values and not rows.link and (reading.link or rows.format["name"] == "site_report"):
        return
    if rows.link and rows.values:
        key = rows.cells[rows.link].assign(time=rows.wall)
        if rows.format["name"] == "pems" or not key.duplicated().any():
            return
        if rows.cells.shape[1] < len(rows.sheet.names):  # Another column may tell the rows apart.
            rows.cells = rows.sheet.read(list(range(len(rows.sheet.names)))).loc[rows.cells.index]
    seen, every = Evidence(rows, reading), reading.value == [EVERY_NUMBER]
    link_ways, link_doubt = [rows.link], ""
    if rows.link or not (reading.link or every):
        link_ways, link_doubt = links.choices(seen, reading)
    link = link_ways[0]
    found = [i for i in link if i not in rows.link]
    for column in found:
        _ask_what_the_labels_are(seen, column, link, reading)
    value_ways, value_doubt = [values.every_number(seen, link) if every else rows.values], ""
    if not value_ways[0] and reading.aggregate != "count":
        value_ways, value_doubt = values.choices(seen, link, reading)
    if cause := ", and ".join(filter(None, [link_doubt, value_doubt])):
        by_value = _value_fixes(seen, link, value_ways, reading)
        none: Fix = {"ignore": reading.ignore + rows.headings(link or link_ways[-1])}
        first, *others = [{"link": rows.option(way)} if way else none for way in link_ways]
        fixes = [first | fix if link_doubt else fix for fix in by_value]
        fixes += [other | fix for other in others for fix in by_value[:1]]
        raise ReadError(cause, *fixes)

    # One station's number need not stand in front of its directions.
    rows.values, lone = value_ways[0], found and seen.count(*link) == 1
    rows.link = [] if lone and len(rows.values) > 1 else link
    if numeric := [i for i in found if i not in seen.text and not headings.is_link(seen.names[i])]:
        reading.note("a column of numbers was taken to name the links", 0, rows.listed(numeric))
    used = {*rows.link, *rows.values}
    unused = [i for i in seen.about if i not in used and rows.sheet.sample[i]]
    if unused and (every or not reading.value) and not rows.format["name"]:
        reading.note("columns were left out", example=rows.listed(unused))


def _ask_what_the_labels_are(seen: Evidence, i: int, link: list[int], reading: Reading) -> None:
    """Hours tell apart the rows of one date, and some exports give each quantity a row."""
    rows, marks = seen.rows, np.unique(seen.numbers[i].dropna())
    daily = len(marks) in clock.INTERVALS_IN_A_DAY and not (seen.codes[TIME] % clock.DAY).any()
    even = daily and len(set(np.diff(marks))) == 1 and marks[0] <= marks[1] - marks[0]
    timed = (seen.about[i].kind == "time" and i not in seen.text) or even
    if timed and not (reading.time or headings.is_link(seen.names[i])):
        ways = ({"time": rows.option(way)} for way in ([*rows.time, i], rows.time))
        raise ReadError(f"{rows.listed([i])} looks like a part of the time", *ways)
    kinds: dict[str, list[str]] = {}
    for label in sorted(set(cells.distinct(rows.cells[i])[1]) - {"", *reading.ignore}):
        about = headings.meaning(label)
        kind = about.quantity or (about.kind if about.kind in ("total", "weather") else "")
        kind = headings.measure_of(label) if about.kind == "class" else kind
        kinds.setdefault(kind if about.known else "", []).append(label)
    if len(kinds) > 1 and not reading.only:
        order = sorted(kinds, key=lambda kind: (kind == "weather", kind != "", kind != "total"))
        named: Fix = {"link": rows.option(link)}
        rests = [[x for other in order if other != kind for x in kinds[other]] for kind in order]
        cause = f"{rows.listed([i])} holds different quantities: {listing(rests[0] + rests[1])}"
        raise ReadError(cause, *(named | {"ignore": reading.ignore + r} for r in rests), named)


def _value_fixes(seen: Evidence, link: list[int], ways: list, reading: Reading) -> list[Fix]:
    """Offer each way to take the values, with an interval if the rows are single vehicles."""
    gaps = seen.gaps(link)
    vehicles = clock.are_vehicles(gaps) or (not ways and seen.rows.cells.duplicated().any())
    fixes: list[Fix] = []
    for way in ways[:6]:
        fix = clock.pooling(gaps, reading) if vehicles else {}
        rest = sorted(set(values.every_number(seen, link)).difference(way))
        if len(ways) > 1 and not link and len(way) > 1 + len(rest):  # Name the few that are left.
            ignore = {"ignore": reading.ignore + seen.rows.headings(rest)} if rest else {}
            fix = {"value": EVERY_NUMBER} | ignore | fix
        elif len(ways) > 1 or (vehicles and len(way) == 1 and seen.names[way[0]]):
            fix = {"value": seen.rows.option(way)} | fix
        fixes.append(fix)
    if vehicles and reading.aggregate != "count":
        fixes.append(clock.pooling(gaps[gaps > 0], reading) | {"aggregate": "count"})
    return fixes

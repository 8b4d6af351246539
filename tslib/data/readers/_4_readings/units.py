"""What a file says that its values are, and in what unit."""

import re
import unicodedata

import numpy as np

from tslib.data.readers._2_times.columns import Rows
from tslib.data.readers._common.cells import distinct
from tslib.data.readers._common.headings import meaning, plain
from tslib.data.readers._common.reading import ReadError, Reading, listing

# Only these count, since brackets also hold such things as "(northbound)".
_UNITS = (
    r"mph|kph|kmph|km[/_]?h|km/hr|m/s|s/m|vph|%|percent|seconds|minutes|hours"
    r"|veh(?:icles)?/\d*[ -]?(?:h|hr|hour|min|minutes?|day)"
)
# The units that can be converted, with their sizes.
_SECONDS = {r"s|secs?|seconds?": 1, r"mins?|minutes?": 60, r"h|hours?": 3600}
_KM_AN_HOUR = {r"km?ph|km[/_ ]?hr?": 1, r"mph|mi/h": 1.609344, "m/s": 3.6}
_PERCENT = {"%|percent": 1, "fraction": 100}


def in_one_unit(
    values: np.ndarray, rows: Rows, reading: Reading
) -> tuple[np.ndarray, dict[str, str]]:
    """Return the values, with their "quantity" and their "unit", each only if it is known."""
    headings = [rows.sheet.names[i] for i in rows.values]
    units = [_unit_of(name) or rows.format.units.get(plain(name), "") for name in headings]
    codes = np.arange(len(units))[None, :]
    for i in [i for i in rows.cells if meaning(rows.sheet.names[i]).kind == "unit"][:1]:
        found, text = distinct(rows.cells[i])
        # A "unit" may also be a device, with a number or a name.
        if not any(units) and any(_size(unit) or _unit_of(unit) for unit in text):
            codes, units = found[:, None], text.tolist()
    target = reading.unit or next(filter(None, units), "")
    sizes = conversions(units, target, asked=bool(reading.unit))
    about = {"unit": target} if reading.unit or all(units) else {}
    # A file without a header has numbers for headings, and a wide one may have a link's name.
    named = len(headings) == 1 and any(letter.isalpha() for letter in headings[0])
    if named and (rows.link or reading.link or about or meaning(headings[0]).quantity):
        about["quantity"] = headings[0]
    return values if (sizes == 1).all() else values * sizes[codes], about


def conversions(units: list[str], target: str, asked: bool) -> np.ndarray:
    """Return what turns each unit into the target. Only a user who has `asked` gets other than 1."""
    kind, size = _size(target) or (target.casefold(), 1)
    found = {
        unit: _size(unit) or (unit.casefold(), 1)
        for unit in dict.fromkeys([target, *units])
        if unit
    }
    cause = f"its values are in different units, {listing(found)}"
    if any(other != kind for other, _ in found.values()):
        raise ReadError(f"{cause}; read them apart")
    if not asked and any(other != size for _, other in found.values()):
        raise ReadError(cause, *({"unit": unit} for unit in found))
    return np.array([found[unit][1] / size if unit else 1 for unit in units])


def seconds_in(unit: str) -> float:
    """Return 0 if it is no unit of time."""
    kind, size = _size(unit) or ("", 0)
    return size if kind == "time" else 0


def _size(unit: str) -> tuple[str, float] | None:
    for kind, sizes in ("time", _SECONDS), ("speed", _KM_AN_HOUR), ("share", _PERCENT):
        for spelling, size in sizes.items():
            if re.fullmatch(spelling, unit, re.IGNORECASE):
                return kind, size
    return None


def _unit_of(heading: str) -> str:
    """Find a unit at the end of a heading, as the heading spells it."""
    heading = unicodedata.normalize("NFKC", heading)  # Full-width brackets become plain ones.
    # Elsewhere, "(S)" may be southbound and "(min)" a minimum.
    short = "|(?-i:s)|secs?|mins?" if meaning(heading).quantity == "travel time" else ""
    found = re.search(rf"(?i)[(\[] ?({_UNITS}{short}) ?[)\]]$", heading)
    # "0 - 10 mph" counts vehicles, and "flow_15_minutes" names an interval.
    if not found and not re.search(r"(?i)\b\d+\+? \S+$|\d_(seconds|minutes|hours)$", heading):
        found = re.search(rf"(?i)(?:^|[ _])({_UNITS})$", heading)
    return found[1] if found else ""

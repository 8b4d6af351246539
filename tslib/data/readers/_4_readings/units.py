"""What a file says that its values are, and in what unit."""

import re
import unicodedata

import numpy as np

from tslib.data.readers._2_times.columns import Rows
from tslib.data.readers._common import ReadError, Reading, cells, listing
from tslib.data.readers._common.headings import PATTERNS, UNITS, meaning, plain

# Only these count, since brackets also hold such things as "(northbound)".


def in_one_unit(values: np.ndarray, rows: Rows, reading: Reading) -> tuple[np.ndarray, dict]:
    """Return the values, with their "quantity" and their "unit", where these are known."""
    headings = [rows.sheet.names[i] for i in rows.values]
    units = [_unit_of(name) or rows.format["units"].get(plain(name), "") for name in headings]
    codes = np.arange(len(units))[None, :]
    for i in [i for i in rows.cells if meaning(rows.sheet.names[i]).kind == "unit"][:1]:
        found, text = cells.distinct(rows.cells[i])
        # A "unit" may also be a device, with a number or a name.
        if not any(units) and any(unit.lower() in UNITS or _unit_of(unit) for unit in text):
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
    """Return what turns each unit into the target. Unless the user has `asked`, that must be 1."""
    found = {unit: UNITS.get(unit.lower(), (unit.lower(), 1)) for unit in [target, *units] if unit}
    cause = f"its values are in different units, {listing(found)}"
    if len({kind for kind, _ in found.values()}) > 1:
        raise ReadError(f"{cause}; read them apart")
    if not asked and len({size for _, size in found.values()}) > 1:
        raise ReadError(cause, *({"unit": unit} for unit in found))
    return np.array([found[unit][1] / found[target][1] if unit else 1 for unit in units])


def seconds_in(about: dict[str, str]) -> float:
    """Return the size of the values' unit, or 0 if it is no unit of time."""
    kind, size = UNITS.get(about.get("unit", "").lower(), ("", 0))
    return size if kind == "time" else 0


def _unit_of(heading: str) -> str:
    """Find a unit at the end of a heading, as the heading spells it."""
    heading = unicodedata.normalize("NFKC", heading)  # Full-width brackets become plain ones.
    # Elsewhere, "(S)" may be southbound and "(min)" a minimum.
    short = "|(?-i:s)|secs?|mins?" if meaning(heading).quantity == "travel time" else ""
    found = re.search(rf"(?i)[(\[] ?({PATTERNS['unit']}{short}) ?[)\]]$", heading)
    # "0 - 10 mph" counts vehicles, and "flow_15_minutes" names an interval.
    if not found and not re.search(r"(?i)\b\d+\+? \S+$|\d_(seconds|minutes|hours)$", heading):
        found = re.search(rf"(?i)(?:^|[ _])({PATTERNS['unit']})$", heading)
    return found[1] if found else ""

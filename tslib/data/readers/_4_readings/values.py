"""The numbers in the columns of values: the true ones only, and all in one unit."""

import re
import unicodedata

import numpy as np
import pandas as pd

from tslib.data.readers._2_times.columns import Rows
from tslib.data.readers._common import Fix, ReadError, Reading, cells, headings, listing, message
from tslib.data.readers._common.headings import PATTERNS, UNITS, WORDS, meaning, plain, words_of


def true_values(rows: Rows, reading: Reading) -> np.ndarray:
    names, written = rows.sheet.names, rows.cells[rows.values]
    values = cells.parse_numbers(written, reading, rows.sheet.delimiter)

    def remove(what: str, mask: np.ndarray) -> None:
        mask = mask & np.isfinite(values)
        reading.note_rows(f"{what} became missing", cells.at(written, mask))
        values[mask] = np.nan

    # Beneath times across the top, the values have no heading. They are nearly always counts.
    kinds = np.array([meaning(names[i] or "count").quantity for i in rows.values])
    # A failed detector reports a speed of zero. A flow of zero is an empty road.
    never_zero = np.isin(kinds, ["speed", "travel time"])
    remove("speeds or travel times of zero", (values == 0) & never_zero)
    remove("negative values", (values < 0) & ~np.isin(kinds, ["", "value"]))
    others = rows.others(rows.values, reading)
    is_bast = rows.format["name"] == "bast"
    for i in others:
        if meaning(names[i]).kind == "status" or (is_bast and names[i].startswith("K_")):
            remove("values with a bad status", _has_bad_status(rows, i, values, reading))
    option: Fix = {"min_observed": ...}
    if observed := [i for i in others if meaning(names[i]).kind == "observed"][:1]:
        percent = cells.parse_numbers(rows.cells[observed], Reading(decimal="."))
        remove(f"values under {reading.min_observed:g}% observed", percent < reading.min_observed)
        what = message("imputed values (0% observed) were kept; ", option, " removes them")
        reading.note_rows(what, cells.at(written, (percent == 0) & np.isfinite(values)))
    elif reading.min_observed >= 1:  # Less asks only that what is wholly imputed be removed.
        raise ReadError(message(option, " needs a '% Observed' column, and it has none"))
    return values


def _has_bad_status(rows: Rows, column: int, values: np.ndarray, reading: Reading) -> np.ndarray:
    """Mark the values that a status condemns. "Elm Road status" speaks of Elm Road alone."""
    heading, (codes, labels) = rows.sheet.names[column], cells.distinct(rows.cells[column])
    words = set(words_of(heading))
    subject = words - headings.KINDS["status"] - WORDS["filler"] - {"k"}
    covered = np.array([subject.issubset(words_of(name)) for name in rows.headings(rows.values)])
    if rows.format["name"] == "bast":  # The hour that the clocks skip has a z, and a count of 0.
        skipped = (labels == "z").to_numpy()[codes, None] & (values == 0)
        return (labels.isin(["a", "d", "x"]).to_numpy()[codes, None] | skipped) & covered
    answers = WORDS["no" if words & WORDS["valid"] else "yes" if words & WORDS["bad"] else "bad"]
    named = np.array([f"{heading}={label}" in reading.missing for label in labels])
    is_bad = (named | labels.map(plain).isin(WORDS["bad"] | answers).to_numpy())[codes]
    if covered.any() and not (named.any() or rows.format["name"]) and len(labels) < 6 < len(codes):
        # An unknown status may be a fault, if its values are unlike those of the commonest one.
        groups = pd.Series(values[:, covered.argmax()], labels[codes]).mask(is_bad).groupby(level=0)
        low, high = groups.get_group(groups.count().idxmax()).quantile([0.01, 0.99])
        middle = groups.median()
        if odd := middle.index[(middle < low) | (middle > high)].tolist():
            remove: Fix = {"missing": reading.missing + [f"{heading}={label}" for label in odd]}
            keep: Fix = {"ignore": [*reading.ignore, heading]}
            # A fault writes one code or two. A status such as "congested" has all kinds of values.
            fixes = [remove, keep] if groups.nunique()[odd].max() <= 2 else [keep, remove]
            raise ReadError(f"the values are odd where {heading!r} is {odd[0]!r}", *fixes)
    return is_bad[:, None] & covered


def in_one_unit(values: np.ndarray, rows: Rows, reading: Reading) -> tuple[np.ndarray, dict]:
    """Return the values, with their "quantity" and their "unit", where these are known."""
    names = [rows.sheet.names[i] for i in rows.values]
    units = [_unit_of(name) or rows.format["units"].get(plain(name), "") for name in names]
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
    named = len(names) == 1 and any(letter.isalpha() for letter in names[0])
    if named and (rows.link or reading.link or about or meaning(names[0]).quantity):
        about["quantity"] = names[0]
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

"""The numbers in the columns of values, less those that the file itself shows to be false."""

import numpy as np
import pandas as pd

from tslib.data.readers._2_times.columns import Rows
from tslib.data.readers._common import Fix, ReadError, Reading, cells, message
from tslib.data.readers._common.headings import KINDS, WORDS, is_called, meaning, plain, words_of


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
    if observed := [i for i in others if is_called("observed", names[i])][:1]:
        percent = cells.parse_numbers(rows.cells[observed], Reading(decimal="."))
        least = reading.min_observed
        remove(f"values less than {least:g}% observed", percent < least)
        what = message("imputed values (0% observed) were kept; ", option, " removes them")
        reading.note_rows(what, cells.at(written, (percent == 0) & np.isfinite(values)))
    elif reading.min_observed:
        raise ReadError(message(option, " needs a '% Observed' column, and it has none"))
    return values


def _has_bad_status(rows: Rows, column: int, values: np.ndarray, reading: Reading) -> np.ndarray:
    """Mark the values that a status condemns. "Elm Road status" speaks of Elm Road alone."""
    heading, (codes, labels) = rows.sheet.names[column], cells.distinct(rows.cells[column])
    words = set(words_of(heading))
    subject = words - KINDS["status"] - WORDS["filler"] - {"k"}
    covered = np.array([subject.issubset(words_of(name)) for name in rows.headings(rows.values)])
    if rows.format["name"] == "bast":  # The hour that the clocks skip has a z, and a count of 0.
        skipped = (labels == "z").to_numpy()[codes, None] & (values == 0)
        return (labels.isin(["a", "d", "x"]).to_numpy()[codes, None] | skipped) & covered
    answers = WORDS["no" if words & WORDS["valid"] else "yes" if words & WORDS["bad"] else "bad"]
    named = np.array([f"{heading}={label}" in reading.missing for label in labels])
    is_bad = (named | labels.map(plain).isin(WORDS["bad"] | answers).to_numpy())[codes]
    if covered.any() and not (named.any() or rows.format["name"]) and len(labels) < 6 < len(codes):
        # An unknown status may be a fault, if its values are unlike those of the commonest one.
        groups = pd.Series(values[:, covered.argmax()]).mask(is_bad).groupby(labels.array[codes])
        low, high = groups.get_group(groups.count().idxmax()).quantile([0.01, 0.99])
        middle = groups.median()
        if odd := middle.index[(middle < low) | (middle > high)].tolist():
            remove: Fix = {"missing": reading.missing + [f"{heading}={label}" for label in odd]}
            keep: Fix = {"ignore": [*reading.ignore, heading]}
            # A fault writes one code or two. A status such as "congested" has all kinds of values.
            fixes = [remove, keep] if groups.nunique()[odd].max() <= 2 else [keep, remove]
            raise ReadError(f"the values are odd where {heading!r} is {odd[0]!r}", *fixes)
    return is_bad[:, None] & covered

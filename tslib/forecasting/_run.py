"""A run: its readings and its fits, which can forecast again from fresh readings."""

from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

from tslib._messages import message
from tslib.forecasting import _calendar, _review, _source
from tslib.forecasting._group import Group
from tslib.forecasting._plan import Request
from tslib.prepare import find_faults, time_step

_FORECASTS = ["link", "origin", "time", "forecast", "lower", "upper", "model"]


def cleaned(given: pd.DataFrame, faults: pd.DataFrame) -> pd.DataFrame:
    """Blank the faults, and end the table at its newest reading."""
    table = _source.without(given, faults)
    # A stuck sensor goes on reporting after the others have stopped, so it does not set the origin.
    return table.loc[: table.loc[:, table.max() > table.min()].last_valid_index()]


@dataclass(frozen=True)
class Run:
    given: pd.DataFrame  # With its faults still in it.
    faults: pd.DataFrame
    table: pd.DataFrame
    request: Request
    groups: list[Group]
    skipped: dict[str, str]
    keep_faults: bool
    reading: dict[str, Any]

    def updated(self, source: _source.Source, known: _source.Source | None) -> Self:
        # With the step given, even a single row can be read.
        reading = {"step": time_step(self.given.index)} | self.reading
        once = reading if _source.is_wide(source) else ["start", "end", "first_time"]
        reading = {name: value for name, value in reading.items() if name not in once}
        fresh, _ = _source.read(source, reading, self.keep_faults)
        fresh, faults = _source.in_zone_of(self.given, fresh), self.faults
        given, since = _source.extended(self.given, fresh), fresh.index.min()
        if not self.keep_faults:
            faults = pd.concat([faults[faults["time"] < since], find_faults(given, since)])
            faults = faults.drop_duplicates(["link", "time"], ignore_index=True)
        table = cleaned(given, faults)
        inputs = _calendar.known_inputs(known, table, self.request.steps, self.request.known)
        request = replace(self.request, known=inputs)
        return replace(self, given=given, faults=faults, table=table, request=request)

    def outcome(self) -> dict[str, Any]:
        """Forecast from the newest reading, and return the parts of a result that this changes."""
        skipped, notes, parts = dict(self.skipped), dict[str, str](), []
        for group in self.groups:
            rows = group.forecast(self.table, self.request)
            for link in rows.loc[rows["forecast"].isna(), "link"]:
                skipped[link] = "dead: no recent reading, and none ever at the times to forecast"
            parts.append(rows[~rows["link"].isin(skipped)])
            notes |= _review.notes_on(parts[-1], self.table, group.scores, self.request.level)
        for link, values in self.faults.groupby("link")["value"]:
            remarks, note = skipped if link in skipped else notes, _review.fault_note(values)
            remarks[link] = message(remarks[link], "; ", note) if link in remarks else note
        skipped = {link: skipped[link] for link in self.table if link in skipped}
        notes = {link: notes[link] for link in self.table if link in notes}
        if len(skipped) == self.table.shape[1]:
            reasons = [part for link in skipped for part in ("; ", f"{link!r} is ", skipped[link])]
            more = f"; and {len(skipped) - 5} more" if len(skipped) > 5 else ""
            raise ValueError(message("no link can be forecast: ", *reasons[1:15], more))
        forecasts = self.stacked(parts, skipped)[_FORECASTS]
        return {"forecasts": forecasts, "faults": self.faults, "skipped": skipped, "notes": notes}

    def stacked(self, parts: list[pd.DataFrame], skipped: dict[str, str]) -> pd.DataFrame:
        """Join the groups' rows, with the links in the order of the table."""
        rows, order = pd.concat(parts, ignore_index=True), self.table.columns.get_indexer
        rows = rows[~rows["link"].isin(skipped)]
        return rows.sort_values("link", key=order, kind="stable", ignore_index=True)

"""A run: its readings and its fits, which can forecast again from fresh readings."""

from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

from tslib._messages import message
from tslib.forecasting import _calendar, _review, _source
from tslib.forecasting._group import Group
from tslib.forecasting._plan import Request
from tslib.forecasting._readings import Readings

_FORECASTS = ["link", "origin", "time", "forecast", "lower", "upper", "model"]


@dataclass(frozen=True)
class Run:
    readings: Readings
    request: Request
    groups: list[Group]
    skipped: dict[str, str]

    def updated(self, source: _source.Source, known: _source.Source | None) -> Self:
        readings, request = self.readings.updated(source), self.request
        inputs = _calendar.known_inputs(known, readings.table, request.steps, request.known)
        return replace(self, readings=readings, request=replace(request, known=inputs))

    def outcome(self) -> dict[str, Any]:
        """Forecast from the newest reading, and return the parts of a result that this changes."""
        table, faults = self.readings.table, self.readings.faults
        skipped, notes, parts = dict(self.skipped), dict[str, str](), []
        for group in self.groups:
            own = table[group.choice.index]
            rows = group.forecast(own, self.request)
            for link in rows.loc[rows["forecast"].isna(), "link"]:
                skipped[link] = "dead: no recent reading, and none ever at the times to forecast"
            parts.append(rows[~rows["link"].isin(skipped)])
            notes |= _review.notes_on(parts[-1], own, group.scores, self.request.level)
        for link, values in faults.groupby("link")["value"]:
            remarks, note = skipped if link in skipped else notes, _review.fault_note(values)
            remarks[link] = message(remarks[link], "; ", note) if link in remarks else note
        skipped = {link: skipped[link] for link in table if link in skipped}
        notes = {link: notes[link] for link in table if link in notes}
        if len(skipped) == table.shape[1]:
            reasons = [part for link in skipped for part in ("; ", f"{link!r} is ", skipped[link])]
            more = f"; and {len(skipped) - 5} more" if len(skipped) > 5 else ""
            raise ValueError(message("no link can be forecast: ", *reasons[1:15], more))
        forecasts = self.stacked(parts, skipped)[_FORECASTS]
        return {"forecasts": forecasts, "faults": faults, "skipped": skipped, "notes": notes}

    def stacked(self, parts: list[pd.DataFrame], skipped: dict[str, str]) -> pd.DataFrame:
        """Join the groups' rows, with the links in the order of the table."""
        rows, links = pd.concat(parts, ignore_index=True), self.readings.table.columns
        rows = rows[~rows["link"].isin(skipped)]
        return rows.sort_values("link", key=links.get_indexer, kind="stable", ignore_index=True)

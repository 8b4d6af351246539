"""A finished run: its readings and its fits, which can forecast again from fresh readings."""

from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd
from threadpoolctl import threadpool_limits

from tslib._messages import message
from tslib.forecasting import _calendar, _review, _source
from tslib.forecasting._group import Group
from tslib.forecasting._plan import Request
from tslib.prepare import find_faults

_FORECASTS = ["link", "origin", "time", "forecast", "lower", "upper", "model"]


def faults_in(given: pd.DataFrame, keep: bool, since: pd.Timestamp | None = None) -> pd.DataFrame:
    return find_faults(given.iloc[:, :0] if keep else given, since)


def read(source: _source.Source, reading: dict[str, Any], keep: bool) -> tuple[pd.DataFrame, list]:
    return _source.read(source, reading, arrivals=True, min_observed=0 if keep else 0.5)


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

    def updated(self, source: _source.Source, known: Any) -> Self:
        is_wide = isinstance(source, pd.DataFrame | pd.Series) and _source.is_wide(source)
        reading = {k: v for k, v in self.reading.items() if k not in ("start", "end", "first_time")}
        fresh, _ = read(source, {} if is_wide else reading, self.keep_faults)
        given = _source.extended(self.given, fresh)
        found = faults_in(
            given, self.keep_faults, given.index[-1] - (fresh.index.max() - fresh.index.min())
        )
        faults = pd.concat([self.faults, found]).drop_duplicates(
            ["link", "time"], ignore_index=True
        )
        cells = given.index.get_indexer(faults["time"]), given.columns.get_indexer(faults["link"])
        faults = faults[given.to_numpy()[cells] == faults["value"]]  # One may have been corrected.
        table, inputs = _source.without(given, faults), dict(self.request.known)
        for name, values in _calendar.known_inputs(known, table).items():
            if name not in inputs:
                raise ValueError(f"the known input {name!r} was not given to forecast")
            inputs[name] = values.combine_first(inputs[name])
        _calendar.check_reach(inputs, table, self.request.steps)
        request = replace(self.request, known=inputs)
        return replace(self, given=given, faults=faults, table=table, request=request)

    def outcome(self) -> dict[str, Any]:
        """Forecast from the newest reading. Return the forecasts, the skipped links and the notes."""
        skipped, notes, parts = dict(self.skipped), {}, []
        for group in self.groups:
            with threadpool_limits(1):
                rows = group.forecast(self.table, self.request)
            for link in rows.loc[rows["forecast"].isna(), "link"]:
                skipped[link] = "dead: no recent reading, and none ever at the times to forecast"
            parts.append(rows[~rows["link"].isin(skipped)])
            notes |= _review.notes_on(self.table, group.scores, parts[-1], self.request.level)
        for link, note in _review.fault_notes(self.faults, self.table).items():
            remarks = skipped if link in skipped else notes
            remarks[link] = message(remarks[link], "; ", note) if link in remarks else note
        if len(skipped) == self.table.shape[1]:
            reasons = [
                part for link, why in skipped.items() for part in ("; ", f"{link!r} is ", why)
            ]
            more = f"; and {len(skipped) - 5} more" if len(skipped) > 5 else ""
            raise ValueError(message("no link can be forecast: ", *reasons[1:15], more))
        return {
            "forecasts": self.stacked(parts)[_FORECASTS],
            "faults": self.faults[["link", "time", "value"]],
            "skipped": {link: skipped[link] for link in self.table if link in skipped},
            "notes": {link: notes[link] for link in self.table if link in notes},
        }

    def stacked(self, parts: list[pd.DataFrame]) -> pd.DataFrame:
        """Join the groups' rows, with the links in the order of the table."""
        rows, order = pd.concat(parts, ignore_index=True), self.table.columns.get_indexer
        return rows.sort_values("link", key=order, kind="stable", ignore_index=True)

"""The readings so far: as they were given, and as the table that is forecast."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from tslib.forecasting import _source
from tslib.prepare import find_faults, time_step


@dataclass(frozen=True)
class Readings:
    """A mean of several readings would hide a code among them, so faults go before `pooling`."""

    given: pd.DataFrame
    faults: pd.DataFrame
    table: pd.DataFrame
    options: dict[str, Any]
    pooling: dict[str, Any]
    keep_faults: bool

    @classmethod
    def of(cls, source: _source.Source, read: pd.DataFrame, options: dict, keep: bool) -> Self:
        """Clean the table that was `read` from `source`, and read it again if it was pooled."""
        given, pooling = read, {}
        if options.get("step") and options.get("aggregate") != "count":
            others = {k: option for k, option in options.items() if k not in ("step", "aggregate")}
            with suppress(ValueError), warnings.catch_warnings(action="ignore"):  # As for trips.
                given = _source.on_a_clock(_source.read(source, others, keep)[0])
                options, pooling = others, {k: options[k] for k in options.keys() - others}
        faults = find_faults(given.iloc[:, :0] if keep else given)
        table = _cleaned(given, faults, pooling) if len(faults) else _cleaned(read, faults, {})
        return cls(given, faults, table, options, pooling, keep)

    def updated(self, source: _source.Source) -> Self:
        # With the step given, even a single row can be read.
        options = {"step": time_step(self.given.index)} | self.options
        once = options if _source.is_wide(source) else ["start", "end", "first_time"]
        options = {name: value for name, value in options.items() if name not in once}
        fresh, _ = _source.read(source, options, self.keep_faults)
        fresh, faults = _source.in_zone_of(self.given, fresh), self.faults
        given, since = _source.extended(self.given, fresh), fresh.index.min()
        if not self.keep_faults:
            faults = pd.concat([faults[faults["time"] < since], find_faults(given, since)])
            faults = faults.drop_duplicates(["link", "time"], ignore_index=True)
        table = _source.in_zone_of(self.table, _cleaned(given, faults, self.pooling))
        return replace(self, given=given, faults=faults, table=table)

    def unsettled(self) -> pd.Index:
        """Return the rows that have lost a reading which was not yet known to be a fault."""
        early = self.faults.query("known > time").set_index("time")
        clock, times = self.table.index, _source.in_zone_of(self.table, early).index
        return clock[clock.searchsorted(times, "right") - 1]


def _cleaned(given: pd.DataFrame, faults: pd.DataFrame, pooling: dict[str, Any]) -> pd.DataFrame:
    """Blank the faults, pool what is left, and end the table at its newest reading."""
    values, times, links = given.to_numpy(float, copy=True), faults["time"], faults["link"]
    values[given.index.get_indexer(times), given.columns.get_indexer(links)] = np.nan
    table = pd.DataFrame(values, given.index, given.columns)
    if pooling:
        with warnings.catch_warnings(action="ignore"):
            pooled, _ = _source.read(table, {"value": "*"} | pooling, keep_faults=True)
        table = _source.on_a_clock(pooled).reindex(columns=given.columns)
    # A stuck sensor goes on reporting after the others have stopped, so it does not set the origin.
    return table.loc[: table.loc[:, table.max() > table.min()].last_valid_index()]

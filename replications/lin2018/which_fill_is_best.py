"""The Complementary method, beside simpler ways to fill a gap."""

from itertools import product

import numpy as np
import pandas as pd

from replications.records import Tables
from tslib.datasets import load
from tslib.evaluate import gain_interval
from tslib.prepare import fill_gaps


def run() -> Tables:
    """Hide each measured travel time of the week with single trips, and fill it in several ways."""
    data = load("tollgates")
    first = data.trips["start"].min().normalize()
    week, earlier = data.values[data.values.index >= first], data.values[data.values.index < first]
    median = earlier.groupby(earlier.index.time).median().loc[week.index.time].set_axis(week.index)
    parts = []
    for route, turn in product(week, range(10)):
        hidden = (np.arange(len(week)) % 10 == turn) & week[route].notna()
        table = week.assign(**{route: week[route].mask(hidden)})
        legs = data.trips[data.trips["route"] != route]
        others = legs.groupby([legs["start"].dt.floor("20min"), "link"])["seconds"].mean().unstack()
        exact = fill_gaps(table, data.routes, others.reindex(columns=data.links.index))
        guesses = {
            "complementary": exact.values,
            "complementary, pooled links": fill_gaps(table, data.routes, data.link_times).values,
            "interpolation": fill_gaps(table).values,
            "slot median": median,
            "route median": pd.DataFrame(earlier.median().to_dict(), week.index),
            "last value": table.ffill().bfill(),
        }
        signed = pd.DataFrame({k: v[route] / week[route] - 1 for k, v in guesses.items()})
        filled = hidden & (exact.method[route] == "complementary")
        parts.append(signed[filled].dropna().assign(route=route))
    signed = pd.concat(parts)
    routes = signed.pop("route").to_numpy()
    misses = signed.abs()
    rows = {}
    for name in misses:
        rows[name] = {"mape": misses[name].mean(), "n": len(misses)}
        excess = gain_interval(misses, "complementary", name, relative=False)
        rows[name] |= excess.add_prefix("excess ")
    method = fill_gaps(data.values, data.routes, data.link_times).method
    shares = method.apply(pd.Series.value_counts, normalize=True).fillna(0).T
    daytime = data.values.between_time("06:00", "21:40").isna()
    by_week = daytime.groupby((daytime.index - daytime.index[0]).days // 7 + 1).mean()
    return {
        "fills": pd.DataFrame(rows).T,
        "fills by route": misses.groupby(routes).mean(),
        "fills too low, by route": (signed < 0).groupby(routes).mean(),
        "fill methods": shares,
        "daytime gaps by week": by_week,
    }

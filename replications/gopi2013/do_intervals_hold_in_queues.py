"""Eight kinds of interval, over two weeks on Interstate 5."""

import pandas as pd
from scipy.stats import norm
from sklearn.base import clone
from sklearn.ensemble import HistGradientBoostingRegressor

from replications.gopi2013.protocol import (
    HALF_HOUR,
    LEVEL,
    MODEL,
    WEEK,
    over_two_weeks,
    per_cent_above,
    split,
    with_usual,
)
from replications.records import Tables
from tslib.evaluate import day_bootstrap, interval_scores, winkler_scores
from tslib.models import BayesianSVR, ConformalRegressor, conformalize

# A queue is due if there is none yet, and the usual speed at the target is below this share of
# the link's median.
_DUE = 0.8


def _intervals(series: pd.Series, start: pd.Timestamp, horizon: int) -> pd.DataFrame:
    """Fit on the early days, calibrate on the week before `start`, and return the intervals."""
    X, y, new, rows = with_usual(series, start, horizon)
    slow_then = new["usual then"] < _DUE * series[series.index < start].median()
    rows = rows.assign(due=slow_then & ~rows["queue"])
    early = X.index < start - WEEK
    held = split(series, start - WEEK, horizon)[3].reindex(X.index[~early]).dropna()
    held_X = X.loc[held.index]
    held["queue"] = held["queue"].astype(bool)

    # Every model forecasts the change in speed, and the latest speed is added back.
    change = y - X["t"]
    scaled = ConformalRegressor(MODEL, LEVEL, float((~early).mean())).fit(X, change)
    bayesian = scaled.regressor_

    def normal(model: BayesianSVR) -> pd.DataFrame:
        mean, bar = model.predict(new, return_std=True)
        half = norm.ppf((1 + LEVEL) / 2) * bar
        return rows.assign(lower=new["t"] + mean - half, upper=new["t"] + mean + half)

    # Intervals that start with no width are all stretched by the same amount.
    point, held_point = (part["t"] + bayesian.predict(part) for part in (new, held_X))
    points = rows.assign(lower=point, upper=point), held.assign(lower=held_point, upper=held_point)

    ends, held_ends = {}, {}
    for end, tail in (("lower", (1 - LEVEL) / 2), ("upper", (1 + LEVEL) / 2)):
        trees = HistGradientBoostingRegressor(
            "quantile", quantile=tail, max_leaf_nodes=8, early_stopping=False
        ).fit(X[early], change[early])
        ends[end] = new["t"] + trees.predict(new)
        held_ends[end] = held_X["t"] + trees.predict(held_X)
    quantiles = rows.assign(**ends), held.assign(**held_ends)

    lower, upper = new["t"].to_numpy() + scaled.predict_interval(new).T
    methods = {
        "error bars, all earlier days": normal(clone(MODEL).fit(X, change)),
        "error bars": normal(bayesian),
        "constant width": conformalize(*points, LEVEL),
        "width by state": conformalize(*points, LEVEL, by=["queue"]),
        "learned scale": rows.assign(lower=lower, upper=upper),
        "quantile regression": quantiles[0],
        "CQR": conformalize(*quantiles, LEVEL),
        "CQR by state": conformalize(*quantiles, LEVEL, by=["queue"]),
    }
    return pd.concat(part.assign(method=name) for name, part in methods.items())


def _scores(rows: pd.DataFrame) -> pd.Series:
    """Score one method's rows, with an interval over days for the coverage."""
    daily = rows.groupby(rows["time"].dt.normalize())["inside"].agg(["sum", "size"])
    coverage = day_bootstrap(daily, lambda days: days["sum"].sum() / days["size"].sum())
    scores = interval_scores(rows["actual"], rows["lower"], rows["upper"], LEVEL)
    return pd.concat([scores, coverage[["low", "high"]].clip(0, 1), pd.Series({"rows": len(rows)})])


def run() -> Tables:
    """Compare 90% intervals half an hour ahead, overall and in each state of the road."""
    rows = over_two_weeks(_intervals, HALF_HOUR)
    rows["inside"] = rows["actual"].between(rows["lower"], rows["upper"])
    rows["winkler"] = winkler_scores(rows["actual"], rows["lower"], rows["upper"], LEVEL)

    tables = {"two weeks, winkler": per_cent_above(rows, "winkler", "CQR by state")}
    queued = rows[rows["queue"]]
    groups = {"all rows": rows, "queues": queued, "no queue": rows[~rows["queue"]]}
    groups["queue due"] = rows[rows["due"]]
    for name, part in groups.items():
        tables[f"two weeks, {name}"] = part.groupby("method", sort=False).apply(_scores)
    for by in ("week", "link"):
        coverage = queued.pivot_table("inside", by, "method", sort=False)
        tables[f"two weeks, queues by {by}"] = coverage
    return tables

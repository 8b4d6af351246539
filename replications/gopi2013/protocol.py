"""What the experiments share: the model, a link's rows, and the paper's alarm."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.base import clone

from tslib.datasets import load
from tslib.evaluate import gain_interval
from tslib.models import BayesianSVR
from tslib.prepare import embed, in_queue, time_step, to_target_time, usual, windows
from tslib.studies.gopi2013 import choose_links

WEEK = pd.Timedelta(days=7)
LAGS = 4
# With fewer rows in the search and a lower rank than by default, a model takes about a second.
MODEL = BayesianSVR(search_rows=1000, max_rank=400)
# A kernel of too low a rank blurs the smallest error bars, and so makes false alarms.
_ALARM_RANK = 2000
LEVEL = 0.9
FALSE_POSITIVE_RATES = np.arange(21) / 100
HALF_HOUR = 6


def split(
    series: pd.Series, start: pd.Timestamp, horizon: int
) -> tuple[pd.DataFrame, pd.Series, pd.DataFrame, pd.DataFrame]:
    """Return the training inputs and targets, the test inputs, and a row for each forecast."""
    X, y = embed(series[series.index < start], LAGS, horizon)
    lead = horizon * time_step(series.index)
    new = windows(series, LAGS, horizon).loc[start + lead :].dropna()
    rows = {"link": series.name, "origin": new.index - lead, "latest": new["t"]}
    rows["queue"] = in_queue(new["t"], series[series.index < start].median())
    rows["volatility"] = new.diff(axis="columns").abs().mean(axis="columns")
    return X, y, new, pd.DataFrame(rows).assign(actual=series)


def with_usual(
    series: pd.Series, start: pd.Timestamp, horizon: int
) -> tuple[pd.DataFrame, pd.Series, pd.DataFrame, pd.DataFrame]:
    """Return what `split` does, with the usual speeds at the origin and the target as inputs."""
    X, y, new, rows = split(series, start, horizon)
    profile = {"usual now": to_target_time(usual(series), horizon)}
    profile["usual then"] = usual(series, horizon)
    X, new = X.assign(**profile).dropna(), new.assign(**profile).dropna()
    return X, y[X.index], new, rows.loc[new.index]


def error_bars(series: pd.Series, start: pd.Timestamp, horizon: int) -> pd.DataFrame:
    X, y, new, rows = split(series, start, horizon)
    model = clone(MODEL).set_params(max_rank=_ALARM_RANK).fit(X, y)
    forecast, bar = model.predict(new, return_std=True)
    # The paper's threshold is the mean bar. That of the test days is not known until they end.
    threshold = np.hypot(model.model_std(X), model.noise_std_).mean()
    return rows.assign(forecast=forecast, bar=bar, alarm=bar > threshold)


def on_links(
    job: Callable[..., pd.DataFrame], speed: pd.DataFrame, start: pd.Timestamp, horizon: int
) -> pd.DataFrame:
    parts = Parallel(n_jobs=-1)(delayed(job)(speed[link], start, horizon) for link in speed)
    return pd.concat(parts).dropna(subset="actual").reset_index(drop=True)


def over_two_weeks(job: Callable[..., pd.DataFrame], horizon: int) -> pd.DataFrame:
    """Run a job before each of the last two weeks, on links that were chosen before both."""
    speed, first = choose_links(load("i5"), test_days=14)
    weeks = []
    for start in (first, first + WEEK):
        rows = on_links(job, speed[speed.index < start + WEEK], start, horizon)
        weeks.append(rows.assign(week=f"from {start.day} October", time=rows["origin"]))
    return pd.concat(weeks, ignore_index=True)


def per_cent_above(rows: pd.DataFrame, loss: str, reference: str) -> pd.DataFrame:
    """Return each method's mean loss, and its excess over one method's, with an interval."""
    daily = rows.pivot_table(loss, rows["time"].dt.normalize(), "method", "sum", sort=False)
    table = {}
    for method in daily:
        gain, low, high = gain_interval(daily, method, reference)
        table[method] = {"excess": -gain, "low": -high, "high": -low}
    means = rows.groupby("method", sort=False)[loss].mean()
    return pd.DataFrame(table).T.assign(mean=means)

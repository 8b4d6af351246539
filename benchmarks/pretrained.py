"""``tslib.forecast`` beside Chronos-2, a pretrained model, on a sample of the five real tables.

Chronos-2 is ``amazon/chronos-2``, with no training on these roads. It is given all the links
together, and the last 2,048 steps of each, and its forecast is its median. It is too slow for whole
tables, so both are given the same eight neighbouring columns from the middle of each table of the
accuracy benchmark (the tollgates have five), and 50 origins are drawn at random from the test days.
The horizons are those of that benchmark. The interval of a ratio of MAEs is a 95% percentile
bootstrap over the origins, and the mean is a plain one over the tables.

A forecast is one link from one origin, with all its steps and its interval. Chronos-2's time leaves
out loading the model. Ours is the whole run, its three fits included, divided by the forecasts of
its backtest, so it falls as a table gets wider.
"""

import numpy as np
import pandas as pd

from benchmarks import _contenders
from benchmarks.accuracy import tables
from tslib.evaluate import interval_scores

LINKS, ORIGINS = 8, 50


def run() -> dict[str, pd.DataFrame]:
    scores, costs, draws = {}, {}, {}
    for name, (table, horizon, _) in tables().items():
        first = max(0, (table.shape[1] - LINKS) // 2)
        table = table.iloc[:, first : first + LINKS]
        scores[name], costs[name], draws[name] = compare(table, horizon)
    accuracy, cost, ratios = pd.DataFrame(scores).T, pd.DataFrame(costs).T, pd.DataFrame(draws)
    accuracy.loc["mean"] = accuracy.filter(like="÷").mean()
    ratios["mean"] = ratios.mean(axis="columns")
    accuracy["low"], accuracy["high"] = ratios.quantile(0.025), ratios.quantile(0.975)
    cost.loc["mean"] = cost.mean()
    cost["Chronos-2 ÷ ours"] = cost["Chronos-2"] / cost["ours"]
    return {"errors": accuracy, "CPU milliseconds for each forecast": cost}


def compare(table: pd.DataFrame, horizon: str) -> tuple[dict, dict, np.ndarray]:
    """Return the scores, the costs, and the bootstrap's ratios of the two MAEs."""
    random, ours = np.random.default_rng(0), _contenders.ours(table, horizon)
    origins = pd.DatetimeIndex(ours.rows["origin"].unique()).sort_values()
    origins = origins[np.sort(random.choice(len(origins), ORIGINS, replace=False))]
    chronos = _contenders.chronos(table, horizon, origins)
    same = ours.rows.index.intersection(chronos.rows.index)
    actual = ours.rows.loc[same, "actual"]

    misses, winkler, cost = {}, {}, {}
    for name, done in (("Chronos-2", chronos), ("ours", ours)):
        rows = done.rows.loc[same]
        misses[name] = (rows["forecast"] - actual).abs()
        winkler[name] = interval_scores(actual, rows["lower"], rows["upper"])["winkler"]
        cost[name] = 1000 * done.cpu_seconds / len(done.rows)
    by_origin = pd.DataFrame(misses).groupby("time").sum().to_numpy()
    drawn = by_origin[random.integers(len(by_origin), size=(2000, len(by_origin)))].sum(axis=1)
    scores = {"rows": len(same)} | {f"MAE, {name}": miss.mean() for name, miss in misses.items()}
    scores["Winkler score, ours ÷ Chronos-2"] = winkler["ours"] / winkler["Chronos-2"]
    scores["MAE, ours ÷ Chronos-2"] = misses["ours"].mean() / misses["Chronos-2"].mean()
    return scores, cost, drawn[:, 1] / drawn[:, 0]

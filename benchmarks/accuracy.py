"""``tslib.forecast`` with its defaults, on five real tables, beside two rivals.

The peer is mlforecast with LightGBM: absolute error, 200 trees, and one model for each step, on
standardised links. Its inputs are twelve lags, their mean, the means at the target's time of day
over the last seven days and the last four weeks, the hour, the minute and the weekday. It is not
tuned, and it learns from all the days before the test days, as ours does. The other rival is
tslib's release 1e5ec8e, whose model does not allow for unusual days.

All three are scored on the same rows of the test days, 30 minutes ahead, or 40 for the tollgates.
The tables are the speeds in mph of the ``i5`` stations that are over 95% observed, of SR57-S in
``incidents`` and of ``losloop``, the seconds per metre of ``london``, and the tollgates' vehicles
in 20 minutes. Speeds that PeMS imputed are left out. Our settings are the same for all, and were
chosen on the days before the test days. The intervals are meant to hold 90%. A queue is a speed at
the origin below 70% of the link's median before the test days, or a time above that median divided
by 0.7. Each mean is a plain mean over the tables.
"""

import pandas as pd

from benchmarks import _contenders
from tslib import datasets
from tslib.evaluate import errors, interval_scores
from tslib.prepare import QUEUE_SHARE

# What a reading is multiplied by in a queue, at the least. A volume does not tell of one.
SPEED, TIME, VOLUME = QUEUE_SHARE, 1 / QUEUE_SHARE, None


def tables() -> dict[str, tuple[pd.DataFrame, str, float | None]]:
    i5, incidents, losloop, london, tollgates = (
        datasets.load(name, source="real")
        for name in ("i5", "incidents", "losloop", "london", "tollgates")
    )
    return {
        "i5": (i5.observed.loc[:, i5.imputed.mean() < 0.05], "30min", SPEED),
        "SR57-S": (incidents.observed.loc[:, incidents.links["road"] == "SR57-S"], "30min", SPEED),
        "losloop": (losloop.values, "30min", SPEED),
        "london": (london.values[: london.values.last_valid_index()], "30min", TIME),
        "tollgates": (tollgates.volume, "40min", VOLUME),
    }


def run() -> dict[str, pd.DataFrame]:
    found = {name: compare(*case) for name, case in tables().items()}
    results = {}
    for title in ("MAE", "RMSE", "intervals", "CPU time (s)"):
        table = pd.DataFrame({name: scores[title] for name, scores in found.items()}).T
        in_common = [column for column in table if "÷" in column or "%" in column]
        table.loc["mean"] = table[in_common].mean()
        results[title] = table
    return results


def compare(table: pd.DataFrame, horizon: str, queue: float | None) -> dict[str, dict[str, float]]:
    table = table.rename(columns=str)
    now, before = _contenders.ours(table, horizon), _contenders.released(table, horizon)
    ours, old = now.rows, before.rows
    # Should a link's test days start late, the peer gets the extra days on all the links.
    start = ours.groupby("link")["origin"].min().mode().max()
    peer = _contenders.peer(table, horizon, start).rows.dropna()
    same = ours.index[ours["origin"] >= start].intersection(old.index).intersection(peer.index)
    ours, old, peer = (rows.loc[same] for rows in (ours, old, peer))

    seconds = {"1e5ec8e": before.cpu_seconds, "ours": now.cpu_seconds}
    scores = {"CPU time (s)": seconds | {"ours ÷ 1e5ec8e": now.cpu_seconds / before.cpu_seconds}}
    for title in ("MAE", "RMSE"):
        forecasts = ours["forecast"], peer["forecast"], old["forecast"], ours["persistence"]
        mine, peers, olds, naive = (errors(ours["actual"], f)[title.lower()] for f in forecasts)
        scores[title] = {
            "persistence": naive,
            "peer": peers,
            "1e5ec8e": olds,
            "ours": mine,
            "ours ÷ 1e5ec8e": mine / olds,
            "ours ÷ peer": mine / peers,
        }
    size = {"links": len(same.unique("link")), "rows": len(same)}
    scores["MAE"] = size | scores["MAE"]

    in_queue = pd.Series(False, same)
    if queue is not None:
        median = table[table.index < start].median()[same.get_level_values("link")]
        share = ours["persistence"] / median.to_numpy()
        in_queue = share < queue if queue < 1 else share > queue
    scores["intervals"] = intervals(ours, old, in_queue)
    return scores


def intervals(ours: pd.DataFrame, old: pd.DataFrame, in_queue: pd.Series) -> dict[str, float]:
    scores, penalty = {}, {}
    for name, rows in (("1e5ec8e", old), ("ours", ours)):
        inside = rows["actual"].between(rows["lower"], rows["upper"])
        scores[f"{name}: coverage (%)"] = 100 * inside.mean()
        scores[f"{name}: in queues (%)"] = 100 * inside[in_queue].mean()
        penalty[name] = interval_scores(rows["actual"], rows["lower"], rows["upper"])["winkler"]
    return scores | {
        "rows in queues": in_queue.sum(),
        "Winkler score, ours ÷ 1e5ec8e": penalty["ours"] / penalty["1e5ec8e"],
    }

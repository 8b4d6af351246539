"""The cost of ``tslib.forecast`` on the 31 days of the ``i5`` stations, at five-minute steps.

A run of ours is the whole job: it chooses a model for every link, backtests it, fits it again and
forecasts with intervals. An update then forecasts from one more row. The peer is that of the
accuracy benchmark, and its time is only that of making its inputs and fitting its six steps.
Smaller networks are evenly spaced stations, and larger ones repeat all 303 under new names. Each
run is made once, in a new process, 30 minutes ahead and on one core, unless its row says otherwise.
Memory is the peak of the summed resident sizes of the process and its workers, sampled ten times a
second. The backtests on two cores and on Dask are checked to be exactly those on one core.
"""

import numpy as np
import pandas as pd
from distributed import LocalCluster

from benchmarks import _contenders
from tslib import datasets


def run() -> dict[str, pd.DataFrame]:
    speed = datasets.load("i5", source="real").values
    whole = speed.shape[1]
    sizes = [1, 30, whole, 2 * whole, 10 * whole]
    by_size = {size: _contenders.ours(network(speed, size), "30min") for size in sizes}
    ours = by_size[whole]
    rivals = {
        "ours": ours,
        "peer, fit alone": _contenders.peer(speed, "30min", ours.rows["origin"].min()),
    }
    beside = costs(rivals)
    beside["ours ÷ this"] = ours.cpu_seconds / beside["CPU time (s)"]

    growth = costs(by_size).rename(index="{:,}".format)
    growth[f"time ÷ that of {whole}"] = growth["CPU time (s)"] / ours.cpu_seconds
    growth["an update (s)"] = [done.update_seconds for done in by_size.values()]

    a_day = costs({size: _contenders.ours(network(speed, size), "24h") for size in (1, whole)})
    a_day["time ÷ that of 30 minutes"] = a_day["CPU time (s)"] / costs(by_size)["CPU time (s)"]

    double = network(speed, 2 * whole)
    ways = {"one core": by_size[2 * whole], "two cores": _contenders.ours(double, "30min", jobs=2)}
    local = {"host": "127.0.0.1", "dashboard_address": None}
    # With no dashboard, Dask still serves health checks over HTTP: they stay on loopback too.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=0, threads_per_worker=1, scheduler_kwargs=quiet, **local
    ) as cluster:
        cluster.new_spec["options"].update(quiet)
        cluster.scale(2)
        cluster.wait_for_workers(2)
        address = cluster.scheduler_address
        ways["Dask, two workers"] = _contenders.ours(double, "30min", scheduler=address)
    for done in ways.values():
        pd.testing.assert_frame_equal(done.rows, ways["one core"].rows, check_exact=True)
    shared = pd.DataFrame({"time (s)": {name: done.seconds for name, done in ways.items()}})
    shared["speed-up (×)"] = ways["one core"].seconds / shared["time (s)"]
    return {
        "beside the rivals": beside,
        "by number of links": growth,
        "a day ahead, by number of links": a_day,
        f"sharing out {2 * whole} links": shared,
    }


def network(speed: pd.DataFrame, size: int) -> pd.DataFrame:
    stations = speed.shape[1]
    chosen = np.arange(size) * max(1, stations // size) % stations
    return speed.iloc[:, chosen].set_axis(range(size), axis="columns")


def costs(runs: dict[str, _contenders.Run] | dict[int, _contenders.Run]) -> pd.DataFrame:
    rows = {
        name: {"CPU time (s)": done.cpu_seconds, "peak memory (GB)": done.gigabytes}
        for name, done in runs.items()
    }
    return pd.DataFrame(rows).T

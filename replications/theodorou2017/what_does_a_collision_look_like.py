"""The picture of a real collision that the chapter on detection shows in every build."""

import matplotlib.pyplot as plt
import pandas as pd

from replications.records import Results
from tslib import datasets, plot
from tslib.prepare import usual

# An illustration, picked for its clean outline on a quiet Saturday. No result rests on it.
_REPORTED, _POSTMILE = pd.Timestamp("2022-01-15 12:40"), 1.9
_STATIONS = {"upstream": "1213742", "downstream": "1202078"}


def run() -> Results:
    data = datasets.load("incidents")
    speed, links = data.observed, data.links.query("road == 'SR57-S' and postmile < 5")
    hours = slice(_REPORTED - pd.Timedelta("40min"), _REPORTED + pd.Timedelta("80min"))
    plot.use_style()
    figure, (top, middle, bottom) = plt.subplots(
        3, sharex=True, figsize=(7.5, 6.4), height_ratios=[1.5, 1, 1]
    )
    plot.space_time(speed[hours], links["postmile"], top)
    top.plot(_REPORTED, _POSTMILE, "wX", markersize=11, markeredgecolor="k")
    top.annotate("traffic", (0.07, 0.5), (0.07, 0.85), "axes fraction", ha="center",
                 arrowprops={"arrowstyle": "->"})  # fmt: skip
    top.set_xlabel("")
    for (side, station), style in zip(_STATIONS.items(), ["C1-", "C0--"], strict=True):
        label = f"{side}, postmile {links.loc[station, 'postmile']:.2f}"
        times = speed[hours].index + pd.Timedelta("150s")  # The middle of each interval.
        middle.plot(times, 100 * data.occupancy.loc[hours, station], style, label=label)
        bottom.plot(times, data.flow.loc[hours, station], style)
    for ax, label in [(middle, "Occupancy (%)"), (bottom, "Flow (vehicles\nin 5 minutes)")]:
        ax.axvline(_REPORTED, color="0.7", linewidth=0.8)
        ax.set(ylabel=label, ylim=(0, None))
    middle.legend(loc="upper right")
    plot.clock_axis(bottom)

    before = _REPORTED - pd.Timedelta("10min")
    fall = usual(speed) - speed
    numbers = {}
    for side, station in _STATIONS.items():
        numbers[side] = {
            "occupancy before": data.occupancy.loc[before, station],
            "occupancy": data.occupancy.loc[_REPORTED, station],
            "minutes 15 mph below usual": 5 * (fall.loc[hours, station] > 15).sum(),
        }
    logged = data.log.loc[data.log["start"] == _REPORTED, "minutes"].item()
    numbers["upstream"]["minutes in the log"] = numbers["downstream"]["minutes in the log"] = logged
    return {"collision": figure, "a collision": pd.DataFrame(numbers)}

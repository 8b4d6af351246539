"""The shock wave that the first chapter shows in every build."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from replications.records import Results
from tslib import datasets, plot
from tslib.datasets import Freeway

# An illustration, picked by eye for its clean edge. No result rests on it.
WAVE_DAY = "2025-10-01"
WAVE_TIMES = slice(f"{WAVE_DAY} 12:00", f"{WAVE_DAY} 20:00")
WAVE_POSTMILES = (28.0, 41.0)
WAVE_LABELS = {
    "The front stays at the bottleneck": ("16:20", 38.7),
    "The back moves\nupstream": ("13:30", 32.3),
    "... and returns": ("19:00", 31.0),
}
LEAST_FLOW = 3000  # vehicles an hour: a station with fewer does not span the main road
STEP = pd.Timedelta(minutes=5)
SLOW = 45  # mph


def shock_wave(i5: Freeway) -> tuple[pd.DataFrame, Figure]:
    speed = i5.observed.loc[WAVE_TIMES].dropna(axis="columns")
    flow = 12 * i5.flow.loc[WAVE_TIMES, speed.columns]
    postmile = i5.links["postmile"][speed.columns]
    postmile = postmile[postmile.between(*WAVE_POSTMILES) & (flow.mean() > LEAST_FLOW)]
    slow = speed[postmile.index] < SLOW
    # The queue has reached a station once four readings in a row are slow.
    stays_slow = slow.rolling(4).sum().shift(-3) == 4
    reached = stays_slow.loc[:, stays_slow.any()].idxmax()
    crossed = postmile[reached.index]
    hours = (reached - reached.min()) / pd.Timedelta(hours=1)
    mph, first_postmile = np.polyfit(hours, crossed, 1)

    # A row is labelled with the start of its interval, and drawn around its middle.
    middle = STEP / 2
    fig, (above, below) = plt.subplots(2, sharex=True, figsize=(7.5, 5.8), height_ratios=[3, 2])
    plot.space_time(speed, postmile, above)
    above.plot(reached + middle, first_postmile + mph * hours, "C5", linewidth=2.5)
    above.plot(reached + middle, crossed, "wo", mec="k")
    for words, (time, mile) in WAVE_LABELS.items():
        above.text(pd.Timestamp(f"{WAVE_DAY} {time}"), mile, words, ha="center", va="center")
    above.set_xlabel("")
    for mile, style in zip([36.7, 34.0, 32.4], ["C0-", "C1--", "C2:"], strict=True):
        station = (crossed - mile).abs().idxmin()
        label = f"Postmile {postmile[station]:.1f}"
        below.plot(speed.index + middle, speed[station], style, linewidth=2, label=label)
    below.set(ylabel="Speed (mph)", ylim=(0, 75))
    below.legend(loc="lower left")
    plot.clock_axis(below)
    figures = {
        "mph": mph,
        "miles": np.ptp(crossed),
        "minutes": 60 * hours.max(),
        "mph by formula": jump(flow, reached) / jump(flow / speed, reached),
    }
    return pd.DataFrame({"value": figures}), fig


def jump(table: pd.DataFrame, reached: pd.Series) -> float:
    """Return the mean change in a quantity, from just before the wave to just after it."""
    changes = []
    for station, time in reached.items():
        before = table[station][time - 4 * STEP : time - 2 * STEP].mean()
        after = table[station][time + STEP : time + 3 * STEP].mean()
        changes.append(after - before)
    return float(np.mean(changes))


def run() -> Results:
    plot.use_style()
    wave, picture = shock_wave(datasets.load("i5"))
    return {"shock-wave": picture, "shock wave": wave}

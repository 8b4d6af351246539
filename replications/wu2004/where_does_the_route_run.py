"""The map of Interstate 5 that the first chapter shows in every build."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from replications.records import Results
from tslib import datasets, plot
from tslib.datasets import Freeway

# Latitude and longitude of each centre.
TOWNS = {
    "San Diego": (32.72, -117.16),
    "Oceanside": (33.20, -117.38),
    "Santa Ana": (33.75, -117.87),
    "Los Angeles": (34.05, -118.24),
    "Santa Clarita": (34.39, -118.54),
}


def route_map(i5: Freeway) -> Figure:
    stations = i5.links.join(i5.coordinates)
    route = stations[stations["postmile"].between(6.0, 116.6)]
    silent = i5.imputed.all()
    fig, ax = plt.subplots(figsize=(6, 4.8))
    place = "longitude", "latitude"
    ax.plot(*place, data=route, color="C4", linewidth=11, alpha=0.35, label="Our route")
    ax.scatter(*place, data=stations[~silent], s=9, c="C0", label="Station", zorder=3)
    never = "Station that never reported"
    ax.scatter(*place, data=stations[silent], s=14, c="C1", marker="x", lw=0.7, label=never)
    for town, (latitude, longitude) in TOWNS.items():
        ax.plot(longitude, latitude, "ks", markersize=4, zorder=4)
        ax.annotate(town, (longitude, latitude), (10, 3), textcoords="offset points")
    for mile in (6.0, 50, 88.6, 116.6, 150, 194.6):
        nearest = stations.loc[(stations["postmile"] - mile).abs().idxmin()]
        ax.annotate(
            f"postmile {mile:g}",
            (nearest["longitude"], nearest["latitude"]),
            (-16, -8),
            textcoords="offset points",
            ha="right",
            color="C6",
            arrowprops={"arrowstyle": "-", "color": "C6"},
        )
    ax.text(-119.7, 32.8, "Pacific Ocean", color="C0", style="italic")
    ax.set(xlabel="Longitude (degrees)", ylabel="Latitude (degrees)", xlim=(-120.2, -116.3))
    # A degree of longitude is shorter than one of latitude, away from the equator.
    ax.set_aspect(1 / np.cos(np.radians(stations["latitude"].mean())))
    ax.legend(loc="upper right", borderaxespad=0)
    return fig


def run() -> Results:
    plot.use_style()
    return {"route-map": route_map(datasets.load("i5"))}

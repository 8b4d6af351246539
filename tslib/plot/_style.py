"""The book's figure style."""

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666"]


def use_style() -> None:
    """Make Matplotlib draw like the book: ``"C0"`` is blue, ``"C1"`` red, ``"C6"`` grey."""
    plt.style.use(
        {
            "figure.figsize": (7.5, 3.4),
            "figure.dpi": 110,
            "figure.constrained_layout.use": True,
            # An opaque ground keeps the axes legible on a dark page.
            "figure.facecolor": "white",
            "axes.prop_cycle": plt.cycler(color=COLOURS),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": "medium",
            "date.converter": "concise",
            "legend.frameon": False,
            "legend.fontsize": "small",
            "lines.linewidth": 1.4,
        }
    )


def clock_axis(ax: Axes) -> None:
    """Label a time axis that spans a day or less with hours and minutes."""
    ax.xaxis.set_major_formatter(mdates.DateFormatter("%H:%M"))
    ax.set_xlabel("Time of day")

"""The book's figure style."""

from pathlib import Path

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666"]


def use_style() -> None:
    """Make Matplotlib draw like the book: ``"C0"`` is blue, ``"C1"`` red, ``"C6"`` grey."""
    plt.style.use(Path(__file__).with_name("book.mplstyle"))
    plt.rc("axes", prop_cycle=plt.cycler(color=COLOURS))


def clock_axis(ax: Axes) -> None:
    """Label a time axis that spans a day or less with hours and minutes."""
    ax.xaxis.set_major_formatter(mdates.DateFormatter("%H:%M"))
    ax.set_xlabel("Time of day")

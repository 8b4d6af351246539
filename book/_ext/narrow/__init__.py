"""Draw a finished Matplotlib figure again for a phone: panels stacked, and every label legible.

A chapter draws each figure once, for a wide page. The build's kernels then pass it through here.
"""

import io
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import Collection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .layout import rearrange

METADATA_KEY = "narrow-figure"
# With more, an artist is smaller and quicker as pixels.
MOST_POINTS = 300
# Three to a pixel of the page, as on the sharpest phones.
DOTS_PER_INCH = 270


def narrow_twin(picture: Path) -> Path:
    return picture.with_suffix(".narrow.svg")


def narrow_svg(figure: Figure) -> str:
    """Rearrange the figure, for good, and return its drawing."""
    for artist in figure.findobj(is_heavy):
        artist.set_rasterized(True)
    svg = io.StringIO()
    # With a fixed salt and no date, the same figure gives the same file.
    unsigned = dict.fromkeys(["Creator", "Date", "Format", "Type"])
    with matplotlib.rc_context({"svg.hashsalt": METADATA_KEY, "svg.fonttype": "path"}):
        used = rearrange(figure)
        figure.savefig(svg, format="svg", dpi=DOTS_PER_INCH, bbox_inches=used, metadata=unsigned)
    return svg.getvalue()


def is_heavy(artist: Artist) -> bool:
    if isinstance(artist, Line2D):
        return artist.get_marker() != "None" and np.size(artist.get_xdata()) > MOST_POINTS
    if isinstance(artist, Collection):
        points = max(np.size(artist.get_offsets()) / 2, len(artist.get_paths()))
        return isinstance(artist, QuadMesh) or points > MOST_POINTS
    return False


def register(shell: Any) -> None:
    """Have IPython add the narrow drawing to each figure's metadata, after the wide one is made."""
    from IPython.core.formatters import BaseFormatter

    class Narrow(BaseFormatter):
        def __call__(self, shown: object) -> tuple[None, dict[str, str]] | None:
            return (None, {"svg": narrow_svg(shown)}) if isinstance(shown, Figure) else None

    shell.display_formatter.formatters[METADATA_KEY] = Narrow()

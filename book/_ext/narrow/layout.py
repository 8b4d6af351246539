"""Lay a figure's panels, keys and colour bars in rows. Lengths are in points."""

from dataclasses import dataclass

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.offsetbox import AnchoredOffsetbox
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from .panels import place_of, stacked
from .words import flowed, has_names, shown_ticks, space_ticks, wrap, wrap_ticks

# A phone shows this width across 320 to 360 pixels, so the type is over 10 of them.
WIDTH = 288
TYPE = 9.5
EDGE = 3
GAP = 8
ROOM = WIDTH - 2 * EDGE
# The rows are laid from the top of a long sheet, which is then cut to length.
SHEET = 1800
LONGEST_NAME = 110
TALLEST_OF_SEVERAL = 135


@dataclass
class Row:
    """Usually one panel. `left` and `right` are the ends of the frames, without their labels."""

    panels: list[Axes]
    across: int
    height: float
    left: float = EDGE
    right: float = WIDTH - EDGE

    def put(self, top: float) -> None:
        """Put the frames' upper edge at `top`."""
        pitch = (self.right - self.left + GAP) / self.across
        for place, ax in enumerate(self.panels):
            left, bottom = self.left + place * pitch, top - self.height
            frame = (left / WIDTH, bottom / SHEET, (pitch - GAP) / WIDTH, self.height / SHEET)
            ax.set_position(frame)

    def wrap_side_labels(self) -> None:
        first = self.panels[0]
        self.put(SHEET / 2)
        if first.axison and has_names(first.yaxis):
            wrap_ticks(first.yaxis, LONGEST_NAME)
            names = [text.get_window_extent().height for text in shown_ticks(first.yaxis).values()]
            self.height = max(self.height, (max(names) + 3) * (len(names) + 0.5))
        wrap(first.yaxis.label, self.height + 2 * GAP)

    def make_room(self) -> None:
        """Draw the frames in until no label runs off. Some move as they do, so go round again."""
        for _ in range(4):
            self.put(SHEET / 2)
            box = extent(self.panels, for_layout_only=True)
            if box.x0 > EDGE - 1 and box.x1 < WIDTH - EDGE + 1:
                return
            self.left += max(EDGE - box.x0, 0)
            self.right -= max(box.x1 - WIDTH + EDGE, 0)

    def place(self, top: float) -> float:
        self.put(SHEET / 2)
        for ax in self.panels:
            if ax.axison:
                space_ticks(ax)
            for text in [*titles_of(ax), ax.xaxis.label]:
                fit_heading(text, ax, alone=self.across == 1)
        above = extent(self.panels).y1 - SHEET / 2
        if titles_of(self.panels[0]) and top < SHEET - GAP:
            above += GAP / 2  # A title is nearer to its own panel than to the one above.
        self.put(top - above)
        return extent(self.panels).y0 - GAP


# Hinting would round the letters' widths, which the drawing does not.
@rc_context({"text.hinting": "no_hinting"})
def rearrange(figure: Figure) -> Bbox:
    """Return the part of the sheet that was used, in inches."""
    FigureCanvasAgg(figure)
    figure.set_dpi(72)  # So that a pixel is a point.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    bars = colour_bars(figure)
    panels = [ax for ax in figure.axes if ax not in [bar.ax for bar in bars.values()]]
    side_by_side = any(place_of(ax)[1] for ax in panels)
    groups = stacked(panels)
    rows = [Row(group, len(groups[0]), height_for(group[0], side_by_side)) for group in groups]
    figure.set_size_inches(WIDTH / 72, SHEET / 72)
    for text in figure.findobj(Text):
        # A fraction's figures are smaller than its nominal size, so a formula is not shrunk.
        is_formula = "$" in text.get_text()
        text.set_fontsize(max(TYPE, text.get_fontsize()) if is_formula else TYPE)
    # A legend would hide too much of a narrow panel, so it gets a row to itself.
    keys = {ax: legend for ax in panels if (legend := ax.get_legend())}
    for legend in keys.values():
        legend.set_in_layout(False)
    common_keys = list(figure.legends)
    if len(keys) == 1 and (side_by_side or panels[0] in keys):
        common_keys.append(keys.popitem()[1])
    for row in rows:
        row.wrap_side_labels()
    for _ in range(2):  # A frame that has been narrowed may get other ticks.
        for row in rows:
            row.make_room()
        align(rows)

    top: float = SHEET - EDGE
    footings = [text for text in figure.texts if text.get_text() == figure.get_supxlabel()]
    for text in figure.texts:
        top = top if text in footings else place_text(text, top)
    for legend in common_keys:
        top = place_key(legend, top)
    for row in rows:
        # Under a panel that has no label of its own, a colour bar would pass for its axis.
        for ax in row.panels:
            top = place_bar(bars.pop(ax), top) if ax in bars and not ax.get_xlabel() else top
        top = row.place(top)
        for ax in row.panels:
            top = place_key(keys[ax], top + GAP / 2) if ax in keys else top
            top = place_bar(bars[ax], top) if ax in bars else top
    for text in footings:
        top = place_text(text, top + GAP / 2)
    return Bbox.from_extents(0, (top + GAP / 2 - EDGE) / 72, WIDTH / 72, SHEET / 72)


def colour_bars(figure: Figure) -> dict[Axes, Colorbar]:
    coloured = [(ax, each) for ax in figure.axes for each in [*ax.images, *ax.collections]]
    return {ax: each.colorbar for ax, each in coloured if each.colorbar}


def height_for(ax: Axes, side_by_side: bool) -> float:
    """A diagram or a list of names keeps its height. A graph gets a little lower."""
    height = ax.bbox.height
    if ax.get_aspect() != "auto":
        return min(height, ROOM * height / ax.bbox.width)
    if not ax.axison or has_names(ax.yaxis):
        return height
    return min(height, TALLEST_OF_SEVERAL if side_by_side else max(0.75 * height, 160))


def align(rows: list[Row]) -> None:
    """Give the frames the same ends, unless one's labels would cost the others too much."""
    framed = [row for row in rows if row.panels[0].axison]
    for row in framed:
        shared = row.panels[0].get_shared_x_axes().get_siblings(row.panels[0])
        for other in framed:
            if other.panels[0] in shared or abs(other.left - row.left) < 3 * GAP:
                row.left, row.right = max(row.left, other.left), min(row.right, other.right)


def extent(panels: list[Axes], for_layout_only: bool = False) -> Bbox:
    boxes = [ax.get_tightbbox(for_layout_only=for_layout_only) for ax in panels]
    for text in [text for ax in panels for text in ax.texts]:
        if border := text.get_bbox_patch():
            text.update_bbox_position_size(text.figure.canvas.get_renderer())
            boxes.append(border.get_window_extent())
    return Bbox.union([box for box in boxes if box])


def titles_of(ax: Axes) -> list[Text]:
    titles = {ax.get_title(side) for side in ("left", "center", "right")} - {""}
    texts = [child for child in ax.get_children() if isinstance(child, Text)]
    return [text for text in texts if text.get_text() in titles and text not in ax.texts]


def fit_heading(text: Text, ax: Axes, alone: bool) -> None:
    """Wrap a title or an axis label. It may be wider than its frame, but not than the page."""
    wrap(text, ROOM if alone else ax.bbox.width + GAP)
    box = text.get_window_extent()
    shift = max(EDGE - box.x0, 0) + min(WIDTH - EDGE - box.x1, 0)
    text.set_x(text.get_position()[0] + shift / ax.bbox.width)


def place_text(text: Text, top: float) -> float:
    text.set(rotation=0, x=0.5, y=top / SHEET, ha="center", va="top")
    wrap(text, ROOM)
    return text.get_window_extent().y0 - GAP


def place_key(legend: Legend, top: float) -> float:
    figure = legend.figure
    keys = flowed(legend, ROOM)
    legend.remove()
    box = AnchoredOffsetbox("upper center", pad=0, borderpad=0, child=keys, frameon=False)
    box.set_bbox_to_anchor((0.5, top / SHEET), figure.transFigure)
    return figure.add_artist(box).get_window_extent().y0 - GAP


def place_bar(upright: Colorbar, top: float) -> float:
    """Lay a colour bar on its side."""
    figure = upright.ax.figure
    upright.ax.set_visible(False)
    ax = figure.add_axes((0.15, (top - GAP) / SHEET, 0.75, GAP / SHEET))
    scale = {"ticks": upright.locator, "format": upright.formatter}
    bar = figure.colorbar(upright.mappable, cax=ax, orientation="horizontal", **scale)
    bar.set_label(upright.ax.get_ylabel(), fontsize=TYPE)
    ax.tick_params(labelsize=TYPE)
    return extent([ax]).y0 - GAP

"""Fit a figure's words to a narrow page. Lengths are in points."""

import re
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.legend import Legend
from matplotlib.offsetbox import DrawingArea, HPacker, OffsetBox, TextArea, VPacker
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator

WORD = re.compile(r"(?:\$[^$]*\$|[^ \n])+")
BETWEEN_TICKS = 4
BETWEEN_KEYS = 12


def length_of(text: Text, words: str) -> float:
    text.set_text(words)
    box = text.get_window_extent()
    return box.height if text.get_rotation() == 90 else box.width


def wrap(text: Text, room: float) -> None:
    """Break the lines that are longer than `room`."""
    lines = []
    for line in text.get_text().split("\n"):
        if length_of(text, line) <= room:
            lines.append(line)
            continue
        first, *rest = WORD.findall(line)
        lines.append(first)
        for word in rest:
            if length_of(text, f"{lines[-1]} {word}") <= room:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    text.set_text("\n".join(lines))


def shown_ticks(axis: Axis) -> dict[float, Text]:
    low, high = sorted(axis.get_view_interval())
    slack = 1e-9 * (high - low)
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
    return {at: text for at, text in ticks if low - slack <= at <= high + slack and text.get_text()}


def has_names(axis: Axis) -> bool:
    """Whether the ticks are categories, of which none may be left out."""
    labels = [text.get_text() for text in shown_ticks(axis).values()]
    if "Date" in type(axis.get_major_formatter()).__name__:
        return False
    return any(re.search(r"[^\W\d]", re.sub(r"\$.*\$", "", each)) for each in labels)


def fix_ticks(axis: Axis, ticks: dict[float, str]) -> None:
    axis.set_major_locator(FixedLocator(list(ticks)))
    axis.set_major_formatter(FixedFormatter(list(ticks.values())))


def wrap_ticks(axis: Axis, room: float) -> None:
    ticks = shown_ticks(axis)
    for text in ticks.values():
        wrap(text, room)
    fix_ticks(axis, {at: text.get_text() for at, text in ticks.items()})


def crowded(texts: list[Text]) -> bool:
    boxes = [text.get_window_extent().padded(BETWEEN_TICKS / 2) for text in texts]
    return any(one.overlaps(other) for one, other in pairwise(boxes))


def space_ticks(ax: Axes) -> None:
    """Where the labels along the bottom would touch, thin out a scale, and turn any others."""
    ticks = shown_ticks(ax.xaxis)
    if not crowded(list(ticks.values())):
        return
    gaps = np.diff(list(ticks))
    picked = ax.get_xscale() == "linear" and gaps.max() > 3 * gaps.min()
    if has_names(ax.xaxis) or picked:
        wrap_ticks(ax.xaxis, ax.bbox.width / len(ticks) - BETWEEN_TICKS)
        if crowded(list(shown_ticks(ax.xaxis).values())):
            ax.tick_params(axis="x", labelrotation=90)
        return
    step = 2
    while crowded(list(ticks.values())[::step]):
        step += 1
    offset = ax.xaxis.get_major_formatter().get_offset()
    fix_ticks(ax.xaxis, {at: text.get_text() for at, text in list(ticks.items())[::step]})
    ax.xaxis.get_major_formatter().set_offset_string(offset)  # type: ignore[attr-defined]


def flowed(legend: Legend, room: float) -> OffsetBox:
    """A legend's keys, set one after another like words."""
    keys: list[OffsetBox] = [
        box for box in legend.findobj(HPacker) if isinstance(box.get_children()[0], DrawingArea)
    ]
    for text in legend.get_texts():
        wrap(text, room - 4 * text.get_size())  # type: ignore[operator]
    renderer = legend.figure.canvas.get_renderer()  # type: ignore[attr-defined]
    if title := legend.get_title().get_text():
        keys.insert(0, TextArea(f"{title}:", textprops={"size": legend.get_texts()[0].get_size()}))
        keys[0].set_figure(legend.figure)
    lines: list[list[OffsetBox]] = []
    left = 0.0
    for key in keys:
        width = key.get_bbox(renderer).width
        if width > left:
            lines.append([])
            left = room
        lines[-1].append(key)
        left -= width + BETWEEN_KEYS
    rows = [HPacker(0, BETWEEN_KEYS, align="center", children=list(line)) for line in lines]
    return VPacker(0, 3, align="left", children=list(rows))

"""@figure: a picture from the chapter, or an explorable figure with its sliders."""

import json
import re
from html import escape
from typing import Any

from bs4 import Tag

from .chapter import Chapter
from .markup import contents, detached
from .matching import Choice, choose
from .piece import Piece

# The book's sizes are for a reader at arm's length.
LARGER_TYPE = {"labelFontSize": 15, "titleFontSize": 15}
# What the sliders change is read from the back of the room. A single panel is then enlarged by a
# third, and stacked panels hardly at all.
READOUT_TYPE = {"single": 21, "stacked": 26}
BOOKS_READOUT_TYPE = 13
# Words that are this near to a panel's top edge are placed in lines of their own height.
NEAR_THE_TOP = 40


def figure(chapter: Chapter, words: str) -> Piece:
    # A few explorable figures have no caption, and so stand in no <figure>.
    bare = [live for live in chapter.select(".explorable") if not live.find_parent("figure")]
    choices = [Choice(described(found), found) for found in chapter.select("figure") + bare]
    found = choose("figure", words, choices)
    caption = found.select_one(".caption-text")
    notes = f"<p><em>The book’s caption:</em> {contents(caption)}</p>" if caption else ""
    picture = found.select_one("img")
    file = (chapter.page.parent / picture["src"]).resolve()
    chapter.pictures.add(file)
    image = f'src="pictures/{escape(file.name)}" alt="{escape(picture.get("alt", ""))}"'
    if found.select_one("script"):
        return Piece(explorable(found, image), notes, explorable=True)
    return Piece(f"<figure><img {image}>{credit(found)}</figure>", notes)


def described(found: Tag) -> str:
    caption = found.select_one(".caption-text")
    return f"{caption.get_text() if caption else ''} {found.select_one('img').get('alt', '')}"


def credit(found: Tag) -> str:
    """Whose data it is, and that the picture is real even in a deck built on simulated data."""
    parts = ["On the real road."] if found.find_parent(class_="real-road") else []
    parts += re.findall(r"Data: .*", " ".join(found.get_text().split()).rstrip("#"))
    return f"<figcaption>{escape(' '.join(parts))}</figcaption>" if parts else ""


def explorable(found: Tag, image: str) -> str:
    """The markup that the book's explorable.js looks for, with the still that gets printed."""
    chart = json.loads(found.select_one("script").string)
    config = chart["spec"]["config"]
    for guide in ("axis", "legend"):
        config[guide] = config.get(guide, {}) | LARGER_TYPE
    panels = "stacked" if "vconcat" in chart["spec"] else "single"
    enlarge_readouts(chart["spec"], READOUT_TYPE[panels])
    text = json.dumps(chart, separators=(",", ":")).replace("<", "\\u003c")
    return (
        f'<div class="explorable {panels}"><img class="explorable-still" {image}>'
        f"{detached(found.select_one('.explorable-settings'))}"
        f'<script type="application/json">{text}</script></div>'
    )


def enlarge_readouts(spec: dict[str, Any], size: int) -> None:
    for part in [*spec.get("vconcat", []), *spec.get("layer", [])]:
        enlarge_readouts(part, size)
    # A legend with an offset of its own has left room for a readout.
    for channel in spec.get("encoding", {}).values():
        if isinstance(channel, dict) and "offset" in (channel.get("legend") or {}):
            channel["legend"]["offset"] += size - BOOKS_READOUT_TYPE / 2
    mark = spec.get("mark")
    if isinstance(mark, dict) and mark["type"] == "text":
        mark["fontSize"] = size
        if isinstance(mark.get("y"), int | float) and mark["y"] < NEAR_THE_TOP:
            mark["y"] *= size / BOOKS_READOUT_TYPE

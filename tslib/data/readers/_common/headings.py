"""What a heading says that its column is. The words are in ``words.toml``, and may grow."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

TABLE = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))
PATTERNS, UNITS = TABLE["patterns"], TABLE["units"]
WORDS = {name: set(words.split()) for name, words in TABLE["words"].items()}
KINDS = {name: set(words.split()) for name, words in TABLE["kinds"].items()}
QUANTITIES = {name: set(words.split()) for name, words in TABLE["quantities"].items()}
_KNOWN = WORDS["filler"].union(*QUANTITIES.values(), *KINDS.values())

ABOUT_A_READING = "weather", "status", "observed", "unit"
NOT_TRAFFIC = *ABOUT_A_READING, "time", "identifier", "place", "remark"
PARTS = "statistic", "class", "lane"


class Meaning(NamedTuple):
    kind: str  # A kind in the table, or "road" for a road's name, or "" if it does not say.
    quantity: str  # One of QUANTITIES, or "".
    known: bool  # Whether every word is in the table, so that the heading names no place.
    marked: bool  # Whether a number, a letter or a direction sets it apart from others like it.
    is_bare: bool  # Whether it names a quantity and nothing else, as "Avg Speed (mph)" does.


@lru_cache(maxsize=2**16)
def meaning(heading: str) -> Meaning:
    """Go by all the words together, so that "Snow Hill" is no weather and "Van Ness" no van."""
    words = words_of(heading)
    marks = [w for w in words if _is_mark(w)]
    said = [w for w in words if w not in marks]
    # In "Lane 2", the lane is no road's name.
    roads = [n for n, w in enumerate(words) if w in WORDS["road" if n else "leading"]]
    roads = [n for n in roads if words[n] != "lane" or n == len(words) - 1 or not marks]
    named = [w for n, w in enumerate(words) if n + 1 not in roads]  # Not the count of Count Street.
    quantity = next((name for name in QUANTITIES if QUANTITIES[name].intersection(named)), "")
    known = not roads and _KNOWN.issuperset(said)
    telling = said if known else WORDS["telling"].intersection(named)
    # "ID 17" and "Row B" are links.
    marked = any(w in marks for w in words_of(without_brackets(heading)))
    measures = quantity and "id" not in words  # "No of vehicles" is a count, and "count id" is not.
    barred = ["time", "identifier", "place", "remark"] if marked or measures else []
    if words and words[-1].isdigit() and WORDS["telling"].isdisjoint(words):
        barred += ["weather", "unit"]  # So are "RH 12" and "Unit 3".
    kinds = (kind for kind in KINDS if kind not in barred and KINDS[kind].intersection(telling))
    wholes = [k for k, whole in TABLE["wholes"].items() if re.fullmatch(f"(?i){whole}", heading)]
    kind = next(iter(wholes or kinds), "road" if roads else "")
    if quantity == "speed" and re.search(PATTERNS["band"], heading):
        kind, quantity = "statistic", ""
    is_bare = bool(quantity) and known and not marked and kind in ("", "total")
    return Meaning(kind, "" if kind in NOT_TRAFFIC else quantity, known, marked, is_bare)


def words_of(heading: str) -> list[str]:
    """Cut a heading into words and numbers, without letter case or accents."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold().replace("°", " degrees ")
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    text = re.sub(PATTERNS["one_word"], lambda found: f" {plain(found[0])} ", text)
    return re.findall(r"\d+|[^\W\d_]+", text)


@lru_cache(maxsize=2**16)
def plain(name: str) -> str:
    """Drop letter case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name)).casefold()


def is_called(pattern: str, heading: str) -> bool:
    """Match a heading as a whole to one of PATTERNS, with or without a unit in brackets."""
    return bool(re.fullmatch(PATTERNS[pattern], plain(without_brackets(heading))))


def is_link(heading: str) -> bool:
    return any(is_called(pattern, heading) for pattern in ("link", "link_name", "any_name"))


def is_time(heading: str) -> bool:
    return is_called("date", heading) or is_called("clock", heading)


def says(group: str, heading: str) -> bool:
    return not WORDS[group].isdisjoint(words_of(heading))


def measure_of(heading: str) -> str:
    """Drop what sets a heading apart from others like it: "Cars east" and "Cars 2" are "cars"."""
    return " ".join(w for w in words_of(heading) if not _is_mark(w) or "class" in heading.lower())


def without_parts(names: list[str], columns: list[int]) -> list[int]:
    """Leave out lanes, classes and bounds, if the other columns are the wholes of such parts."""
    about = {i: meaning(names[i]) for i in columns}
    wholes = [m for m in about.values() if m.kind not in PARTS]
    if not all(m.known and (m.quantity or m.kind == "total") for m in wholes):
        return columns
    covered = {m.quantity or "flow" for m in wholes}
    parts = {i for i, m in about.items() if m.kind in PARTS and (m.quantity or "flow") in covered}
    return [i for i in columns if i not in parts]


def _is_mark(word: str) -> bool:
    return word.isdigit() or word in WORDS["direction"] or word in WORDS["letter"]


@lru_cache(maxsize=2**16)
def without_brackets(heading: str) -> str:
    return re.sub(r"(?<=\w) ?[(\[（].*", "", heading)

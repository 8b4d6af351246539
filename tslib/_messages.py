"""Messages that name options. The options stay data, so Python and the command each spell them."""

import os
import re
import shlex
from collections.abc import Callable
from typing import Any

# Options to add to a call. The value ``...`` stands for one that only the user knows.
Fix = dict[str, Any]


class Message(str):
    """Words for a user of Python, which remember the parts that they were made from."""

    parts: list[str | Fix]


def message(*parts: str | Fix) -> Message:
    """Join words, options and other messages."""
    flat = [piece for part in parts for piece in parts_of(part)]
    made = Message("".join(printable(p) if isinstance(p, str) else in_python(p) for p in flat))
    made.parts = flat
    return made


def parts_of(words: str | Fix) -> list[str | Fix]:
    return words.parts if isinstance(words, Message) else [words]


def reworded(words: str, spell: Callable[[Fix], str]) -> str:
    return "".join(printable(p) if isinstance(p, str) else spell(p) for p in parts_of(words))


def in_python(fix: Fix) -> str:
    return ", ".join(f"{name}={'' if value is ... else repr(value)}" for name, value in fix.items())


def as_flags(fix: Fix) -> str:
    words = []
    for name, value in fix.items():
        flag = ("--no-" if value is False else "--") + name.replace("_", "-")
        if value is ... or isinstance(value, bool):
            words.append(flag)
            continue
        for item in map(str, value if isinstance(value, list) else [value]):
            # Standing alone, a value such as -x would be taken for a flag.
            words += [f"{flag}={item}"] if item.startswith("-") else [flag, item]
    return " ".join(map(typed, words))


def typed(word: str) -> str:
    """Quote a word for this system's shell."""
    if os.name == "nt":
        return word if re.fullmatch(r"[\w\\/:.=-]+", word) else f'"{printable(word)}"'
    if word.isprintable():
        return shlex.quote(word)
    return "$'" + printable(word.replace("\\", "\\\\").replace("'", "\\'")) + "'"


def printable(text: str) -> str:
    """Write out the characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)

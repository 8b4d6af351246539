"""{{number ...}}, {{recorded ...}} and their like: a few words that come from the build."""

import re

from .chapter import Chapter
from .errors import DeckError
from .matching import Choice, choose

QUOTE = re.compile(r"\{\{([a-z]+) +(.+?)\}\}(?!\})")
# The role {eval}`f"{gain:.0%}"` is referred to as gain:.0%, or by a part of that.
WRAPPING = re.compile(r'^\{eval\}`(f"\{)?|(\}")?`$')


def number(chapter: Chapter, words: str) -> str:
    # The prose may give one number twice, which leaves no doubt about what is meant.
    distinct = dict.fromkeys((WRAPPING.sub("", role), text) for role, text in chapter.numbers)
    return choose("number", words, [Choice(*pair) for pair in distinct])


def recorded(chapter: Chapter, reference: str) -> str:
    # Imported here, since it takes longer than making a deck does.
    from tslib import studies

    parts = [part.strip() for part in reference.split("|")]
    if len(parts) != 5:
        raise DeckError("write {{recorded study | table | row | column | format}}")
    study, name, row, column, style = parts
    try:
        table = studies.recorded(study, name)
        place = (
            choose("row", row, [Choice(str(label), label) for label in table.index]),
            choose("column", column, [Choice(str(label), label) for label in table.columns]),
        )
        return format(table.loc[place], style)
    except (KeyError, ValueError, OSError) as error:
        raise DeckError(str(error)) from None


def exercise(chapter: Chapter, words: str) -> str:
    titles = [found.select_one(".admonition-title").get_text() for found in chapter.exercises]
    title = choose("exercise", words, [Choice(title, title) for title in titles])
    return re.sub(r"^(Exercise [\d.]+)\s*\((.*)\)$", r"\1, *\2*", title.strip())


def chapter_number(chapter: Chapter, name: str) -> str:
    if name not in chapter.book:
        raise DeckError(f"there is no chapter {name}: use one of {', '.join(chapter.book)}")
    return str(chapter.book[name].number)


QUOTERS = {"number": number, "recorded": recorded, "exercise": exercise, "chapter": chapter_number}


def with_quotes(chapter: Chapter, text: str) -> str:
    def quoted(match: re.Match[str]) -> str:
        if match[1] not in QUOTERS:
            raise DeckError(f'there is no "{{{{{match[1]}": use one of {", ".join(QUOTERS)}')
        return QUOTERS[match[1]](chapter, match[2].strip())

    # Such a reference would otherwise reach the screen as it was typed.
    if re.search(rf"\{{\{{ *({'|'.join(QUOTERS)})\b", QUOTE.sub("", text)):
        raise DeckError("write a reference on one line, as in {{number words}}")
    return QUOTE.sub(quoted, text)

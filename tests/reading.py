"""Reading a file as a user does: with an eye on the warnings, and following the errors' advice."""

import ast
import warnings

import pytest

from tslib.data.readers import ReadError, ReadWarning, read_table


def report(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = read_table(path, **options)
    assert [str(w.message) for w in caught if w.category is not ReadWarning] == []
    return table, "\n".join(str(warning.message) for warning in caught)


def options_in(text):
    call = ast.parse(f"f({text})", mode="eval").body
    return {word.arg: ast.literal_eval(word.value) for word in call.keywords}


def advice(error):
    """Return the alternatives as the message spells them, since that is what a user copies."""
    _, said, ways = str(error).rpartition(". Try ")
    assert said, f"no advice in: {error}"
    return [options_in(way) for way in ways.split("; or ")]


def settled(path, **options):
    """Return the table, after following the first fix if the reader asks."""
    try:
        return report(path, **options)[0]
    except ReadError as question:
        return report(path, **options | question.fixes[0])[0]


def follow(path, cause, way=0, **options):
    """Expect one refusal, and return the table that its advice leads to. All its ways must read."""
    with pytest.raises(ReadError, match=cause) as refusal:
        read_table(path, **options)
    return [report(path, **options | fix)[0] for fix in advice(refusal.value)][way]

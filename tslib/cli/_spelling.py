"""The library's questions, as they are answered in a terminal."""

from typing import Any

from tslib._messages import Message, as_flags, reworded, typed
from tslib.cli._arguments import make_parser


def explain(error: Any, options: dict[str, Any]) -> str:
    """Spell an error or a warning. The first of any fixes is a whole command, the rest flags."""
    cause = reworded(getattr(error, "cause", None) or words_of(error), as_flags)
    if not (fixes := getattr(error, "fixes", [])):
        return cause
    defaults = vars(make_parser().parse_args(["forecast", "FILE"]))
    given = {name: value for name, value in options.items() if value != defaults.get(name)}
    command = f"tslib forecast {' '.join(map(typed, given.pop('files')))}"
    others = " or ".join(f"`{as_flags(fix)}`" for fix in fixes[1:])
    advice = f"Try `{command} {as_flags(given | fixes[0])}`"
    return f"{cause}. {advice}, or else with {others}" if others else f"{cause}. {advice}"


def words_of(error: Exception) -> str:
    """Return the message itself, since `str` would forget the options that it names."""
    if error.args and isinstance(error.args[0], Message):
        return error.args[0]
    return " ".join(str(error).splitlines()) or type(error).__name__

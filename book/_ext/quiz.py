"""The text of a {quiz}: a question whose options each say why they are right or wrong."""

import re
import textwrap
from dataclasses import dataclass

OPTION_START = re.compile(r"^[-*] \[([ xX])\] *", re.MULTILINE)
MISTYPED_START = re.compile(r"^[-*] *\[.{0,2}\](?!\().*", re.MULTILINE)


@dataclass(frozen=True)
class Option:
    text: str
    reason: str
    right: bool

    @property
    def feedback(self) -> str:
        verdict = "**Right.**" if self.right else "**Not quite.**"
        # A formula, a list or a fence is a block only at the start of a line.
        starts_with_block = self.reason.startswith(("$$", "```", "- ", "1. "))
        return verdict + ("\n\n" if starts_with_block else " ") + self.reason


def parse_quiz(title: str, body: str) -> tuple[str, list[Option]]:
    """The question and its options. The question may run on from the title into the body."""
    continuation, *items = OPTION_START.split(body)
    question = " ".join(f"{title} {continuation}".split())
    if not question:
        raise ValueError("a quiz has no question: write it after {quiz}")
    # Such an option would silently become part of the question, or of the reason above it.
    if mistyped := MISTYPED_START.search("\n".join([continuation, *items[1::2]])):
        raise ValueError(f"cannot read {mistyped[0]!r}: start an option with '- [ ]' or '- [x]'")
    options = []
    for mark, item in zip(items[::2], items[1::2], strict=True):
        text, *rest = re.split(r"\n[ \t]*\n", item, maxsplit=1)
        text = " ".join(text.split())
        reason = textwrap.dedent("".join(rest)).strip()
        if not text:
            raise ValueError(f"the quiz {question!r} has an empty option")
        if not reason:
            raise ValueError(
                f"the quiz {question!r} gives no reason for the option {text!r}: "
                "put one under it, indented, after a blank line"
            )
        options.append(Option(text, reason, right=mark != " "))
    if len(options) < 2:
        raise ValueError(f"the quiz {question!r} needs at least two options, each after '- [ ]'")
    right = sum(option.right for option in options)
    if right != 1:
        raise ValueError(f"the quiz {question!r} has {right} right answers: mark one with '- [x]'")
    return question, options

"""The {quiz} directive, which puts a question on the site."""

from docutils import nodes
from docutils.statemachine import StringList
from quiz import Option, parse_quiz
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

logger = logging.getLogger(__name__)


def html(markup: str) -> nodes.raw:
    return nodes.raw("", markup, format="html")


class Quiz(SphinxDirective):
    """Native radio buttons. The style sheet shows the chosen one's reason, with no script."""

    optional_arguments = 1
    final_argument_whitespace = True
    has_content = True

    def run(self) -> list[nodes.Node]:
        try:
            question, options = parse_quiz("".join(self.arguments), "\n".join(self.content))
        except ValueError as error:
            logger.error(str(error), location=self.get_source_info())
            return []
        name = f"quiz-{self.env.new_serialno('quiz') + 1}"
        quiz = nodes.container(classes=["quiz"], is_div=True)
        quiz += nodes.paragraph(
            "", "", self.inline(question), classes=["quiz-question"], ids=[name]
        )
        quiz += html(f'<div role="radiogroup" aria-labelledby="{name}">')
        quiz += [self.option(option, name) for option in options]
        quiz += html("</div>")
        return [quiz]

    def inline(self, text: str) -> nodes.inline:
        parts, messages = self.state.inline_text(text, self.lineno)
        return nodes.inline("", "", *parts, *messages)

    def option(self, option: Option, name: str) -> nodes.container:
        choice = nodes.paragraph(classes=["quiz-choice"])
        choice += html(f'<label><input type="radio" name="{name}" autocomplete="off">')
        choice += [self.inline(option.text), html("</label>")]
        classes = ["quiz-reason", "quiz-right"] if option.right else ["quiz-reason"]
        reason = nodes.container(classes=classes, is_div=True)
        lines = StringList(option.feedback.splitlines())
        self.state.nested_parse(lines, self.content_offset, reason)
        box = nodes.container(classes=["quiz-option"], is_div=True)
        # A screen reader speaks what appears inside a live region.
        box += [choice, html('<div aria-live="polite">'), reason, html("</div>")]
        return box

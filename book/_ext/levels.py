"""Exercises on the page: each shows its level, and a check shows no verdict on the starter."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx_exercise.nodes import is_exercise_node
from student import LEVELS

logger = logging.getLogger(__name__)


def show_levels(app: Sphinx, doctree: nodes.document) -> None:
    exercises = list(doctree.findall(is_exercise_node))
    if not any(name in LEVELS for exercise in exercises for name in exercise["classes"]):
        return
    for exercise in exercises:
        levels = [LEVELS[name] for name in exercise["classes"] if name in LEVELS]
        if len(levels) != 1:
            message = f"the exercise {exercise['label']} needs one :class: of {', '.join(LEVELS)}"
            logger.warning(message, location=app.env.docname)
            continue
        content = exercise.children[-1]
        content.insert(0, nodes.paragraph(text=levels[0], classes=["exercise-level"]))


def drop_check_outputs(app: Sphinx, doctree: nodes.document) -> None:
    """The executed notebook keeps them, so a test can see that each starter fails its check."""
    for node in list(doctree.findall(nodes.container)):
        if node.get("nb_element") == "cell_code_output" and "tag_check" in node.parent["classes"]:
            node.parent["prompt_show"] = "Show the check, with its answers"
            node.parent.remove(node)

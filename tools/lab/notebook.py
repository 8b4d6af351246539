"""Run one chapter, and print its notebook: ``python -m tools.lab.notebook travel-time``.

The numbers in the prose come from that run. It needs no kernel, and draws no figure.
"""

import contextlib
import io
import os
import sys

import jupytext
import matplotlib.pyplot as plt
import nbformat
from IPython.lib.pretty import pretty
from outline import Chapter, read_outline
from student import EVAL, student_notebook, with_minus_signs

from . import ROOT


def numbers_in_prose(chapter: Chapter) -> list[str]:
    names = {"__name__": "__main__"}
    texts = []
    for cell in jupytext.read(chapter.source, fmt="md:myst").cells:
        if cell.cell_type == "code":
            # This leaves out the assertions. They are for the book's build, and a last digit that
            # differs on this computer must not cost a student the notebook.
            exec(compile(cell.source, chapter.name, "exec", optimize=1), names)
            continue
        for role in EVAL.findall(cell.source):
            value = eval(role.removeprefix("{eval}").strip("`").replace("\n", " "), names)
            texts.append(with_minus_signs(value if isinstance(value, str) else pretty(value)))
    return texts


def main(name: str) -> None:
    if hasattr(os, "nice"):
        os.nice(10)  # The student's own cells come first.
    plt.switch_backend("agg")
    plt.show = lambda: plt.close("all")
    chapter = read_outline(ROOT)[name]
    with contextlib.chdir(chapter.source.parent), contextlib.redirect_stdout(io.StringIO()):
        numbers = numbers_in_prose(chapter)
    sys.stdout.buffer.write(nbformat.writes(student_notebook(chapter, numbers)).encode() + b"\n")


if __name__ == "__main__":
    main(sys.argv[1])

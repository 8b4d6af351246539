"""``python -m tools.lab [JupyterLab's options]``: open the first notebook, and make the others."""

import os
import sys
import threading
from pathlib import Path
from urllib.parse import quote

from outline import read_outline

from . import ROOT
from .edition import Edition
from .maker import Maker, say

OPTIONS = [
    # Core mode leaves out jupyterlab-myst, which shows a formula inside a fold as raw TeX.
    "--core-mode",
    # Or the server's chatter would bury the news of each notebook. Its address is still shown.
    "--log-level=WARN",
]


def describe(edition: Edition) -> None:
    say(f"This edition's notebooks are in {edition.folder}")
    if earlier := edition.earlier_work():
        listed = ", ".join(earlier[:3]) + (" and more" if len(earlier) > 3 else "")
        say(f"Your other work is untouched, in {edition.folder.parent}: {listed}")
    if revised := edition.revised():
        names = ", ".join(chapter.notebook for chapter in revised)
        say(f"The book has changed since you got {names}. Yours are kept as they are.")
    if len(edition.missing()) < len(edition.chapters):
        say("For a fresh copy of a notebook, rename yours, and run this command again.")


def main(options: list[str]) -> None:
    edition = Edition(ROOT / "notebooks", list(read_outline(ROOT).values()))
    describe(edition)
    maker = Maker(edition)
    try:
        opening = edition.folder.name
        if not any(edition.folder.glob("*.ipynb")):
            first = edition.chapters[0]
            say(f"Running chapter {first.number}, for the numbers in its text.")
            if not maker.make(first):
                sys.exit(1)
            opening += f"/{first.notebook}"
        say("Starting JupyterLab. To stop it, save your work and press Ctrl-C here, twice.")
        if missing := edition.missing():
            say(f"Still to make: {len(missing)}. Each will appear in the list while you work.")
        # The setting in labconfig keeps a question about Jupyter's news off the first notebook.
        folders = [os.environ.get("JUPYTER_CONFIG_PATH"), str(Path(__file__).parent)]
        os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, folders))
        # Imported only now, so that something is said at once.
        from jupyterlab.labapp import LabApp

        threading.Thread(target=maker.make_the_rest, daemon=True).start()
        place = [str(edition.folder.parent), f"--LabApp.default_url=/lab/tree/{quote(opening)}"]
        LabApp.launch_instance(argv=[*place, *OPTIONS, *options])
    finally:
        maker.stop()


if __name__ == "__main__":
    main(sys.argv[1:])

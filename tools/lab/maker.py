"""Make an edition's missing notebooks, each in a process of its own, and say how it goes."""

import subprocess
import sys
import threading
import time

from outline import Chapter
from simulated import loaded_among

from tslib import datasets

from . import ROOT
from .edition import Edition

# Ctrl-C is for JupyterLab, which asks before it stops. Each system heeds one of these.
DEAF_TO_CTRL_C = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


class Maker:
    def __init__(self, edition: Edition) -> None:
        self.edition = edition
        self.process: subprocess.Popen[bytes] | None = None
        self.stopped = threading.Event()

    def make(self, chapter: Chapter) -> bool:
        started = time.monotonic()
        try:
            self.edition.add(chapter, self.run(chapter))
        except (OSError, ValueError) as error:
            if not self.stopped.is_set():
                say(f"Could not make {chapter.notebook}: {error}")
            return False
        total = len(self.edition.chapters)
        ready = f"{total - len(self.edition.missing())} of {total}"
        say(f"Ready: {chapter.notebook} ({ready}, in {time.monotonic() - started:.0f} s)")
        return True

    def run(self, chapter: Chapter) -> bytes:
        # Here, a download shows its progress, and a data set that cannot be had is tried only once.
        for name in loaded_among(list(datasets.NAMES), chapter.source.read_text("utf-8")):
            datasets._real_folder_if_any(name)
        command = [sys.executable, "-m", "tools.lab.notebook", chapter.name]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self.process = subprocess.Popen(command, cwd=ROOT, **pipes, **DEAF_TO_CTRL_C)
        notebook, complaints = self.process.communicate()
        if self.process.returncode:
            raise ChildProcessError(f"its code failed.\n{complaints.decode(errors='replace')}")
        return notebook

    def make_the_rest(self) -> None:
        missing = self.edition.missing()
        made = [self.make(chapter) for chapter in missing if not self.stopped.is_set()]
        if missing and not self.stopped.is_set():
            say("All the notebooks are ready." if all(made) else "Some notebooks are missing.")

    def stop(self) -> None:
        """What is not made by now is made the next time."""
        self.stopped.set()
        if self.process:
            self.process.kill()


def say(words: str) -> None:
    print(words, flush=True)

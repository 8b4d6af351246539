"""How a page's kernel is started, and how its failure is shown. The tests start theirs alike."""

import gc
import os
import sys
import uuid
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import SphinxParallelError

# A socket's path may have about 100 bytes, and its own name takes 11 of them.
LONGEST_SOCKET_FOLDER = 85
# By default Python looks for garbage after every 700 new objects. Imports and document trees make
# millions that stay alive, and so are searched again and again.
GC_THRESHOLD = 100_000
KERNEL_ARGUMENTS = [f"--IPKernelApp.exec_lines=__import__('gc').set_threshold({GC_THRESHOLD})"]
# Only the build's kernels draw each figure a second time, for a phone.
NARROW_FIGURES = (
    f"--IPKernelApp.exec_lines=__import__('sys').path.append({str(Path(__file__).parent)!r}); "
    "__import__('narrow').register(get_ipython())"
)


def socket_files(folder: str) -> dict[str, str]:
    """A kernel manager's options for files in a private folder, in place of TCP ports.

    ipykernel warns that other users can listen in on a port, and two kernels that start together
    may choose the same one. There are no options where such files cannot be had.
    """
    if os.name != "posix" or len(os.fsencode(folder)) > LONGEST_SOCKET_FOLDER:
        return {}
    return {"transport": "ipc", "ip": str(Path(folder) / uuid.uuid4().hex[:8])}


def show_failed_cell(app: Sphinx, error: Exception | None) -> None:
    """Of an error in another process, Sphinx prints only the last line: the page's name."""
    if isinstance(error, SphinxParallelError):
        print(error.traceback, file=sys.stderr)


def setup(app: Sphinx) -> dict[str, Any]:
    gc.set_threshold(GC_THRESHOLD)
    app.connect("build-finished", show_failed_cell)
    return {"parallel_read_safe": True}

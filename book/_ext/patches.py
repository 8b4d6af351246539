"""Every patch to Sphinx, MyST-NB and their extensions, and every reach into their internals.

No public hook does these jobs, so look here first when an upgrade breaks the build.
"""

import os
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import myst_nb.core.render
import sphinx.builders
from docutils import nodes
from explorable import KeepSpec
from joblib import cpu_count
from jupyter_client import AsyncKernelManager
from kernels import KERNEL_ARGUMENTS, NARROW_FIGURES, socket_files
from myst_nb.core.execute.inline import ModifiedNotebookClient
from myst_nb.core.render import load_mime_renders
from myst_nb.core.utils import coalesce_streams
from myst_nb.ext.eval import EvalRoleAny
from nbformat import NotebookNode
from pictures import KeepNarrow
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx_thebe import init_thebe_core
from textbook import finish_eval

logger = logging.getLogger(__name__)

# Each process has a kernel that holds a data set, so memory sets the limit.
MOST_PROCESSES = 2
# These carry nothing from one page to the next as it is read, but do not declare themselves safe.
UNDECLARED = {"sphinx-mathjax-offline", "sphinx_jupyterbook_latex", "sphinx_multitoc_numbering"}


def use_socket_files(app: Sphinx) -> None:
    """myst-nb has no setting that reaches its kernel manager."""
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    app.connect("build-finished", lambda app, error: folder.cleanup())

    class SocketFileManager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(**socket_files(folder.name), **options)

        def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
            return super().format_kernel_cmd(
                [*(extra_arguments or []), *KERNEL_ARGUMENTS, NARROW_FIGURES]
            )

    ModifiedNotebookClient.kernel_manager_class = SocketFileManager


def merge_streams(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Join a cell's printed text, which a busy kernel may send in pieces that end anywhere.

    myst-nb would end a line after each piece, and alter the outputs that nbval later compares.
    """
    joined = []
    streams: dict[str, NotebookNode] = {}
    for output in outputs:
        if output.output_type != "stream":
            joined.append(output)
        elif output.name in streams:
            streams[output.name].text += output.text
        else:
            streams[output.name] = NotebookNode(output)
            joined.append(streams[output.name])
    return coalesce_streams(joined)


def add_output_plugins() -> None:
    """The other way to give myst-nb a plugin is an entry point, which only a package can have."""
    for plugin in (KeepSpec, KeepNarrow):
        if plugin not in load_mime_renders():
            load_mime_renders().append(plugin)


def extend_eval(app: Sphinx) -> None:
    """myst-nb has no event for what an {eval} role gave, and leaves no mark on it in the page."""

    class FinishedEval(EvalRoleAny):
        def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
            rendered, messages = super().run()
            finish_eval(app.env, self.text, rendered, self.line)
            return rendered, messages

    app.add_role("eval", FinishedEval(), override=True)


def drop_thebe(app: Sphinx) -> None:
    """Even when switched off, Thebe adds its script to each page, twice, which is an error."""
    for listener in list(app.events.listeners["env-before-read-docs"]):
        if listener.handler is init_thebe_core:
            app.disconnect(listener.id)


def drop_icon_script(app: Sphinx, error: Exception | None) -> None:
    """The theme has no setting against this script of 1.5 MB. Its font draws the same icons."""
    script = Path(app.outdir, "_static", "scripts", "fontawesome.js")
    if script.exists():
        script.write_text("", encoding="utf-8")


def read_in_parallel(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Run several pages at a time, for which Jupyter Book has no option."""
    for name in UNDECLARED & app.extensions.keys():
        app.extensions[name].parallel_read_safe = True
    all_safe = all(extension.parallel_read_safe for extension in app.extensions.values())
    # Sphinx forks, which Windows cannot do, and which is not safe on macOS.
    if all_safe and sys.platform == "linux":
        app.parallel = min(MOST_PROCESSES, cpu_count())
        # Sphinx would hand a dozen neighbouring pages, and so most chapters, to one process.
        sphinx.builders.make_chunks = partial(one_page_each, env)


def one_page_each(env: BuildEnvironment, pages: Sequence[str], processes: int) -> list[list[str]]:
    """Have the long pages read first, so that no core waits for a chapter at the end."""
    longest = sorted(pages, key=lambda page: os.path.getsize(env.doc2path(page)), reverse=True)
    # Sphinx starts a task for each process, and then takes the others from the end of the list.
    return [[page] for page in longest[:processes] + longest[processes:][::-1]]


def write_in_series(app: Sphinx, env: BuildEnvironment) -> None:
    """Sphinx has one setting for reading and writing, and would fork to write each page too."""
    app.parallel = 1


def warn_of_shared_labels(app: Sphinx) -> None:
    """Sphinx finds a label that two pages define only if one process reads them both."""
    owners: dict[str, str] = {}

    def check(app: Sphinx, env: BuildEnvironment, pages: list[str], read: BuildEnvironment) -> None:
        labels = read.domaindata["std"]["anonlabels"] | read.domaindata["math"]["objects"]
        for label, (page, _) in labels.items():
            if page in pages and owners.setdefault(label, page) != page:
                logger.warning(f"duplicate label {label}, also in {owners[label]}", location=page)

    app.connect("env-merge-info", check)


def send_back_own_exercises(app: Sphinx) -> None:
    """A process sends back all the exercises that it knows, and each holds the whole of its page.

    The main process already has those of the other pages.
    """
    main = os.getpid()

    def forget_others(app: Sphinx, doctree: nodes.document) -> None:
        if os.getpid() != main:
            known = getattr(app.env, "sphinx_exercise_registry", {})
            for label in [label for label in known if known[label]["docname"] != app.env.docname]:
                del known[label]

    app.connect("doctree-read", forget_others, priority=900)


def setup(app: Sphinx) -> dict[str, Any]:
    myst_nb.core.render.coalesce_streams = merge_streams
    add_output_plugins()
    app.connect("builder-inited", use_socket_files)
    app.connect("builder-inited", extend_eval)
    app.connect("builder-inited", drop_thebe)
    app.connect("builder-inited", warn_of_shared_labels)
    app.connect("builder-inited", send_back_own_exercises)
    app.connect("env-before-read-docs", read_in_parallel)
    app.connect("env-updated", write_in_series)
    app.connect("build-finished", drop_icon_script)
    return {"parallel_read_safe": True}

"""Build, test or open the book: python tasks.py TASK [NAME=value ...]

A task sets up its own environment from the pinned versions, so Python is all that it needs.
NAME=value sets an environment variable for that run, in any shell. VENV names the environment's
folder, which is .venv by default.
"""

# An older Python must be able to read this file, if only to say that it is too old.
from __future__ import annotations

import hashlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent
BUILD = ROOT / "_build"
BUILD_RECORD = BUILD / "built-from.json"
DATA_VARIABLES = ("TSLIB_DATA", "TSLIB_SOURCE")
WINDOWS = sys.platform == "win32"
OLDEST_PYTHON = (3, 11)
# Files in the environment, whose dates say when that much was last installed.
EVERYTHING, FOR_THE_LAB = ".installed", ".installed-for-the-lab"
SECONDS_BETWEEN_SIGNS = 15
# -P keeps the project's folder off the import path, as the program `pytest` itself does.
PYTEST = ["-P", "-m", "pytest", "-n", "2", "--dist", "loadfile"]


def book() -> None:
    """Run every chapter, and write _build/html/index.html."""
    install()
    # Taken now, so that a source which is saved during the build counts as changed.
    record = build_inputs()
    BUILD_RECORD.unlink(missing_ok=True)
    remove(BUILD / "html")
    remove(BUILD / "jupyter_execute")
    builder = ["-P", "-c", "from jupyter_book.cli.main import main; main()"]
    # --all runs every page again: Sphinx cannot see a change in tslib or in the data.
    python(*builder, "build", ".", "--all", "--warningiserror", "--keep-going")
    BUILD_RECORD.write_text(json.dumps(record), encoding="utf-8")


def test() -> None:
    """Run the unit tests, build the book, and test its chapters and pages."""
    os.environ["TSLIB_OFFLINE"] = "1"
    unit()
    book()
    python(*PYTEST, "--nbval", "_build/jupyter_execute", "tests/built")


def unit() -> None:
    """Run the unit tests and the docstring examples."""
    install()
    of_builds = [f"--ignore=tests/{name}" for name in ("built", "presented", "printed")]
    python(*PYTEST, *of_builds)


def lab() -> None:
    """Open your own copy of the notebooks in JupyterLab. Takes LAB_OPTIONS."""
    if not is_installed(EVERYTHING):
        set_up(FOR_THE_LAB, ["-c", "requirements.txt", "-e", ".[lab]"])
    # Students work in notebooks/, which git ignores and `clean` leaves alone.
    python("-m", "tools.lab", *words("LAB_OPTIONS"))


def edit() -> None:
    """Open the chapters' sources in JupyterLab. Takes LAB_OPTIONS."""
    install()
    settings = venv() / "etc" / "jupyter" / "labconfig" / "default_setting_overrides.json"
    configure = ["-m", "jupytext_config", "--settings-file", str(settings)]
    python(*configure, "set-default-viewer", "markdown", "myst")
    python("-m", "jupyterlab", "book", *words("LAB_OPTIONS"))


def student() -> None:
    """Write the students' notebooks to _build/student."""
    book()
    remove(BUILD / "student")
    (BUILD / "student").mkdir()
    for notebook in BUILD.glob("html/notebooks/*.ipynb"):
        shutil.copy(notebook, BUILD / "student")
    print(f"The notebooks are in {BUILD / 'student'}")


def slides() -> None:
    """Write a deck of lecture slides for each chapter to _build/slides."""
    built_book()
    python("-m", "tools.decks")


def pdf() -> None:
    """Write the whole book to _build/pdf/book.pdf. Needs Chromium."""
    install()
    python("-m", "tools.pdf", "--check")
    built_book()
    python("-m", "tools.pdf")


def page() -> None:
    """Build one page alone, with screenshots. Takes PAGE, such as PAGE=travel-time."""
    install()
    python("tools/page.py", *words("PAGE"))


def lint() -> None:
    """Check the style of all code, chapters included, and the types of tslib and replications."""
    install()
    # Outside a git checkout, ruff would not know to pass over a student's notebooks.
    options = ["--config", "extend-exclude = ['notebooks']"]
    python("-m", "ruff", "check", *options, ".")
    python("-m", "ruff", "format", "--check", *options, ".")
    python("tools/lint_chapters.py")
    python("-m", "mypy")


def results() -> None:
    """Record the studies on real data. Takes STUDY and PART."""
    install()
    python("-m", "replications", "record", *chosen_studies())


def check_results() -> None:
    """Rerun the studies, and compare with the record. Takes STUDY, PART and QUICK=1."""
    install()
    quick = ["--quick"] if words("QUICK") else []
    python("-m", "replications", "check", *chosen_studies(), *quick)


def bench() -> None:
    """Record the Speed page's figures. Takes BENCH."""
    install()
    python("-m", "benchmarks", *words("BENCH"))


def pins() -> None:
    """Rewrite requirements.txt from pyproject.toml, and list missing wheels. Needs uv."""
    command = ["uv", "pip", "compile", "pyproject.toml", "--all-extras", "--universal"]
    command += ["--python-version", "3.11", "--no-header", "--no-annotate", "--quiet"]
    run(*command, "-o", "requirements.txt")
    install()
    python("tools/check_wheels.py")


def install() -> None:
    """Set up the environment, or bring it up to date. Every task that needs it does this."""
    set_up(EVERYTHING, ["--quiet", "-r", "requirements.txt", "-e", "."])


def clean() -> None:
    """Delete _build."""
    remove(BUILD)


TASKS = {
    "book": book,
    "test": test,
    "unit": unit,
    "lab": lab,
    "edit": edit,
    "student": student,
    "slides": slides,
    "pdf": pdf,
    "page": page,
    "lint": lint,
    "results": results,
    "check-results": check_results,
    "bench": bench,
    "pins": pins,
    "install": install,
    "clean": clean,
}


def built_book() -> None:
    """Build the book, unless _build holds a finished build of the sources as they are now."""
    install()
    if reason := reason_to_build():
        print(f"The book has to be built first: {reason}.")
        book()


def reason_to_build() -> str | None:
    if not (BUILD_RECORD.exists() and (BUILD / "html" / "index.html").exists()):
        return "there is no finished build"
    then, now = json.loads(BUILD_RECORD.read_text(encoding="utf-8")), build_inputs()
    for name in sorted(then.keys() | now.keys()):
        # A run that asks for no particular data is content with what the build used.
        not_asked = name in DATA_VARIABLES and name not in now
        if then.get(name) != now.get(name) and not not_asked:
            return f"{name} has changed"
    return None


def build_inputs() -> dict[str, str]:
    """The choice of data, and a digest of each source. Git resets dates, so they will not do."""
    inputs = {name: os.environ[name] for name in DATA_VARIABLES if os.environ.get(name)}
    for pattern in ("_config.yml", "_toc.yml", "requirements.txt", "book/**/*", "tslib/**/*"):
        for file in ROOT.glob(pattern):
            name = file.relative_to(ROOT)
            incidental = any(part.startswith((".", "__pycache__")) for part in name.parts)
            if file.is_file() and not incidental:
                inputs[name.as_posix()] = hashlib.sha256(file.read_bytes()).hexdigest()
    return inputs


def venv() -> Path:
    return Path(os.environ.get("VENV") or ROOT / ".venv")


def venv_python() -> Path:
    if WINDOWS:
        return venv() / "Scripts" / "python.exe"
    return venv() / "bin" / "python"


def is_installed(stamp_name: str) -> bool:
    stamp = venv() / stamp_name
    if not (stamp.exists() and venv_python().exists()):
        return False
    lists = [ROOT / "requirements.txt", ROOT / "pyproject.toml"]
    return all(file.stat().st_mtime <= stamp.stat().st_mtime for file in lists)


def set_up(stamp_name: str, packages: list[str]) -> None:
    if is_installed(stamp_name):
        return
    print(f"Installing the pinned packages in {venv()}. The first time takes a few minutes.")
    done = threading.Event()
    threading.Thread(target=show_signs_of_life, args=[done], daemon=True).start()
    try:
        if not (venv_python().exists() and any(venv().glob(".installed*"))):
            create_venv()
        python("-m", "pip", "install", "--disable-pip-version-check", *packages)
    finally:
        done.set()
    (venv() / stamp_name).touch()


def show_signs_of_life(done: threading.Event) -> None:
    """pip can be silent for minutes while it unpacks."""
    started = time.monotonic()
    while not done.wait(SECONDS_BETWEEN_SIGNS):
        print(f"Still installing, after {time.monotonic() - started:.0f} s.", flush=True)


def create_venv() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            f"Python 3.11 or newer is needed, and this is {sys.version.split()[0]}. "
            "Run tasks.py with a newer one, or name it to make: make PYTHON=..."
        )
    if Path(sys.prefix).resolve() == venv().resolve():
        # This is the environment's own Python, which Windows cannot overwrite while it runs.
        python("-m", "ensurepip")
    else:
        run(sys.executable, "-m", "venv", str(venv()))


def python(*arguments: str) -> None:
    run(str(venv_python()), *arguments)


def run(*command: str) -> None:
    """Run a program in the project's folder, and end the task if it fails."""
    print(shlex.join([Path(command[0]).name, *command[1:]]), flush=True)
    try:
        process = subprocess.Popen(command, cwd=ROOT)
    except FileNotFoundError:
        sys.exit(f"This task needs {command[0]}, which was not found.")
    # Ctrl-C reaches the program too, and is left to it: JupyterLab asks before it stops.
    on_interrupt = signal.signal(signal.SIGINT, lambda *_: None)
    on_terminate = signal.signal(signal.SIGTERM, lambda *_: process.terminate())
    status = process.wait()
    signal.signal(signal.SIGINT, on_interrupt)
    signal.signal(signal.SIGTERM, on_terminate)
    if status != 0:
        sys.exit(status)


def words(variable: str) -> list[str]:
    """Split a variable's value as a shell would."""
    value = os.environ.get(variable, "")
    if WINDOWS:
        value = value.replace("\\", "\\\\")  # There a backslash is part of a path.
    try:
        return shlex.split(value)
    except ValueError as error:
        sys.exit(f"Cannot read {variable}: {error}")


def chosen_studies() -> list[str]:
    parts = words("PART")
    return words("STUDY") + (["--part", *parts] if parts else [])


def remove(folder: Path) -> None:
    if folder.is_symlink():
        folder.unlink()
    elif folder.exists():
        shutil.rmtree(folder)


def set_environment(settings: list[str]) -> None:
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not (equals and name.isidentifier()):
            sys.exit(f"After the task, expected NAME=value and found {setting!r}.\n\n{usage()}")
        if name == "PYTHON":
            sys.exit("PYTHON is for make. Here, run tasks.py with the Python that you want.")
        os.environ[name] = value
    # Programs and notebooks run in other folders, where a relative path would lead nowhere.
    for name in ("VENV", "TSLIB_DATA"):
        if os.environ.get(name):
            os.environ[name] = os.path.abspath(os.path.expanduser(os.environ[name]))
    os.environ["PATH"] = os.pathsep.join([str(venv_python().parent), *os.get_exec_path()])
    # The book's matrices are small, and run faster on one thread.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # Windows would read and print text in a code page that lacks the book's Greek letters.
    os.environ.setdefault("PYTHONUTF8", "1")


def usage() -> str:
    lines = [f"  {name:<15}{task.__doc__}" for name, task in TASKS.items()]
    return "\n".join([__doc__, *lines])


def main(arguments: list[str]) -> None:
    if not arguments or arguments[0] in ("-h", "--help", "help"):
        print(usage())
        return
    name, *settings = arguments
    if name not in TASKS:
        sys.exit(f"There is no task called {name!r}.\n\n{usage()}")
    set_environment(settings)
    try:
        TASKS[name]()
    except OSError as error:
        sys.exit(f"The task {name} failed: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])

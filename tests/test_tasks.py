"""``tasks.py`` and the Makefile, in a checkout with two chapters and pretend tools."""

import json
import os
import runpy
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
NAMES = ["01-one.ipynb", "02-two.ipynb"]
VARIABLES = ["VENV", "PAGE", "STUDY", "PART", "QUICK", "BENCH", "LAB_OPTIONS", "PYTHON"]
# Each pretend tool notes how it was called, and fails if FAILING names it.
TOOL = """\
import json, os, sys
call = {{"command": [{name!r}, *sys.argv[1:]], "prefix": sys.prefix, "variables": dict(os.environ)}}
with open("calls.jsonl", "a", encoding="utf-8") as file:
    print(json.dumps(call), file=file)
if os.environ.get("FAILING") == {name!r}:
    sys.exit(3)
"""
BUILDER = f"""
def main():
    os.makedirs("_build/html/notebooks")
    open("_build/html/index.html", "wb").close()
    for name in {[*NAMES, "01-one.ipynb.js"]}:
        with open("_build/html/notebooks/" + name, "w", encoding="utf-8") as file:
            file.write("fresh")
"""
TOOLS = {
    "pip": "pretend/pip.py",
    "pytest": "pretend/pytest.py",
    "ruff": "pretend/ruff.py",
    "mypy": "pretend/mypy.py",
    "jupyterlab": "pretend/jupyterlab.py",
    "jupytext-config": "pretend/jupytext_config.py",
    "jupyter-book": "pretend/jupyter_book/cli/main.py",
    "replications": "pretend/replications.py",
    "benchmarks": "benchmarks.py",
    "page": "tools/page.py",
    "decks": "tools/decks/__main__.py",
    "lab": "tools/lab/__main__.py",
    "pdf": "tools/pdf/__main__.py",
    "lint-chapters": "tools/lint_chapters.py",
}
BUILD = ["jupyter-book", "build", ".", "--all", "--warningiserror", "--keep-going"]

needs_make = pytest.mark.skipif(not shutil.which("make"), reason="there is no make on PATH")


class Checkout:
    def __init__(self, root):
        self.root = root
        # The settings of an enclosing `make test` must not reach these tasks.
        self.variables = {
            name: value
            for name, value in os.environ.items()
            if name not in VARIABLES and not name.startswith(("TSLIB", "MAKE", "OMP_", "PYTHON"))
        }
        self.variables["PYTHONPATH"] = str(root / "pretend")

    def task(self, *arguments, cwd=None):
        # -S leaves Python with its standard library alone.
        return self.run([sys.executable, "-S", self.root / "tasks.py", *arguments], cwd)

    def make(self, *arguments):
        return self.run(["make", f'PYTHON="{sys.executable}"', *arguments])

    def run(self, command, cwd=None):
        (self.root / "calls.jsonl").write_bytes(b"")
        options = {"capture_output": True, "encoding": "utf-8", "errors": "replace"}
        return subprocess.run(command, cwd=cwd or self.root, env=self.variables, **options)

    def calls(self):
        lines = (self.root / "calls.jsonl").read_text("utf-8").splitlines()
        return [json.loads(line) for line in lines]

    def commands(self):
        return [call["command"] for call in self.calls()]

    def tools(self):
        return [command[0] for command in self.commands()]

    def notebooks(self, folder):
        return {path.name: path.read_text("utf-8") for path in self.root.glob(f"{folder}/*")}


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "a checkout"
    for name, file in TOOLS.items():
        (root / file).parent.mkdir(parents=True, exist_ok=True)
        ending = BUILDER if name == "jupyter-book" else ""
        (root / file).write_text(TOOL.format(name=name) + ending, "utf-8")
    for file in ("Makefile", "tasks.py"):
        shutil.copy(ROOT / file, root / file)
    (root / "book").mkdir()
    venv.create(root / ".venv", symlinks=os.name == "posix")
    for file in ("book/one.md", "book/two.md", "book/index.md"):
        (root / file).touch()
    # The stamp comes last, so that the environment is up to date.
    for file in ("requirements.txt", "pyproject.toml", ".venv/.installed"):
        (root / file).touch()
    return Checkout(root)


def test_the_lab_builds_nothing_and_installs_only_what_it_needs_and_only_once(checkout):
    assert checkout.task("lab", "VENV=new").returncode == 0
    assert checkout.tools() == ["pip", "lab"]
    assert checkout.commands()[0][-4:] == ["-c", "requirements.txt", "-e", ".[lab]"]
    checkout.task("lab", "VENV=new")
    assert checkout.tools() == ["lab"]
    checkout.task("unit", "VENV=new")
    assert checkout.tools() == ["pip", "pytest"]


def test_a_whole_environment_serves_the_lab(checkout):
    checkout.task("lab")
    assert checkout.tools() == ["lab"]


def test_a_slow_installation_shows_that_it_is_alive(checkout):
    (checkout.root / TOOLS["pip"]).write_text("import time; time.sleep(0.5)", "utf-8")
    (checkout.root / ".venv" / ".installed").rename(checkout.root / ".venv" / ".installed-once")
    code = "import tasks; tasks.SECONDS_BETWEEN_SIGNS = 0.05; tasks.main(['lab'])"
    assert "Still installing" in checkout.run([sys.executable, "-c", code]).stdout


def test_a_students_work_outlives_clean(checkout):
    (checkout.root / "notebooks").mkdir()
    (checkout.root / "notebooks" / NAMES[0]).write_text("my answers", "utf-8")
    checkout.task("book")
    assert checkout.task("clean").returncode == checkout.task("clean").returncode == 0
    assert not (checkout.root / "_build").exists()
    assert checkout.notebooks("notebooks") == {NAMES[0]: "my answers"}


def test_student_builds_afresh_and_copies_the_chapters_alone(checkout):
    checkout.task("book")
    (checkout.root / "_build/html/stale.html").touch()
    assert checkout.task("student").returncode == 0
    assert checkout.notebooks("_build/student") == dict.fromkeys(NAMES, "fresh")
    assert not (checkout.root / "_build/html/stale.html").exists()


def test_pdf_builds_the_book_only_when_the_build_is_not_of_these_sources(checkout):
    def builds(*settings):
        assert checkout.task("pdf", *settings).returncode == 0
        return BUILD in checkout.commands()

    assert builds("TSLIB_SOURCE=simulated")
    assert checkout.commands() == [["pdf", "--check"], BUILD, ["pdf"]]
    (checkout.root / "book/__pycache__").mkdir()
    (checkout.root / "book/__pycache__/quiz.pyc").touch()
    assert not builds()
    assert builds("TSLIB_SOURCE=real")
    (checkout.root / "book/one.md").write_text("# One", "utf-8")
    assert builds()
    (checkout.root / "book/two.md").unlink()
    assert builds()
    checkout.task("book", "FAILING=jupyter-book")
    assert builds()


def test_pdf_looks_for_its_programs_before_the_long_build(checkout):
    assert checkout.task("pdf", "FAILING=pdf").returncode
    assert checkout.commands() == [["pdf", "--check"]]


def test_every_step_of_test_is_offline(checkout):
    assert checkout.task("test", "TSLIB_OFFLINE=0").returncode == 0
    assert checkout.tools() == ["pytest", "jupyter-book", "pytest"]
    assert {call["variables"]["TSLIB_OFFLINE"] for call in checkout.calls()} == {"1"}


@pytest.mark.parametrize("way", ["task", pytest.param("make", marks=needs_make)])
class TestBothWays:
    @pytest.mark.parametrize(
        ("arguments", "command"),
        [
            (["page", "PAGE=svr reference/data"], ["page", "svr", "reference/data"]),
            (["results"], ["replications", "record"]),
            (["results", "STUDY=a", "PART=b"], ["replications", "record", "a", "--part", "b"]),
            (["check-results", "QUICK=1"], ["replications", "check", "--quick"]),
            (["check-results", "STUDY=a", "QUICK="], ["replications", "check", "a"]),
            (["bench", "BENCH=svr"], ["benchmarks", "svr"]),
            (["lab", "LAB_OPTIONS=--no-browser --x='a b'"], ["lab", "--no-browser", "--x=a b"]),
            (["edit", "LAB_OPTIONS=--no-browser"], ["jupyterlab", "book", "--no-browser"]),
            (["lint"], ["mypy"]),
            (["slides"], ["decks"]),
        ],
    )
    def test_a_variable_reaches_its_tool(self, checkout, way, arguments, command):
        assert getattr(checkout, way)(*arguments).returncode == 0
        assert checkout.commands()[-1] == command

    def test_folders_may_be_relative(self, checkout, way):
        environment = (checkout.root / ".venv").rename(checkout.root / "my env")
        getattr(checkout, way)("book", "VENV=my env", "TSLIB_DATA=my data")
        [call] = checkout.calls()
        assert environment.samefile(call["prefix"])
        assert Path(call["variables"]["TSLIB_DATA"]) == checkout.root / "my data"
        assert Path(call["variables"]["PATH"].split(os.pathsep)[0]).parent == environment
        assert call["variables"]["OMP_NUM_THREADS"] == call["variables"]["PYTHONUTF8"] == "1"

    def test_a_failure_ends_the_task(self, checkout, way):
        assert getattr(checkout, way)("test", "FAILING=pytest").returncode
        assert checkout.tools() == ["pytest"]


@needs_make
def test_make_has_every_task_and_builds_by_default(checkout):
    tasks = runpy.run_path(str(ROOT / "tasks.py"))["TASKS"]
    planned = checkout.make("--dry-run", *tasks).stdout.splitlines()
    assert [line.split()[-1] for line in planned] == list(tasks)
    checkout.make()
    assert checkout.commands() == [BUILD]


def test_a_task_can_be_run_from_another_folder(checkout, tmp_path):
    checkout.task("book", "TSLIB_DATA=data", cwd=tmp_path)
    [call] = checkout.calls()
    assert Path(call["variables"]["TSLIB_DATA"]) == tmp_path / "data"


def test_the_environment_is_made_once_and_follows_the_pins(checkout):
    stamp = checkout.root / "new" / ".installed"
    assert checkout.task("install", "VENV=new").returncode == 0
    assert checkout.commands()[0][-4:] == ["-r", "requirements.txt", "-e", "."]
    checkout.task("unit", "VENV=new")
    assert checkout.tools() == ["pytest"]
    os.utime(stamp, (1e9, 1e9))
    assert checkout.task("unit", "VENV=new", "FAILING=pip").returncode
    checkout.task("unit", "VENV=new")
    assert checkout.tools() == ["pip", "pytest"]


def test_an_old_python_makes_no_environment_but_may_use_one(checkout):
    old = "import sys, tasks; sys.version_info = (3, 9); tasks.main(sys.argv[1:])"
    run = checkout.run([sys.executable, "-c", old, "book", "VENV=new"])
    assert run.returncode and "Python 3.11 or newer is needed" in run.stderr
    assert not (checkout.root / "new").exists()
    assert checkout.run([sys.executable, "-c", old, "book"]).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bok"], "no task called 'bok'"),
        (["page", "svr"], "expected NAME=value"),
        (["book", "PYTHON=python3.13"], "PYTHON is for make"),
        (["page", "PAGE='02"], "Cannot read PAGE"),
        (["pins", "PATH=nowhere"], "needs uv"),
    ],
)
def test_a_mistake_is_named(checkout, arguments, message):
    run = checkout.task(*arguments)
    assert run.returncode and message in run.stderr and "Traceback" not in run.stderr
    assert checkout.calls() == []


def test_with_no_task_they_are_listed(checkout):
    run = checkout.task()
    assert run.returncode == 0 and "check-results  Rerun" in run.stdout


def test_paths_as_windows_has_them(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    tasks = runpy.run_path(str(ROOT / "tasks.py"))
    monkeypatch.undo()
    monkeypatch.setenv("LAB_OPTIONS", r'--a=C:\new --b="C:\my work"')
    assert tasks["words"]("LAB_OPTIONS") == [r"--a=C:\new", r"--b=C:\my work"]
    assert tasks["venv_python"]().parts[-2:] == ("Scripts", "python.exe")


ASKING_LAB = """\
import os, signal, sys, time
signal.signal(signal.SIGINT, lambda *_: os.write(1, b"Shut down?\\n"))
signal.signal(signal.SIGTERM, lambda *_: sys.exit(7))
os.write(1, b"Running\\n")
time.sleep(60)
"""


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
def test_ctrl_c_is_left_to_jupyterlab_and_a_kill_is_passed_on(checkout):
    (checkout.root / TOOLS["lab"]).write_text(ASKING_LAB, "utf-8")
    with subprocess.Popen(
        [sys.executable, checkout.root / "tasks.py", "lab"],
        env=checkout.variables,
        stdout=subprocess.PIPE,
        start_new_session=True,
    ) as task:
        assert b"Running\n" in task.stdout
        os.killpg(task.pid, signal.SIGINT)  # As a terminal does.
        assert task.stdout.readline() == b"Shut down?\n"
        task.terminate()
    assert task.returncode == 7

import ast
import importlib
import re
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = [
    "datasets",
    "data",
    "prepare",
    "models",
    "evaluate",
    "plot",
    "studies",
    "forecasting",
    "cli",
]


def imports():
    """Yield each module of tslib with each name, in full, that it imports from tslib."""
    for path in (ROOT / "tslib").rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{path} has a relative import"
                for alias in node.names:
                    name = ".".join(filter(None, [getattr(node, "module", None), alias.name]))
                    if name.startswith("tslib."):
                        yield module, name


def test_a_folder_imports_only_from_those_before_it():
    rank = {folder: number for number, folder in enumerate(FOLDERS)}
    for module, name in imports():
        own, other = (rank.get(path.split(".")[1], -1) for path in (module, name))
        assert other <= own or module == "tslib.__init__", f"{module} imports {name}"


def test_what_is_private_to_a_folder_or_a_file_stays_inside_it():
    for module, name in imports():
        owner, private, _ = name.rpartition("._")
        assert not private or module.startswith(f"{owner}."), f"{module} imports {name}"


def test_no_files_import_each_other():
    graph = {}
    for module, name in imports():
        path = ROOT / name.replace(".", "/")
        is_module = path.is_dir() or path.with_suffix(".py").exists()
        imported = name if is_module else name.rpartition(".")[0]
        graph.setdefault(module.removesuffix(".__init__"), set()).add(imported)
    assert list(TopologicalSorter(graph).static_order())


def test_help_loads_no_large_library():
    code = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        "from tslib.cli import main; main(['forecast', '--help'])"
    )
    shown = subprocess.check_output([sys.executable, "-c", code]).decode(errors="replace")
    assert "--horizon" in shown and "argparse" in shown
    assert not {"numpy", "pandas", "sklearn", "matplotlib"} & set(shown.split())


def test_every_dependency_is_pinned_and_no_index_is_named():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = (ROOT / "requirements.txt").read_text("utf-8")
    for group in [project["dependencies"], *project["optional-dependencies"].values()]:
        for requirement in group:
            assert re.search(rf"^{re.match(r'[a-z0-9-]+', requirement)[0]}==", pins, re.MULTILINE)
    assert "://" not in pins


def test_every_public_module_is_in_the_reference():
    pages = ROOT.glob("book/reference/library/*.md")
    reference = "".join(page.read_text("utf-8") for page in pages)
    for path in (ROOT / "tslib").rglob("*.py"):
        parts = (
            (path.parent if path.stem == "__init__" else path.with_suffix(""))
            .relative_to(ROOT)
            .parts
        )
        has_public_names = re.search(r"^(def|class) (?!_|main)", path.read_text("utf-8"), re.M)
        if has_public_names and not any(part.startswith("_") for part in parts):
            assert f"automodule:: {'.'.join(parts)}\n" in reference


@pytest.mark.parametrize("folder", ["prepare", "models", "evaluate"])
def test_a_folder_offers_every_public_name_of_its_modules(folder):
    package = importlib.import_module(f"tslib.{folder}")
    public = {}
    for path in (ROOT / "tslib" / folder).glob("[a-z]*.py"):
        module = importlib.import_module(f"tslib.{folder}.{path.stem}")
        for name in re.findall(r"^(?:def|class) ([^\W_]\w*)", path.read_text("utf-8"), re.M):
            public[name] = getattr(module, name)
        for name in re.findall(r"^#: .*\n(\w+) = ", path.read_text("utf-8"), re.M):
            public[name] = getattr(module, name)
    assert {name: getattr(package, name) for name in package.__all__} == public

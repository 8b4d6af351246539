"""The build reports every failure, from a hidden cell or from another process."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from joblib import cpu_count

ROOT = Path(__file__).parents[1]
NOTEBOOK = """\
---
jupytext:
  text_representation:
    format_name: myst
kernelspec:
  display_name: Python 3
  name: python3
---

# A page

```{{code-cell}} ipython3
{code}
```
"""
# It ends only if the other page starts meanwhile.
MEETING = """\
import pathlib, time
pathlib.Path("{own}").touch()
for _ in range(600):
    if pathlib.Path("{other}").exists():
        break
    time.sleep(0.1)
else:
    raise TimeoutError("the pages ran in turn")"""


def write_pages(folder, first, second):
    """Write two pages, with enough empty ones for Sphinx to share them out."""
    for name in ("_ext", "_static"):
        shutil.copytree(ROOT / "book" / name, folder / "book" / name)
    for name in ("_config.yml", "book/references.bib"):
        shutil.copy(ROOT / name, folder / name)
    for name, text in zip("abcdef", [first, second, *["# Empty\n"] * 4], strict=True):
        (folder / f"{name}.md").write_text(text, "utf-8")


def build(folder, first, second):
    write_pages(folder, first, second)
    chapters = "".join(f"- file: {name}\n" for name in "bcdef")
    (folder / "_toc.yml").write_text(f"format: jb-book\nroot: a\nchapters:\n{chapters}", "utf-8")
    return build_again(folder)


def build_again(folder):
    builder = [sys.executable, "-P", "-c", "from jupyter_book.cli.main import main; main()"]
    return subprocess.run(
        [*builder, "build", folder, "-W", "--keep-going"],
        env=os.environ | {"PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )


@pytest.mark.skipif(sys.platform != "linux" or cpu_count() < 2, reason="pages run in turn here")
def test_two_pages_run_at_once_and_no_kernel_warns(tmp_path):
    first = NOTEBOOK.format(code=MEETING.format(own="left", other="right"))
    second = NOTEBOOK.format(code=MEETING.format(own="right", other="left"))
    run = build(tmp_path, first, second)
    assert run.returncode == 0, run.stderr
    assert "WARNING" not in run.stdout + run.stderr


def test_a_computed_number_has_a_true_minus_sign_and_nan_fails_the_build(tmp_path):
    page = NOTEBOOK.format(code='words = "-5% (-0.2), A-2, 1e-05, 2025-10-15"')
    run = build(tmp_path, "# Front\n", page + "\nSo {eval}`words`, {eval}`float('nan')`.\n")
    (warning,) = [line for line in run.stderr.splitlines() if "WARNING" in line]
    assert run.returncode and "b.md" in warning and "float('nan') gives nan" in warning
    expected = "\N{MINUS SIGN}5% (\N{MINUS SIGN}0.2), A-2, 1e-05, 2025-10-15"
    assert expected in (tmp_path / "_build" / "html" / "b.html").read_text("utf-8")


def test_a_hidden_check_at_the_end_of_a_page_fails_the_build_and_is_shown(tmp_path):
    check = ':tags: [remove-cell]\nassert 1 + 1 == 3, "the last check" + " ran"'
    run = build(tmp_path, "# Front\n", NOTEBOOK.format(code=check))
    assert run.returncode and "the last check ran" in run.stderr and "b.md" in run.stderr


def test_pages_run_again_when_the_data_has_changed_and_only_then(tmp_path, monkeypatch):
    monkeypatch.setenv("TSLIB_SOURCE", "")
    monkeypatch.setenv("TSLIB_DATA", str(tmp_path / "empty"))
    # The build keeps any name that it inherits, so an invented one can come and go.
    monkeypatch.setenv("_TSLIB_STAND_INS", "atlantis")
    page = '# Front\n\n`load("atlantis", "auto")`\n'
    assert build(tmp_path, page, "# Empty\n").returncode == 0
    front = tmp_path / "_build" / "html" / "a.html"
    assert "simulated-banner" in front.read_text("utf-8")
    monkeypatch.setenv("_TSLIB_STAND_INS", "")
    assert build_again(tmp_path).returncode == 0
    assert "simulated-banner" not in front.read_text("utf-8")
    assert "0 added, 0 changed" in build_again(tmp_path).stdout


def test_a_label_on_two_pages_fails_the_build(tmp_path):
    page = "# A page\n\n```{exercise}\n:label: twice\nWhy?\n```\n\n$$x$$ (again)\n"
    run = build(tmp_path, page, page)
    assert run.returncode
    warnings = [line for line in run.stderr.splitlines() if "duplicate label" in line.lower()]
    assert "twice" in "".join(warnings) and "again" in "".join(warnings)


def test_one_more_line_in_the_contents_renumbers_everything(tmp_path):
    page = NOTEBOOK.format(code="import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()")
    page += "\nThis is {chapter}`b`.\n\n```{exercise}\n:label: why\nWhy?\n```\n"
    write_pages(tmp_path, "# Front\n\nSee {chapter}`b`.\n", page)
    for names, number in ("bcde", 1), ("fbcde", 2):
        part = {"numbered": 1, "chapters": [{"file": name} for name in names]}
        toc = {"format": "jb-book", "root": "a", "parts": [part]}
        (tmp_path / "_toc.yml").write_text(json.dumps(toc), "utf-8")
        run = build_again(tmp_path)
        assert run.returncode == 0, run.stderr
        site = tmp_path / "_build" / "html"
        notebook = (site / "notebooks" / f"0{number}-b.ipynb").read_text("utf-8")
        for text in (site / "b.html").read_text("utf-8"), notebook:
            assert f"chapter {number}" in text and f"Exercise {number}.1" in text
        assert f"chapter {number}" in (site / "a.html").read_text("utf-8")
    assert len(list(site.glob("_images/*.narrow.svg"))) == 1

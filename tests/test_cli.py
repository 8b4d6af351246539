import hashlib
import inspect
import os
import pkgutil
import re
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pandas as pd
import pytest
from traffic import rush_hours

import tslib
from tslib import cli
from tslib._messages import as_flags
from tslib._paths import book_root, write_whole
from tslib.cli import _copy_book
from tslib.data.readers import read_table
from tslib.datasets import _download
from tslib.studies import recorded


@pytest.fixture(autouse=True)
def speeds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = rush_hours(["007", "008"]).round(2).rename_axis("time")
    table.to_csv("speeds.csv")
    return table


def test_forecast_matches_the_python_call(speeds, capsys):
    rows = speeds.rename_axis(columns="site").stack().rename("a").reset_index().assign(b=1.5)
    rows.to_csv("long.csv", index=False, sep=";", decimal=",")
    command = "forecast long.csv --horizon 1h --out f.csv --report r.html --level 0.8"
    assert cli.main(f"{command} --time time --link site --value a".split()) == 0
    speeds.attrs["quantity"] = "a"
    expected = tslib.forecast(speeds, "1h", level=0.8)
    written = pd.read_csv("f.csv", dtype={"link": str}, parse_dates=["origin", "time"])
    pd.testing.assert_frame_equal(written, expected.forecasts, check_dtype=False)
    out, err = capsys.readouterr()
    assert out == f"{expected.in_words(as_flags)}\nWrote f.csv and r.html.\n"
    assert all(word in out for word in ("persistence", "profile", "coverage", "80% intervals"))
    assert "0/1" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("forecast absent.csv", "absent.csv"),
        ("forecast speeds.csv --horizon 30", "such as 30min"),
        ("forecast speeds.csv --level 90", "between 0 and 1"),
        ("forecast speeds.csv --value nothing", "nothing"),
        ("forecast speeds.csv --start 2025-10-17", "too short"),
        ("forecast speeds.csv --out speeds.csv", "one of the files to read"),
        ("forecast *s.csv --report speeds.csv", "one of the files to read"),
        ("forecast speeds.csv --out a --report a", "both"),
        ("forecast speeds.csv --out nowhere/f.csv", "no folder"),
        ("forecast speeds.csv --out .", "is a folder"),
        ("forecast either.txt", "--dayfirst"),
        ("forecast twice.txt", "--duplicates first"),
        ("book speeds.csv --no-build", "is a file"),
        ("book . --no-build", "holds other files"),
        ("data atlantis", "choose from i5"),
        ("data london --to empty", "TSLIB_OFFLINE"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(arguments, message, capsys):
    Path("either.txt").write_text("time,A\n01/02/2025 08:00,1\n01/02/2025 08:05,2\n", "utf-8")
    Path("twice.txt").write_text("time,A\n2025-10-01,1\n2025-10-02,2\n2025-10-02,3\n", "utf-8")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cli.main(arguments.split() + ["--quiet"] * arguments.startswith("forecast")) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("tslib: error: ") and message in line
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("arguments", ["", "forecast", "forecast a --jobs many", "book a --what"])
def test_bad_usage_gets_one_line(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        cli.main(arguments.split())
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_every_option_has_a_flag_and_every_flag_is_documented(capsys):
    with pytest.raises(SystemExit):
        cli.main(["forecast", "--help"])
    flags = set(re.findall(r"--[a-z-]+[a-z]", capsys.readouterr().out)) - {"--help"}
    options = {
        *inspect.signature(read_table).parameters,
        *inspect.signature(tslib.forecast).parameters,
    }
    options -= {"path", "source", "progress", "reading", "arrivals"}
    assert {"--" + option.replace("_", "-") for option in options} <= flags
    page = (book_root() / "book/reference/command-line.md").read_text(encoding="utf-8")
    assert flags <= set(re.findall(r"--[a-z-]+[a-z]", page))


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_leaves_the_earlier_output_and_no_traceback():
    rush_hours([f"L{n}" for n in range(100)]).to_csv("many.csv", index_label="time")
    Path("forecasts.csv").write_text("earlier", "utf-8")
    # A test runner in the background may have been told to ignore Ctrl-C, and would pass that on.
    code = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from tslib.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", code, "forecast", "many.csv"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as run:
        run.stderr.read(len("\rForecasting"))
        # tqdm draws before it is fully set up, and version 4.66 cannot close a half-made bar.
        time.sleep(0.2)
        run.send_signal(signal.SIGINT)
        err = run.stderr.read().decode()
    assert run.returncode == 130
    assert err.endswith("tslib: stopped: interrupted\n") and "Traceback" not in err
    assert Path("forecasts.csv").read_text("utf-8") == "earlier"


@pytest.fixture
def small_book(tmp_path, monkeypatch):
    root = tmp_path / "source"
    (root / "book" / "__pycache__").mkdir(parents=True)
    (root / "book" / "__pycache__" / "litter.pyc").touch()
    (root / "_config.yml").write_text("title: Small\n", "utf-8")
    (root / "_toc.yml").write_text(
        "format: jb-book\nroot: book/index\nchapters:\n- file: book/a\n", "utf-8"
    )
    (root / "book" / "index.md").write_text("# Front\n", "utf-8")
    (root / "book" / "a.md").write_text("# Chapter\n", "utf-8")
    monkeypatch.setattr(_copy_book, "installed_book", lambda: root)
    return root


def test_book_keeps_edits_and_restores_what_is_absent(small_book, capsys):
    assert cli.main(["book", "my/copy", "--no-build"]) == 0
    copied = sorted(path.name for path in Path("my/copy/book").iterdir())
    assert copied == ["a.md", "edition.txt", "index.md"]
    Path("my/copy/book/a.md").write_text("# Mine\n", "utf-8")
    Path("my/copy/book/index.md").unlink()
    assert cli.main(["book", "my/copy", "--no-build"]) == 0
    assert Path("my/copy/book/a.md").read_text("utf-8") == "# Mine\n"
    assert Path("my/copy/book/index.md").read_text("utf-8") == "# Front\n"
    assert f"Kept your version of {Path('book/a.md')}" in capsys.readouterr().out


def test_book_pays_no_heed_to_what_a_file_manager_leaves(small_book, capsys):
    Path("copy").mkdir()
    Path("copy/.DS_Store").touch()
    assert cli.main(["book", "copy", "--no-build"]) == 0
    (small_book / "book" / "Thumbs.db").touch()
    assert cli.main(["book", "copy", "--no-build"]) == 0
    assert "another edition" not in capsys.readouterr().out
    assert not Path("copy/book/Thumbs.db").exists()


def test_a_file_that_is_open_in_another_program_is_named_and_kept(monkeypatch):
    def refuse_as_windows_does(draft, path):
        raise PermissionError(13, "Access is denied", str(draft))

    monkeypatch.setattr(os, "replace", refuse_as_windows_does)
    before = sources(".")
    with pytest.raises(PermissionError, match=r"speeds\.csv: .* open in another program"):
        write_whole(Path("speeds.csv"), b"new")
    assert sources(".") == before


def test_book_builds_and_a_warning_fails_it(small_book):
    pytest.importorskip("jupyter_book")
    assert cli.main(["book", "copy"]) == 0
    assert Path("copy/_build/html/index.html").is_file()
    Path("copy/book/a.md").write_text("# Mine\n\n{doc}`nowhere`\n", "utf-8")
    assert cli.main(["book", "copy"]) == 1


def sources(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path: path.read_bytes() for path in files if "_build" not in path.parts}


@pytest.fixture(params=["with a marker", "from before there were markers"])
def earlier_copy(request, small_book):
    assert cli.main(["book", "copy", "--no-build"]) == 0
    if request.param != "with a marker":
        Path("copy/book/edition.txt").unlink()
    Path("copy/book/a.md").write_text("# My own words\n", "utf-8")
    (small_book / "book/a.md").rename(small_book / "book/b.md")
    (small_book / "_toc.yml").write_text("format: jb-book\nroot: book/b\n", "utf-8")


def test_book_leaves_another_edition_as_it_is(earlier_copy, capsys):
    before = sources("copy")
    assert cli.main(["book", "copy", "--no-build"]) == 0
    assert sources("copy") == before
    assert "name a new folder" in capsys.readouterr().out


RUNNING_CONFIG = """\
execute: {execute_notebooks: inline}
sphinx:
  config: {nb_eval_name_regex: .+, nb_execution_raise_on_error: true}
"""
CHECKED_PAGE = """\
---
jupytext: {text_representation: {format_name: myst}}
kernelspec: {display_name: Python 3, name: python3}
---

# Checked

```{code-cell} ipython3
:tags: [remove-cell]
assert 1 + 1 == 3, "an outdated" + " result"
"a model"._private_attribute
quoted = 6 * 7
```

```{code-cell} ipython3
assert quoted == 42, "my own" + " mistake"
```

The answer is {eval}`quoted + 1000`.
"""


def test_hidden_checks_stop_the_build_of_this_edition_alone(small_book, capfd):
    pytest.importorskip("jupyter_book")
    (small_book / "_config.yml").write_text(RUNNING_CONFIG, "utf-8")
    (small_book / "book/a.md").write_text(CHECKED_PAGE, "utf-8")
    assert cli.main(["book", "copy"]) == 1
    err = capfd.readouterr().err
    assert "an outdated result" in err and "new folder" not in err

    (small_book / "book/a.md").write_text("# The next edition\n", "utf-8")
    before = sources("copy")
    assert cli.main(["book", "copy"]) == 0
    assert "hidden checks are not enforced" in capfd.readouterr().out
    assert "1042" in Path("copy/_build/html/book/a.html").read_text("utf-8")
    assert sources("copy") == before

    Path("copy/book/a.md").write_text(CHECKED_PAGE.replace("== 42", "== 43"), "utf-8")
    before = sources("copy")
    assert cli.main(["book", "copy"]) == 1
    err = capfd.readouterr().err
    assert "my own mistake" in err
    assert "files are untouched" in err and "name a new folder" in err
    assert sources("copy") == before


@pytest.mark.parametrize(
    "name",
    [
        "tslib._paths:book_root",
        "tslib.datasets:_STAND_INS",
        "tslib.datasets:_real_folder_if_any",
        "tslib.plot._explorable:VEGA_LITE_MIME",
        "tslib.plot._explorable:VEGA_LITE_VERSION",
    ],
)
def test_the_private_names_that_a_readers_copy_of_1e5ec8e_imports(name):
    assert pkgutil.resolve_name(name)


@pytest.mark.parametrize(
    ("lost", "named"), [("book/index.md", "book/index"), ("_toc.yml", "_toc.yml")]
)
def test_book_names_what_another_edition_lacks(earlier_copy, capsys, lost, named):
    Path("copy", lost).unlink()
    before = sources("copy")
    assert cli.main(["book", "copy"]) == 1
    assert f"lacks {named}; put it back" in capsys.readouterr().err
    assert sources("copy") == before


def test_book_finds_the_pages_that_a_reader_added(earlier_copy):
    Path("copy/book/my notes.ipynb").touch()
    with open("copy/_toc.yml", "a", encoding="utf-8") as contents:
        contents.write('- file: "book/my notes"  # Mine\n# - file: book/gone\n- file: book/a.md\n')
    assert cli.main(["book", "copy", "--no-build"]) == 0


def test_book_completes_an_interrupted_copy(small_book):
    assert cli.main(["book", "copy", "--no-build"]) == 0
    whole = sources("copy")
    for path in whole.keys() - {Path("copy/book/edition.txt")}:
        path.unlink()
    assert cli.main(["book", "copy", "--no-build"]) == 0
    assert sources("copy") == whole


def test_book_knows_its_own_sources(small_book, capsys):
    before = sources(small_book)
    assert cli.main(["book", str(small_book), "--no-build"]) == 0
    assert "another edition" not in capsys.readouterr().out
    assert sources(small_book) == before


def test_book_without_its_extra(small_book, monkeypatch, capsys):
    monkeypatch.setattr(_copy_book, "find_spec", lambda name: None)
    assert cli.main(["book", "copy"]) == 1
    assert "[book] extra" in capsys.readouterr().err
    assert not Path("copy").exists()


def test_data_fills_a_folder_and_goes_on_past_a_failure(tmp_path, monkeypatch, capsys):
    Path("served").write_bytes(b"speeds")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()

        def registry(name):
            url = f"http://127.0.0.1:{server.server_port}/{'gone' if name == 'i5' else 'served'}"
            return [_download.RemoteFile(f"{name}/f", hashlib.sha256(b"speeds").hexdigest(), url)]

        monkeypatch.setattr(_download, "registry", registry)
        monkeypatch.setenv("TSLIB_OFFLINE", "0")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        assert cli.main(["data", "--to", "class"]) == 1
        assert "could not download i5" in capsys.readouterr().err
        assert len(list(Path("class").glob("*/f"))) == len(tslib.datasets.NAMES) - 1
        Path("class/london/f").write_bytes(b"damaged")
        assert cli.main(["data", "london", "--to", "class"]) == 0
        server.shutdown()
    assert Path("class/london/f").read_bytes() == b"speeds"
    assert f"TSLIB_DATA to {tmp_path / 'class'}" in capsys.readouterr().out


def test_a_copy_of_the_book_can_supply_its_own_results(tmp_path, monkeypatch):
    (tmp_path / "book" / "results").mkdir(parents=True)
    record = "table,row,column,value,paper\nrme,SVR,45 km,0.25,\n"
    (tmp_path / "book" / "results" / "wu2004.csv").write_text(record, "utf-8")
    monkeypatch.setenv("TSLIB_BOOK", str(tmp_path))
    assert recorded("wu2004", "rme").to_dict() == {"45 km": {"SVR": 0.25}}
    assert (_copy_book.installed_book() / "_toc.yml").is_file()

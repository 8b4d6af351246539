"""A student's first minutes: the real lab, in a copy of the project, worked in a browser."""

import json
import os
import re
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import nbformat
import pytest
from playwright.sync_api import expect
from the_book import CHAPTERS, ROOT


@pytest.fixture
def lab(tmp_path):
    """The lab's address. An earlier release has left a notebook of the first one's name."""
    for folder in ("book", "tools"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "_toc.yml", tmp_path)
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / CHAPTERS[0].notebook).write_text("my old work", "utf-8")
    own = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR")}
    command = [sys.executable, "-m", "tools.lab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | own, **pipes) as process:
        said = ""
        try:
            while not (address := re.search(r"http://127\.0\.0\.1:\S+token=\w+", said)):
                line = process.stdout.readline()
                assert line, said
                said += line
            assert "Your other work is untouched" in said
            yield address[0]
        finally:
            process.terminate()
            process.communicate()
    assert (tmp_path / "notebooks" / CHAPTERS[0].notebook).read_text("utf-8") == "my old work"


def test_the_first_notebook_opens_and_a_click_is_enough_to_answer(lab, browser, html, tmp_path):
    context = browser.new_context(viewport={"width": 1400, "height": 900})
    server = re.escape(f"http://{urlsplit(lab).netloc}/")
    context.route(re.compile(f"^(?!{server})"), lambda route: route.abort())
    page = context.new_page()
    page.goto(lab)
    expect(page.locator(".jp-Notebook h1")).to_contain_text("1. Traffic data", timeout=60_000)
    [file] = tmp_path.glob(f"notebooks/edition-*/{CHAPTERS[0].notebook}")
    fresh = json.loads(file.read_text("utf-8"))
    assert fresh == json.loads((html / "notebooks" / file.name).read_text("utf-8"))

    place = next(n for n, cell in enumerate(fresh["cells"]) if cell["cell_type"] == "raw")
    answer = page.locator(f".jp-Cell[data-windowed-list-index='{place}']")
    page.locator(".jp-Notebook h1").click()
    while not answer.is_visible():
        page.mouse.wheel(0, 1500)
        page.wait_for_timeout(50)
    answer.click()
    page.keyboard.type("add a mix, by day")  # Each of these letters is also a shortcut.
    expect(answer).to_contain_text("add a mix, by day")
    with page.expect_response(
        lambda response: response.request.method == "PUT" and ".ipynb" in response.url
    ):
        page.keyboard.press("Control+s")
    expect(page.get_by_text("Jupyter news")).to_have_count(0)
    context.close()
    saved = [cell.source for cell in nbformat.read(file, as_version=4).cells]
    assert "add a mix, by day" in saved.pop(place)
    assert saved == ["".join(cell["source"]) for n, cell in enumerate(fresh["cells"]) if n != place]

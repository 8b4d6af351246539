"""Build some pages alone, with screenshots: ``python tools/page.py travel-time index``."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from browser import ADVICE, find_browser
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
PAGES = re.findall(r"book/(\S+)", (ROOT / "_toc.yml").read_text("utf-8"))
SLICE_HEIGHT = 1700
WIDTHS = {"desktop": 900, "phone": 390}
# Other pages link to the terms, works and names that these define.
LINK_TARGETS = ("reference/glossary", "reference/bibliography", "reference/library/")


def build(names: list[str], folder: Path) -> Path:
    """Copy the book, cut every other page down to its title, and build that."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "book", folder / "book")
    for file in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / file, folder)
    for other in PAGES:
        page = folder / "book" / f"{other}.md"
        if other not in names and not other.startswith(LINK_TARGETS):
            text = page.read_text("utf-8") if page.exists() else ""
            title = re.search(r"^# .+", text, re.MULTILINE)
            page.write_text(f"{title[0] if title else f'# {other}'}\n", "utf-8")
    builder = [sys.executable, "-P", "-c", "from jupyter_book.cli.main import main; main()"]
    run = subprocess.run(
        [*builder, "build", str(folder), "-W", "--keep-going"],
        env=os.environ | {"PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    for page, seconds in re.findall(r"([\w-]+)\.md: Executed notebook in ([\d.]+)", run.stdout):
        print(f"{page} ran in {seconds} seconds")
    if run.returncode:
        sys.exit(failure(run.stderr))
    return folder / "_build" / "html" / "book"


def failure(log: str) -> str:
    """Keep the warnings and the failed cell, and leave out the builder's own call stack."""
    plain = re.sub(r"\x1b\[[\d;]*m", "", log)
    return re.sub(r'^  File ".*\n(    .*\n)*', "", plain, flags=re.MULTILINE)[:6000]


def photograph(page: Page, html: Path, stem: Path) -> None:
    page.goto(html.as_uri())
    page.wait_for_timeout(1500)
    page.evaluate(
        """document.querySelectorAll('.toggle-hidden').forEach(
            box => box.classList.remove('toggle-hidden'));
        document.querySelectorAll('details.sd-dropdown').forEach(box => box.open = true);
        document.querySelectorAll('img').forEach(image => image.loading = 'eager')"""
    )
    page.wait_for_timeout(600)
    height = page.evaluate("document.documentElement.scrollHeight")
    for number, top in enumerate(range(0, height, SLICE_HEIGHT), start=1):
        path = f"{stem}-{number}.png"
        page.screenshot(path=path, full_page=True, clip={"x": 0, "y": top, **page.viewport_size})
        print(path)


def in_full(name: str) -> str:
    """As _toc.yml spells it, after book/. A page's own name is enough, where only one has it."""
    matches = [page for page in PAGES if page.rpartition("/")[2] == name]
    return matches[0] if len(matches) == 1 else Path(name).as_posix()


def main(names: list[str]) -> None:
    names = [in_full(name) for name in names]
    if not names:
        sys.exit("name one or more pages, such as travel-time or reference/data")
    for name in names:
        if not (ROOT / "book" / f"{name}.md").exists():
            sys.exit(f"there is no page book/{name}.md")
    output = ROOT / "_build" / "page" / names[0]
    built = build(names, output)
    for name in names:
        print(built / f"{name}.html")
    program = find_browser()
    if program is None:
        print(f"No screenshots: {ADVICE}.")
        return
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        for device, width in WIDTHS.items():
            page = browser.new_page(viewport={"width": width, "height": SLICE_HEIGHT})
            for name in names:
                stem = output / f"{name.replace('/', '-')}-{device}"
                photograph(page, built / f"{name}.html", stem)


if __name__ == "__main__":
    main(sys.argv[1:])

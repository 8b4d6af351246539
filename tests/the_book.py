"""The book's chapters and pages, as _toc.yml lists them."""

import re
from pathlib import Path

from outline import read_outline

ROOT = Path(__file__).parents[1]
OUTLINE = read_outline(ROOT)
CHAPTERS = list(OUTLINE.values())
PAGES = re.findall(r"book/\S+", (ROOT / "_toc.yml").read_text("utf-8"))

"""Make lecture slides from the sources in ``slides`` and the built book. See slides/README.md."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# The chapters' order and numbers are read as the book's build reads them.
sys.path.append(str(ROOT / "book" / "_ext"))

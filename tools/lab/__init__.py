"""Open the students' notebooks in JupyterLab, with no build of the book."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# The site's downloads are made by the same code.
sys.path.append(str(ROOT / "book" / "_ext"))

"""Which data sets a page loads, and what it says when they are simulated."""

import os
import re

from tslib import datasets

BANNER = (
    "The real data ({names}) was not used for this build, so the live figures and numbers on "
    "this page come from simulated data. Tables introduced as “recorded on the real data” "
    "still show real roads."
)


def loaded_among(names: list[str], source: str) -> list[str]:
    loaded = re.findall(r'load\(("?\w+"?),\s*(?:source=)?"auto"', source)
    if any(not argument.startswith('"') for argument in loaded):
        return names  # A variable may stand for any of them.
    return [name for name in names if f'"{name}"' in loaded]


def stand_ins() -> list[str]:
    return os.environ.get(datasets._STAND_INS, "").split()


def banner_for(source: str) -> str:
    names = loaded_among(stand_ins(), source)
    return BANNER.format(names=", ".join(names)) if names else ""

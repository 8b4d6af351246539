"""The study's grid searches, with three, four and five lags."""

from replications.records import Tables
from replications.santos2019.protocol import COARSE, search, shuffled, training

_FINE = [0.005, 0.05, 0.5], [5, 50, 500]


def run() -> Tables:
    tables = {}
    for name, grid in {"coarse": COARSE, "fine": _FINE}.items():
        for m in (3, 4, 5):
            tables[f"{name} m={m}"] = search(*training(m), grid, shuffled())
    return tables

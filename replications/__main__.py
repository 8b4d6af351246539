"""Record the studies' results, or rerun and compare: ``make results``, ``make check-results``."""

import argparse
import pkgutil
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from book._ext.narrow import narrow_svg, narrow_twin
from replications import records
from replications.records import Results, Tables

HERE = Path(__file__).parent
RESULTS = HERE.parent / "book" / "results"
STUDIES = [found.name for found in pkgutil.iter_modules([str(HERE)]) if found.ispkg]


def questions(study: str) -> dict[str, Callable[[], Results]]:
    """Find a study's experiments: the files in its folder that have a `run`."""
    names = [found.name for found in pkgutil.iter_modules([str(HERE / study)])]
    modules = {name: import_module(f"replications.{study}.{name}") for name in names}
    return {name: module.run for name, module in modules.items() if hasattr(module, "run")}


def answer(study: str, parts: list[str]) -> tuple[Tables, dict[str, Figure]]:
    results: Results = {}
    for part in parts:
        began = time.perf_counter()
        results |= questions(study)[part]()
        print(f"{study}: ran {part} in {time.perf_counter() - began:.0f} s", flush=True)
    figures = {name: found for name, found in results.items() if isinstance(found, Figure)}
    return {name: found for name, found in results.items() if name not in figures}, figures


def record(study: str, parts: list[str]) -> None:
    tables, figures = answer(study, parts)
    for name, figure in figures.items():
        figure.savefig(RESULTS / "figures" / f"{name}.png", metadata={"Software": None})
        for_a_phone = narrow_twin(RESULTS / "figures" / f"{name}.png")
        for_a_phone.write_text(narrow_svg(figure), encoding="utf-8", newline="\n")
    path = RESULTS / f"{study}.csv"
    rows = records.as_rows(tables, HERE / study / "published.csv")
    if path.exists() and len(parts) < len(questions(study)):
        stored = records.read(path)
        rows = pd.concat([stored[~stored["table"].isin(tables)], rows])
    records.write(rows, path)


def agrees(study: str, parts: list[str]) -> bool:
    """Rerun and compare. Pixels differ between machines, so a figure need only be there."""
    tables, figures = answer(study, parts)
    missing = [name for name in figures if not (RESULTS / "figures" / f"{name}.png").exists()]
    for name in missing:
        print(f"{study}: the figure {name} is MISSING")
    stored = records.read(RESULTS / f"{study}.csv")
    if len(parts) < len(questions(study)):
        stored = stored[stored["table"].isin(tables)]
    fresh = records.as_rows(tables, HERE / study / "published.csv")
    tolerance = import_module(f"replications.{study}").TOLERANCE
    wrong = records.differences(stored, fresh, tolerance) if tables else fresh
    if len(wrong):
        print(f"{study}: DIFFERS by more than {tolerance:.1%}\n{wrong.to_string()}")
    else:
        print(f"{study}: {len(fresh)} figures agree within {tolerance:.1%}")
    return wrong.empty and not missing


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m replications")
    parser.add_argument("action", choices=["record", "check"])
    parser.add_argument("study", nargs="?", choices=STUDIES, help="default: all of them")
    parser.add_argument("--part", help="run only this question, such as does_the_gain_last")
    parser.add_argument("--quick", action="store_true", help="run only the quick questions")
    args = parser.parse_args(arguments)
    failed = False
    for study in [args.study] if args.study else STUDIES:
        parts = list(questions(study))
        if args.part:
            if args.part not in parts:
                parser.error(f"{study} has no part {args.part!r}; it has {', '.join(parts)}")
            parts = [args.part]
        elif args.quick:
            parts = list(import_module(f"replications.{study}").QUICK)
        if not parts:
            continue
        if args.action == "record":
            record(study, parts)
        elif not agrees(study, parts):
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

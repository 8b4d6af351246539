"""The command's arguments, and their help."""

import argparse
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from tslib._choices import DATA_SETS, MODELS
from tslib._messages import as_flags

# One flag for each option of read_table: what it takes, and its help.
_REPEATED = {
    "time": ("COLUMN", "the column of times; repeat it for a date and a time of day"),
    "link": ("COLUMN", "the column that names the links, or 'filename' or 'folder'"),
    "value": ("COLUMN", "the column to forecast; repeat it to choose from a wide file"),
    "only": ("LINK", "keep this link; repeat it for more"),
    "ignore": ("NAME", "leave out this column or link; repeat it for more"),
    "missing": ("CODE", "another code for a missing value, such as 255; repeat it for more"),
}
_SINGLE = {
    "start": ("TIME", "leave out the rows before this"),
    "end": ("TIME", "leave out the rows after this, and so forecast from then"),
    "step": ("LENGTH", "put the values into intervals this long, such as 15min"),
    "aggregate": ("HOW", "what --step does: mean (default), sum for counts, or count the rows"),
    "first_time": ("TIME", "the time of the first row, with --step, if the file has no times"),
    "time_format": ("FORMAT", "how the times are spelled, such as '%%d.%%m.%%Y %%H:%%M'"),
    "timezone": ("ZONE", "the road's time zone, such as Europe/London"),
    "stamp": ("WHICH", "whether a time marks the start or the end of its interval or trip"),
    "unit": ("UNIT", "the unit of the values, such as km/h or seconds; others are converted"),
    "decimal": ("MARK", "the decimal mark, '.' or ','"),
    "encoding": ("NAME", "the code page of text that is not Unicode (default: cp1252)"),
    "sheet": ("NAME", "the worksheet or array to read"),
    "duplicates": ("RULE", "settle different values for one time: first, last or mean"),
    "min_observed": ("PERCENT", "treat a PeMS value observed less than this as missing"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"tslib: error: {message}; see `{self.prog} --help`\n")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tslib", description="Short-term traffic prediction.")
    parser.add_argument("--version", action="version", version=version("traffic-tslib"))
    commands = parser.add_subparsers(required=True, metavar="{forecast,book,data}")

    def command(name: str, about: str, **more: Any) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=about, description=about, allow_abbrev=False, **more)
        added.set_defaults(command=name)
        return added

    # An option that is not given is not passed on, so that each default is written once.
    about = "Backtest and forecast every link in your files."
    run = command("forecast", about, argument_default=argparse.SUPPRESS)
    add = run.add_argument
    add("files", nargs="+", metavar="FILE", help="text, Excel, Parquet or NumPy files, or folders")
    add("--horizon", metavar="LENGTH", help="how far to look ahead (default: 30min)")
    add("--out", default="forecasts.csv", metavar="FILE", help=".csv, .xlsx or .parquet")
    add("--report", metavar="FILE", help="also write a web page with scores and plots")
    add("--level", type=float, help="the share that the intervals should hold (default: 0.9)")
    add("--model", choices=["auto", *MODELS], help="auto, the default, chooses for each link")
    add("--test-days", type=int, metavar="N", help="days to test on (default: a quarter, up to 7)")
    about = "a calendar such as US or DE-NW, dates such as 2025-12-25, or none"
    add("--holidays", action="append", metavar="CALENDAR", help=about)
    add("--known", action="append", metavar="FILE", help="inputs that are known in advance")
    add("--keep-faults", action="store_true", help="believe what looks like a failed detector")
    add("--jobs", type=int, metavar="N", help="cores to use; -1 for all of them (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    add("--quiet", action="store_true", default=False, help="show no progress bar")
    add = run.add_argument_group("reading the files", "Most files need none of these.").add_argument
    for option, (takes, about) in (_REPEATED | _SINGLE).items():
        action = "append" if option in _REPEATED else "store"
        kind = float if takes == "PERCENT" else str
        add(as_flags({option: ...}), action=action, type=kind, metavar=takes, help=about)
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="whether 01/02 is 1 February")

    add = command("book", "Copy the book into a folder of your own, and build it.").add_argument
    add("folder", type=Path, metavar="DIR", help="a new folder, or an earlier copy of the book")
    add("--no-build", action="store_true", help="only copy")

    add = command("data", "Download and verify the book's data sets.").add_argument
    add("names", nargs="*", metavar="NAME", help=f"{', '.join(DATA_SETS)} (default: all)")
    add("--to", type=Path, metavar="DIR", help="the folder to fill (default: your cache)")
    return parser

"""Every example on the page about reading files runs, and gives what the page says."""

import doctest
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reading import options_in

import tslib
from tslib.cli import main
from tslib.data.readers import read_table

pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")

BOOK = Path(__file__).parents[2] / "book"
PAGE = (BOOK / "reference/files.md").read_text(encoding="utf-8")


def test_the_sessions_with_their_files(save, tmp_path, monkeypatch):
    for name, text in re.findall(r":caption: (\S+)\n\n(.*?)```", PAGE, re.DOTALL):
        save(text, name)
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```pycon\n(.*?)```", PAGE, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(code, {}, "files.md", None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert (failed, tried) == (0, PAGE.count(">>> "))


def two_rows(headings, first, second, times=("2025-10-13 08:00", "2025-10-13 08:15")):
    return f"time,{headings}\n{times[0]},{first}\n{times[1]},{second}\n"


PEMS = "".join(
    f"10/13/2025 08:{minute},400001,4,101,N,ML,.4,40,{rest}\n"
    for minute, rest in [("00:00", "100,90,.05,61"), ("05:00", "20,80,.04,62")]
)
WEBTRIS = "Site Name,Report Date,Time Period Ending,Avg mph,Total Volume\n" + "".join(
    f"M0,13/10/2025,00:{minute}:00,60,{minute}\n" for minute in (14, 29)
)
NPMRDS = two_rows("tmc_code,speed,travel_time_seconds", "T,50,9", "T,40,9")
SPEEDS = two_rows("speed", 50, 40)
# For each option that the page quotes: a file, and the first link's name and first two values.
QUOTED = {
    'value="*"': (two_rows("flow,speed", "5,1", "6,1"), "flow", [5, 6]),
    'link="filename"': (SPEEDS, "export", [50, 40]),
    'link="folder"': (SPEEDS, "north", [50, 40]),
    'duplicates="mean"': (SPEEDS + "2025-10-13 08:15,60\n", "speed", [50, 50]),
    'value="flow"': (PEMS, "400001", [90, 80]),
    'value="occupancy"': (PEMS, "400001", [0.05, 0.04]),
    "min_observed=50": (PEMS, "400001", [61, -1]),
    'value="speed"': (NPMRDS.replace("time,", "measurement_tstamp,"), "T", [50, 40]),
    'value="volume"': (WEBTRIS, "M0", [14, 29]),
    'time=["day", "hour", "minute"]': (
        "day,hour,minute,A\n2025-10-13,8,0,1\n2025-10-13,8,5,2\n",
        "A",
        [1, 2],
    ),
    'link=["site", "direction"]': (two_rows("site,direction,q", "7,N,1", "7,N,2"), "7-N", [1, 2]),
    'end="2025-10-13"': (SPEEDS + "2025-10-14 00:00,9\n", "speed", [50, 40]),
    'time_format="%y-%m-%d %H:%M"': (SPEEDS.replace("2025", "25"), "speed", [50, 40]),
    'encoding="cp1251"': (two_rows("Юг", 1, 2).encode("cp1251"), "Юг", [1, 2]),
    'missing=[0, 255, "fault"]': (two_rows("A", 255, 2), "A", [-1, 2]),
    "missing=0": (two_rows("A", 0, 2), "A", [-1, 2]),
    'timezone="America/Los_Angeles"': (SPEEDS, "speed", [50, 40]),
}
RUN_ELSEWHERE = {'aggregate="sum"', "mainline=False", "arrivals=True"}  # Each has tests of its own.


@pytest.mark.parametrize("example", sorted(set(re.findall(r"`(\w+=[^`]+)`", PAGE)) - RUN_ELSEWHERE))
def test_each_quoted_option(save, example):
    content, link, values = QUOTED[example]
    table = read_table(save(content, "north/export.csv"), **options_in(example))
    assert (table.columns[0], table.iloc[:, 0].fillna(-1).tolist()) == (link, values)


def test_the_commands_that_the_book_quotes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    times = pd.date_range("2025-10-13", periods=4 * 48, freq="30min", name="time")
    rows = pd.DataFrame({"Speed": np.random.default_rng(0).normal(60, 3, len(times))}, times)
    rows.to_csv("speeds.csv")
    rows.assign(Volume=range(len(rows))).to_csv("export.csv")
    pages = [BOOK / "reference/command-line.md", BOOK / "../README.md"]
    pages.append(BOOK / "choosing-a-model/your-data.md")
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    commands = set(re.findall(r"^tslib (forecast .*--report.*)", text, re.MULTILINE))
    assert len(commands) == 2
    for command in commands:
        assert main(command.split()) == 0
        assert "Speed" in Path("report.html").read_text(encoding="utf-8")
        Path("report.html").unlink()
    exec(re.search(r"^result = tslib.forecast.*", text, re.MULTILINE)[0], {"tslib": tslib})
    assert Path("report.html").exists() and len(pd.read_csv("forecasts.csv")) == 1

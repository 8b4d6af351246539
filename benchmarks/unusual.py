"""``tslib.forecast`` on public holidays, beside the release 1e5ec8e, on the same rows.

The counts are BASt's for 2023 at station 5171, on the A1 in North Rhine-Westphalia, in vehicles an
hour for each direction. Three backtests end on 7 May, 8 June and 31 December, and each is fitted
only to the days before it. Every hour of the state's weekday holidays in them is scored. The three
holidays of the first backtest served to choose our settings. The other seven chose none, but
were scored before the last choices were made, so they are not quite untouched.
One to three hours ahead we are given no calendar. A day ahead we are given that of DE-NW, and
the release, which takes none, is not.

The tollgates' counts, in vehicles in 20 minutes, are scored on 1 to 6 October 2016, in China's
National Day week. They have twelve days before it to learn from, and no earlier holiday.
"""

import os
from pathlib import Path

import holidays
import pandas as pd

import tslib
from benchmarks import _contenders
from tslib import datasets

# The last day of each backtest, and its number of test days.
PERIODS = {"2023-05-07": 33, "2023-06-08": 25, "2023-12-31": 91}
CHOSEN_UP_TO = "2023-05-08"


def run() -> dict[str, pd.DataFrame]:
    counts = tslib.read_table(Path(os.environ["TSLIB_DATA"], "../formats/zst5171_2023.csv"))
    near = [errors(counts[:end], f"{h}h", n, []) for end, n in PERIODS.items() for h in (1, 2, 3)]
    far = [errors(counts[:end], "24h", n, "DE-NW") for end, n in PERIODS.items()]

    gates = datasets.load("tollgates", source="real").volume[:"2016-10-06"]
    week = {
        f"{horizon} ahead, {name}": score(errors(gates, horizon, 6, calendar))
        for horizon in ("40min", "2h")
        for name, calendar in (("no calendar", []), ("with that of CN", "CN"))
    }
    return {
        "one to three hours ahead, with no calendar": by_day(pd.concat(near)),
        "a day ahead, with the calendar": by_day(pd.concat(far)),
        "the tollgates' holiday week": pd.DataFrame(week).T,
    }


def errors(table: pd.DataFrame, horizon: str, test_days: int, calendar: object) -> pd.DataFrame:
    """Return the absolute errors of both, and whether our interval held the reading."""
    ours = _contenders.ours(table, horizon, test_days=test_days, holidays=calendar).rows
    old = _contenders.released(table, horizon, test_days=test_days).rows
    forecasts = pd.DataFrame({"1e5ec8e": old["forecast"], "ours": ours["forecast"]})
    rows = forecasts.sub(ours["actual"], axis="index").abs()
    rows["our coverage (%)"] = 100 * ours["actual"].between(ours["lower"], ours["upper"])
    return rows.dropna().droplevel("link")


def by_day(rows: pd.DataFrame) -> pd.DataFrame:
    calendar = holidays.country_holidays("DE", "NW", years=2023)
    is_holiday = pd.Index(rows.index.date).isin(list(calendar)) & (rows.index.day_of_week < 5)
    groups = {
        "ten holidays": is_holiday,
        "the later seven": is_holiday & (rows.index >= CHOSEN_UP_TO),
        "other days": ~is_holiday,
    }
    return pd.DataFrame({name: score(rows[wanted]) for name, wanted in groups.items()}).T


def score(rows: pd.DataFrame) -> dict[str, float]:
    means = rows.mean()
    return {"rows": len(rows), **means, "ours ÷ 1e5ec8e": means["ours"] / means["1e5ec8e"]}

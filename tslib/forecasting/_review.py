"""Looking over a group's backtest: its scores, and the links whose forecast needs care."""

import pandas as pd

from tslib._messages import message
from tslib.forecasting._plan import DAY
from tslib.prepare import QUEUE_SHARE

_SHORTFALL = 0.12  # On the few days of a test, a sound link's coverage may fall this far short.


def scores_of(tested: pd.DataFrame) -> pd.DataFrame:
    """Average the errors of each link at each number of steps."""
    actual = tested["actual"]
    per_row = {
        "rmse": (tested["forecast"] - actual) ** 2,
        "mae": (tested["forecast"] - actual).abs(),
        "persistence": (tested["persistence"] - actual).abs(),
        "profile": (tested["profile"] - actual).abs(),
        "coverage": actual.between(tested["lower"], tested["upper"]),
        "width": tested["upper"] - tested["lower"],
    }
    groups = pd.DataFrame(per_row).groupby([tested["link"], tested["steps"], tested["model"]])
    scores = groups.mean()
    scores.insert(0, "n", groups.size())
    return scores.assign(rmse=scores["rmse"] ** 0.5).reset_index()


def notes_on(ahead: pd.DataFrame, table: pd.DataFrame, scores: pd.DataFrame, level: float) -> dict:
    lacks = ahead[["persistence", "profile"]].isna().groupby(ahead["link"]).any()
    day = table[table.index > table.index[-1] - DAY]
    before = table.reindex(day.index - 7 * DAY).set_axis(day.index)
    share = day.where(before.notna()).sum(min_count=len(day) // 2) / before.where(day.notna()).sum()
    changed = (share < QUEUE_SHARE) | (share > 1 / QUEUE_SHARE)
    stuck = (day.count() >= 12) & (day.max() == day.min())
    checks = {
        "some readings are negative, so intervals may go below zero": table.min() < 0,
        "no change for a day, so the sensor may be stuck": stuck,
        "the last 24 hours were far from those of a week before": changed,
        "no recent reading, so the profile was used": lacks["persistence"],
        "never measured at this time of day, so the backtest may not apply": lacks["profile"],
    }
    notes, coverage = {}, scores.groupby("link")["coverage"].mean()
    for link in lacks.index:
        found = [note for note, applies in checks.items() if applies[link]]
        if coverage[link] < level - _SHORTFALL:
            found.insert(0, f"its intervals held only {coverage[link]:.0%} of the test readings")
        notes[link] = "; ".join(found)
    return {link: note for link, note in notes.items() if note}


def fault_note(values: pd.Series) -> str:
    shown = ", ".join(f"{value:g}" for value in values.value_counts().index[:3])
    doubt = "the road was closed" if (values == 0).any() else "they are true"
    words = f"readings of {shown} were left out as a failed detector's; if {doubt}, use "
    return message(words, {"keep_faults": True})

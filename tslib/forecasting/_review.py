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


def notes_on(
    table: pd.DataFrame, scores: pd.DataFrame, ahead: pd.DataFrame, level: float
) -> dict[str, str]:
    lacks = ahead[["persistence", "profile"]].isna().groupby(ahead["link"]).any()
    age = table.index[-1] - table.index
    last_day, earlier = table[age < DAY], table[age >= DAY]
    # The same 24 hours of each earlier week, where the last day has a reading.
    weeks = table[(age >= DAY) & (age % (7 * DAY) < DAY)]
    usual = weeks.groupby((table.index[-1] - weeks.index) % (7 * DAY)).median()
    usual = usual.reindex(age[age < DAY]).set_axis(last_day.index)
    share = (last_day + 0 * usual).sum() / (usual + 0 * last_day).sum()
    changed = (share < QUEUE_SHARE) | (share > 1 / QUEUE_SHARE)
    checks = {
        "some readings are negative, so intervals may go below zero": table.min() < 0,
        "no change for a day, so the sensor may be stuck": (
            (last_day.count() >= 12) & (last_day.max() == last_day.min())
        ),
        "the latest reading is over twice any of earlier days": (
            last_day.ffill().iloc[-1] > 2 * earlier.abs().max()
        ),
        "the last 24 hours were far from those of earlier weeks": changed,
        "no recent reading, so the profile was used": lacks["persistence"],
        "never measured at this time of day, so the backtest may not apply": lacks["profile"],
    }
    found = pd.DataFrame(checks).loc[lacks.index]
    notes = {
        link: list(found.columns[row])
        for link, row in zip(found.index, found.to_numpy(bool), strict=True)
    }
    totals = (
        scores[["n"]].assign(held=scores["coverage"] * scores["n"]).groupby(scores["link"]).sum()
    )
    for link, coverage in (totals["held"] / totals["n"])[found.index].items():
        if coverage < level - _SHORTFALL:
            notes[link].insert(0, f"its intervals held only {coverage:.0%} of the test readings")
    return {link: "; ".join(words) for link, words in notes.items() if words}


def fault_notes(faults: pd.DataFrame, table: pd.DataFrame) -> dict[str, str]:
    notes: dict[str, str] = {}
    for link, rows in faults.groupby("link"):
        values = rows["value"].unique()
        shown = ", ".join(f"{value:g}" for value in values[:3]) + " and others" * (len(values) > 3)
        recent = ", some in the last day," * bool(rows["time"].max() > table.index[-1] - DAY)
        doubt = "the road was closed" if 0 in values else "they are true"
        words = (
            f"readings of {shown}{recent} were left out as a failed detector's (if {doubt}, use "
        )
        notes[link] = message(words, {"keep_faults": True}, ")")
    return notes

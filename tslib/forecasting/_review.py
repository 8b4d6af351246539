"""Looking over a group's backtest: its scores, and the links whose forecast needs care."""

import numpy as np
import pandas as pd

from tslib.forecasting._plan import DAY
from tslib.prepare import QUEUE_SHARE, in_queue


def road_state(rows: pd.DataFrame, history: pd.DataFrame) -> np.ndarray:
    """Return -1 where the reading at the origin is far below its link's median, 1 if far above."""
    median = rows["link"].map(history.median())
    latest = rows["persistence"]
    low, high = in_queue(latest, median), latest > median / QUEUE_SHARE
    return np.select([low, high], [-1, 1], 0).astype("int8")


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
    table: pd.DataFrame, tested: pd.DataFrame, ahead: pd.DataFrame, level: float
) -> dict[str, str]:
    last_day = table[table.index[-1] - DAY :]
    earlier = table[table.index < last_day.index[0]]
    lacks = ahead[["persistence", "profile"]].isna().groupby(ahead["link"]).any()
    checks = {
        "some readings are negative, so intervals may go below zero": (table < 0).any(),
        "no change for a day, so the sensor may be stuck": (
            (last_day.count() >= 12) & (last_day.max() == last_day.min())
        ),
        "the latest reading is over twice any of earlier days, so it may be a code": (
            last_day.ffill().iloc[-1] > 2 * earlier.abs().max()
        ),
        "no recent reading, so the profile was used": lacks["persistence"],
        "never measured at this time of day, so the backtest may not apply": lacks["profile"],
        "the intervals are far too wide, which codes or outliers among the readings can cause": (
            _far_too_wide(tested, ahead, level)
        ),
    }
    notes = {}
    for link in lacks.index:
        if found := [note for note, applies in checks.items() if applies[link]]:
            notes[link] = "; ".join(found)
    return notes


def _far_too_wide(tested: pd.DataFrame, ahead: pd.DataFrame, level: float) -> pd.Series:
    link, actual = tested["link"], tested["actual"]
    width = (tested["upper"] - tested["lower"]).groupby(link).mean()
    coverage = actual.between(tested["lower"], tested["upper"]).groupby(link).mean()
    # With hindsight, an interval of this constant width would have held the level.
    enough = 2 * (tested["forecast"] - actual).abs().groupby(link).quantile(level)
    wasteful = (width > 4 * enough) & (enough > 0) & (coverage > level)
    width_now = (ahead["upper"] - ahead["lower"]).groupby(ahead["link"]).max()
    readings = actual.groupby(link)
    return wasteful | (width_now > 3 * (readings.max() - readings.min()))

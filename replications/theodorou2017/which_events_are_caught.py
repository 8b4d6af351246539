"""Detectors as a control room would score them, with the events graded by their effect."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.model_selection import ParameterGrid

from replications.records import Tables
from replications.theodorou2017.protocol import (
    BETTER,
    FIRST_WEEK,
    PAPER,
    WEEKS,
    at_matches,
    detectors,
    labelled,
)
from tslib import datasets
from tslib.datasets import Freeway
from tslib.evaluate import day_bootstrap, operator_scores
from tslib.models import CaliforniaDetector
from tslib.prepare import label_intervals, match_events, merge_reports, usual

_GRADES = ["slight", "moderate", "severe"]
# False alarms a day that are allowed in training, over all the roads together.
_BUDGETS, _HEADLINE = (2, 5, 10, 20, 50), 10
# An alarm that never stops is never false, so no score may ring more than a tenth of the time.
_SHARES_RINGING = np.geomspace(0.00002, 0.1, 60)
_CALIFORNIA = {
    "difference": (0.02, 0.04, 0.06, 0.08, 0.12, 0.16),
    "relative": (0.2, 0.3, 0.4, 0.5, 0.6, 0.7),
    "drop": (0, 0.1, 0.15, 0.2, 0.3, 0.4),
    "lag": (1, 2),
}
_STEP = pd.Timedelta("5min")


def _candidates(data: Freeway, start: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each detector's alarms at each of its settings, fitted to the days before `start`."""
    speed, (history, known) = data.observed, labelled(data, start)
    scores = {"fall below usual": usual(speed) - speed}
    for name in (PAPER, BETTER):
        scores[name] = detectors(data)[name].fit(history, known).decision_function(speed)
    for name, score in scores.items():
        for threshold in score.loc[history.index].stack().quantile(1 - _SHARES_RINGING):
            yield name, score > threshold
    for setting in ParameterGrid(_CALIFORNIA):
        yield "California", CaliforniaDetector(data.links, data.occupancy, **setting).predict(speed)


def calibrated_alarms(data: Freeway, start: str) -> dict[tuple[str, int], pd.DataFrame]:
    """Keep, for each detector and budget, the setting that caught the most earlier events."""
    history, _ = labelled(data, start)
    events = merge_reports(data.log[data.log["start"] < start])
    matches = match_events(events, history, data.links)
    share_measured = history.notna().any(axis="columns").mean()
    best: dict[tuple[str, int], tuple[float, float]] = {}
    kept = {}
    for name, alarms in _candidates(data, start):
        scores = operator_scores(alarms.loc[history.index], events, matches, data.links)
        false = scores["false alarms per day"] / share_measured
        merit = (scores["caught"], -false)
        for budget in _BUDGETS:
            if false <= budget and merit > best.get((name, budget), (-1, 0)):
                best[name, budget], kept[name, budget] = merit, alarms[start:]
    return kept


def _shams(matches: pd.DataFrame, speed: pd.DataFrame) -> pd.DataFrame:
    """Copy each event to the same place and time on each other day that has no event there."""
    first, length = speed.index[0], len(speed) * _STEP
    copies = []
    for days in range(1, length.days):
        time = first + (matches["time"] - first + pd.Timedelta(days=days)) % length
        event = matches["event"].astype(str) + f" + {days} days"
        copies.append(matches.assign(time=time, event=event))
    shams = pd.concat(copies, ignore_index=True)
    quiet = at_matches(label_intervals(matches, speed), shams).eq(0).groupby("event").all()
    return shams[shams["event"].map(quiet)]


def _graded(matches: pd.DataFrame, fall: pd.DataFrame, cuts: pd.Series) -> pd.DataFrame:
    """Return a row for each event, with its grade and its first interval."""
    worst = at_matches(fall, matches).groupby("event").max()
    grade = pd.cut(worst, [-np.inf, *cuts, np.inf], labels=_GRADES)
    return pd.DataFrame({"grade": grade, "time": matches.groupby("event")["time"].min()})


def _caught(alarms: pd.DataFrame, matches: pd.DataFrame) -> pd.Series:
    return at_matches(alarms, matches).groupby("event").any().astype(float)


def _intervals(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """Sum up some events and shams. Each has NaN in the other's columns."""
    statistics = {
        "caught": lambda some: some["caught"].mean(),
        "beyond luck": lambda some: some["caught"].mean() - some["luck"].mean(),
        "shams caught": lambda some: some["sham"].mean(),
        "beyond shams": lambda some: some["caught"].mean() - some["sham"].mean(),
        "minutes to detect": lambda some: some["minutes"].dropna().median(),
    }
    undefined = pd.Series(np.nan, ["value", "low", "high"])
    found = {}
    for name, statistic in statistics.items():
        found[name] = undefined if np.isnan(statistic(rows)) else day_bootstrap(rows, statistic)
    for share in ("caught", "shams caught"):
        found[share] = found[share].clip(0, 1)
    found["minutes to detect"] = found["minutes to detect"].clip(lower=0)
    return found


def run() -> Tables:
    data = datasets.load("incidents")
    speed, events = data.observed, merge_reports(data.log)
    fall = usual(speed) - speed
    cuts = fall[fall.index < FIRST_WEEK].stack().quantile([0.95, 0.99]).set_axis(_GRADES[1:])
    matches = match_events(events, speed[FIRST_WEEK:], data.links)
    shams = _shams(matches, speed[FIRST_WEEK:])
    rows, sham_rows = _graded(matches, fall, cuts), _graded(shams, fall, cuts)
    counts = {"events": rows["grade"], "shams": sham_rows["grade"]}
    grades = pd.DataFrame({name: g.value_counts(sort=False) for name, g in counts.items()})
    tables = {"two weeks, grades": grades, "two weeks, least fall": cuts.to_frame("mph")}

    weeks = {start: calibrated_alarms(data, start) for start in WEEKS}
    curves, false_alarms, by_grade = {}, {}, {}
    for name, budget in sorted(set.intersection(*map(set, weeks.values()))):
        alarms = pd.concat([weeks[start][name, budget][:end] for start, end in WEEKS.items()])
        rows["caught"] = _caught(alarms, matches)
        overall = operator_scores(alarms, events, matches, data.links)
        caught = rows.groupby("grade", observed=True)["caught"].mean()
        curves[f"{name}, {budget}"] = pd.concat([overall, caught])
        if budget != _HEADLINE:
            continue
        daily = {
            day: operator_scores(part, events, matches, data.links)["false alarms per day"]
            for day, part in alarms.groupby(alarms.index.normalize())
        }
        false_alarms[name] = day_bootstrap(pd.Series(daily).to_frame("n"), lambda d: d["n"].mean())

        ringing = matches[at_matches(alarms, matches).to_numpy()]
        raised = ringing.groupby("event")["time"].min() + _STEP
        rows["minutes"] = (raised - events["start"]) / pd.Timedelta("1min")
        # Swapping the two weeks keeps the weekday and the hour, and loses the incidents.
        rows["luck"] = _caught(alarms.apply(np.roll, shift=len(alarms) // 2), matches)
        both = pd.concat([rows, sham_rows.assign(sham=_caught(alarms, shams))])
        for grade, some in [("all", both), *both.groupby("grade", observed=True)]:
            by_grade[f"{name}, {grade}"] = _intervals(some)
    for measure in next(iter(by_grade.values())):
        cells = {row: found[measure] for row, found in by_grade.items()}
        tables[f"two weeks, {measure}"] = pd.DataFrame(cells).T
    tables["two weeks, false alarms a day"] = pd.DataFrame(false_alarms).T
    return tables | {"two weeks, by budget": pd.DataFrame(curves).T}

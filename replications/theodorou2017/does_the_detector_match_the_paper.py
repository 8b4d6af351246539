"""The paper's Table 1, on the last week, and some counts from the incident log."""

import warnings

import pandas as pd

from replications.records import Tables
from replications.theodorou2017.protocol import TEST_START, at_matches, labelled, stack
from replications.youden import youden
from tslib import datasets
from tslib.evaluate import interval_rates
from tslib.models import IncidentDetector, NoIncidentWarning
from tslib.prepare import match_events, merge_reports, usual

# Picked, as the paper picks its case, because a collision visibly slows the traffic.
_STATION, _DAY = "1202105", "2022-01-25"


def run() -> Tables:
    data = datasets.load("incidents")
    (history, known), (speed, labels) = labelled(data, TEST_START), labelled(data)
    scores = {}
    for name, per in {"per station": "station", "per road": "road", "pooled": "all"}.items():
        with warnings.catch_warnings(action="ignore", category=NoIncidentWarning):
            detector = IncidentDetector(data.links, per=per).fit(history, known)
        scores[name] = detector.decision_function(speed)[TEST_START:]
    # A station with no detector never raises an alarm, and is scored as such.
    scores["per station"] = scores["per station"].fillna(scores["pooled"] * 0 - 1)
    rates = {name: interval_rates(labels[TEST_START:], score) for name, score in scores.items()}
    together = {}
    for name, score in scores.items():
        rows = stack({"event": labels[TEST_START:], "score": score}).dropna().reset_index()
        together[name] = youden(rows[["time", "event"]].assign(alarm=rows["score"] > 0))
    case = (_DAY, _STATION)
    rates["hand-picked day"] = interval_rates(labels.loc[case], scores["pooled"].loc[case])
    rates["never alarm"] = interval_rates(labels[TEST_START:], scores["pooled"] * 0)

    events = merge_reports(data.log)
    matches = match_events(events, speed, data.links)
    fall = usual(speed) - speed
    worst = at_matches(fall, matches).groupby("event").max().dropna()
    counts = {
        "reports": len(data.log),
        "events": len(events),
        "matched": matches["event"].nunique(),
        "matched in the test week": matches.loc[matches["time"] >= TEST_START, "event"].nunique(),
        "share of intervals": labels.mean(axis=None),
        "share of events 15 mph below usual": (worst > 15).mean(),
        "share of slow intervals with an event": labels[fall > 15].mean(axis=None),
    }
    return {
        "table 1": pd.DataFrame(rates),
        "youden, last week": pd.DataFrame(together).T,
        "log": pd.DataFrame({"all": counts}),
    }

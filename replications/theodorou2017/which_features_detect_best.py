"""Other features, classifiers and labelling rules for the detector."""

import pandas as pd
from sklearn.base import clone
from sklearn.ensemble import HistGradientBoostingClassifier

from replications.records import Tables
from replications.theodorou2017.protocol import BETTER, PAPER, TEST_START, detectors, labelled
from tslib import datasets
from tslib.evaluate import interval_rates
from tslib.models import search_C
from tslib.prepare import label_intervals, match_events, merge_reports


def _on_training_days() -> Tables:
    """Compare the candidates on the training days alone."""
    data = datasets.load("incidents")
    history, known = labelled(data, TEST_START)
    candidates = detectors(data)
    trees = HistGradientBoostingClassifier(
        max_iter=60, max_depth=3, class_weight="balanced", early_stopping=False, random_state=0
    )
    candidates[f"{BETTER}, trees"] = clone(candidates[BETTER]).set_params(classifier=trees)
    rates = {n: interval_rates(known, d.validate(history, known)) for n, d in candidates.items()}
    by_C = search_C(candidates[PAPER], history, known)
    return {"validation of detectors": pd.DataFrame(rates).T, "validation of C": by_C.to_frame()}


def _on_the_last_week() -> Tables:
    data = datasets.load("incidents")
    (history, known), (speed, labels) = labelled(data, TEST_START), labelled(data)
    scores = {}
    for name, detector in detectors(data).items():
        scores[name] = detector.fit(history, known).decision_function(speed)[TEST_START:]

    truth = labels[TEST_START:]
    collisions = data.log[data.log["cause"].str.contains("Collision")]
    crashed = match_events(merge_reports(collisions), speed, data.links)
    rules = {
        "as stated": labels,
        "half a mile upstream": labelled(data, upstream=0.5)[1],
        "two miles upstream": labelled(data, upstream=2)[1],
        "at least 30 minutes": labelled(data, shortest=30)[1],
        "collisions only": labels.where((labels == 0) | (label_intervals(crashed, speed) == 1)),
    }
    by_rule = {
        name: {r: interval_rates(y[TEST_START:], scores[name])["auc"] for r, y in rules.items()}
        for name in (PAPER, BETTER)
    }
    return {
        "detectors": pd.DataFrame({n: interval_rates(truth, s) for n, s in scores.items()}).T,
        "auc by rule": pd.DataFrame(by_rule),
    }


def run() -> Tables:
    return _on_training_days() | _on_the_last_week()

"""The paper's way to score its detector, which leaves out one row, beside leaving out a day."""

import pandas as pd

from replications.records import Tables
from replications.theodorou2017.protocol import TEST_START, labelled
from replications.youden import youden
from tslib import datasets
from tslib.evaluate import day_bootstrap, interval_rates
from tslib.models import IncidentDetector, linear_svm
from tslib.prepare import paper_features, usual

# Each row that is scored costs a fit. All the incident rows are, and a seeded sample of the rest.
_QUIET_ROWS = 200
_PROTOCOLS = ["one row left out", "one day left out"]
_MEASURES = ["sensitivity", "specificity"]


def left_out(X: pd.DataFrame, y: pd.Series, scored: pd.DatetimeIndex) -> pd.DataFrame:
    """Score some of one station's rows, by an SVM that has not seen the row, or not its day."""
    inputs, labels, days = X.to_numpy(), y.to_numpy(), X.index.normalize()
    without_day = {
        day: linear_svm().fit(inputs[days != day], labels[days != day])
        for day in scored.normalize().unique()
    }
    scores = []
    for time in scored:
        row = X.index == time
        models = linear_svm().fit(inputs[~row], labels[~row]), without_day[time.normalize()]
        scores.append([model.decision_function(inputs[row]).item() for model in models])
    return pd.DataFrame(scores, scored, _PROTOCOLS).assign(label=y)


def _rate(rows: pd.DataFrame, protocol: str, measure: str) -> pd.Series:
    incident = measure == "sensitivity"
    some = rows[rows["label"] == incident]
    right = ((some[protocol] > 0) == incident).to_frame("right")
    return day_bootstrap(right, lambda sample: sample["right"].mean())


def run() -> Tables:
    data = datasets.load("incidents")
    history, known = labelled(data, TEST_START)
    table = paper_features(history, data.links).assign(label=known.stack()).dropna()
    # The paper chose a segment on which incidents had visible effects.
    shows = (usual(history) - history).where(known == 1).max() > 15
    parts = []
    for station, own in table.groupby("link"):
        X = own.droplevel("link")
        y = X.pop("label")
        incident, quiet = y.index[y == 1], y[y == 0].sample(_QUIET_ROWS, random_state=0).index
        if incident.normalize().nunique() >= 2:  # Or nothing is left to learn from.
            parts.append(left_out(X, y, incident.union(quiet)).assign(link=station))
    rows = pd.concat(parts)

    tables = {}
    for name, some in {"all": rows, "visible": rows[rows["link"].map(shows)]}.items():
        rates = {f"{p}, {m}": _rate(some, p, m) for p in _PROTOCOLS for m in _MEASURES}
        tables[f"left out, {name} stations"] = pd.DataFrame(rates).T
    marked = rows.reset_index(names="time").rename(columns={"label": "event"}).drop(columns="link")
    together = {p: youden(marked.assign(alarm=marked[p] > 0)) for p in _PROTOCOLS}
    tables["youden, left out"] = pd.DataFrame(together).T
    for protocol in _PROTOCOLS:
        each = {
            link: interval_rates(own["label"], own[protocol]) for link, own in rows.groupby("link")
        }
        by_station = pd.DataFrame(each).T[_MEASURES]
        tables[f"{protocol}, by station"] = by_station.assign(visible=shows.astype(float))

    # Half a million fits are too many. But leaving a row out cannot help it, so the score with
    # nothing left out is a ceiling.
    days = history.dropna(how="all").index.normalize().nunique()
    pooled = IncidentDetector(data.links)
    scores = {
        "nothing left out": pooled.fit(history, known).decision_function(history),
        "one day left out": pooled.validate(history, known, folds=days),
    }
    rates = {name: interval_rates(known, score) for name, score in scores.items()}
    return tables | {"left out, pooled": pd.DataFrame(rates).T}

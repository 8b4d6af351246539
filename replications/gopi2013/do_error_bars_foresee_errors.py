"""The paper's study: the error bar as an alarm for large errors, beside simpler alarms."""

import pandas as pd

from replications.gopi2013.protocol import FALSE_POSITIVE_RATES, error_bars, on_links
from replications.records import Tables
from replications.youden import youden
from tslib.datasets import load
from tslib.evaluate import average_roc, day_bootstrap, detection_rates, errors, large_errors
from tslib.studies.gopi2013 import choose_links

_KM_PER_MILE = 1.609344


def _detector(name: str, road: str) -> Tables:
    """Make the paper's tables and ROC curves for one network."""
    speed, start = choose_links(load(name))
    to_kmh = _KM_PER_MILE if name == "i5" else 1
    columns: dict[str, dict[str, pd.Series]] = {}
    tables, horizons = {}, []
    for horizon in range(1, 7):
        rows, minutes = on_links(error_bars, speed, start, horizon), f"{5 * horizon} min"
        horizons.append(rows.assign(horizon=horizon, time=rows["origin"]))
        scores: dict[str, float] = {}
        for label, column in (("", "forecast"), ("Persistence ", "latest")):
            links = [errors(link["actual"], link[column]) for _, link in rows.groupby("link")]
            mean = pd.DataFrame(links).mean()
            scores |= {f"{label}MAPE": mean["mape"], f"{label}MAE (km/h)": mean["mae"] * to_kmh}
        rates = pd.DataFrame({f"{k}σ": detection_rates(rows, k) for k in range(1, 6)}).T
        for table, values in {"errors": pd.Series(scores), **rates}.items():
            columns.setdefault(f"{road} {table}", {})[minutes] = values
        if horizon in (1, 3, 6):
            curves = {f"{k}σ": average_roc(rows, k, FALSE_POSITIVE_RATES) for k in range(2, 6)}
            tables[f"{road} roc, {minutes}"] = pd.DataFrame(curves)
        # The paper does not say which days its mean bar comes from, so try the test days too.
        late = rows.assign(alarm=rows["bar"] > rows.groupby("link")["bar"].transform("mean"))
        by_test_mean = columns.setdefault(f"{road} rates by the test days' mean", {})
        by_test_mean[minutes] = detection_rates(late, 2)
        if horizon in (1, 6):
            tables[f"{road} auc, {minutes}"] = _areas(rows)
            tables[f"{road} by state, {minutes}"] = _by_state(rows)
    tables[f"{road} youden"] = pd.DataFrame({f"{k}σ": _youden(horizons, k) for k in range(1, 6)}).T
    return {table: pd.DataFrame(values) for table, values in columns.items()} | tables


def _youden(horizons: list[pd.DataFrame], tolerance: int) -> pd.Series:
    """Pool the horizons. The events are marked once, and keep their marks in every resample."""
    marked = [rows.assign(event=large_errors(rows, tolerance)) for rows in horizons]
    return youden(pd.concat(marked, ignore_index=True))


def _mean_auc(rows: pd.DataFrame, score: str) -> float:
    """Average the links' AUCs. Counting pairs by their ranks is quick enough for a bootstrap."""
    rank = rows.groupby("link")[score].rank()
    sums = pd.DataFrame({"rows": 1, "events": rows["event"], "ranks": rank * rows["event"]})
    sums = sums.groupby(rows["link"]).sum()
    events, others = sums["events"], sums["rows"] - sums["events"]
    pairs_won = sums["ranks"] - events * (events + 1) / 2
    return (pairs_won / (events * others)).mean()  # A link with no pairs gives NaN, and is skipped.


def _lead_of_bar(rows: pd.DataFrame) -> float:
    return _mean_auc(rows, "bar") - _mean_auc(rows, "volatility")


def _areas(rows: pd.DataFrame) -> pd.DataFrame:
    """Compare three scores at each tolerance, and on the large errors of persistence."""
    rows = rows.assign(link=pd.factorize(rows["link"])[0], slowness=-rows["latest"])
    events = {f"{k}σ": large_errors(rows, k) for k in range(1, 6)}
    events["2σ of persistence"] = large_errors(rows.assign(forecast=rows["latest"]), 2)
    scores = ["bar", "volatility", "slowness"]
    table = {}
    for name, event in events.items():
        marked = rows[["link", *scores]].assign(event=event, time=rows["origin"])
        lead = day_bootstrap(marked, _lead_of_bar, repeats=300).rename({"value": "lead"})
        table[name] = {score: _mean_auc(marked, score) for score in scores} | lead.to_dict()
    return pd.DataFrame(table).T


def _by_state(rows: pd.DataFrame) -> pd.DataFrame:
    """Pool the links' confusion matrices at 2σ, for origins in a queue and for the others."""
    event, alarm = large_errors(rows, 2), rows["alarm"]
    cells = {"TP": event & alarm, "FN": event & ~alarm, "FP": ~event & alarm, "TN": ~event & ~alarm}
    return pd.DataFrame(cells).groupby(rows["queue"].map({True: "queue", False: "no queue"})).sum()


def run() -> Tables:
    return _detector("i5", "expressway") | _detector("london", "arterial")

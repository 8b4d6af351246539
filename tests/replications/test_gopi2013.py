import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from replications.gopi2013 import (
    are_the_intervals_calibrated,
    do_error_bars_foresee_errors,
    protocol,
)
from tslib.studies import recorded


def test_slow_traffic_is_judged_link_by_link():
    latest = np.r_[np.arange(20.0), np.arange(100.0, 120)]
    rows = pd.DataFrame({"link": ["A"] * 20 + ["B"] * 20, "latest": latest, "actual": -latest})
    missed = latest < 3  # A's three slowest origins, and none of B's.
    scores = are_the_intervals_calibrated._score(
        rows.assign(lower=-latest + missed, upper=-latest + 2)
    )
    assert scores[["coverage", "slow at origin", "slow at target"]].tolist() == [37 / 40, 0.5, 1]


def test_a_queue_is_known_at_the_origin_and_judged_by_earlier_days():
    times = pd.date_range("2025-10-01", periods=30, freq="h")
    series = pd.Series([60.0] * 11 + [43, 41] + [10] * 17, times)
    rows = protocol.split(series, times[10], horizon=2)[3].set_index("origin")
    assert rows["queue"].iloc[:4].tolist() == [False, False, True, True]  # 70% of 60 is 42.
    assert rows.loc[times[12], "volatility"] == pytest.approx((0 + 17 + 2) / 3)


def test_the_mean_auc_is_scikit_learns_with_ties_and_a_link_that_has_no_event():
    random = np.random.default_rng(0)
    rows = pd.DataFrame({"link": np.arange(300) % 3, "bar": random.integers(8, size=300)})
    rows["event"] = (random.random(300) < rows["bar"] / 12) & (rows["link"] < 2)
    links = [rows[rows["link"] == link] for link in (0, 1)]
    expected = np.mean([roc_auc_score(link["event"], link["bar"]) for link in links])
    assert do_error_bars_foresee_errors._mean_auc(rows, "bar") == pytest.approx(expected)


def test_the_excess_over_a_reference_is_paired_by_day():
    days = pd.date_range("2025-10-01", periods=3)
    plain = pd.DataFrame({"time": days, "method": "plain", "miss": [1.0, 10, 100]})
    rows = pd.concat([plain, plain.assign(method="worse", miss=1.5 * plain["miss"])])
    table = protocol.per_cent_above(rows.reset_index(), "miss", "plain")
    assert table.loc["worse"].tolist() == pytest.approx([0.5, 0.5, 0.5, 55.5])


def test_the_papers_four_tables_stand_beside_ours():
    for road in ("expressway", "arterial"):
        for table, cells in (("errors", 12), ("sensitivity", 30), ("specificity", 30)):
            assert recorded("gopi2013", f"{road} {table}", paper=True).count().sum() == cells
            assert recorded("gopi2013", f"{road} {table}").notna().all(axis=None)

from functools import partial

import numpy as np
import pandas as pd
import pytest

from replications.youden import youden
from tslib.evaluate import day_bootstrap, detection_rates, large_errors
from tslib.studies import verdict

DAYS = pd.date_range("2025-10-01", periods=2)


@pytest.fixture(autouse=True)
def few_resamples(monkeypatch):
    """Two days can be drawn in only three ways, and forty draws meet each of them many times."""
    monkeypatch.setattr("replications.youden.day_bootstrap", partial(day_bootstrap, repeats=40))


def two_days(alarm):
    return pd.DataFrame({"time": DAYS.repeat(6), "event": [1, 1, 0, 0, 0, 0] * 2, "alarm": alarm})


def test_youdens_j_by_hand():
    # The first day has 2/2 + 3/4 - 1, the second 1/2 + 3/4 - 1, and together 3/4 + 6/8 - 1.
    found = youden(two_days([1, 1, 1, 0, 0, 0, 1, 0, 1, 0, 0, 0]))
    assert found.drop(["low", "high"]).tolist() == [0.5, 0.75, 0.75, 4]
    # Two days have a standard error of half their difference, and Student's t is 12.7.
    assert found["high"] - 0.5 == 0.5 - found["low"] == pytest.approx(12.7 * 0.25, rel=0.15)


@pytest.mark.parametrize(("ringing", "perfect"), [(True, "sensitivity"), (False, "specificity")])
@pytest.mark.parametrize("threshold", [0, 0.4])
def test_an_alarm_that_always_rings_or_never_does_fails(ringing, perfect, threshold):
    found = youden(two_days(ringing))
    assert found[perfect] == 1
    assert verdict(found["low"], found["high"], threshold) == "Did not hold"


def test_links_and_then_horizons_are_averaged_as_in_the_papers_tables():
    random = np.random.default_rng(0)
    rows = pd.DataFrame({"time": DAYS.repeat(120), "link": list("ABC") * 80, "forecast": 0})
    horizons = []
    for horizon in (1, 2):
        part = rows.assign(actual=random.normal(size=240), alarm=random.random(240) < 0.4)
        if horizon == 2:
            part.loc[part["link"] == "C", "actual"] = [-1, 1] * 40  # No error of C's is large.
        horizons.append(part.assign(horizon=horizon, event=large_errors(part, 1.5)))
    expected = pd.DataFrame([detection_rates(part, 1.5) for part in horizons])
    assert expected.pop("left out").tolist() == [0, 1]
    found = youden(pd.concat(horizons, ignore_index=True))
    assert found[expected.columns].tolist() == pytest.approx(expected.mean().tolist())

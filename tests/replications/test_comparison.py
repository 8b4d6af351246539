import numpy as np
import pandas as pd
import pytest

from replications.comparison import can_simple_models_match_t_gcn as benchmark
from replications.comparison import which_model_wins
from tslib.studies import recorded


def test_daily_errors_by_hand_and_by_the_day_of_the_origin():
    origins = pd.to_datetime(["2025-10-01 08:00", "2025-10-01 23:55", "2025-10-02 08:00"])
    rows = pd.DataFrame({"link": "A", "origin": origins, "time": origins + pd.Timedelta("5min")})
    rows = rows.assign(actual=50.0, brave=[53.0, 46, 52], shy=[51.0, 49, 50])
    daily = which_model_wins._daily_errors(rows)
    assert daily["squared"].to_dict("list") == {"brave": [25, 4], "shy": [2, 0], "rows": [2, 1]}
    assert daily["absolute"].to_dict("list") == {"brave": [7, 2], "shy": [2, 0], "rows": [2, 1]}


def test_the_benchmark_has_the_windows_of_its_authors():
    cut, train, test = benchmark._origins(2016)
    # They cut 1,612 and 404 rows into windows of 15, and leave out the last of each part.
    assert (cut, len(train), len(test)) == (1612, 1612 - 15, 404 - 15)
    assert (train[0] - 11, test[0] - 11) == (0, 1612)
    assert train[-1] + 3 < cut


def test_the_benchmark_pools_its_steps():
    misses = np.array([1.0, -2, 2]).reshape(3, 1, 1) * np.ones((3, 2, 1))
    filled = np.zeros(misses.shape, bool)
    filled[0] = True
    scores = benchmark._scores(misses, filled)
    assert scores["rmse"] == pytest.approx(3**0.5)
    assert (scores["rmse, step 3"], scores["rmse, measured targets"]) == (2, 2)


def test_the_recorded_persistence_is_that_of_a_plain_loop(real):
    rows = real("losloop").values.to_numpy()[1612:]
    misses = [rows[i + 12 : i + 15] - rows[i + 11] for i in range(len(rows) - 15)]
    rmse = np.sqrt(np.mean(np.square(misses)))
    assert recorded("comparison", "benchmark").loc["persistence", "rmse"] == pytest.approx(rmse)

import numpy as np
import pytest

from tslib import datasets
from tslib.models import Persistence
from tslib.studies import scoreboard


class Silent(Persistence):
    """Adds 100 mph on an open road, and has nothing to say in a queue."""

    def predict(self, table):
        latest = super().predict(table)
        return 100 + latest.where(latest > 50)


@pytest.fixture(scope="module")
def i5():
    return datasets.load("i5", "simulated")


def test_persistence_has_the_errors_worked_out_by_hand(i5):
    speed, _ = scoreboard.task(i5)
    by_hand = speed.diff(6).abs().loc["2025-10-18 00:30":].stack(future_stack=True).dropna()
    errors = scoreboard.enter(Persistence(6), i5)
    assert len(errors) == len(by_hand) < 14 * 288 * 10 - 60
    assert np.allclose(errors[by_hand.index], by_hand)


def test_a_model_that_keeps_quiet_gets_the_errors_of_persistence(i5):
    silent, latest = scoreboard.enter(Silent(6), i5), scoreboard.enter(Persistence(6), i5)
    speed, _ = scoreboard.task(i5)
    queued = speed.shift(6).stack(future_stack=True)[latest.index] <= 50
    assert silent.index.equals(latest.index) and queued.any()
    assert silent[queued].equals(latest[queued]) and (silent[~queued] > 50).all()


def test_the_test_weeks_have_no_say_in_the_stations(i5):
    other = datasets.load("i5", "simulated")
    other.values.loc["2025-10-18":] = 20.0
    other.imputed.loc["2025-10-18":] = True
    assert scoreboard.task(other)[0].columns.equals(scoreboard.task(i5)[0].columns)


def test_another_horizon_is_refused(i5):
    with pytest.raises(ValueError, match="needs horizon=6"):
        scoreboard.enter(Persistence(), i5)

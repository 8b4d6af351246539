import pytest

from replications.scoreboard import protocol
from tslib import datasets
from tslib.evaluate import backtest, check_lookahead
from tslib.studies import scoreboard

MODELS = {name: model for new in protocol.ENTRIES.values() for name, model in new.items()}


@pytest.mark.parametrize("name", MODELS)
def test_an_entry(name):
    speed, _ = scoreboard.task(datasets.load("i5", "simulated"))
    speed = speed.loc[:"2025-10-10"].iloc[::12, :1]

    def forecasts(speed):
        return backtest(MODELS[name], speed, "2025-10-10").drop(columns="actual")

    check_lookahead(forecasts, speed, "2025-10-10 08:00", futures=[1e3])

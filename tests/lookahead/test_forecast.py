import numpy as np
import pandas as pd
import pytest
from few_trees import few_trees  # noqa: F401
from traffic import rush_hours

import tslib
from tslib.evaluate import check_lookahead


# Five trees would not use every input, so the runs that forecast with trees grow them all.
@pytest.mark.parametrize(
    ("model", "position"), [("auto", 0), ("boosting", 7), ("svr", 0), ("svr", 7), ("profile", 7)]
)
def test_the_backtest_of_forecast_ignores_the_future(model, position, request):
    """The test days are counted from the last reading, so the future changes but is not removed."""
    if model in ("svr", "profile"):
        request.getfixturevalue("few_trees")
    table = rush_hours()
    origin = table.index[-3 * 48 + position]

    def forecasts(data):
        result = tslib.forecast(data, "1h", model=model, test_days=3, keep_faults=True)
        return result.backtest.drop(columns="actual")

    check_lookahead(forecasts, table, origin, futures=(1e6, -1e6))


def backtest_up_to(origin, table, **options):
    rows = tslib.forecast(table, "1h", model="boosting", test_days=3, **options).backtest
    return rows[rows["origin"] <= origin].drop(columns="actual").reset_index(drop=True)


@pytest.mark.usefixtures("few_trees")
@pytest.mark.parametrize("code", [1, 255])
def test_no_scored_forecast_knows_of_a_fault_before_it_could_be_told(code):
    table = rush_hours().round(1)
    table.iloc[-60:-58, 0] = code
    origin, longer = table.index[-59], table.copy()
    longer.iloc[-58:-40, 0] = code
    passing, lasting = backtest_up_to(origin, table), backtest_up_to(origin, longer)
    shared = passing.merge(lasting[["link", "origin"]])
    pd.testing.assert_frame_equal(shared, lasting)
    # Two readings of 1 could be a queue, so once the run is removed, those origins are not scored.
    assert (lasting["origin"].max() == origin) == (code == 255)


def test_holidays_and_known_inputs_bring_in_nothing_later_than_the_target():
    table = rush_hours()
    clock = table.index.append(table.index[-2:] + pd.Timedelta("1h"))
    rain = pd.Series(np.random.default_rng(0).random(len(clock)), clock, name="rain")
    table = table.sub(20 * rain[table.index], axis="index")
    origin, days = table.index[-70], ["2025-10-09", "2025-10-16"]
    target = origin + pd.Timedelta("1h")
    expected = backtest_up_to(origin, table, known=rain, holidays=days)

    changed = table.mul(np.where(table.index > origin, 3, 1), axis="index")
    later = backtest_up_to(origin, changed, known=rain.mask(clock > target, 9), holidays=days)
    pd.testing.assert_frame_equal(later, expected)
    at_target = rain.mask(clock == target, 1 - rain[target].round())
    assert not backtest_up_to(origin, table, known=at_target, holidays=days).equals(expected)

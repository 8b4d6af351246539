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
        return tslib.forecast(data, "1h", model=model, test_days=3).backtest.drop(columns="actual")

    check_lookahead(forecasts, table, origin, futures=(1e6, -1e6))

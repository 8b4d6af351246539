import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from tslib.plot import forecast_band


@pytest.fixture
def rows():
    times = pd.date_range("2025-10-01 08:00", periods=6, freq="h", tz="Asia/Tokyo")
    values = {"time": times, "forecast": 50.0, "lower": 40.0, "upper": 70.0, "actual": range(6)}
    return pd.DataFrame(values)


def test_the_band_is_on_the_local_clock_and_stops_at_a_gap(rows):
    ax = forecast_band(rows.drop(2)[::-1], ax=Figure().subplots())
    readings, forecast = ax.lines
    np.testing.assert_array_equal(readings.get_ydata(), [0, 1, np.nan, 3, 4, 5])
    assert pd.Timestamp(forecast.get_xdata()[0]) == pd.Timestamp("2025-10-01 08:00")
    pieces = ax.collections[0].get_paths()
    assert [set(piece.vertices[:, 1]) for piece in pieces] == [{40, 70}, {40, 70}]


def test_other_readings_may_stand_beside_a_single_forecast(rows):
    before = rows.set_index("time")["actual"][:5]
    ax = forecast_band(rows[5:].drop(columns="actual"), before, Figure().subplots())
    assert [len(line.get_ydata()) for line in ax.lines] == [5, 1]


def test_several_links_are_refused(rows):
    with pytest.raises(ValueError, match="choose one link"):
        forecast_band(pd.concat([rows, rows]))

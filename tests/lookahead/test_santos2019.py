import pandas as pd
import pytest

from replications.santos2019.do_residuals_tell_models_apart import _MODELS, _residuals
from replications.santos2019.does_svr_beat_a_line import _three_weeks
from replications.santos2019.does_the_forecast_reproduce import _study_forecast
from tslib import FastSVR, datasets
from tslib.evaluate import check_lookahead
from tslib.models.lagged import LagForecaster, standardized


@pytest.fixture(scope="module")
def link():
    return datasets.load("london", source="simulated").values[["2112"]]


@pytest.mark.parametrize("settings", [{"gamma": 0.01}, {"gamma": 50}, {"kernel": "linear"}])
def test_fast_svr(link, settings):
    model = LagForecaster(standardized(FastSVR(**settings)), m=3, horizon=2)
    check_lookahead(model, link[:"2011-01-04"], "2011-01-04 08:00")


def test_santos2019(link):
    def forecasts(table):
        # A forecast is made only where there is a target, so a missing future is made up.
        series = table["2112"].fillna(0).where(link["2112"].notna())
        forecast = _study_forecast(series)
        origin = forecast.index - pd.Timedelta("5min")
        return pd.DataFrame({"origin": origin, "forecast": forecast.to_numpy()})

    check_lookahead(forecasts, link, "2011-01-24 06:30")


def test_the_three_week_trial(link):
    series = link["2112"]
    changed = series.mask(series.index >= "2011-01-17 12:00", 5 * series)
    before, after = _three_weeks(series), _three_weeks(changed)
    pd.testing.assert_frame_equal(before[:"2011-01-17 11:55"], after[:"2011-01-17 11:55"])
    assert (after["2011-01-18":].mean() > before["2011-01-18":].mean()).all()


def test_the_forecasts_behind_the_residuals():
    series = datasets.load("london", "simulated").values["2112"].loc[:"2011-01-12"]

    def forecasts(series):
        return (series - _residuals(_MODELS["least squares"], series)).dropna()

    check_lookahead(forecasts, series, "2011-01-11 08:00", horizon=1, futures=[1.0])

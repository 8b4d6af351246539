import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import acf

from replications.santos2019.does_the_forecast_reproduce import _study_forecast
from replications.santos2019.is_autocorrelation_left import _largest_autocorrelation
from replications.santos2019.protocol import joined
from tslib.studies import recorded


@pytest.mark.parametrize("grid", ["coarse m=3", "coarse m=4", "coarse m=5", "fine m=3"])
def test_recorded_smooth_models_agree_with_the_published_grids(grid):
    ours, paper = recorded("santos2019", grid), recorded("santos2019", grid, paper=True)
    assert paper.shape == (9, 3)
    assert paper.notna().all(axis=None)
    smooth = ours.index.str.match(r"gamma=0\.0(01|05|1) ")
    assert smooth.sum() >= 3
    np.testing.assert_allclose(ours[smooth], paper[smooth], rtol=0.01)


def test_first_window_is_the_one_that_the_study_prints(real):
    X, y = joined(real("london").values["2112"], 3)
    printed = [0.09610367, 0.1101922, 0.1152238, 0.1212617]
    np.testing.assert_allclose([*X.iloc[0], y.iloc[0]], printed, rtol=1e-6)


def test_forecasts_are_the_study_s_own(real):
    london = real("london")
    ours = _study_forecast(london.values["2112"])
    assert len(ours) == 1253
    assert ours.index.equals(london.study_forecast.index)
    difference = np.sqrt(np.mean((ours - london.study_forecast) ** 2))
    assert difference < 0.01 * london.values["2112"].std()


def test_the_largest_autocorrelation_is_that_of_statsmodels_whatever_its_sign():
    noise = np.random.default_rng(0).normal(size=98)
    times = pd.date_range("2011-01-24", periods=96, freq="h")
    residual = pd.Series(5 + noise[2:] - noise[:-2], times)
    largest = _largest_autocorrelation(residual, lags=3)
    assert largest["value"] == pytest.approx(-acf(residual)[2])

import numpy as np
import pandas as pd
import pytest
from mapie.metrics.regression import regression_mwi_score
from sklearn import metrics

from tslib.evaluate import errors, interval_scores, mase, winkler_scores


def test_errors_equal_scikit_learns():
    actual, forecast = np.random.default_rng(0).uniform(1, 9, (2, 50))
    ours = errors(actual, forecast)
    assert ours["rmse"] == pytest.approx(metrics.root_mean_squared_error(actual, forecast))
    assert ours["mae"] == pytest.approx(metrics.mean_absolute_error(actual, forecast))
    assert ours["mape"] == pytest.approx(metrics.mean_absolute_percentage_error(actual, forecast))


def test_zeros_and_gaps_are_left_out_and_counted():
    ours = errors([10, 0, np.nan, 20], [30, 0, 5, 20])
    assert ours[["n", "zeros", "mape"]].tolist() == [3, 1, 1]
    assert ours[["smape", "relative_rmse"]].tolist() == pytest.approx([0.5 / 3, 2**0.5])


def test_misaligned_series_are_refused():
    with pytest.raises(ValueError, match="align them"):
        errors(pd.Series([1, 2], [0, 1]), pd.Series([1, 2], [1, 2]))
    with pytest.raises(ValueError, match="different shapes"):
        errors([1, 2], [[1], [2]])


def test_winkler_equals_mapies():
    actual, centre = np.random.default_rng(0).normal(size=(2, 50))
    bounds = np.column_stack([centre - 1, centre + 2])
    expected = regression_mwi_score(actual, bounds[:, :, None], 0.8)
    assert interval_scores(actual, *bounds.T, level=0.8)["winkler"] == pytest.approx(expected)


def test_each_row_keeps_its_place_among_the_winkler_scores():
    scores = winkler_scores([55, 63, np.nan, 49], [50] * 4, [60] * 4)
    np.testing.assert_allclose(scores, [10, 70, np.nan, 30])


def test_mase_by_hand():
    history = [10, 20, 12, 26, np.nan, 30]
    assert mase([0, 20, np.nan], [4, 12, 7], history) == pytest.approx(6 / (32 / 3))
    assert mase([0, 20], [4, 12], history, period=2) == pytest.approx(6 / 4)
    assert np.isnan(mase([1], [2], [5, 5, 5]))
    with pytest.raises(ValueError, match="history of one"):
        mase([1], [2], np.ones((3, 2)))

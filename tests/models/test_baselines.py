import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.compose import TransformedTargetRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR

from tslib import BayesianSVR, FastSVR
from tslib.evaluate.backtest import backtest
from tslib.evaluate.metrics import errors
from tslib.models import SeasonalNaive
from tslib.models.baselines import HistoricalProfile, Persistence
from tslib.models.lagged import LagForecaster, standardized


def table(values, step="h"):
    return pd.DataFrame({"A": values}, pd.date_range("2025-10-06", periods=len(values), freq=step))


def rmse(model, data, start):
    rows = backtest(model, data, data.index[start])
    return errors(rows["actual"], rows["forecast"])["rmse"]


def test_a_forecast_of_a_ramp_carries_both_its_times():
    ramp = table(np.arange(12.0))
    rows = backtest(Persistence(3), ramp, ramp.index[5])
    assert rows["origin"].tolist() == ramp.index[5:9].tolist()
    assert rows["time"].tolist() == ramp.index[8:].tolist()
    assert rows["forecast"].tolist() == [5, 6, 7, 8]
    assert rows["actual"].tolist() == [8, 9, 10, 11]


def test_refitting_learns_from_the_days_that_have_passed():
    days = table([0.0, 2, 4, 6, 8], "D")
    rows = backtest(HistoricalProfile(days="all"), days, "2025-10-07", refit="2D")
    assert rows["forecast"].tolist() == [0, 0, 2]


def test_profile_by_day_of_the_week_and_median():
    weeks = table([*range(7), *range(7), *[100] * 7], "D")
    model = HistoricalProfile(days="weekday", statistic="median").fit(weeks)
    assert model.predict(weeks)["A"].tail(7).tolist() == [1, 2, 3, 4, 5, 6, 0]


def test_the_embedded_model_follows_a_wave():
    model = LagForecaster(standardized(SVR(C=10, epsilon=0.01)), m=3)
    assert rmse(model, table(np.sin(np.arange(100))), 89) < 0.05


def test_the_unit_does_not_matter():
    hours = table(0.3 + 0.05 * np.sin(np.arange(100)))
    model = LagForecaster(standardized(SVR(tol=1e-8)))
    assert rmse(model, 3600 * hours, 80) == pytest.approx(3600 * rmse(model, hours, 80), rel=1e-4)


def test_a_random_walk_leaves_no_skill():
    walk = table(np.random.default_rng(0).normal(size=1000).cumsum())
    model = LagForecaster(standardized(SVR(kernel="linear", epsilon=0.01)))
    assert rmse(model, walk, 600) / rmse(Persistence(), walk, 600) == pytest.approx(1, abs=0.05)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="start must leave rows"):
        backtest(Persistence(), table([1.0, 2]), "2030")
    with pytest.raises(ValueError, match="'A' has no complete window"):
        LagForecaster(SVR()).fit(table([1.0, np.nan, 2]))
    with pytest.raises(ValueError, match="days must be"):
        HistoricalProfile(days="some").fit(table([1.0, 2]))


def trips():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"flow": rng.uniform(0, 2000, 200)})
    return X, 600 + 200 * np.sin(X["flow"] / 400) + rng.normal(0, 20, 200)


def test_standardized_gives_error_bars_in_the_unit_of_the_target():
    X, y = trips()
    model = standardized(BayesianSVR(standardize=False)).fit(X, y)
    expected = BayesianSVR().fit(X, y).predict(X, return_std=True)
    np.testing.assert_allclose(model.predict(X, return_std=True), expected, rtol=1e-6)
    np.testing.assert_allclose(model.predict(X, return_std=False), expected[0], rtol=1e-6)
    assert np.median(model.predict(X, return_std=True)[1]) == pytest.approx(20, rel=0.15)
    with pytest.raises(TypeError, match="return_std"):
        standardized(SVR()).fit(X, y).predict(X, return_std=True)


def test_standardized_is_still_scikit_learns_wrapper():
    ours = standardized(SVR())
    theirs = TransformedTargetRegressor(
        make_pipeline(StandardScaler(), SVR()), transformer=StandardScaler()
    )
    assert isinstance(ours, TransformedTargetRegressor)
    assert make_pipeline(ours).get_params().keys() == make_pipeline(theirs).get_params().keys()
    X, y = trips()
    copy = pickle.loads(pickle.dumps(clone(ours).fit(X, y)))
    assert type(copy) is type(ours)
    np.testing.assert_array_equal(copy.predict(X), theirs.fit(X, y).predict(X))


def test_weights_reach_the_regressor_and_both_scalers():
    X, y = trips()
    weights = np.arange(200) % 3
    X[weights == 0], y[weights == 0] = 1e5, 1e5
    ours = standardized(FastSVR(gamma=0.5)).fit(X, y, sample_weight=weights)
    rows = X.index.repeat(weights)
    repeated = standardized(SVR(gamma=0.5, tol=1e-6)).fit(X.loc[rows], y[rows])
    np.testing.assert_allclose(ours.predict(X), repeated.predict(X), atol=0.5)
    assert ours.feature_names_in_.tolist() == ["flow"]


@pytest.mark.parametrize(("horizon", "days_back"), [(1, 7), (168, 7), (169, 14)])
def test_last_week_is_the_newest_one_that_the_origin_knows(horizon, days_back):
    hours = pd.date_range("2025-10-01", periods=21 * 24, freq="h")
    table = pd.DataFrame({"A": np.arange(len(hours), dtype=float)}, hours)
    forecast = SeasonalNaive(horizon).fit(table).predict(table)
    assert forecast.index.equals(hours + pd.Timedelta(hours=horizon))
    assert forecast.loc["2025-10-20 08:00", "A"] == (19 - days_back) * 24 + 8


@pytest.mark.parametrize("first", ["2025-03-20", "2025-10-16"])
def test_last_week_follows_the_local_clock_when_it_changes(first):
    hours = pd.date_range(first, periods=21 * 24, freq="h", tz="Europe/Berlin")
    forecast = SeasonalNaive().predict(pd.DataFrame({"A": hours.hour}, hours))["A"][7 * 24 :]
    assert forecast.isna().sum() == (1 if "-03-" in first else 0)  # The hour that was skipped.
    assert (forecast.dropna() == forecast.dropna().index.hour).all()


@pytest.mark.parametrize("period", ["90min", 7, "-1D"])
def test_a_season_is_a_whole_number_of_steps(period):
    table = pd.DataFrame({"A": 1.0}, pd.date_range("2025-10-01", periods=3, freq="h"))
    with pytest.raises(ValueError, match="period must be"):
        SeasonalNaive(period=period).predict(table)

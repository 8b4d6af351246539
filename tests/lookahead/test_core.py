import importlib
import inspect
import pkgutil
from pathlib import Path

import pandas as pd
import pytest
from no_lookahead import assert_forecaster_ignores_future, assert_ignores_future
from sklearn.svm import SVR

import replications.__main__
import tslib.models
from replications.wu2004 import does_svr_halve_the_error, does_the_gain_last, protocol
from tslib import datasets
from tslib.evaluate import backtest
from tslib.models import ExpandingProfile, network_model
from tslib.models.baselines import HistoricalProfile, Persistence
from tslib.models.lagged import LagForecaster, standardized
from tslib.prepare.travel_time import sections


@pytest.fixture(scope="module")
def table():
    return datasets.load("london", "simulated").values.iloc[: 6 * 288, :2]


@pytest.mark.parametrize("horizon", [1, 6])
def test_forecasters(table, horizon):
    lagged = LagForecaster(standardized(SVR()), horizon=horizon, profile=True)
    for model in (Persistence(horizon), HistoricalProfile(horizon), lagged):
        assert_forecaster_ignores_future(model, table, "2011-01-06 09:00")


@pytest.mark.parametrize("steps", [[1, 6], [286, 287, 288, 289]], ids=["near", "a day"])
@pytest.mark.parametrize("name", ["network_model", "ExpandingProfile"])
def test_forecasters_of_many_steps(table, name, steps):
    """Later origins are asked for too, so that the model is handed rows that it must not use."""
    trees = network_model(max(steps), level=0.9).set_params(max_rows=3000, regressor__max_iter=20)
    model = trees if name == "network_model" else ExpandingProfile()
    origins = table["2011-01-05 09:00":].index[[0, 7, 8, 9, 300]]
    leads = pd.DataFrame({"lead": pd.to_timedelta(steps, "min") * 5})
    asked = pd.DataFrame({"origin": origins}).merge(leads, how="cross")
    asked["time"] = asked["origin"] + asked.pop("lead")

    def forecasts(data):
        return backtest(model, data, origins[0], asked=asked).drop(columns="actual")

    for origin in origins[:2]:
        assert_ignores_future(forecasts, table, origin)


def test_the_check_catches_a_forecaster_that_peeks(table):
    class Centred(Persistence):
        def predict(self, table):
            return super().predict(table - table.mean())

    with pytest.raises(AssertionError):
        assert_forecaster_ignores_future(Centred(), table, "2011-01-06 09:00")


def test_wu2004_is_honest_except_where_it_says_that_it_leaks():
    i5 = datasets.load("i5", "simulated")
    miles = sections(i5.links["postmile"], 88.6, 116.6)
    speed = i5.values.loc[:"2025-10-28", miles.index]

    def forecasts(speed):
        return does_svr_halve_the_error._forecasts(speed, miles, C=1).drop(columns="actual")

    origin = "2025-10-28 08:00"
    assert_ignores_future(lambda s: forecasts(s).drop(columns=protocol.LEAKY), speed, origin)
    with pytest.raises(AssertionError, match="leaks"):
        assert_ignores_future(forecasts, speed, origin)


@pytest.mark.parametrize("start", ["2025-10-11", "2025-10-18"])
def test_wu2004_chooses_and_fits_each_week_on_the_past_alone(start):
    i5 = datasets.load("i5", "simulated")
    miles = sections(i5.links["postmile"], 110, 116.6)

    def forecasts(speed):
        inputs, y = protocol.problem(speed, miles)
        rows, _ = does_the_gain_last._choose_and_forecast(
            inputs[protocol.BEST], y, pd.Timestamp(start)
        )
        return rows.assign(origin=rows.index - pd.Timedelta("5min"))

    assert_ignores_future(forecasts, i5.values[miles.index], f"{start} 06:55")


def test_every_model_and_study_has_joined():
    def public(package):
        return [m.name for m in pkgutil.iter_modules(package.__path__) if m.name[0] != "_"]

    names = list(replications.__main__.STUDIES)
    for module in (importlib.import_module(f"tslib.models.{m}") for m in public(tslib.models)):
        for name, member in inspect.getmembers(module, inspect.isclass):
            own = member.__module__ == module.__name__ and name[0] != "_"
            if own and hasattr(member, "get_params"):
                names.append(name)
    tests = "".join(path.read_text("utf-8") for path in Path(__file__).parent.glob("*.py"))
    assert [name for name in names if name not in tests] == []

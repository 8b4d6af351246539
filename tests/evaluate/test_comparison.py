import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from tslib.evaluate import backtest_all, compare, gain_interval, mase
from tslib.models import HistoricalProfile, Persistence, SeasonalNaive

START = "2025-10-15"


@pytest.fixture
def table():
    hours = pd.date_range("2025-10-01", periods=21 * 24, freq="h")
    values = 50 + np.random.default_rng(0).normal(size=(len(hours), 2))
    return pd.DataFrame(values + hours.hour.to_numpy()[:, None], hours, ["A", "B"]) * [1, 100]


@pytest.fixture
def models():
    return {"latest": Persistence(3), "week": SeasonalNaive(3), "profile": HistoricalProfile(3)}


def test_a_row_that_one_model_cannot_forecast_is_dropped_for_all(table, models):
    whole = backtest_all(models, table, START)
    table.loc["2025-10-10 08:00", "A"] = np.nan  # It is needed a week later.
    table.loc["2025-10-20 08:00", "B"] = np.nan  # It is a target, and an origin.
    rows = backtest_all(models, table, START)
    lost = whole.set_index(["link", "time"]).index.drop(rows.set_index(["link", "time"]).index)
    assert [f"{link} {time:%d %H}" for link, time in lost] == ["A 17 08", "B 20 08", "B 20 11"]
    assert list(rows) == ["link", "origin", "time", "actual", *models]


def test_the_scores_are_scikit_learns_and_the_gains_follow_from_them(table, models):
    board = compare(models, table, START, rival="week").set_index(["score", "model"])
    actual, latest = table[START:].iloc[3:], table.shift(3)[START:].iloc[3:]
    flat = actual.to_numpy().ravel(), latest.to_numpy().ravel()
    scale = table[table.index < START].diff().abs().mean()
    assert board.xs("latest", level="model")["value"].to_dict() == pytest.approx(
        {
            "mae": metrics.mean_absolute_error(*flat),
            "rmse": metrics.root_mean_squared_error(*flat),
            "mape": metrics.mean_absolute_percentage_error(*flat),
            "mase": ((actual - latest).abs().mean() / scale).mean(),
        }
    )
    gains = 1 - board["value"].div(board["value"].xs("week", level="model"), level="score")
    np.testing.assert_allclose(board["gain"], gains, atol=1e-12)
    assert (board["n"] == actual.size).all()


def test_the_interval_is_over_the_days_of_the_origins_against_the_first_model(table, models):
    rows = backtest_all(models, table, START, refit="2D").set_index("origin")
    squares = rows[list(models)].sub(rows["actual"], axis="index") ** 2
    board = compare(models, table, START, refit="2D").set_index(["score", "model"])
    expected = gain_interval(squares, "profile", "latest", root=True)
    assert board.loc[("rmse", "profile"), "gain":"high"].tolist() == expected.tolist()


def test_zeros_and_a_constant_link_leave_only_the_score_that_they_would_break(table, models):
    table["B"] = 0.0
    board = compare(models, table, START).set_index(["model", "score"]).loc["latest"]
    assert board["n"].tolist() == [330, 330, 165, 165]
    actual, past = table.loc[START:, "A"].iloc[3:], table.loc[table.index < START, "A"]
    expected = mase(actual, table["A"].shift(3)[actual.index], past)
    assert board.loc["mase", "value"] == pytest.approx(expected)
    assert set(compare(models, table[["B"]], START)["score"]) == {"mae", "rmse"}


def test_a_forecaster_need_not_come_from_scikit_learn(table):
    class Mean:
        horizon = 1

        def fit(self, history):
            self.mean = history.mean()
            return self

        def predict(self, table):
            return (0 * table + self.mean).shift(freq="h")

    model = Mean()
    rows = backtest_all({"mean": model}, table, START)
    assert rows["mean"].unique() == pytest.approx(table[table.index < START].mean())
    assert not hasattr(model, "mean")


def test_an_unfair_or_empty_contest_is_refused(table, models):
    for arguments, message in [
        ((models | {"soon": Persistence(1)}, table, START), "share one horizon"),
        (({}, table, START), "share one horizon"),
        (({"actual": Persistence()}, table, START), "cannot be called"),
        ((models, table[:"2025-10-06"], "2025-10-03"), "'week': 0"),
        ((models, table, START, None, "nobody"), "the rival must be one of"),
        ((models, table, "2025-10-21"), "at least two days"),
    ]:
        with pytest.raises(ValueError, match=message):
            compare(*arguments)

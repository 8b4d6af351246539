import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.preprocessing import StandardScaler

from tslib.evaluate import LookaheadError, check_lookahead
from tslib.models import Persistence
from tslib.prepare import embed, to_target_time


@pytest.fixture(params=[None, "Europe/Berlin"])
def table(request):
    hours = pd.date_range("2025-10-01", periods=96, freq="h", tz=request.param)
    speeds = np.random.default_rng(0).integers(20, 70, (96, 2))
    speeds[0], speeds[1] = 10, 80  # The extremes come early, where a leak through them hides.
    return pd.DataFrame(speeds, hours, ["A", "B"])


LEAKS = {
    "the next reading": lambda t: t.shift(-1),
    "a centred mean": lambda t: t.rolling(3, center=True).mean(),
    "the day's mean": lambda t: t.groupby(t.index.date).transform("mean"),
    "a scaler": lambda t: StandardScaler().fit_transform(t),
    "the largest": lambda t: t / t.max(),
    "the least": lambda t: t - t.min(),
    "interpolation": lambda t: t.interpolate(),
    "filling backwards": lambda t: t["A"].bfill(),
    "filling with the median": lambda t: t.fillna(t.median()),
    "whether a gap is coming": lambda t: t.shift(-1).isna(),
    "dropping rows before a gap": lambda t: t[t["A"].shift(-1).notna()],
    "choosing links": lambda t: t.loc[:, t.max() < 100],
    "a label in words": lambda t: t.assign(trend=np.where(t["A"].shift(-1) > t["A"], "up", "down")),
    "in place": lambda t: t.__isub__(t.mean()),
}
HONEST = {
    "lags": lambda t: t.assign(before=t["A"].shift(), mean=t["B"].rolling(3).mean()),
    "filling forwards": lambda t: t.ffill(),
    "the past's mean": lambda t: t - t.expanding().mean(),
    "an early scaler": lambda t: StandardScaler().fit(t[:24]).transform(t),
    "no gaps allowed": lambda t: LinearRegression().fit(t[:24], t["A"][:24]).predict(t),
    "the calendar": lambda t: t.assign(day=t.index.day_name(), slow=t["A"] < 40),
    "long": lambda t: t.melt(ignore_index=False).reset_index(names="origin"),
}


@pytest.mark.parametrize("name", LEAKS)
def test_a_leak_is_found(table, name):
    with pytest.raises(LookaheadError, match="the readings after 2025-10-0"):
        check_lookahead(LEAKS[name], table)


@pytest.mark.parametrize("name", HONEST)
def test_an_honest_function_passes_and_the_table_is_left_alone(table, name):
    original = table.copy()
    check_lookahead(HONEST[name], table)
    pd.testing.assert_frame_equal(table, original)


def test_rows_that_are_labelled_by_their_target(table):
    check_lookahead(lambda s: embed(s, 3, horizon=2)[0], table["A"], horizon=2)
    with pytest.raises(LookaheadError, match="'t' changed"):
        check_lookahead(lambda s: embed(s, 3, horizon=1)[0], table["A"], horizon=2)


def test_a_forecaster_is_fitted_to_the_past_and_held_to_its_horizon(table):
    class Mean:
        horizon = 2

        def fit(self, history):
            self.mean = history.mean()
            return self

        def predict(self, table):
            return to_target_time(0 * table + self.mean, 2)

    class SlidBack(Persistence):
        def predict(self, table):
            return table.shift(freq="h")

    check_lookahead(Mean(), table)
    check_lookahead(SlidBack(horizon=1), table)
    with pytest.raises(LookaheadError):
        check_lookahead(SlidBack(horizon=2), table)


def test_the_message_names_the_column_and_the_values(table):
    was = table.loc["2025-10-02 09:00", "B"]
    with pytest.raises(LookaheadError, match=f"'next' changed from {was}.0 to 1000000.0 at .* 08:"):
        check_lookahead(lambda t: t.assign(next=t["B"].shift(-1)), table, "2025-10-02 08:00")


def test_a_check_that_could_show_nothing_is_refused(table):
    def fussy(t):
        if not t.equals(table.astype(float)):
            raise ValueError("not this table")
        return t

    random = np.random.default_rng(0)
    for arguments, message in [
        ((lambda t: t * np.nan, table), "nothing is worked out"),
        ((lambda t: t + random.random(), table), "set a seed"),
        ((fussy, table), "every changed future was refused"),
        ((abs, table, table.index[-1]), "other rows after it"),
        ((abs, table, "2030-01-01"), "must be a row"),
        ((lambda t: t.reset_index(drop=True), table), "need their times"),
        ((abs, table.drop(table.index[5])), "not regular"),
    ]:
        with pytest.raises(ValueError, match=message):
            check_lookahead(*arguments)
    with pytest.raises(TypeError, match="one table, not a tuple"):
        check_lookahead(lambda s: embed(s, 3), table["A"])

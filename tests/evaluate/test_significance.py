import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tslib.evaluate import day_bootstrap, diebold_mariano, gain_interval


def days(count):
    return pd.date_range("2025-10-01", periods=count)


def mean(rows):
    return rows.to_numpy().mean()


@pytest.fixture
def losses():
    """Two weeks of hours, with hard days, and errors that last."""
    random = np.random.default_rng(0)
    hard = random.lognormal(0, 0.5, 14).repeat(24)[:, None]
    noise = pd.DataFrame(random.normal(size=(336, 2))).ewm(alpha=0.4).mean().abs().to_numpy()
    hours = pd.date_range("2025-10-01", periods=336, freq="h")
    return pd.DataFrame(hard * noise * [0.8, 1], hours, ["new", "old"])


def skewed_trials(count, trials):
    """Each model's daily totals. The true gain is 10%, and a hard day is hard for both."""
    random = np.random.default_rng(0)
    for _ in range(trials):
        hard = random.lognormal(0, 0.8, (count, 1))
        totals = hard * random.lognormal(0, 0.3, (count, 2)) * [0.9, 1]
        yield pd.DataFrame(totals, days(count), ["new", "old"])


def share_that_holds(intervals, truth):
    return np.mean([found["low"] <= truth <= found["high"] for found in intervals])


@pytest.mark.parametrize("count", [3, 7, 14])
def test_the_interval_of_a_gain_holds_its_level_with_skewed_days(count):
    """`gain_interval` is the quick form of `day_bootstrap`, as another test shows."""
    intervals = (gain_interval(totals, "new", "old") for totals in skewed_trials(count, 600))
    assert 0.92 <= share_that_holds(intervals, 0.1) <= 0.98


def test_the_interval_of_a_mean_holds_its_level_with_seven_skewed_days():
    trials = np.random.default_rng(0).gamma(4, size=(600, 7))
    intervals = (day_bootstrap(pd.DataFrame(t, days(7)), mean, repeats=40) for t in trials)
    assert 0.92 <= share_that_holds(intervals, 4) <= 0.98


@pytest.mark.parametrize("count", [2, 7, 100])
def test_even_days_get_students_interval_however_many_rows_they_have(count):
    daily = np.linspace(0, 1, count)
    hours = pd.date_range("2025-01-01", periods=24 * count, freq="h")
    found = day_bootstrap(pd.DataFrame(daily.repeat(24), hours), mean)
    low, high = stats.ttest_1samp(daily, 0).confidence_interval()
    assert found.tolist() == pytest.approx([0.5, low, high], abs=0.04 * (high - low))


def test_one_terrible_day_stretches_the_interval_on_its_side():
    found = day_bootstrap(pd.DataFrame([1.0] * 6 + [8], days(7)), mean)
    # The mean is 2, and its standard error 1. The 8 comes four times in 1% of the resamples, which
    # gives a mean of 5, and the expanded percentile leaves out only 0.4%.
    assert found["low"] == pytest.approx(2 - stats.t.ppf(0.975, 6), abs=0.15)
    assert found["high"] == pytest.approx(5)


@pytest.mark.parametrize("root", [False, True])
@pytest.mark.parametrize("relative", [False, True])
def test_a_gain_is_the_bootstrap_of_its_plain_formula(losses, root, relative):
    losses = losses.iloc[17:]

    def gain(rows):
        new, old = rows.to_numpy().mean(axis=0) ** (0.5 if root else 1)
        return 1 - new / old if relative else old - new

    found = gain_interval(losses, "new", "old", root=root, relative=relative)
    pd.testing.assert_series_equal(found, day_bootstrap(losses, gain))


@given(st.floats(1e-3, 1e3), st.integers(0, 9))
def test_a_gain_ignores_the_unit_and_the_order_of_the_rows(unit, seed):
    losses = pd.DataFrame(
        np.random.default_rng(seed).random((10, 2)), days(5).repeat(2), list("ab")
    )
    other = unit * losses.sample(frac=1, random_state=seed)
    pd.testing.assert_series_equal(gain_interval(other, "a", "b"), gain_interval(losses, "a", "b"))


def test_only_shared_rows_and_their_days_count(losses):
    quiet = losses.copy()
    quiet.loc["2025-10-08":, "new"] = np.nan
    for function in (gain_interval, diebold_mariano):
        expected = function(losses[:"2025-10-07"], "new", "old")
        pd.testing.assert_series_equal(function(quiet, "new", "old"), expected)


def test_the_best_rival_is_found_in_each_resample():
    # Either day alone has a rival with a loss of 2. Over both days, each rival has 4.
    losses = pd.DataFrame({"model": [1, 1], "a": [2, 6], "b": [6, 2]}, days(2))
    found = gain_interval(losses, "model", ["a", "b"])
    assert found["value"] == 0.75
    # So half the resamples give 0.75 and half 0.5, and their standard deviation is 0.125.
    reach = 2**0.5 * stats.t.ppf(0.975, 1)
    assert found["high"] == pytest.approx(0.75 + reach * 0.125, rel=0.01)
    assert gain_interval(losses, "model", ["a", "b"], root=True)["value"] == 0.5


def test_the_times_may_be_a_column_a_level_or_local(losses):
    expected = gain_interval(losses, "new", "old")
    column = losses.reset_index(names="time")
    level = column.assign(link="A").set_index(["link", "time"])
    for rows in (column, level, losses.tz_localize("Asia/Tokyo")):
        pd.testing.assert_series_equal(gain_interval(rows, "new", "old"), expected)


def test_blocks_take_the_place_of_days(losses):
    numbered, blocks = losses.reset_index(drop=True), np.arange(336) // 48
    as_days = losses.set_axis(days(7).repeat(48))
    for function, arguments in ((gain_interval, ("new", "old")), (day_bootstrap, (mean,))):
        found = function(numbered, *arguments, blocks=blocks)
        pd.testing.assert_series_equal(found, function(as_days, *arguments))


def test_a_perfect_rival_leaves_no_share(losses):
    assert gain_interval(losses.assign(old=0), "new", "old").isna().all()


@pytest.mark.parametrize("function", [gain_interval, diebold_mariano])
def test_bad_losses_are_named(losses, function):
    for rows, message in [
        (losses - 0.1, "absolute or squared"),
        (losses / 0, "finite"),
        (losses.reset_index(drop=True), "need their times"),
        (losses[["new"]], "no column is called 'old'"),
        (losses[:"2025-10-01"], "days"),
    ]:
        with pytest.raises(ValueError, match=message):
            function(rows, "new", "old")


def test_diebold_mariano_on_days_is_the_paired_t_test(losses):
    daily = losses.resample("D").sum()
    theirs = stats.ttest_rel(daily["old"], daily["new"])
    found = diebold_mariano(losses, "new", "old")
    assert found.tolist() == pytest.approx([theirs.statistic, theirs.pvalue])


@pytest.mark.parametrize("h", [1, 6])
def test_diebold_mariano_on_times_is_statsmodels_with_harveys_correction(losses, h):
    gains, n = (losses["old"] - losses["new"]).to_numpy(), len(losses)
    options = {"maxlags": h - 1, "kernel": "uniform"}
    plain = sm.OLS(gains, np.ones(n)).fit(cov_type="HAC", cov_kwds=options).tvalues[0]
    expected = plain * np.sqrt((n - h) * (n - h + 1)) / n
    two_links = pd.concat([losses, losses]).sample(frac=1, random_state=0)
    found = diebold_mariano(two_links, "new", "old", horizon=h)
    assert found.tolist() == pytest.approx([expected, 2 * stats.t.sf(expected, n - 1)])


def test_equal_forecasts_have_no_statistic(losses):
    assert diebold_mariano(losses, "new", "new").isna().all()

import pickle
import tracemalloc
import warnings
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import QuantileRegressor
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVR
from sklearn.utils.estimator_checks import parametrize_with_checks

from tslib import FastSVR, embed
from tslib.models import svr
from tslib.models.lagged import standardized

pytestmark = pytest.mark.filterwarnings("error::sklearn.exceptions.ConvergenceWarning")


def problem(seed=0, n=300, inputs=2):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, inputs))
    return X, np.sin(X @ rng.normal(size=inputs)) + 0.2 * rng.standard_t(4, n)


def gap_to_libsvm(X, y, new=None, **settings):
    new = X if new is None else new
    ours, theirs = FastSVR(**settings).fit(X, y), SVR(tol=1e-5, **settings).fit(X, y)
    return np.sqrt(np.mean((ours.predict(new) - theirs.predict(new)) ** 2))


@parametrize_with_checks([FastSVR(), FastSVR(kernel="linear")])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:FastSVR's forecast is nearly constant")
@given(
    st.integers(0, 2**32 - 1),
    st.integers(3, 300),
    st.integers(1, 4),
    st.floats(-3, 2),
    st.floats(-3, 0),
    st.sampled_from([0, 0.01, 0.1, 1]),
    st.sampled_from(["rbf", "linear"]),
)
def test_agrees_with_libsvm(seed, n, inputs, log_C, log_gamma, epsilon, kernel):
    X, y = problem(seed, n + 50, inputs)
    settings = {"C": 10**log_C, "gamma": 10**log_gamma, "epsilon": epsilon, "kernel": kernel}
    assert gap_to_libsvm(X[:n], y[:n], X[n:], **settings) < 0.01 * y[:n].std()


@pytest.mark.parametrize("gamma", ["scale", "auto", 0])
def test_named_gammas_mean_what_they_do_in_scikit_learn(gamma):
    X, y = problem(inputs=1)
    assert gap_to_libsvm(2 * X, y, gamma=gamma) < 0.002


def test_attributes_match_libsvm():
    X, y = problem()
    ours, theirs = FastSVR(C=5, gamma=0.05).fit(X, y), SVR(C=5, gamma=0.05, tol=1e-6).fit(X, y)
    assert ours.solver_ == "newton"
    assert ours.rank_ < 50
    assert len(np.setxor1d(ours.support_, theirs.support_)) <= 2
    by_hand = rbf_kernel(X, ours.support_vectors_, 0.05) @ ours.dual_coef_[0] + ours.intercept_
    np.testing.assert_allclose(by_hand, ours.predict(X), atol=0.005)
    ours, theirs = (model(kernel="linear").fit(X + 3, y) for model in (FastSVR, SVR))
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=0.002)
    np.testing.assert_allclose(ours.intercept_, theirs.intercept_, atol=0.01)


def test_rows_far_from_the_training_rows():
    X, y = problem()
    assert FastSVR(C=10, gamma=0.05).fit(X, y).solver_ == "newton"
    assert gap_to_libsvm(X, y, 4 * X, C=10, gamma=0.05) < 0.01 * y.std()


@pytest.mark.parametrize(
    ("n", "inputs", "settings"),
    [(300, 2, {"gamma": 50}), (300, 30, {}), (30, 1001, {"kernel": "linear"})],
)
def test_high_rank_goes_to_libsvm_and_says_so(n, inputs, settings):
    X, y = problem(n=n, inputs=inputs)
    model = FastSVR(**settings).fit(X + 1, y)
    assert (model.solver_, model.rank_) == ("libsvm", None)
    assert gap_to_libsvm(X + 1, y, **settings) < 0.002


def test_libsvm_is_bounded_too(monkeypatch):
    monkeypatch.setattr(svr, "_MAX_LIBSVM_STEPS", 5)
    with pytest.warns(ConvergenceWarning):
        FastSVR(gamma=50).fit(*problem())


@pytest.mark.parametrize("kernel", ["rbf", "linear"])
@pytest.mark.parametrize("epsilon", [0, 0.1])
@pytest.mark.parametrize("inputs", [1, 30])
def test_constant_target(kernel, epsilon, inputs):
    X, _ = problem(inputs=inputs)
    model = FastSVR(kernel=kernel, epsilon=epsilon).fit(X, np.full(len(X), 0.1))
    np.testing.assert_allclose(model.predict(X + 1), 0.1)


def test_repeated_rows_count_like_a_larger_C():
    X, y = problem(n=100, inputs=1)
    thrice = FastSVR(C=1, gamma=0.5).fit(np.tile(X, (3, 1)), np.tile(y, 3))
    np.testing.assert_allclose(
        thrice.predict(X), SVR(C=3, gamma=0.5).fit(X, y).predict(X), atol=0.005
    )
    same = FastSVR(epsilon=0).fit(np.ones((5, 2)), [1, 2, 3, 4, 50])
    assert same.predict([[1, 1]]) == pytest.approx(3)


@pytest.mark.parametrize("gamma", [0.05, 50])
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_y_does_not_matter(unit, gamma):
    X, y = problem()
    scaled = FastSVR(C=unit, epsilon=0.1 * unit, gamma=gamma).fit(X + 1e6, unit * (y + 100))
    expected = SVR(gamma=gamma).fit(X, y).predict(X)
    np.testing.assert_allclose(scaled.predict(X + 1e6) / unit - 100, expected, atol=0.005)


def test_unscaled_linear_problem_on_which_libsvm_stalls():
    X, y = problem(inputs=3)
    X = X * [1e4, 1, 100] + 1e5
    # With so large a C and no tube, SVR is median regression.
    expected = QuantileRegressor(alpha=0).fit(X, y).predict(X)
    model = FastSVR(C=1000, epsilon=0, kernel="linear").fit(X, y)
    np.testing.assert_allclose(model.predict(X), expected, atol=0.005)


def test_a_wild_target_does_not_loosen_the_fit():
    X, y = problem()
    y[0] = 1e6
    assert gap_to_libsvm(X, y, C=10, gamma=0.05) < 0.003


@pytest.mark.parametrize(
    "settings",
    [{"C": 0}, {"C": np.inf}, {"C": "1"}, {"epsilon": -1}, {"gamma": np.nan}, {"kernel": "poly"}],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(ValueError, match=f"{next(iter(settings))} must be"):
        FastSVR(**settings).fit(*problem())


def test_missing_and_empty_input():
    with pytest.raises(ValueError, match="NaN"):
        FastSVR().fit([[1], [2]], [1, np.nan])
    with pytest.raises(ValueError, match="0 sample"):
        FastSVR().fit(np.empty((0, 2)), [])


def test_an_embedded_model_follows_a_wave():
    X, y = embed(np.sin(np.arange(100)), m=3)
    model = standardized(FastSVR(C=10, epsilon=0.01)).fit(X[:-10], y[:-10])
    np.testing.assert_allclose(model.predict(X[-10:]), y[-10:], atol=0.02)


def test_a_long_series_needs_no_kernel_matrix():
    X, y = problem(n=30_000)
    tracemalloc.start()
    model = FastSVR(gamma=0.1).fit(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert model.solver_ == "newton"
    assert peak < 0.05 * 8 * len(X) ** 2
    assert len(pickle.dumps(model)) < 3 * X.nbytes


@pytest.mark.parametrize(
    ("settings", "solver"),
    [({"gamma": 0.05}, "newton"), ({"gamma": 50}, "libsvm"), ({"kernel": "linear"}, "newton")],
)
@pytest.mark.parametrize("size", [1e-6, 1, 1e6])
def test_weights_agree_with_libsvm(settings, solver, size):
    X, y = problem()
    weights = np.random.default_rng(1).lognormal(0, 1.5, len(y))
    ours = FastSVR(C=1 / size, **settings).fit(X, y, size * weights)
    theirs = SVR(tol=1e-6, **settings).fit(X, y, weights)
    assert ours.solver_ == solver
    np.testing.assert_allclose(ours.predict(1.5 * X), theirs.predict(1.5 * X), atol=0.005)


@pytest.mark.parametrize("inputs", [1, 30])
@pytest.mark.parametrize("C", [0.001, 1])
def test_whole_weights_repeat_rows_and_zero_drops_them(inputs, C):
    X, y = problem(inputs=inputs)
    weights = np.where(np.abs(X[:, 0]) > 1, 4, np.arange(len(y)) % 2)
    X[weights == 0], y[weights == 0] = 1e3, 1e6
    ours = FastSVR(C=C).fit(X, y, weights)
    theirs = SVR(C=C, tol=1e-6).fit(X.repeat(weights, axis=0), y.repeat(weights))
    np.testing.assert_allclose(ours.predict(X), theirs.predict(X), atol=0.003)
    np.testing.assert_array_equal(X[ours.support_], ours.support_vectors_)
    assert np.abs(ours.dual_coef_ / weights[ours.support_]).max() == pytest.approx(C)


ROUTES = [{"kernel": "linear"}, {"kernel": "rbf", "gamma": 0.05}, {"kernel": "rbf", "gamma": 50}]


@pytest.mark.parametrize(("first", "second"), list(permutations(ROUTES, 2)))
def test_a_second_fit_keeps_nothing_of_the_first(first, second):
    X, y = problem()
    used = FastSVR(**first).fit(*problem(1, inputs=1)).set_params(**second).fit(X, y)
    fresh = FastSVR(**used.get_params()).fit(X, y)
    np.testing.assert_equal(vars(used), vars(fresh))


@pytest.mark.parametrize(
    ("x_unit", "y_unit", "settings", "cause"),
    [
        (1000, 1, {"gamma": 0.1}, "inputs .* large for gamma=0.1"),
        (1000, 1, {"gamma": "auto"}, "inputs .* large for gamma=0.5"),
        (1e-3, 1, {"gamma": 0.1}, "inputs .* small"),
        (1e-3, 100, {"gamma": 0.1}, "inputs .* small"),
        (1, 3600, {}, "target .* large for C=1"),
        (1, 36000, {"kernel": "linear"}, "target .* large for C=1"),
        (1, 0.01, {}, "target .* small .* epsilon=0.1"),
    ],
)
def test_a_fit_that_the_units_have_flattened_warns(x_unit, y_unit, settings, cause):
    X, y = problem(1, n=600)
    X, y = X * x_unit, y * y_unit
    assert SVR(**settings).fit(X[:300], y[:300]).predict(X[300:]).std() < 0.1 * y.std()
    with pytest.warns(UserWarning, match=f"{cause}.*standardized"):
        FastSVR(**settings).fit(X[:300], y[:300])
    with warnings.catch_warnings(action="error"):
        assert standardized(FastSVR(**settings)).fit(X, y).predict(X).std() > 0.3 * y.std()


@pytest.mark.parametrize("rows", [100, 400, 2000])
def test_counts_that_are_not_scaled_are_named_as_the_cause_of_a_flat_fit(rows):
    hours = np.arange(rows + 1)
    counts = np.random.default_rng(0).poisson(1600 + 1500 * np.sin(hours * np.pi / 12)) * 1.0
    X, y = counts[:-1, None], counts[1:]
    with pytest.warns(UserWarning, match="target .* is not scaled.*standardized"):
        assert FastSVR().fit(X, y).predict(X).std() < 0.5 * y.std()
    with warnings.catch_warnings(action="error"):  # The cause is true: undoing it alone is enough.
        assert FastSVR().fit(X, y / y.std()).predict(X).std() > 0.9


@pytest.mark.parametrize(("swing", "outlier"), [(0.004, 0), (0.09, 0), (0.004, 2)])
def test_hours_that_the_default_tube_swallows_warn(swing, outlier):
    hours = 0.2 + swing * np.sin(np.arange(400) / 15)
    X, y = hours[:-1, None], hours[1:] + outlier * (np.arange(399) == 100)
    with pytest.warns(UserWarning, match="tube of epsilon=0.1.*standardized"):
        bare = FastSVR().fit(X, y)
    with warnings.catch_warnings(action="error"):
        mended = standardized(FastSVR(epsilon=0.01)).fit(X, y)
    misses = [np.abs(model.predict(X) - hours[1:]).mean() for model in (bare, mended)]
    assert misses[1] < 0.5 * hours.std() < misses[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kernel", ["rbf", "linear"])
def test_a_fit_that_is_sound_or_rightly_flat_does_not_warn(kernel):
    X, y = problem(1)
    noise = np.random.default_rng(0).normal(size=len(y))
    model = FastSVR(kernel=kernel)
    for target in (y, 60 + 10 * y, noise, 60 + 10 * noise, 0 * y + 0.1, 0 * y + 1e6):
        for inputs in (X, 60 + 10 * X, 0 * X + 0.1):
            model.fit(inputs, target)
    model.fit(X[:1], y[:1])
    FastSVR(C=3600, epsilon=360, kernel=kernel).fit(X, 3600 * y)
    FastSVR(C=0.01, epsilon=0.001, kernel=kernel).fit(X, 0.01 * y)
    # Whole numbers come again, so a narrow kernel still knows them.
    FastSVR(gamma=50, kernel=kernel).fit((10 * X[:, :1]).round(), y)
    for settings in ({"C": 1e-6}, {"gamma": 1e6}, {"gamma": 1e-9}, {"epsilon": 10}):
        standardized(FastSVR(kernel=kernel, **settings)).fit(1000 * X, 1000 * y)

"""Support vector regression with error bars."""

import warnings
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import StandardScaler
from sklearn.utils import gen_batches
from sklearn.utils.validation import check_is_fitted, validate_data

from tslib._common import check_count, check_size
from tslib.models._evidence import Problem, Settings, noise, search
from tslib.models._solver import rbf, row_counts

# About how far the low-rank factor may move the log evidence of the final fit.
_SLACK = 0.01
# Rows predicted at a time, which bounds the memory that a kernel matrix takes.
_BATCH = 512


class BayesianSVR(RegressorMixin, BaseEstimator):
    """Bayesian support vector regression, after Chu, Keerthi and Ong (2004).

    The prior is a Gaussian process with covariance ``amplitude * exp(-gamma * |x - x'|²) +
    offset``. The noise has a density proportional to ``exp(-C * loss)``. The loss is zero up to
    ``(1 - beta) * epsilon``, quadratic up to ``(1 + beta) * epsilon`` and linear beyond, so
    outliers pull on the fit no harder than in ordinary SVR. The forecast is the most probable
    function, and its error bar comes from a Gaussian approximation around that function.

    Parameters
    ----------
    C : float
        The price of a unit of error outside the tube.
    epsilon : float
        The half-width of the tube.
    beta : float
        How much of the tube's edge is rounded off: above 0, and at most 1. It is never searched.
    gamma : float or array of shape (n_features,)
        How fast the kernel falls with distance. An array gives each feature its own length
        scale, ``1 / sqrt(2 * gamma)``, and the search then chooses each one.
    amplitude, offset : float
        The prior variances of the curve and of its constant level.
    optimize : bool
        Choose `C`, `epsilon`, `gamma`, `amplitude` and `offset` by climbing the evidence to a
        local maximum, starting from the values given.
    standardize : bool
        Work on inputs and targets in standard deviations, which are then the unit of all the
        settings, given or chosen. Predictions and error bars come back in the target's unit.
    search_rows : int, optional
        The search sees at most this many rows, evenly spaced, or all if None. With many rows
        it also lowers the rank, to bound its time. The final fit always sees all the rows.
    max_rank : int
        The most columns that the kernel's low-rank factor may have. Time grows with its square.
        A ``ConvergenceWarning`` says when it is too few.

    Attributes
    ----------
    C_, epsilon_, gamma_, amplitude_, offset_ : float
        The settings used. `gamma_` is an array if `gamma` is.
    log_evidence_ : float
        The log evidence of all the training rows, standardised if `standardize` is true.
    noise_std_ : float
        The noise part of the error bar, in the target's unit.
    dual_coef_ : array of shape (n_samples,)
        Each training row's dual coefficient, from ``-C_`` to ``C_``, times the row's weight.
    support_, off_bound_ : arrays of int
        The rows whose coefficient is not zero, and those of them where it is not at a bound either.

    Notes
    -----
    Only the off-bound support vectors narrow the error bar; with none, it is the prior's. The
    noise is the same for every input. Where that is untrue, as in congestion, wrap the model in
    :class:`~tslib.models.conformal.ConformalRegressor`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.uniform(0, 6, (300, 1))
    >>> model = BayesianSVR().fit(X, np.sin(X[:, 0]) + rng.normal(0, 0.1, 300))
    >>> mean, bar = model.predict([[1.57], [20.0]], return_std=True)
    >>> print(f"{mean[0]:.1f} ± {bar[0]:.1f}")
    1.0 ± 0.1
    >>> bool(bar[1] > 5 * bar[0])  # Far from the data, the model knows little.
    True
    """

    def __init__(
        self,
        C: float = 3.0,
        epsilon: float = 0.1,
        beta: float = 0.3,
        gamma: float | ArrayLike = 0.1,
        amplitude: float = 1.0,
        offset: float = 1.0,
        optimize: bool = True,
        standardize: bool = True,
        search_rows: int | None = 5000,
        max_rank: int = 1000,
    ) -> None:
        self.C = C
        self.epsilon = epsilon
        self.beta = beta
        self.gamma = gamma
        self.amplitude = amplitude
        self.offset = offset
        self.optimize = optimize
        self.standardize = standardize
        self.search_rows = search_rows
        self.max_rank = max_rank

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Choose the settings, if `optimize` is true, and find the posterior.

        Parameters
        ----------
        X : array of shape (n, n_features)
        y : array of shape (n,)
        sample_weight : array of shape (n,), optional
            How many times each row counts, in the fit, the scaling, the evidence and
            `search_rows`: 2 is the same as giving the row twice, and 0 as leaving it out. Larger
            weights claim more data, and so narrow `model_std`. Weights that only say which rows
            matter more should have a mean of 1.
        """
        inputs, target = validate_data(self, X, y, y_numeric=True, dtype=float)
        settings = self._checked_settings()
        given = row_counts(sample_weight, len(target))
        kept = np.flatnonzero(given)
        inputs, target, counts = inputs[kept], target[kept].astype(float), given[kept]
        on = self.standardize
        self._x_scaler, y_scaler = (StandardScaler(with_mean=on, with_std=on) for _ in range(2))
        for scaler in (self._x_scaler, y_scaler):
            scaler.set_output(transform="default")
        inputs = self._x_scaler.fit_transform(inputs, sample_weight=counts)
        target = y_scaler.fit_transform(target[:, None], sample_weight=counts)[:, 0]
        self._level = float(y_scaler.mean_[0]) if on else 0.0
        self._unit = float(y_scaler.scale_[0]) if on else 1.0

        if self.optimize:
            rows = self.search_rows or np.inf
            settings = search(inputs, target, counts, settings, self.beta, rows, self.max_rank)
        fit = Problem(inputs, target, counts, self.beta, self.max_rank).fit(settings, _SLACK)
        # At this slack, the variance that the factor drops is about a tenth of the noise's.
        if fit.slack > counts.sum() / 5 and len(fit.root) > self.max_rank:
            warnings.warn(
                f"max_rank={self.max_rank} describes the kernel only roughly, and so the fit is "
                "approximate; raise max_rank, or use fewer features",
                ConvergenceWarning,
                stacklevel=2,
            )

        self.C_, self.epsilon_, self.amplitude_, self.offset_ = map(float, settings[:4])
        self.gamma_ = settings.gamma if np.ndim(self.gamma) else float(settings.gamma[0])
        self.log_evidence_ = float(fit.log_evidence)
        self.noise_std_ = float(self._unit * noise(self.C_, self.epsilon_, self.beta)[1] ** 0.5)
        self.dual_coef_ = np.zeros(len(given))
        self.dual_coef_[kept] = fit.solution.dual
        self.support_, self.off_bound_ = np.flatnonzero(self.dual_coef_), kept[fit.off_bound]
        self._fit = fit
        self._vectors = inputs[fit.solution.dual != 0] * np.sqrt(settings.gamma)
        return self

    def predict(
        self, X: ArrayLike, return_std: bool = False
    ) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
        """Return the forecasts, and with `return_std` their error bars, noise included."""
        mean = np.concatenate([self._mean(batch) for batch in self._batches(X)])
        mean = self._level + self._unit * mean
        return (mean, np.hypot(self.model_std(X), self.noise_std_)) if return_std else mean

    def model_std(self, X: ArrayLike) -> np.ndarray:
        """Return the part of the error bar that comes from doubt about the function.

        Its square and that of `noise_std_` add up to the square of the error bar.
        """
        variance = np.concatenate([self._variance(batch) for batch in self._batches(X)])
        return self._unit * np.sqrt(variance)

    def _batches(self, X: ArrayLike) -> list[np.ndarray]:
        check_is_fitted(self)
        inputs = self._x_scaler.transform(validate_data(self, X, reset=False, dtype=float))
        return [inputs[rows] * np.sqrt(self.gamma_) for rows in gen_batches(len(inputs), _BATCH)]

    def _mean(self, inputs: np.ndarray) -> np.ndarray:
        fit = self._fit
        if fit.slack > 1:
            return fit.settings.features(fit.basis.transform(inputs)) @ fit.solution.weights
        # The sum over support vectors stays exact away from the data, where the factor does not.
        # It holds only if the factor was accurate at the data.
        dual = self.dual_coef_[self.support_]
        return (
            self.amplitude_ * (rbf(inputs, self._vectors, 1.0) @ dual) + self.offset_ * dual.sum()
        )

    def _variance(self, inputs: np.ndarray) -> np.ndarray:
        described = self._fit.basis.transform(inputs)
        doubt = self._fit.settings.features(described) @ self._fit.root.T
        # The features fade away from the data, and the prior variance that they miss is put back.
        missed = (1 - (described**2).sum(axis=1)).clip(min=0)
        return (doubt**2).sum(axis=1) + self.amplitude_ * missed

    def _checked_settings(self) -> Settings:
        for name in ("C", "epsilon", "beta", "amplitude"):
            check_size(name, getattr(self, name))
        if self.beta > 1:
            raise ValueError(f"beta must be at most 1, not {self.beta!r}")
        check_size("offset", self.offset, zero_ok=True)
        check_count("max_rank", self.max_rank)
        if self.search_rows is not None:
            check_count("search_rows", self.search_rows)
        gamma = np.asarray(self.gamma)
        if not (
            gamma.dtype.kind in "iuf"
            and gamma.shape in ((), (self.n_features_in_,))
            and ((gamma > 0) & (gamma < np.inf)).all()
        ):
            raise ValueError(
                "gamma must be a finite number above zero, or one for each of the "
                f"{self.n_features_in_} features, not {self.gamma!r}"
            )
        return Settings(
            self.C, self.epsilon, self.amplitude, self.offset, gamma.astype(float).ravel()
        )

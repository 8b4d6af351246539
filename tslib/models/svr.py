"""Support vector regression, fast when there are few inputs."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.svm import SVR
from sklearn.utils import check_X_y, gen_batches
from sklearn.utils.validation import check_is_fitted, validate_data

from tslib._common import check_size
from tslib.models._solver import (
    Basis,
    Solution,
    factorize,
    rbf,
    row_counts,
    solve,
    spread,
    variance,
)

_MAX_RANK = 1000
_MAX_LIBSVM_STEPS = 10_000_000
# Data counts as unscaled if its standard deviation is this many times above or below 1.
_UNSCALED = 3.0


class FastSVR(RegressorMixin, BaseEstimator):
    """Support vector regression: the model of :class:`sklearn.svm.SVR`, by a faster route.

    With few inputs, the kernel matrix has low rank, and the time to fit grows in proportion to
    the number of rows. Where it has not (a large `gamma`, or many inputs), libsvm does the
    fitting, and ``solver_`` says so. Nothing is scaled for you: see
    :func:`~tslib.models.lagged.standardized`. `fit` warns if unscaled data leaves the fit flat.

    Parameters
    ----------
    C : float
        The price of a unit of error outside the tube.
    epsilon : float
        The half-width of the tube, in the unit of y.
    gamma : float, "scale" or "auto"
        The RBF kernel is ``exp(-gamma * |x - x'|²)``. "auto" is one over the number of
        inputs, and "scale" divides that by the variance of X.
    kernel : {"rbf", "linear"}

    Attributes
    ----------
    solver_ : {"newton", "libsvm"}
        Which solver made the fit.
    rank_ : int or None
        How many features stood for the kernel. None with libsvm.
    support_ : ndarray of shape (n_support,)
        The positions of the support vectors among the training rows.
    support_vectors_ : ndarray of shape (n_support, n_features)
    dual_coef_ : ndarray of shape (1, n_support)
    intercept_ : ndarray of shape (1,)
    coef_ : ndarray of shape (1, n_features)
        The weights, with the linear kernel only.
    n_iter_ : int
        The solver's steps. They are bounded, and a fit that needs more gives a
        :class:`~sklearn.exceptions.ConvergenceWarning`.

    Examples
    --------
    >>> X = np.linspace(0, 6, 500).reshape(-1, 1)
    >>> model = FastSVR(C=10, epsilon=0.01).fit(X, np.sin(X[:, 0]))
    >>> model.predict([[np.pi / 2]]).round(1), model.solver_
    (array([1.]), 'newton')
    """

    rank_: int | None

    def __init__(
        self,
        C: float = 1.0,
        epsilon: float = 0.1,
        gamma: float | str = "scale",
        kernel: str = "rbf",
    ) -> None:
        self.C = C
        self.epsilon = epsilon
        self.gamma = gamma
        self.kernel = kernel

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit the model.

        Parameters
        ----------
        X : array of shape (n, n_features)
        y : array of shape (n,)
        sample_weight : array of shape (n,), optional
            Multiplies each row's `C`. A weight of 2 is the same as giving the row twice, and 0
            as leaving it out. That holds for ``gamma="scale"`` too, where
            :class:`sklearn.svm.SVR` ignores the weights.

        Warns
        -----
        UserWarning
            If the unit of X or y suits the settings so badly that the forecast is nearly flat.
        """
        next(self._fit_each(X, y, [self.C], sample_weight))
        rows, target = check_X_y(X, y, dtype=np.float64, y_numeric=True)
        counts = row_counts(sample_weight, len(rows))
        kept = counts > 0
        if cause := self._why_flat(rows[kept], target[kept].astype(np.float64), counts[kept]):
            fix = "Wrap the model in tslib.models.standardized, which scales inputs and target"
            warnings.warn(f"FastSVR's forecast is too flat, because {cause}. {fix}", stacklevel=2)
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Return the fitted function's value at each row of `X`."""
        check_is_fitted(self)
        rows = validate_data(self, X, dtype=np.float64, reset=False)
        return self._values(rows)

    def _values(self, rows: np.ndarray) -> np.ndarray:
        if self.kernel == "linear":
            return rows @ self.coef_[0] + self.intercept_
        values = np.zeros(len(rows))
        unfamiliar = np.ones(len(rows), dtype=bool)
        if self._basis is not None:
            for batch in gen_batches(len(rows), 4096):
                features = self._basis.transform(rows[batch])
                values[batch] = features @ self._weights
                unfamiliar[batch] = 1 - np.vecdot(features, features) > self._missed
        # The features were chosen for the training rows. A row unlike them gets the full sum.
        far = np.flatnonzero(unfamiliar)
        size = 1 + 2**20 // (1 + len(self.support_))
        for part in np.split(far, range(size, len(far), size)):
            values[part] = rbf(rows[part], self.support_vectors_, self._gamma) @ self.dual_coef_[0]
        return values + self.intercept_

    def _fit_each(
        self,
        X: ArrayLike,
        y: ArrayLike,
        Cs: Sequence[float],
        sample_weight: ArrayLike | None = None,
    ) -> Iterator[Self]:
        """Fit for each C in turn, sharing the kernel factor and starting from the last fit."""
        self._check_settings(Cs)
        # Only some kernels and solvers set these, so a new fit might not replace them.
        for name in ("coef_", "_weights", "_missed"):
            self.__dict__.pop(name, None)
        rows, target = validate_data(self, X, y, dtype=np.float64, order="C", y_numeric=True)
        counts = row_counts(sample_weight, len(rows))
        kept = np.flatnonzero(counts)
        rows, target, counts = rows[kept], target[kept].astype(np.float64), counts[kept]
        overall = float(variance(rows.ravel(), counts.repeat(rows.shape[1])))
        named = {"auto": 1.0, "scale": overall or 1.0}
        gamma = self.gamma
        self._gamma = 1 / (rows.shape[1] * named[gamma]) if isinstance(gamma, str) else gamma
        unit = spread(target, counts)
        # A typical row's C, once it is weighted.
        prices = np.array(Cs, dtype=float) * np.sqrt(np.mean(counts**2))
        # About where libsvm becomes the faster: it slows down with more rows and with larger C.
        caps = (len(rows) / 10 * (prices / unit).clip(1, 1e4) ** 0.2).clip(50, _MAX_RANK)
        # What the factor leaves out of the fit is a sum of n missed kernel values, of mixed
        # signs, times dual coefficients of at most C. These limits on the missed trace keep it
        # near a thousandth of a standard deviation.
        limits = np.minimum(1e-3 * unit * len(rows) ** 0.5 / prices, 1e-5 * len(rows))
        if self.kernel == "rbf":
            features, basis, traces = factorize(rows, self._gamma, limits.min(), int(caps.max()))
            ranks = [1 + np.count_nonzero(traces > limit) for limit in limits]
        else:
            features, ranks = rows - rows.mean(axis=0), [rows.shape[1]] * len(Cs)
            caps[:] = _MAX_RANK
        fit: Solution | None = None
        for C, rank, cap in zip(Cs, ranks, caps, strict=True):
            self._basis: Basis | None = None
            if rank > cap:
                self._fit_libsvm(rows, target, counts, C, unit)
            else:
                used = features[:, :rank]
                fit = solve(used, target, C, self.epsilon, 0.0, fit, intercept=True, counts=counts)
                self._keep(rows, fit.dual, fit.intercept)
                self.solver_, self.rank_, self.n_iter_ = "newton", int(rank), fit.steps
                if self.kernel == "rbf":
                    triangle = basis.triangle[:rank, :rank]
                    self._basis = Basis(self._gamma, basis.pivots[:rank], triangle)
                    self._weights = fit.weights
                    self._missed = 1e-12 + 1 - np.einsum("ij,ij->i", used, used).min()
                else:
                    self.coef_ = fit.weights[None]
                    self.intercept_ -= rows.mean(axis=0) @ fit.weights
            # Positions among all the rows given, those of zero weight included.
            self.support_: np.ndarray = kept[self.support_]
            yield self

    def _fit_libsvm(
        self, X: np.ndarray, y: np.ndarray, counts: np.ndarray, C: float, scale: float
    ) -> None:
        # libsvm's tolerance is in the unit of y, so it is given y in standard deviations.
        peer = SVR(kernel=self.kernel, gamma=self._gamma, max_iter=_MAX_LIBSVM_STEPS)
        centre = X.mean(axis=0)
        peer.set_params(C=C / scale, epsilon=self.epsilon / scale)
        peer.fit(X - centre, y / scale, sample_weight=counts)
        dual = np.zeros(len(y))
        dual[peer.support_] = scale * peer.dual_coef_[0]
        self._keep(X, dual, scale * peer.intercept_[0])
        self.solver_, self.rank_, self.n_iter_ = "libsvm", None, peer.n_iter_
        if self.kernel == "linear":
            self.coef_ = (dual @ (X - centre))[None]
            self.intercept_ -= self.coef_ @ centre

    def _keep(self, X: np.ndarray, dual: np.ndarray, intercept: float) -> None:
        self.support_ = np.flatnonzero(dual)
        self.support_vectors_ = X[self.support_]
        self.dual_coef_ = dual[None, self.support_]
        self.intercept_ = np.array([intercept])

    def _why_flat(self, X: np.ndarray, y: np.ndarray, counts: np.ndarray) -> str | None:
        """Return how the data's units have flattened the fit, if they have.

        Flatness alone proves nothing: it is the right answer to noise, and a search on scaled
        data tries flat settings on purpose. So each cause also needs data that is unscaled.
        """
        x_std, y_std = np.sqrt(variance(X, counts).max()), np.sqrt(variance(y, counts))
        # A constant may vary by rounding error, even after it is standardised.
        constant = x_std < 1e-9 * max(1, np.abs(X).max()) or y_std < 1e-9 * max(1, np.abs(y).max())
        if constant or all(1 / _UNSCALED <= std <= _UNSCALED for std in (x_std, y_std)):
            return None
        inputs = f"the inputs (standard deviation up to {x_std:.3g})"
        target = f"the target (standard deviation {y_std:.3g})"
        some = X[spaced := np.linspace(0, len(X) - 1, min(len(X), 30)).astype(int)]
        if self.kernel == "rbf":
            kernel = rbf(some, X, self._gamma)
            # Each row's kernel with itself is 1. The rest is what a new row like it would get.
            if x_std > _UNSCALED and np.median(kernel.sum(axis=1) - 1) < 0.01:
                return f"{inputs} are so large for gamma={self._gamma:.3g} that no rows are alike"
            feature_variance = 1 - kernel.mean()
        else:
            feature_variance = variance(X, counts).sum()
        fitted, unit = self._values(some), spread(y, counts)
        # A few rows outside the tube bend the fit a little, so it is measured against the tube.
        if y_std < 1 / _UNSCALED and self.epsilon >= unit and fitted.std() <= 0.1 * self.epsilon:
            return f"{target} is so small that it fits in the tube of epsilon={self.epsilon:.3g}"
        # No dual coefficient exceeds C, so the fit could not vary more than this for any target.
        held = self.C * counts.sum() * feature_variance < y_std and fitted.std() < 0.1 * unit
        if held and x_std < 1 / _UNSCALED and feature_variance < 0.1:
            return f"{inputs} are so small that all rows are alike"
        # A fit that has the target's shape, at under half its size, has been held back too.
        shared = np.cov(fitted, y[spaced])[0, 1]
        held |= shared > max(2 * fitted.var(), 0.7 * fitted.std() * y[spaced].std())
        if held and y_std > _UNSCALED:
            limit = f"too large for C={self.C:.3g}, which is in the target's unit"
            return f"{target} is not scaled, and is {limit} and limits each row's weight"
        return None

    def _check_settings(self, Cs: Sequence[float]) -> None:
        if self.kernel not in ("rbf", "linear"):
            raise ValueError(f"kernel must be 'rbf' or 'linear', not {self.kernel!r}")
        if not (isinstance(self.gamma, str) and self.gamma in ("scale", "auto")):
            check_size("apart from 'scale' and 'auto', gamma", self.gamma, zero_ok=True)
        check_size("epsilon", self.epsilon, zero_ok=True)
        for C in Cs:
            check_size("C", C)

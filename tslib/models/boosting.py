"""One gradient-boosted model for all the links of a network."""

import warnings
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.utils import gen_batches
from sklearn.utils.validation import check_is_fitted

from tslib._common import check_count, check_share
from tslib.models import _boosting_inputs as inputs_of
from tslib.models._tables import Rows, check_links, check_table, labelled, rows_asked
from tslib.models.svr import FastSVR
from tslib.prepare import find_neighbours, time_step, to_target_time, with_unusual_days

# The last bits depend on the unit and on the order of a sum, and could move a tree's splits.
_DIGITS = 6
# Prediction walks every tree over a batch of rows, and is quickest if they fit the CPU's cache.
_BATCH = 8192
# An interval's ends are corrected afterwards, so they can do with fewer rows and smaller trees.
_ROWS_FOR_ENDS = 150_000
_END_TREES = {"learning_rate": 0.15, "min_samples_leaf": 200, "max_features": 0.3, "max_bins": 63}
# With more real rows than this, the trees were better on validation days without the line.
_MOST_ROWS_FOR_LINE = 60_000
# Simulated unusual days add this share of rows, or this many if that is more. A small table has
# few days to alter, so it is copied several times.
_SIMULATED_SHARE, _FEWEST_SIMULATED = 0.1, 16_000
_MOST_COPIES, _CELLS_TO_COPY = 5, 150_000
_Examples = tuple[pd.DataFrame, pd.Series]


def _trees(**settings: object) -> HistGradientBoostingRegressor:
    # Early stopping would hold out rows at random, and so test on a row's own neighbours in time.
    return HistGradientBoostingRegressor(early_stopping=False, random_state=0, **settings)


def _line_inputs(X: pd.DataFrame) -> np.ndarray:
    """Return the gaps to the simple forecasts, twice, so that a weight can vary with the step."""
    gaps = X.filter(regex="^gap").fillna(0).to_numpy()
    return np.hstack([gaps, gaps / np.asarray(X.get("steps ahead", 1)).reshape(-1, 1) ** 0.5])


class PooledBoosting(BaseEstimator):
    """Forecast each link's change from its recent values, its usual day and the other links.

    Each link is divided by its mean size in training, so one model serves them all, in any
    unit. The table given to ``predict`` must have the same links and include the earlier days.
    Only the value at the origin is required: trees cope with gaps in the other inputs.

    The defaults give the plain model: 19 inputs, one horizon and squared error.
    :func:`network_model` returns it with more inputs and the absolute error.

    Parameters
    ----------
    horizon : int
        Steps ahead.
    links : DataFrame, optional
        Each station's ``road`` and ``postmile``. It adds inputs from the adjacent stations.
    regressor : scikit-learn regressor, optional
        To replace the default trees. It must accept NaN.
    neighbours : int
        Without `links`, add inputs from this many links that
        :func:`~tslib.prepare.road_features.find_neighbours` finds in the training days.
    all_inputs : bool
        Add 13 inputs: recent means, the median of earlier days, the same weekday, and how
        variable the link is.
    every_step : bool
        Learn every step up to `horizon` in one model, with the step as an input.
    max_rows : int, optional
        Learn from a seeded sample of at most this many rows.
    patience : int
        For how many steps a reading may stand in, as an input, for missing ones after it.
    level : float, optional
        Also fit two quantile regressions to the errors, for the ends of an interval that should
        hold this share. Pass them through :func:`~tslib.models.quantiles.conformalize`.
    adaptive : bool
        Follow a day that is unlike its history, and a level that has shifted. The inputs gain
        the usual day and the last days of rest, scaled to the latest readings. The training rows
        gain some from :func:`~tslib.prepare.unusual_days.with_unusual_days`. And if the rows
        are too few for them to learn much, the trees only correct a linear SVR's forecast.
    holidays : collection of dates
        Past and coming days that count as Sundays.
    known : dict of str to Series or DataFrame, optional
        Inputs that are known in advance, by name, on the table's clock and beyond its end.
        A Series applies to all the links, and a DataFrame has a column for each.

    Attributes
    ----------
    regressor_ : regressor
    line_ : FastSVR or None
        The linear forecast that the regressors correct, if there is one.
    ends_ : dict
        The regressors of the ``lower`` and ``upper`` ends, if there is a `level`.
    columns_ : Index
        The inputs that it was fitted to: those with a value in some training row.
    scale_ : Series
        Each link's mean absolute value. A link with no training data gets NaN forecasts.
    character_ : DataFrame
        Each link's median and standard deviation, in units of its `scale_`.
    neighbours_ : DataFrame
        Each link's neighbours, best first.

    Examples
    --------
    >>> clock = pd.date_range("2022-01-03", periods=240, freq="h")
    >>> wave = pd.DataFrame({"A": [60, 30] * 120}, clock)
    >>> PooledBoosting().fit(wave).predict(wave)["A"].round().tolist()[-2:]
    [30.0, 60.0]
    """

    def __init__(
        self,
        horizon: int = 1,
        links: pd.DataFrame | None = None,
        regressor: BaseEstimator | None = None,
        *,
        neighbours: int = 0,
        all_inputs: bool = False,
        every_step: bool = False,
        max_rows: int | None = None,
        patience: int = 0,
        level: float | None = None,
        adaptive: bool = False,
        holidays: Collection[date] = (),
        known: Mapping[str, pd.Series | pd.DataFrame] | None = None,
    ) -> None:
        self.horizon = horizon
        self.links = links
        self.regressor = regressor
        self.neighbours = neighbours
        self.all_inputs = all_inputs
        self.every_step = every_step
        self.max_rows = max_rows
        self.patience = patience
        self.level = level
        self.adaptive = adaptive
        self.holidays = holidays
        self.known = known

    def fit(self, history: pd.DataFrame) -> Self:
        """Fit to the origins whose value and target are known."""
        self._check(history)
        self.scale_ = history.abs().mean().replace(0, 1)
        scaled = history / self.scale_
        self.character_ = pd.DataFrame({"link's median": scaled.median()})
        self.character_["link's spread"] = scaled.std()
        self.neighbours_ = pd.DataFrame(index=history.columns)
        if self.neighbours and self.links is None:
            lead = max(1, pd.Timedelta("15min") // time_step(history.index))
            self.neighbours_ = find_neighbours(scaled, self.neighbours, lead)

        rows = self._training_rows(history)
        examples = [self._examples(history, rows, self.holidays)]
        if self.adaptive:
            examples += self._simulated_examples(history, rows)
        X, change = (pd.concat(parts, ignore_index=True) for parts in zip(*examples, strict=True))
        self.columns_ = X.columns[X.notna().any()]
        X, real, self.line_ = X[self.columns_], len(rows.origin), None
        has_trees = isinstance(self.regressor, HistGradientBoostingRegressor | None)
        if self.adaptive and has_trees and real <= _MOST_ROWS_FOR_LINE:
            # However many the simulated rows are, together they weigh little beside the real ones.
            weight = np.where(X.index < real, 1, 0.15 * real / max(1, len(X) - real))
            self.line_ = FastSVR(kernel="linear", C=5, epsilon=0.005)
            with warnings.catch_warnings(action="ignore"):  # On a calm road, it is rightly flat.
                self.line_.fit(_line_inputs(X), change, weight)
        change = (change.to_numpy() - self._start(X)).round(_DIGITS)

        plain = _trees(max_iter=150, learning_rate=0.05, min_samples_leaf=100, max_features=0.15)
        self.regressor_ = clone(plain if self.regressor is None else self.regressor).fit(X, change)
        self.ends_ = {}
        if self.level is not None:
            some = np.random.default_rng(0).permutation(real)[:_ROWS_FOR_ENDS]
            residual = (change[some] - self.regressor_.predict(X.iloc[some])).round(_DIGITS)
            tail, rounds = (1 - self.level) / 2, 100 if real > _MOST_ROWS_FOR_LINE else 30
            for end, quantile in (("lower", tail), ("upper", 1 - tail)):
                trees = _trees(loss="quantile", quantile=quantile, max_iter=rounds, **_END_TREES)
                self.ends_[end] = trees.fit(X.iloc[some].dropna(axis=1, how="all"), residual)
        return self

    def inputs(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return what the regressor sees at the full horizon: one row per origin and link."""
        labels = pd.MultiIndex.from_product([table.index, table.columns], names=["time", "link"])
        return self._inputs(table, self._every_origin(table), self.holidays).set_axis(labels)

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        """Forecast from every row of `table`, indexed by target time."""
        check_table(table)
        forecast = self._forecasts(table, self._every_origin(table), {})["forecast"]
        by_origin = pd.DataFrame(forecast.reshape(table.shape), table.index, table.columns)
        return to_target_time(by_origin, self.horizon)

    def predict_at(self, table: pd.DataFrame, asked: pd.DataFrame) -> pd.DataFrame:
        """Forecast every link, for each ``origin`` and target ``time`` in `asked`.

        Returns
        -------
        DataFrame
            ``link, origin, time, forecast``, and ``lower`` and ``upper`` if there is a `level`.
        """
        check_is_fitted(self)
        check_table(table)
        rows = rows_asked(table, asked)
        if len(others := np.setdiff1d(rows.steps, self._steps())):
            cause = f"it has not learned to look {others[0]} steps ahead"
            raise ValueError(f"{cause}; see horizon and every_step")
        return labelled(table, rows, **self._forecasts(table, rows, self.ends_))

    def _check(self, history: pd.DataFrame) -> None:
        check_table(history)
        if not isinstance(history.index, pd.DatetimeIndex):
            raise TypeError("PooledBoosting needs a table that is indexed by time")
        check_count("horizon", self.horizon)
        if self.max_rows is not None:
            check_count("max_rows", self.max_rows)
        if self.level is not None:
            check_share("level", self.level)

    def _steps(self) -> np.ndarray:
        return np.arange(1 if self.every_step else self.horizon, self.horizon + 1)

    def _latest(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.ffill(limit=self.patience) if self.patience else table

    def _every_origin(self, table: pd.DataFrame) -> Rows:
        origin, link = np.indices(table.shape).reshape(2, -1)
        return Rows(origin, link, np.full(table.size, self.horizon))

    def _training_rows(self, history: pd.DataFrame) -> Rows:
        origin, link = np.nonzero(self._latest(history).notna().to_numpy())
        choices = self._steps()
        # Forecasts from one origin are much alike, so more than six of them add little.
        most = min(self.max_rows, 6 * len(origin)) if self.max_rows else np.inf
        if len(origin) * len(choices) <= most:
            cell = np.arange(len(origin)).repeat(len(choices))
            steps = np.tile(choices, len(origin))
        else:
            random = np.random.default_rng(0)
            cell = random.integers(len(origin), size=int(most))
            # The first steps differ most from one another, so they are drawn more often.
            weight = 1 / (choices + 12)
            steps = random.choice(choices, len(cell), p=weight / weight.sum())
        origin, link = origin[cell], link[cell]
        # Rows of NaN at the end make a target beyond the table count as missing.
        targets = np.pad(history.notna().to_numpy(), [(0, self.horizon), (0, 0)])
        known = targets[origin + steps, link]
        if not known.any():
            raise ValueError(f"no link has two known values {self.horizon} steps apart")
        return Rows(origin[known], link[known], steps[known])

    def _examples(self, history: pd.DataFrame, rows: Rows, holidays: Collection[date]) -> _Examples:
        """Return the inputs, and the changes that followed."""
        scaled = history / self.scale_
        target = scaled.to_numpy(float)[rows.origin + rows.steps, rows.link]
        change = pd.Series(target - rows.pick(self._latest(scaled))).round(_DIGITS)
        return self._inputs(history, rows, holidays), change

    def _simulated_examples(self, history: pd.DataFrame, rows: Rows) -> Iterator[_Examples]:
        """Repeat some of `rows` on altered copies, in and just after the days that were altered."""
        fewest = min(_FEWEST_SIMULATED, (self.max_rows or np.inf) / 15)
        copies = int(np.clip(min(_CELLS_TO_COPY / history.size, fewest / 3000), 1, _MOST_COPIES))
        most = int(max(_SIMULATED_SHARE * len(rows.origin), fewest) / copies)
        for seed in range(copies):
            copy, replaced = with_unusual_days(history, seed, self.holidays)
            altered = ((copy - history).abs() > 0).rolling("1D").max() > 0
            wanted = (altered & copy.notna()).to_numpy()[rows.origin + rows.steps, rows.link]
            wanted &= ~np.isnan(rows.pick(copy))
            # A calendar misses some unusual days, so only every other one is announced.
            holidays = [*self.holidays, *replaced[::2]] if len(self.holidays) else []
            if len(some := np.random.default_rng(seed).permutation(wanted.nonzero()[0])[:most]):
                yield self._examples(copy, Rows(*(part[some] for part in rows)), holidays)

    def _start(self, X: pd.DataFrame) -> np.ndarray:
        return np.zeros(len(X)) if self.line_ is None else self.line_.predict(_line_inputs(X))

    def _inputs(self, table: pd.DataFrame, rows: Rows, holidays: Collection[date]) -> pd.DataFrame:
        check_is_fitted(self)
        check_links(table, self.scale_.index)
        rows = rows._replace(origin=rows.origin - len(table))
        scaled = self._latest(table) / self.scale_[table.columns]
        past = inputs_of.Past(scaled, rows, holidays, self.adaptive)
        inputs = inputs_of.basic_inputs(past, rows)
        if self.links is not None:
            inputs |= inputs_of.map_inputs(past, rows, self.links)
        if not self.neighbours_.empty:
            inputs |= inputs_of.neighbour_inputs(past, rows, self.neighbours_)
        if self.all_inputs:
            inputs |= inputs_of.further_inputs(past, rows)
            for name, values in self.character_.loc[table.columns].items():
                inputs[name] = values.to_numpy()[rows.link]
        if self.adaptive:
            inputs |= inputs_of.unusual_day_inputs(past, rows)
        inputs |= inputs_of.known_inputs(past, rows, self.known or {})
        if self.every_step:
            inputs["steps ahead"] = rows.steps
        return pd.DataFrame(inputs, dtype=float).round(_DIGITS)

    def _forecasts(
        self, table: pd.DataFrame, rows: Rows, ends: dict[str, BaseEstimator]
    ) -> dict[str, np.ndarray]:
        X = self._inputs(table, rows, self.holidays)[self.columns_]
        scale = self.scale_[table.columns].to_numpy()[rows.link]
        made = {}
        for name, regressor in {"forecast": self.regressor_, **ends}.items():
            own = X.reindex(columns=getattr(regressor, "feature_names_in_", X.columns))
            batches = [regressor.predict(own[batch]) for batch in gen_batches(len(X), _BATCH)]
            made[name] = scale * np.concatenate(batches)
        forecast = rows.pick(self._latest(table)) + scale * self._start(X) + made.pop("forecast")
        return {"forecast": forecast} | {end: forecast + error for end, error in made.items()}


def network_model(
    horizon: int = 1, level: float | None = None, links: pd.DataFrame | None = None
) -> PooledBoosting:
    """Return the :class:`PooledBoosting` behind ``tslib forecast``, not yet fitted.

    It learns every step up to `horizon` from all the inputs, with four neighbours, and its trees
    minimise the absolute error. These settings were chosen on validation days of five real
    tables, of speeds, journey times and volumes, and are the same for all. To cope with unusual
    days as ``tslib forecast`` does, add ``.set_params(adaptive=True)``.

    Parameters
    ----------
    horizon : int
        The furthest number of steps ahead.
    level : float, optional
        Also learn the ends of an interval that should hold this share of the values.
    links : DataFrame, optional
        Each station's ``road`` and ``postmile``, to use in place of neighbours found in the data.

    Examples
    --------
    >>> clock = pd.date_range("2022-01-03", periods=480, freq="h")
    >>> wave = pd.DataFrame({"A": [60, 30] * 240}, clock)
    >>> asked = pd.DataFrame({"origin": clock[-3], "time": clock[-2:]})
    >>> network_model(horizon=2).fit(wave[:-3]).predict_at(wave, asked).round({"forecast": 0})
      link              origin                time  forecast
    0    A 2022-01-22 21:00:00 2022-01-22 22:00:00      60.0
    1    A 2022-01-22 21:00:00 2022-01-22 23:00:00      30.0
    """
    trees = _trees(
        loss="absolute_error",
        max_iter=130,
        learning_rate=0.12,
        max_leaf_nodes=63,
        min_samples_leaf=100,
        max_features=0.3,
        max_bins=127,
    )
    model = PooledBoosting(horizon, links, trees, neighbours=4, level=level)
    return model.set_params(all_inputs=True, every_step=True, max_rows=250_000)

"""One group's whole job: choose a model for each link, backtest the choice, and fit it afresh."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tslib.forecasting._candidates import Candidates
from tslib.forecasting._intervals import around_profile, sized, widened
from tslib.forecasting._plan import DAY, Periods, Request
from tslib.forecasting._review import scores_of
from tslib.prepare import time_step, usual

_CANDIDATES = ["persistence", "profile", "boosting"]  # A tie goes to the simpler.
_BACKTEST = ["link", "origin", "time", "actual", "forecast", "lower", "upper"]
# Steps short of the horizon are sampled down to this many forecasts (four times as many for a long
# horizon), and to this many for each origin and link, unless that would leave too few.
_MOST_FORECASTS = 250_000
_MOST_STEPS = 11
_FEWEST_FORECASTS = 20_000
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_MOST_KEPT = 50_000  # So many of the test days' forecasts are kept, to size later intervals.


@dataclass
class Group:
    """Links that share a fit. It has seen all the days, and the backtest's fit has not."""

    candidates: Candidates
    choice: pd.DataFrame
    calibration: pd.DataFrame
    scores: pd.DataFrame
    backtest: pd.DataFrame

    def forecast(self, table: pd.DataFrame, request: Request) -> pd.DataFrame:
        """Forecast from the last row, and replace a model whose inputs are not there."""
        times = table.index[-1] + pd.RangeIndex(1, request.steps + 1) * time_step(table.index)
        asked = pd.DataFrame({"origin": table.index[-1], "time": times})
        for model in self.candidates.models.values():
            model.known = request.known  # It may have been brought up to date since the fit.
        with threadpool_limits(1):
            now = _with_forecasts(self.candidates.forecast(table, asked), self.choice)
        stale, tested = now["persistence"].isna(), self.calibration
        parts = [sized(now[~stale], tested, request.level)]
        if stale.any():
            now["profile"] *= now["link"].map(_shift(table[now["link"][stale].unique()], request))
            parts.append(around_profile(now[stale], tested, request.level))
        return self.candidates.bounded(widened(pd.concat(parts).sort_index(), table, tested))


def _shift(table: pd.DataFrame, request: Request) -> pd.Series:
    """Return each link's last two days as a multiple of its profile, or 1 if they were near it."""
    normal = usual(table, holidays=request.holidays).where(table.notna())
    is_recent = normal.notna() & (normal.notna()[::-1].cumsum() <= 2 * DAY / time_step(table.index))
    shift = table[is_recent].sum() / normal[is_recent].sum()
    return shift.where(np.isfinite(shift) & ((shift - 1).abs() > 0.15) & (table.min() >= 0), 1)


def fit_group(
    table: pd.DataFrame, periods: Periods, request: Request, threads: int = 1
) -> tuple[list[Group], dict[str, str]]:
    """Return the fits, and why any link has none. A link that cannot be fitted spoils no other."""
    try:
        # The trees are the same on any number of threads. A matrix product's last digits are not.
        with threadpool_limits({"blas": 1, "openmp": threads}):
            group = _fit(table, periods, request)
        untested = table.columns.difference(group.backtest["link"].unique())
        return [group], dict.fromkeys(untested, "untested: no test readings are a horizon apart")
    except (ValueError, ArithmeticError) as error:
        if request.regressor is not None:  # The fault is then more likely the regressor's.
            raise
        if table.shape[1] == 1:
            return [], {table.columns[0]: f"unusable: {error}"}
    half = table.shape[1] // 2
    first, skipped = fit_group(table.iloc[:, :half], periods, request)
    second, also_skipped = fit_group(table.iloc[:, half:], periods, request)
    return first + second, skipped | also_skipped


def _fit(table: pd.DataFrame, periods: Periods, request: Request) -> Group:
    before_test = table[table.index < periods.test]
    trial = Candidates(table[table.index < periods.validation], request, quick=True)
    validated = _replay(trial, before_test, periods.validation, request, final=False)
    choice = _choose(validated, table.columns, request.model)
    validated = _with_forecasts(validated, choice)

    # On few rows, the width that a fit finds is a matter of chance, so the sized one is kept.
    candidates = Candidates(before_test, request, like=trial if len(validated) < 2000 else None)
    tested = _with_forecasts(_replay(candidates, table, periods.test, request, final=True), choice)
    calibration = tested.sample(min(len(tested), _MOST_KEPT), random_state=0)
    tested = candidates.bounded(sized(tested, validated, request.level))
    tested["model"] = tested["link"].map(choice["model"])
    last = tested.loc[tested["steps"] == request.steps, [*_BACKTEST, *_CANDIDATES[:2], "state"]]
    newest = Candidates(table, request, like=candidates)
    return Group(newest, choice, calibration, scores_of(tested), last)


def _replay(
    candidates: Candidates, table: pd.DataFrame, start: pd.Timestamp, request: Request, final: bool
) -> pd.DataFrame:
    """Return the forecasts from `start` on, where every model can be compared with a reading."""
    asked = _asked(table, start, request.steps, final)
    rows = candidates.forecast(table, asked[~asked["origin"].isin(request.unsettled)])
    return rows.dropna(subset=["actual", *_CANDIDATES])


def _asked(table: pd.DataFrame, start: pd.Timestamp, steps: int, final: bool) -> pd.DataFrame:
    """List the forecasts to make: all that end inside the table, or an even sample of them."""
    origins = table.index[table.index >= start]
    most = _MOST_FORECASTS * np.clip(steps / 6, 1, 4)
    cells = len(origins) * table.shape[1]
    share = np.clip(_MOST_STEPS * cells, _FEWEST_FORECASTS, most) / (cells * steps)
    # Multiples of an irrational number spread evenly over the days, and over the times of day.
    # Each run of six steps shares its origins, so that their scores can be compared.
    origin, step = np.ogrid[: len(origins), :steps]
    wanted = (origin * _GOLDEN_RATIO + step // 6 * 2**0.5) % 1 < share
    if final:
        wanted[:, -1] = True  # The full horizon is scored from every origin.
    wanted &= np.arange(1, steps + 1) <= len(origins) - 1 - origin
    origin, step = np.nonzero(wanted)
    lead = pd.Index(step + 1) * time_step(table.index)
    return pd.DataFrame({"origin": origins[origin], "time": origins[origin] + lead})


def _choose(validated: pd.DataFrame, links: pd.Index, model: str) -> pd.DataFrame:
    """Return each link's ``model``, and the ``limit`` on how far it may stray from the trees."""
    if model != "auto":
        return pd.DataFrame({"model": model, "limit": np.inf}, links)
    misses = validated[_CANDIDATES].sub(validated["actual"], axis="index").abs()
    # The trees were fitted in haste and to fewer days, so a baseline must beat them plainly.
    best = (misses.groupby(validated["link"]).mean() * [1, 1, 0.95]).idxmin(axis="columns")
    # A weekend says nothing of which model suits a rush hour.
    if (validated["time"].dt.day_of_week < 5).mean() < 0.3:
        best[:] = "boosting"
    best = best.reindex(links, fill_value="boosting")
    # The profile cannot follow a road that changes. It was chosen for days like the validation
    # days, so it gives way where it is further from the trees than it almost ever was on those.
    limit = validated["apart"].groupby(validated["link"]).quantile(0.99).clip(0.1, 0.3)
    return pd.DataFrame({"model": best, "limit": limit.where(best == "profile")}, links)


def _with_forecasts(rows: pd.DataFrame, choice: pd.DataFrame) -> pd.DataFrame:
    """Give each row its model's forecast, with the trees' interval moved to lie around it."""
    strays = rows["apart"] > rows["link"].map(choice["limit"]).astype(float)
    model, forecast = rows["link"].map(choice["model"]).mask(strays, "boosting"), rows["boosting"]
    model = model.mask(rows["profile"].isna() & (model == "profile"), "persistence")
    for name in model.unique():
        forecast = forecast.mask(model == name, rows[name])
    ends = {end: rows[end] - rows["boosting"] + forecast for end in ("lower", "upper")}
    return rows.assign(model=model, forecast=forecast, **ends)

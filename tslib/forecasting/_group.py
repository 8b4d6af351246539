"""One group's whole job: choose a model for each link, backtest the choice, and fit it afresh."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tslib.forecasting._candidates import Candidates
from tslib.forecasting._plan import Periods, Request
from tslib.forecasting._review import scores_of
from tslib.models import conformalize
from tslib.prepare import time_step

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
        origin, leads = (
            table.index[-1],
            pd.RangeIndex(1, request.steps + 1) * time_step(table.index),
        )
        asked = pd.DataFrame({"origin": origin, "time": origin + leads})
        now = self.candidates.forecast(table[self.choice.index], asked, request)
        now = _with_forecasts(now, self.choice)
        no_profile = now["forecast"].isna() & (now["model"] == "profile")
        now["forecast"] = now["forecast"].mask(no_profile, now["persistence"])
        now["model"] = now["model"].mask(no_profile, "persistence")
        stale, tested, level = now["persistence"].isna(), self.calibration, request.level
        parts = [conformalize(now[~stale], tested, level, ["state", "reach"])]
        if stale.any():
            # With no recent reading there are no quantiles, so the profile's errors give the size.
            late = tested[tested["link"].isin(now.loc[stale, "link"])]
            late = _profile_alone(late if len(late) > 1 / (1 - level) else tested)
            parts.append(conformalize(_profile_alone(now[stale]), late, level, ["link"]))
        return self.candidates.bounded(pd.concat(parts).sort_index())


def fit_group(
    table: pd.DataFrame, periods: Periods, request: Request, threads: int = 1
) -> tuple[list[Group], dict[str, str]]:
    """Return the fits, and why any link has none. A link that cannot be fitted spoils no other."""
    try:
        # The trees are the same on any number of threads. A matrix product's last digits are not.
        with threadpool_limits({"blas": 1, "openmp": threads}):
            return [_fit(table, periods, request)], {}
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
    _, validated = _replay(before_test, periods.validation, request, final=False)
    choice = _choose(validated, table.columns, request.model)
    validated = _with_forecasts(validated, choice)

    candidates, tested = _replay(table, periods.test, request, final=True)
    tested = _with_forecasts(tested, choice)
    calibration = tested.sample(min(len(tested), _MOST_KEPT), random_state=0)
    tested = candidates.bounded(conformalize(tested, validated, request.level, ["state", "reach"]))
    tested["model"] = tested["link"].map(choice["model"])
    furthest = tested.loc[tested["steps"] == request.steps, [*_BACKTEST, *_CANDIDATES[:2], "state"]]
    return Group(Candidates(table, request), choice, calibration, scores_of(tested), furthest)


def _replay(
    table: pd.DataFrame, start: pd.Timestamp, request: Request, final: bool
) -> tuple[Candidates, pd.DataFrame]:
    """Fit on the days before `start`, and return the later forecasts that can all be scored."""
    candidates = Candidates(table[table.index < start], request, quick=not final)
    asked = _asked(table, start, request.steps, final)
    rows = candidates.forecast(table, asked[~asked["origin"].isin(request.unsettled)], request)
    return candidates, rows.dropna(subset=["actual", *_CANDIDATES])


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
    best = misses.groupby(validated["link"]).mean().idxmin(axis="columns")
    best = best.reindex(links, fill_value="persistence")
    # The profile cannot follow a road that changes. It was chosen for days like the validation
    # days, so it gives way where it is further from the trees than it almost ever was on those.
    apart = (validated["profile"] - validated["boosting"]).abs().groupby(validated["link"])
    return pd.DataFrame(
        {"model": best, "limit": apart.quantile(0.99).where(best == "profile")}, links
    )


def _with_forecasts(rows: pd.DataFrame, choice: pd.DataFrame) -> pd.DataFrame:
    strays = (rows["profile"] - rows["boosting"]).abs() > rows["link"].map(choice["limit"])
    rows = rows.assign(model=rows["link"].map(choice["model"]).mask(strays, "boosting"))
    for model in rows["model"].unique():
        rows["forecast"] = rows["forecast"].mask(rows["model"] == model, rows[model])
    return rows


def _profile_alone(rows: pd.DataFrame) -> pd.DataFrame:
    profile = rows["profile"]
    return rows.assign(forecast=profile, lower=profile, upper=profile, model="profile")

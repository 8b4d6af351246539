"""What the user can do about a link: each value that is named has been checked against it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from tslib._messages import Fix, message
from tslib.forecasting._plan import DAY, Request, UnfitError, own_periods, patience
from tslib.prepare import time_step

_STEPS = ["5min", "15min", "30min", "1h", "2h", "3h", "4h", "6h", "8h", "12h", "1D"]


def explained(reason: str, series: pd.Series, request: Request) -> str:
    """Return why a link is skipped, with the options that would give it a forecast."""
    times = series.dropna().index
    if len(times) < 2 or reason.startswith("constant") or np.isinf(series).any():
        return reason
    gaps, days = times[1:] - times[:-1], (times[-1] - times[0]) // DAY + 1
    # Nights without a reading do not make a link sparse. Gaps after many of its readings do.
    sparse = bool((gaps > time_step(series.index)).mean() > 0.4 and days > 3)
    # A sparse link is not dead while its silence is no longer than it has been before.
    if reason.startswith("dead") and not (sparse and series.index[-1] - times[-1] <= gaps.max()):
        return reason
    reason = f"too sparse: it has {len(times):,} readings in {days:,} days" if sparse else reason
    fix = next(_fixes(series, request, _STEPS if sparse else []), None)
    return message(reason, "; use ", fix) if fix else reason + "; it needs a longer record" * sparse


def _fixes(series: pd.Series, request: Request, longer_steps: list[str]) -> Iterator[Fix]:
    """Yield the options with which the link would run, those that change least first."""
    own, days = time_step(series.index), series.dropna().index.normalize().nunique()
    lower: Fix = {"level": min(request.level, 0.9)}
    fewer: Fix = {"test_days": max(1, min(7, days // 4))}
    for name in [own, *longer_steps]:
        if (step := pd.Timedelta(name)) % own:
            continue
        averaged = series if step == own else series.tz_localize(None).resample(step).mean()
        steps = -(-request.steps * own // step)
        horizons = [steps >> halvings for halvings in range(steps.bit_length())]
        for ahead, milder in product(horizons, [{}, lower, fewer, lower | fewer]):
            if len(averaged) > 2 and _would_run(averaged, replace(request, steps=ahead, **milder)):
                horizon = f"{ahead * step / pd.Timedelta('1min'):.10g}min"
                fix = {"step": name} if step != own else {}
                yield fix | ({"horizon": horizon} if ahead != steps else {}) | milder


def _would_run(series: pd.Series, request: Request) -> bool:
    """Say, without a fit, whether each period has enough forecasts that can be scored."""
    try:
        periods = own_periods(series, request)
    except UnfitError:
        return False
    times, steps = series.index, request.steps
    slot = np.asarray(times.hour * 60 + times.minute)
    known = series.notna().to_numpy()
    has_profile = np.isin(slot, slot[known & (times < periods.validation)])
    recent = series.ffill(limit=patience(series)).notna().to_numpy()
    if not (recent[-1] or has_profile.all()):  # Nothing might be able to forecast from the end.
        return False
    period = (times >= periods.validation).astype(int) + (times >= periods.test)
    scored = recent[:-steps] & (known & has_profile)[steps:] & (period[:-steps] == period[steps:])
    fewest = np.bincount(period[steps:][scored], minlength=3).min()
    return bool(fewest > request.level / (1 - request.level))  # What conformalize needs.

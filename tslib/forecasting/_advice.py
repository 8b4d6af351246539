"""What the user can do about a link: each value that is named has been checked against it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tslib._messages import Fix, message
from tslib.forecasting._plan import DAY, Request, UnfitError, own_periods, patience
from tslib.prepare import time_step

_STEPS = ["5min", "15min", "30min", "1h", "2h", "3h", "4h", "6h", "8h", "12h", "1D"]


def spelled(length: pd.Timedelta) -> str:
    """Write a length of time as a user would: 1D, 36h or 90min."""
    for unit in ("D", "h", "min"):
        if not length % pd.Timedelta(1, unit):
            return f"{length // pd.Timedelta(1, unit)}{unit}"
    return f"{length.total_seconds():g}s"


def explained(reason: str, series: pd.Series, request: Request) -> str:
    """Return why a link is skipped, with the options that would give it a forecast."""
    times = series.dropna().index
    if len(times) < 2 or reason.startswith("constant") or np.isinf(series).any():
        return reason
    step, gaps = time_step(series.index), times[1:] - times[:-1]
    # Nights without a reading do not make a link sparse. Gaps after many of its readings do.
    scattered = (gaps > step).mean() > 0.4
    dead = reason.startswith("dead")
    # A sparse link is not dead while its silence is no longer than it has been before.
    if dead and not (scattered and series.index[-1] - times[-1] <= gaps.max()):
        return reason
    options = _milder_options(series, request)
    longer = _longer_step(series, request) if scattered or not options else None
    # A longer step loses detail, so it is not named if fewer changes will do without it.
    if options and (not longer or len(longer) > len(options)):
        return message(reason, "; use ", options)
    days = (times[-1] - times[0]) // DAY + 1
    sparse = f"too sparse: it has {len(times):,} readings in {days:,} days"
    if longer:
        return message(sparse, ", too far apart to test a forecast on; use ", longer)
    # Three days are too short, however many readings they hold.
    if scattered and days > 3 and not dead:
        return f"{sparse}, too few to test a forecast on; it needs a longer record"
    return reason


def _longer_step(series: pd.Series, request: Request) -> Fix | None:
    """Return the shortest step that fills a third of the link's intervals and lets it run."""
    step, clock = time_step(series.index), series.tz_localize(None)
    for name in _STEPS:
        longer = pd.Timedelta(name)
        if longer <= step or longer % step:
            continue
        averaged = clock.resample(longer).mean()
        filled = averaged[averaged.first_valid_index() :].notna().mean()
        if len(averaged) > 2 and (filled >= 1 / 3 or longer == DAY):
            coarse = replace(request, steps=max(1, request.steps * step // longer))
            if (options := _milder_options(averaged, coarse)) is not None:
                return {"step": name} | options
    return None


def _milder_options(series: pd.Series, request: Request) -> Fix | None:
    """Return the options that must change for the link to run, or None if none would do."""
    days = series.dropna().index.normalize().nunique()
    mild = Request(1, min(request.level, 0.9), request.model, max(1, min(7, days // 4)))
    if not _would_run(series, mild):
        return None
    # Give back as much of the request as the link can bear, doubling the horizon each time.
    wishes: list[dict] = [{"test_days": request.test_days}, {"level": request.level}]
    wishes += [{"steps": request.steps >> n} for n in reversed(range(request.steps.bit_length()))]
    for wish in wishes:
        if _would_run(series, bolder := replace(mild, **wish)):
            mild = bolder
    horizon = spelled(mild.steps * time_step(series.index))
    options: Fix = {"horizon": horizon} if mild.steps != request.steps else {}
    changed = [n for n in ("level", "test_days") if getattr(mild, n) != getattr(request, n)]
    return options | {name: getattr(mild, name) for name in changed}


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

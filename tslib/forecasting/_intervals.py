"""Sizing the intervals of some forecasts by the errors of earlier ones."""

import numpy as np
import pandas as pd
from scipy.stats import norm

from tslib._common import day_groups
from tslib.models import conformalize

# From a reading that is unlike the earlier ones, the errors' standard deviation is about this share
# of its deviation from the historical average. It gave the best Winkler score in queues on I-5.
_ERROR_PER_DEVIATION = 0.36


def sized(rows: pd.DataFrame, earlier: pd.DataFrame, level: float) -> pd.DataFrame:
    """Size the intervals. Links whose errors were far larger than the rest's are sized apart."""
    alike = conformalize(earlier, earlier, level, ["state", "reach"])
    held = alike["actual"].between(alike["lower"], alike["upper"]).groupby(alike["link"]).mean()
    odd = held.index[1 - held > 1.5 * (1 - level)]
    rows, earlier = (part.assign(odd=part["link"].isin(odd)) for part in (rows, earlier))
    rows = conformalize(rows, earlier, level, ["odd", "state", "reach"])
    # The errors of calm days say nothing of a first jam, so its own depth sizes its interval.
    # The last hours may be the start of the same jam, so they are no precedent.
    before = earlier[earlier["origin"] < earlier["origin"].max() - pd.Timedelta(hours=12)]
    seen = rows["link"].map(before.groupby("link")["deviation"].quantile(0.99))
    spread = _ERROR_PER_DEVIATION * rows["deviation"].mask(rows["deviation"] <= seen, 0)
    lower, upper = (rows["forecast"] + z * spread for z in norm.interval(level))
    return rows.assign(lower=np.fmin(rows["lower"], lower), upper=np.fmax(rows["upper"], upper))


def around_profile(rows: pd.DataFrame, earlier: pd.DataFrame, level: float) -> pd.DataFrame:
    """With no recent reading there are no quantiles, so the profile's errors give the size."""
    own, ends = earlier[earlier["link"].isin(rows["link"])], ("forecast", "lower", "upper")
    both = rows, own if len(own) > 1 / (1 - level) else earlier
    rows, earlier = (part.assign(**dict.fromkeys(ends, part["profile"])) for part in both)
    return conformalize(rows, earlier, level, ["link"]).assign(model="profile")


def widened(now: pd.DataFrame, table: pd.DataFrame, tested: pd.DataFrame) -> pd.DataFrame:
    """Test days at a weekend cannot size a weekday's rush, so take in what such hours had."""

    def slots(times: pd.Series | pd.Index) -> pd.Index:  # Weekdays are 0 to 23, weekends from 100.
        return 100 * day_groups(pd.DatetimeIndex(times), "kind") + pd.DatetimeIndex(times).hour

    for slot in slots(now["time"]).difference(slots(tested["time"])):
        near, rows = table[abs(slots(table.index) - slot) <= 1], slots(now["time"]) == slot
        now.loc[rows, "lower"] = np.fmin(now["lower"], now["link"].map(near.quantile(0.05)))
        now.loc[rows, "upper"] = np.fmax(now["upper"], now["link"].map(near.quantile(0.95)))
    return now

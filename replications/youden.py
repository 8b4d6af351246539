"""Youden's J, by which the scorecard judges the two studies that have an alarm."""

import pandas as pd

from tslib.evaluate import day_bootstrap


def youden(rows: pd.DataFrame) -> pd.Series:
    """Return an alarm's sensitivity + specificity - 1 with its interval over days, and its rates.

    `rows` has a ``time``, and says whether there was an ``event`` and an ``alarm``. If it names a
    ``link``, the rates are means over the links that have both events and non-events. If it names
    a ``horizon``, they are then averaged over those.
    """
    event, alarm = rows["event"].astype(bool), rows["alarm"].astype(bool)
    cells = {"hits": event & alarm, "events": event, "quiet": ~event & ~alarm, "others": ~event}
    groups = [rows.get(name, pd.Series(0, rows.index)) for name in ("horizon", "link")]
    counts = pd.DataFrame(cells).groupby([rows["time"].dt.normalize(), *groups]).sum()
    daily = counts.unstack([1, 2], fill_value=0)

    def rates(days: pd.DataFrame) -> pd.Series:
        n = days.sum().unstack(0)
        each = {"sensitivity": n["hits"] / n["events"], "specificity": n["quiet"] / n["others"]}
        return pd.DataFrame(each).dropna().groupby(level=0).mean().mean()

    interval = day_bootstrap(daily, lambda days: rates(days).sum(skipna=False) - 1)
    return pd.concat([interval, rates(daily), pd.Series({"events": event.sum()})])

"""What the forecasters and detectors that take whole tables have in common."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.model_selection import KFold

from tslib._common import check_count
from tslib.prepare import time_step, usual


class Rows(NamedTuple):
    """Some forecasts: the position of each one's origin and link in a table, and its lead."""

    origin: np.ndarray
    link: np.ndarray
    steps: np.ndarray

    def pick(self, table: pd.DataFrame) -> np.ndarray:
        """Return the table's value at each forecast's origin and link."""
        return table.to_numpy(float)[self.origin, self.link]


def rows_asked(table: pd.DataFrame, asked: pd.DataFrame) -> Rows:
    """Repeat each `origin` and `time` of `asked` for every link, one link after another."""
    origin = table.index.get_indexer(asked["origin"])
    steps = ((asked["time"] - asked["origin"]) / time_step(table.index)).to_numpy()
    if (origin < 0).any() or (steps < 1).any() or (steps % 1).any():
        raise ValueError("each origin must be a row of the table, and its time whole steps later")
    links = table.shape[1]
    link = np.arange(links).repeat(len(asked))
    return Rows(np.tile(origin, links), link, np.tile(steps.astype(int), links))


def target_times(table: pd.DataFrame, rows: Rows) -> pd.Index:
    return table.index[rows.origin] + pd.Index(rows.steps) * time_step(table.index)


def labelled(table: pd.DataFrame, rows: Rows, **columns: np.ndarray) -> pd.DataFrame:
    """Put each forecast's link, origin and target time in front of some columns."""
    labels = {"link": table.columns[rows.link], "origin": table.index[rows.origin]}
    return pd.DataFrame({**labels, "time": target_times(table, rows), **columns})


def usual_at(
    table: pd.DataFrame, rows: Rows, leads: list[int | np.ndarray], **options: Any
) -> np.ndarray:
    """Return, for each of `leads`, the usual value that many steps after each origin."""
    step = time_step(table.index)
    origin, link, *steps_of_each = np.broadcast_arrays(rows.origin % len(table), rows.link, *leads)
    steps = np.array(steps_of_each)
    # Up to a day ahead, yesterday is known at the origin. Each further day hides one more.
    days = np.ceil(np.maximum(steps, 1) * pd.Timedelta(step).total_seconds() / 86400)
    found = np.full(steps.shape, np.nan)
    for hidden in pd.unique(days.ravel()):
        wanted = days == hidden
        row, positions = pd.factorize((origin + steps)[wanted])
        times = table.index[0] + pd.Index(positions) * step
        known = usual(table, max(1, int(steps[wanted].max())), at=times, **options)
        found[wanted] = known.to_numpy(float)[row, np.broadcast_to(link, steps.shape)[wanted]]
    return found


def lagged(table: pd.DataFrame, m: int) -> np.ndarray:
    """Return the window at every origin, newest value first: (times, links, m)."""
    check_count("m", m)
    check_table(table)
    return np.stack([table.shift(lag).to_numpy(float) for lag in range(m)], axis=-1)


def check_table(table: pd.DataFrame) -> None:
    if not isinstance(table, pd.DataFrame):
        raise TypeError("give a DataFrame with one column per link; a Series has to_frame()")
    time_step(table.index)
    if np.isinf(table.to_numpy(float)).any():
        raise ValueError("the table holds an infinite value; mark it as missing with NaN")


def check_links(table: pd.DataFrame, fitted: pd.Index) -> None:
    if len(unknown := table.columns.difference(fitted)):
        raise ValueError(f"link {unknown[0]!r} was not in the table given to fit")


def day_blocks(table: pd.DataFrame, folds: int) -> list[np.ndarray]:
    """Split the days that have data into runs, and return a mask of the rows of each."""
    dates = table.index.normalize()
    days = dates[table.notna().any(axis="columns")].unique()
    if not 2 <= folds <= len(days):
        raise ValueError(f"folds must be from 2 to the number of days, {len(days)}, not {folds}")
    return [dates.isin(days[held]) for _, held in KFold(folds).split(days)]

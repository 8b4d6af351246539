"""The 90% intervals of ``tslib.forecast`` in a jam that is worse than any before, on small files.

The tables are those of the accuracy benchmark that tell of queues. Their first 64 links are cut
into files of eight, and each file into its first two weeks, of which the last four days are
tested (`losloop` has one week, and tests two days). A forecast, 30 minutes ahead, is scored if the
reading at its origin is in a queue, and beyond all the link's readings before the test days.
The release 1e5ec8e, which sizes every interval by earlier errors alone, is scored on the same rows.

Our rule for such readings and its constants were chosen on ``i5``, from 11 to 20 October. That
takes in these test days, so its row is no independent test. The other three tables chose no
constant, but a first version of the rule had been scored on them.
"""

import pandas as pd

from benchmarks import _contenders
from benchmarks.accuracy import intervals, tables

MOST_LINKS, LINKS_IN_A_FILE = 64, 8


def run() -> dict[str, pd.DataFrame]:
    found = {
        name: compare(table.rename(columns=str), horizon, queue)
        for name, (table, horizon, queue) in tables().items()
        if queue is not None
    }
    return {"intervals in a first jam": pd.DataFrame(found).T}


def compare(table: pd.DataFrame, horizon: str, queue: float) -> dict[str, float]:
    table = table[table.index < table.index[0] + pd.Timedelta(days=14)].iloc[:, :MOST_LINKS]
    test_days = table.index.normalize().nunique() * 2 // 7
    ours, old = [], []
    for first in range(0, table.shape[1], LINKS_IN_A_FILE):
        file = table.iloc[:, first : first + LINKS_IN_A_FILE]
        rows = _contenders.ours(file, horizon, test_days=test_days).rows
        ours.append(rows[is_first_jam(rows, file, queue)])
        old.append(_contenders.released(file, horizon, test_days=test_days).rows)

    now, released = pd.concat(ours).align(pd.concat(old), join="inner", axis="index")
    scores = intervals(now, released, in_queue=pd.Series(True, now.index))
    # Every row is in a queue, so the scores for queues would repeat the others.
    return {"rows": len(now)} | {name: scores[name] for name in scores if "queues" not in name}


def is_first_jam(rows: pd.DataFrame, table: pd.DataFrame, queue: float) -> pd.Series:
    """Pick the rows by the reading at the origin, and never by what followed."""
    before = table[table.index < rows["origin"].min()]
    links, threshold = rows.index.get_level_values("link"), queue * before.median()
    if queue < 1:  # A speed falls in a queue, and a travel time rises.
        return rows["persistence"] < before.min().clip(upper=threshold)[links].to_numpy()
    return rows["persistence"] > before.max().clip(lower=threshold)[links].to_numpy()

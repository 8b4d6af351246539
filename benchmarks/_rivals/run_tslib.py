"""Run ``forecast`` with whichever tslib is first on the path, be it this one or a release.

    python run_tslib.py TABLE.parquet OPTIONS-AS-JSON BACKTEST.parquet

It prints the CPU seconds and the elapsed seconds of the call, where its tslib lies, and the
elapsed seconds of forecasting again from one more row, if that tslib can.
"""

import json
import sys
import time

import pandas as pd

import tslib
from tslib import forecast


def main(source: str, options: str, out: str) -> None:
    table = pd.read_parquet(source)
    cpu, clock = time.process_time(), time.perf_counter()
    result = forecast(table, **json.loads(options))
    print(time.process_time() - cpu, time.perf_counter() - clock, tslib.__file__, sep="\n")
    result.backtest.to_parquet(out)

    # The readings of the same time a day before stand in for fresh ones.
    following = table.index[-1] + (table.index[1] - table.index[0])
    fresh = table.loc[[following - pd.Timedelta(days=1)]].set_axis([following])
    clock = time.perf_counter()
    if hasattr(result, "update"):
        result.update(fresh)
    print(time.perf_counter() - clock)


if __name__ == "__main__":
    main(*sys.argv[1:])

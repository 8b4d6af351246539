"""Chronos-2, a pretrained model. It runs in an environment of its own, without tslib.

    python chronos_2.py TABLE.parquet STEPS ORIGINS FORECASTS.parquet

ORIGINS are row numbers, with commas between them. It prints the CPU seconds and the elapsed
seconds of the forecasts, without those of loading the model.
"""

import sys
import time

import pandas as pd
import torch
from chronos import Chronos2Pipeline

CONTEXT = 2048
QUANTILES = {"lower": 0.05, "forecast": 0.5, "upper": 0.95}


def main(source: str, steps: int, origins: list[int], out: str) -> None:
    torch.set_num_threads(1)
    model = Chronos2Pipeline.from_pretrained("amazon/chronos-2", device_map="cpu")
    table = pd.read_parquet(source)
    cpu, clock = time.process_time(), time.perf_counter()
    parts = []
    for origin in origins:
        # The links are the variates of one series, so each can attend to the others.
        past = table.iloc[: origin + 1].tail(CONTEXT).to_numpy("float32", copy=True).T
        [quantiles], _ = model.predict_quantiles([past], steps, list(QUANTILES.values()))
        rows = pd.DataFrame(quantiles[:, -1].numpy(), columns=list(QUANTILES))
        parts.append(rows.assign(link=table.columns, time=table.index[origin + steps]))
    print(time.process_time() - cpu, time.perf_counter() - clock, sep="\n")
    pd.concat(parts).to_parquet(out)


if __name__ == "__main__":
    origins = [int(row) for row in sys.argv[3].split(",")]
    main(sys.argv[1], int(sys.argv[2]), origins, sys.argv[4])

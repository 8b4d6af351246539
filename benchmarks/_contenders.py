"""Running this tslib, its last release and the peers, each in a process with one thread."""

import contextlib
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import venv
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import psutil

from tslib.prepare import time_step

ROOT = Path(__file__).parent.parent
RIVALS = ROOT / "benchmarks" / "_rivals"
BUILT = ROOT / "_build" / "bench"
RELEASE = "1e5ec8e"
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass
class Run:
    rows: pd.DataFrame  # The forecasts at the full horizon, by link and target time.
    cpu_seconds: float  # Those of the main process alone.
    seconds: float
    gigabytes: float
    update_seconds: float = 0.0


def ours(table: pd.DataFrame, horizon: str, **options: object) -> Run:
    return _forecast(ROOT, table, horizon=horizon, **options)


def released(table: pd.DataFrame, horizon: str, **options: object) -> Run:
    folder = BUILT / RELEASE
    archive = subprocess.check_output(["git", "archive", RELEASE, "tslib"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return _forecast(folder, table, horizon=horizon, **options)


def peer(table: pd.DataFrame, horizon: str, start: pd.Timestamp) -> Run:
    """Fit on the days before `start`. The seconds are those of the fit alone."""
    steps = pd.Timedelta(horizon) // time_step(table.index)
    printed, wide, peak = _run(_rival("peer"), table, [start, steps], {})
    rows = wide.unstack().to_frame("forecast")
    return Run(rows, float(printed[0]), float(printed[1]), peak)


def chronos(table: pd.DataFrame, horizon: str, origins: pd.DatetimeIndex) -> Run:
    steps = pd.Timedelta(horizon) // time_step(table.index)
    positions = ",".join(map(str, table.index.get_indexer(origins)))
    printed, rows, peak = _run(_rival("chronos_2"), table, [steps, positions], {})
    return Run(rows.set_index(["link", "time"]), float(printed[0]), float(printed[1]), peak)


def _forecast(folder: Path, table: pd.DataFrame, **options: object) -> Run:
    command = [sys.executable, RIVALS / "run_tslib.py"]
    printed, rows, peak = _run(command, table, [json.dumps(options)], {"PYTHONPATH": str(folder)})
    if Path(printed[2]).parent != folder / "tslib":
        raise RuntimeError(f"the tslib in {folder} was wanted, but {printed[2]} ran")
    cpu, elapsed, update = (float(printed[line]) for line in (0, 1, 3))
    return Run(rows.set_index(["link", "time"]), cpu, elapsed, peak, update)


def _rival(name: str) -> list[str | Path]:
    """Install a rival apart from tslib, which needs none of its packages, to run it."""
    folder = BUILT / name
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not folder.exists():
        venv.create(folder, with_pip=True)
    install = ["install", "--quiet", "--disable-pip-version-check", "-r", f"{name}.txt"]
    subprocess.run([python, "-m", "pip", *install], cwd=RIVALS, check=True)
    return [python, RIVALS / f"{name}.py"]


def _run(
    command: list[str | Path], table: pd.DataFrame, options: list[object], variables: dict[str, str]
) -> tuple[list[str], pd.DataFrame, float]:
    """Return the lines that a script prints, the table that it writes, and its peak gigabytes."""
    with tempfile.TemporaryDirectory() as scratch:
        source, out = Path(scratch, "table.parquet"), Path(scratch, "out.parquet")
        table.rename(columns=str).to_parquet(source)
        arguments = [str(word) for word in (*command, source, *options, out)]
        environment = os.environ | ONE_THREAD | variables
        process = psutil.Popen(arguments, env=environment, stdout=subprocess.PIPE, text=True)
        peak = 0
        while process.poll() is None:
            peak = max(peak, _resident_bytes(process))
            time.sleep(0.1)
        printed = process.communicate()[0].splitlines()
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, arguments)
        return printed, pd.read_parquet(out), peak / 1e9


def _resident_bytes(main: psutil.Process) -> int:
    total = 0
    with contextlib.suppress(psutil.NoSuchProcess):
        for process in [main, *main.children(recursive=True)]:
            total += process.memory_info().rss
    return total

"""From a file to checked forecasts for every link, in one call."""

import os
import re
from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from tslib._choices import MODELS
from tslib._common import check_count, check_share
from tslib._messages import message
from tslib._paths import write_whole
from tslib.data.readers import find_files, read_table
from tslib.forecasting import _advice, _output, _parallel
from tslib.forecasting._group import Outcome, forecast_group
from tslib.forecasting._plan import DAY, Periods, Request, plan
from tslib.forecasting._result import ForecastResult
from tslib.prepare import time_step

__all__ = ["ForecastResult", "forecast"]

_Path = str | os.PathLike[str]


def forecast(
    source: pd.DataFrame | pd.Series | _Path | Sequence[_Path],
    horizon: str | timedelta = "30min",
    *,
    level: float = 0.9,
    model: str = "auto",
    test_days: int | None = None,
    out: _Path | None = None,
    report: _Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    **reading: Any,
) -> ForecastResult:
    """Backtest every link on its last days, and forecast from the newest reading.

    The days are cut into training, validation and test days. The validation days choose each
    link's model and size its intervals. The model is then fitted to all the days before the test
    days, which only score it. That same fit makes the forecast, with intervals that are sized on
    the test days.

    Parameters
    ----------
    source : DataFrame, Series, path or list of paths
        A table on a regular clock with one column per link, whose ``attrs["quantity"]`` and
        ``attrs["unit"]`` say what it holds. Or files, or a DataFrame of any other shape, for
        :func:`~tslib.data.readers.read_table`. Single trips count from when they ended.
    horizon : str or timedelta
        How far to look, such as ``"30min"`` or ``"2h"``. Every step up to it gets a forecast.
        If it is shorter than the data's step, the forecast is one step ahead.
    level : float
        The share of actual values that the intervals should hold. They stop at zero for a link
        that has no negative reading.
    model : {"auto", "boosting", "svr", "persistence", "profile"}
        "boosting" is the :func:`~tslib.models.boosting.network_model`, and "svr" an SVR for each
        link and step. "auto" gives each link whichever of boosting and the two baselines had the
        least MAE on the validation days.
    test_days : int, optional
        The number of test days, and of validation days. By default a quarter of the days, and
        at most seven. Either is raised if the days hold too few readings for `level`.
    out : path, optional
        Write the forecasts there: as Excel for ``.xlsx``, Parquet for ``.parquet``, or else CSV.
    report : path, optional
        Write a self-contained web page there, with the scores and plots.
    jobs : int
        How many cores to use; -1 is all of them. The numbers are the same for any.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then do the work in place of `jobs`.
    progress : bool
        Show a progress bar.
    **reading
        Options of :func:`~tslib.data.readers.read_table`, such as `time`, `link` and `value`.

    Returns
    -------
    ForecastResult

    Raises
    ------
    ValueError
        If an argument or a file is unfit, or if not one link can be forecast.

    Examples
    --------
    >>> from tslib.datasets import load
    >>> speed = load("i5", source="simulated").values.iloc[:, 0].rename("A")
    >>> forecast(speed, "10min").forecasts[["link", "origin", "time"]]
      link              origin                time
    0    A 2025-10-31 23:55:00 2025-11-01 00:00:00
    1    A 2025-10-31 23:55:00 2025-11-01 00:05:00
    """
    reach = _duration(horizon)
    check_share("level", level)
    if model not in ("auto", *MODELS):
        raise ValueError(f"model must be one of auto, {', '.join(MODELS)}, not {model!r}")
    if not isinstance(jobs, Integral) or jobs == 0:
        raise ValueError(f"jobs must be a number of processes, or -1 for all cores, not {jobs!r}")
    if test_days is not None:
        check_count("the number of test days", test_days)
    files = [] if isinstance(source, pd.DataFrame | pd.Series) else find_files(source)
    out, report = (None if path is None else Path(path).expanduser() for path in (out, report))
    _output.check_targets([path for path in (out, report) if path], files)

    is_table = not files and not reading and _is_wide(pd.DataFrame(source))
    reading = {"arrivals": True} | reading
    given = source if is_table else read_table(files or pd.DataFrame(source), **reading)
    if "trips" in given.attrs | getattr(source, "attrs", {}):
        cause = "the table holds single trips by their departure, before their times were known; "
        raise ValueError(f"{cause}give forecast the file, or give read_table arrivals=True")
    table = _checked(given)
    request = Request(max(1, reach // time_step(table.index)), level, model, test_days)
    groups, skipped = plan(table, request)
    if out:
        _output.check_room(out, request.steps * (table.shape[1] - len(skipped)))
    outcomes = [Outcome(skipped=skipped), *_run(table, groups, request, jobs, scheduler, progress)]
    skipped, notes = _remarks(outcomes, table, request, from_file=not is_table)
    if len(skipped) == table.shape[1]:
        reasons = [part for link, why in skipped.items() for part in ("; ", f"{link!r} is ", why)]
        more = f"; and {len(skipped) - 5} more" if len(skipped) > 5 else ""
        raise ValueError(message("no link can be forecast: ", *reasons[1:15], more))
    forecasts, scores, tested, states = _gather(outcomes, table)
    about = given.attrs.get("quantity"), given.attrs.get("unit")
    result = ForecastResult(forecasts, scores, tested, skipped, notes, level, states, *about, reach)

    # Both are made before either is written, so that an interruption rarely parts them.
    contents = {out: _output.encode(result.forecasts, out.suffix)} if out else {}
    if report:
        from tslib.forecasting import (
            _report,  # Matplotlib is slow to import, and no worker needs it.
        )

        contents[report] = _report.page(result, table).encode()
    for path, content in contents.items():
        write_whole(path, content)
    return result


def _duration(horizon: str | timedelta) -> pd.Timedelta:
    # pandas would take a bare number for nanoseconds.
    if isinstance(horizon, timedelta) or re.search("[a-zA-Z]", str(horizon)):
        try:
            if (reach := pd.Timedelta(horizon)) > pd.Timedelta(0):
                return reach
        except (ValueError, OverflowError):
            pass
    raise ValueError(f"the horizon must be a length of time such as 30min or 2h, not {horizon!r}")


def _is_wide(table: pd.DataFrame) -> bool:
    """Say whether it has a row for each time, and nothing but readings."""
    filled = table.dropna(axis="columns", how="all")
    numeric = filled.select_dtypes(exclude="number").columns.empty
    return isinstance(table.index, pd.DatetimeIndex) and table.index.is_unique and numeric


def _checked(source: pd.DataFrame | pd.Series) -> pd.DataFrame:
    table = pd.DataFrame(source).rename(columns=str)
    if table.columns.has_duplicates:
        raise ValueError(f"two links are called {table.columns[table.columns.duplicated()][0]!r}")
    if not table.notna().any(axis=None):
        raise ValueError("the table has no readings")
    local = table.index.tz_localize(None)
    if len(local) > 1 and (local[1:] - local[:-1]).min() > 7 * DAY:
        raise ValueError("steps of over a week are not forecast")
    # When the clocks change, days are evenly spaced only without their zone.
    if table.index.diff().nunique() > local.diff().nunique():
        table.index = local
    time_step(table.index)
    table = table.astype(float)
    # A stuck sensor goes on reporting after the others have stopped, so it does not set the origin.
    varying = table.loc[:, table.max() > table.min()]
    return table.loc[: varying.last_valid_index()]


def _run(
    table: pd.DataFrame,
    groups: list[tuple[list[str], Periods]],
    request: Request,
    jobs: int,
    scheduler: str | None,
    progress: bool,
) -> list[Outcome]:
    outcomes: list[Outcome] = []
    if not groups:
        return outcomes
    threads = _parallel.spare_threads(jobs, len(groups), table.size) if scheduler is None else 1
    tasks = [
        partial(forecast_group, table[links], days, request, threads) for links, days in groups
    ]
    total = sum(len(links) for links, _ in groups)
    with tqdm(
        desc="Forecasting", total=total, leave=False, unit="link", disable=not progress
    ) as bar:
        for (links, _), done in zip(groups, _parallel.run_all(tasks, jobs, scheduler), strict=True):
            outcomes += done
            bar.update(len(links))
    return outcomes


def _remarks(
    outcomes: list[Outcome], table: pd.DataFrame, request: Request, from_file: bool
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the skipped links and the notes, with what helps, in the order of the table."""
    reasons = {link: why for outcome in outcomes for link, why in outcome.skipped.items()}
    found = {link: note for outcome in outcomes for link, note in outcome.notes.items()}
    for link, why in reasons.items():
        found[link] = _advice.explained(why, table[link], request, from_file)
    for link, note in _advice.zero_notes(table, from_file).items():
        found[link] = message(found[link], "; ", note) if link in found else note
    return (
        {link: found[link] for link in table if link in reasons},
        {link: found[link] for link in table if link in found and link not in reasons},
    )


def _gather(outcomes: list[Outcome], table: pd.DataFrame) -> tuple[pd.DataFrame, ...]:
    """Join the groups' forecasts, scores and backtests, and give the coverage in each state."""

    def stacked(parts: list[pd.DataFrame | None]) -> pd.DataFrame:
        rows = pd.concat(parts, ignore_index=True)
        return rows.sort_values(
            "link", key=table.columns.get_indexer, kind="stable", ignore_index=True
        )

    scores = stacked([outcome.scores for outcome in outcomes]).rename(columns={"steps": "minutes"})
    scores["minutes"] *= _minutes(time_step(table.index))
    tested = stacked([outcome.backtest for outcome in outcomes])
    state = tested.pop("state")
    inside = tested["actual"].between(tested["lower"], tested["upper"])
    states = inside.groupby(state).agg(coverage="mean", n="size")
    states = states.rename(index={-1: "low", 0: "normal", 1: "high"})
    return stacked([outcome.forecasts for outcome in outcomes]), scores, tested, states


def _minutes(step: pd.Timedelta) -> float:
    minutes = step / pd.Timedelta(minutes=1)
    return int(minutes) if minutes.is_integer() else minutes

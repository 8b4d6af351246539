"""From a file to checked forecasts for every link, in one call."""

import math
import re
from datetime import timedelta
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.base import BaseEstimator
from tqdm import tqdm

from tslib._choices import MODELS
from tslib._common import check_count, check_share
from tslib._paths import write_whole
from tslib.data.readers import find_files
from tslib.forecasting import _advice, _calendar, _output, _parallel, _run, _source
from tslib.forecasting._group import fit_group
from tslib.forecasting._plan import Request, plan
from tslib.forecasting._readings import Readings
from tslib.forecasting._result import ForecastResult
from tslib.forecasting._source import File, Source
from tslib.prepare import time_step

__all__ = ["ForecastResult", "forecast"]


def forecast(
    source: Source,
    horizon: str | timedelta = "30min",
    *,
    level: float = 0.9,
    model: str | BaseEstimator = "auto",
    test_days: int | None = None,
    holidays: _calendar.Holidays | None = None,
    known: Source | None = None,
    keep_faults: bool = False,
    out: File | None = None,
    report: File | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    **reading: Any,
) -> ForecastResult:
    """Backtest every link on its last days, and forecast from the newest reading.

    The readings of failed detectors are left out, and the days are cut into training, validation
    and test days. The validation days choose each link's model and size its intervals. The model
    is then fitted to all the days before the test days, which only score it. A last fit, to all the
    days, makes the forecast, with intervals that are sized on the test days.

    Parameters
    ----------
    source : DataFrame, Series, path or list of paths
        A table on a regular clock with one column per link, whose ``attrs["quantity"]`` and
        ``attrs["unit"]`` say what it holds. Or files, or a DataFrame of any other shape, for
        :func:`~tslib.data.readers.read_table`. Single trips count from when they ended.
    horizon : str or timedelta
        How far to look, such as ``"30min"`` or ``"2h"``. Every step up to it gets a forecast.
        It is rounded up to a whole number of the data's steps.
    level : float
        The share of actual values that the intervals should hold. They stop at zero for a link
        that has no negative reading, and at 100 for a percentage.
    model : {"auto", "boosting", "svr", "persistence", "profile"} or scikit-learn regressor
        "boosting" is the :func:`~tslib.models.boosting.network_model`, and "svr" an SVR for each
        link and step. "auto" gives each link whichever of boosting and the two baselines had the
        least MAE on the validation days. A regressor takes the place of the network model's trees,
        and gets its inputs standardised and without gaps.
    test_days : int, optional
        The number of test days, and of validation days. By default a quarter of the days, and
        at most seven. Either is raised if the days hold too few readings for `level`.
    holidays : str or list of dates, optional
        A country or region of the ``holidays`` package, such as ``"US"`` or ``"DE-NW"``, or dates,
        or a list of both. By default those that the file implies, or else the national ones of its
        time zone. ``[]`` means none.
    known : DataFrame, path or list of them, optional
        Inputs that are known in advance, such as a weather forecast, with a row for each time up
        to the horizon. A ``link`` column, or columns named after links, give each link its own.
    keep_faults : bool
        Believe the readings that :func:`~tslib.prepare.faults.find_faults` would remove, as after
        a full closure, and the PeMS values that are 0% observed.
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
    regressor = model if hasattr(model, "fit") and hasattr(model, "predict") else None
    if regressor is None and model not in ("auto", *MODELS):
        raise ValueError(f"model must be a regressor or one of {['auto', *MODELS]}, not {model!r}")
    if not isinstance(jobs, Integral) or jobs == 0:
        raise ValueError(f"jobs must be a number of processes, or -1 for all cores, not {jobs!r}")
    if test_days is not None:
        check_count("the number of test days", test_days)
    files = [] if isinstance(source, pd.DataFrame | pd.Series) else find_files(source)
    out, report = (None if path is None else Path(path).expanduser() for path in (out, report))
    _output.check_targets([path for path in (out, report) if path], files)

    given, notes = _source.read(files or source, reading, keep_faults)
    zone, given = str(given.index.tz or reading.get("timezone")), _source.on_a_clock(given)
    readings = Readings.of(files or source, given, reading, keep_faults)
    table, steps = readings.table, math.ceil(reach / time_step(given.index))
    about = {name: given.attrs.get(name) for name in ("quantity", "unit")}
    dates, calendar = _calendar.holiday_dates(holidays, given, zone)
    inputs = _calendar.known_inputs(known, table, steps, None)
    name = str(model) if regressor is None else "regressor"
    subject, unsettled = "{quantity} {unit}".format(**about), readings.unsettled()
    request = Request(steps, level, name, test_days, regressor, dates, inputs, subject, unsettled)

    planned, skipped = plan(table, request)
    if out:
        _output.check_room(out, steps * (table.shape[1] - len(skipped)))
    tasks = [partial(fit_group, table[links], days, request) for links, days in planned]
    groups, done = [], _parallel.run_all(tasks, jobs, scheduler) if tasks else []
    for fitted, unfit in tqdm(done, "Forecasting", len(tasks), leave=False, disable=not progress):
        groups, skipped = groups + fitted, skipped | unfit
    skipped = {link: _advice.explained(why, table[link], request) for link, why in skipped.items()}
    about |= {"level": level, "horizon": reach, "assumed": [calendar, *notes]}
    result = ForecastResult._of(_run.Run(readings, request, groups, skipped), **about)

    # Both are made before either is written, so that an interruption rarely parts them.
    contents = {out: _output.encode(result.forecasts, out.suffix)} if out else {}
    if report:
        # Matplotlib is slow to import, and no worker needs it.
        from tslib.forecasting import _report

        contents[report] = _report.page(result, table, dates, files).encode()
    for path, content in contents.items():
        write_whole(path, content)
    return result


def _duration(horizon: str | timedelta) -> pd.Timedelta:
    # pandas would take a bare number for nanoseconds.
    has_unit = isinstance(horizon, timedelta) or re.search("[a-zA-Z]", str(horizon))
    if has_unit and (reach := pd.to_timedelta(horizon, errors="coerce")) > pd.Timedelta(0):
        return reach
    raise ValueError(f"the horizon must be a length of time such as 30min or 2h, not {horizon!r}")

"""Read your own files into the shapes that the rest of the library uses."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from tslib._common import LOG_COLUMNS
from tslib._messages import message
from tslib.data.readers import _corridor
from tslib.data.readers._1_open import Paths, find_files, open_sheet
from tslib.data.readers._2_times import timed_rows
from tslib.data.readers._3_roles import find_roles
from tslib.data.readers._4_readings import Piece, readings
from tslib.data.readers._5_grid import join
from tslib.data.readers._common import ReadError, Reading, ReadWarning, checked, dates, formats

__all__ = ["find_files", "read_incidents", "read_stations", "read_table"]
__all__ += ["ReadError", "ReadWarning"]


def read_table(
    path: Paths | pd.DataFrame,
    time: str | Iterable[str] | None = None,
    link: str | Iterable[str] | None = None,
    value: str | Iterable[str] | None = None,
    *,
    only: str | Iterable[str] | None = None,
    start: str | pd.Timestamp | None = None,
    end: str | pd.Timestamp | None = None,
    step: str | pd.Timedelta | None = None,
    dayfirst: bool | None = None,
    time_format: str | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    duplicates: str = "error",
    min_observed: float = 0,
    aggregate: str = "mean",
    first_time: str | pd.Timestamp | None = None,
    ignore: str | Iterable[str] | None = None,
    unit: str | None = None,
    stamp: str | None = None,
    arrivals: bool = False,
) -> pd.DataFrame:
    """Read measurements from delimited text, Excel, Parquet or NumPy files, or a DataFrame.

    Most files need no options, and those of PeMS, NPMRDS, National Highways and BASt are known.
    Where a file can be read in two ways, the error gives the options that settle it.

    Parameters
    ----------
    path : path, list of paths or DataFrame
        Files, folders or patterns such as ``"d04_*.txt.gz"``. Files may be compressed. A
        DataFrame is read as the same file would be.
    time : str or list of str, optional
        The column of times, or the date column and then the time-of-day column. Letter case
        and spacing do not matter. Without a header, columns are called ``"1"``, ``"2"``, ...
    link : str or list of str, optional
        The column that names the links in a long file. Several are joined with ``-``.
        ``"filename"`` or ``"folder"`` names the links of each file after that file or folder.
    value : str or list of str, optional
        The column of values, or the columns to take from a wide file. ``"speed"``, ``"flow"``
        and ``"occupancy"`` also find headings such as ``Total Flow``. ``"*"`` takes every
        column of numbers for a link.
    only : list of str, optional
        Keep these links, in this order.
    start, end : str or Timestamp, optional
        Keep the rows from `start` to `end`, both included. ``end="2025-10-31"`` includes
        the whole of that day.
    step : str or Timedelta, optional
        Put the values into intervals of this length, such as ``"15min"``. By default the
        times must be evenly spaced, apart from gaps. A first or last interval that the rows
        cover only in part is left out.
    dayfirst : bool, optional
        Whether 01/02/2025 is in February. Needed only if no date shows it.
    time_format : str, optional
        A :meth:`~datetime.datetime.strptime` format, for a spelling that is not recognised.
    timezone : str, optional
        The road's time zone, such as ``"Europe/London"``. It separates the hour that repeats
        when the clocks go back, and converts times that have a UTC offset.
    decimal : {".", ","}, optional
        The decimal mark in 1,234 or 1.234. Needed only if no other number shows it.
    encoding : str, optional
        The code page of text that is not Unicode. The default is Windows-1252.
    sheet : str, optional
        The worksheet or array, if a file has several tables.
    missing : list of str or float, optional
        More codes for a missing value, such as 255. Blanks, ``NA`` and ``-`` are known.
        ``"status=3"`` removes the values of the rows that have that status.
    duplicates : {"error", "first", "last", "mean"}, default "error"
        What to do with different values for one link and time.
    min_observed : float, default 0
        Treat a PeMS value as missing if less than this percentage of it was observed.
    aggregate : {"mean", "sum", "count"}, default "mean"
        What `step` does with the rows of an interval. ``"sum"`` adds up counts, and gives NaN
        if one is missing. ``"count"`` is for a file with one row for each vehicle.
    first_time : str or Timestamp, optional
        The time of the first row, in a file that has no times. `step` parts the rows.
    ignore : str or list of str, optional
        Columns, or links of a long file, to leave out.
    unit : str, optional
        The unit of the table, such as ``"km/h"`` or ``"seconds"``. Values that the file gives
        in another are converted, and those without one are taken to be in it.
    stamp : {"start", "end"}, optional
        Whether the file's times mark the start or the end of an interval, or of a trip.
    arrivals : bool, default False
        Count each single trip in the interval in which it ended, when its time became known.
        :func:`~tslib.forecasting.forecast` always does.

    Returns
    -------
    DataFrame
        One row per interval on a regular clock, one column per link, NaN where missing.
        Link names are strings. Its ``attrs`` has two keys, each only if it is known, and
        neither if several files disagree. ``"quantity"`` is the heading of the one column of
        values, unless that names a link. ``"unit"`` is the unit that ends every such heading,
        as in ``Speed (mph)``, or that a column or the format gives. It is never guessed.
        A table of single trips by their departure also has the key ``"trips"``. If the format or a
        column says which holidays apply, ``"holidays"`` lists those calendars or dates.

    Raises
    ------
    ReadError
        If a file is ambiguous, damaged, of the wrong kind or over a limit.

    Warns
    -----
    ReadWarning
        Once for each kind of thing that was left out, marked as missing or assumed.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "export.csv")
    >>> _ = file.write_text('''Date;Time;Site;Speed (km/h)
    ... 13.10.2025;08:00;007;61,5
    ... 13.10.2025;08:05;007;58,0
    ... 13.10.2025;08:15;007;42,5''')
    >>> read_table(file)
    link                  007
    time
    2025-10-13 08:00:00  61.5
    2025-10-13 08:05:00  58.0
    2025-10-13 08:10:00   NaN
    2025-10-13 08:15:00  42.5
    >>> read_table(file).attrs["unit"]
    'km/h'
    >>> folder.cleanup()
    """
    reading = checked(**locals())  # So far, the only locals are the arguments.
    sources = [path] if isinstance(path, pd.DataFrame) else find_files(path)
    table = join(list(filter(None, _each(sources, _read_piece, reading))), reading)
    reading.warn()
    return table


def _read_piece(source: Path | pd.DataFrame, reading: Reading) -> Piece | None:
    """Take one file through steps 1 to 4, which have a folder each. `join` is step 5."""
    rows = timed_rows(open_sheet(source, reading), reading)
    if rows.cells.empty:
        return None
    find_roles(rows, reading)
    return readings(rows, reading)


def read_stations(
    path: Paths, *, mainline: bool = True, encoding: str | None = None, sheet: str | None = None
) -> pd.DataFrame:
    """Read the positions of detector stations from PeMS metadata files or web reports.

    Parameters
    ----------
    path : path or list of paths
        Where a station is listed twice, the later row counts.
    mainline : bool, default True
        Leave out ramps, connectors and car-pool lanes.
    encoding, sheet : str, optional
        As in :func:`read_table`.

    Returns
    -------
    DataFrame
        Each station's ``road``, such as ``I5-N``, and absolute ``postmile``, sorted by both
        and indexed by link name, like the ``links`` of a freeway data set.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "meta.txt")
    >>> _ = file.write_text('''ID,Fwy,Dir,Abs_PM,Type
    ... 400001,101,N,387.9,ML''')
    >>> read_stations(file)
               road  postmile
    link
    400001  US101-N     387.9
    >>> folder.cleanup()
    """
    reading = checked(encoding=encoding, sheet=sheet)
    rows = pd.concat(_each(find_files(path), _corridor.stations, reading, mainline))
    if moved := rows.drop_duplicates()["link"].duplicated().sum():
        reading.note("stations with two positions were given the later one", moved)
    reading.warn()
    rows = rows.drop_duplicates("link", keep="last")
    return rows.sort_values(["road", "postmile", "link"]).set_index("link")


def read_incidents(
    path: Paths,
    *,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read California Highway Patrol incidents from PeMS clearinghouse files or web reports.

    Parameters
    ----------
    path : path or list of paths
        Where an incident's number appears twice, the later row counts.
    dayfirst : bool, optional
        Unless a date shows otherwise, the month comes first, as PeMS writes it.
    encoding, sheet : str, optional
        As in :func:`read_table`.

    Returns
    -------
    DataFrame
        ``start``, ``minutes``, ``road``, ``postmile`` and ``cause``, in order of time, like
        the ``log`` of a freeway data set.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "incidents.csv")
    >>> _ = file.write_text('''Start Time,Duration (mins),Freeway,Abs PM,DESCRIPTION
    ... 03-04-25 08:10,25,I5-N,101.5,Traffic Hazard''')
    >>> read_incidents(file)
                    start  minutes  road  postmile           cause
    0 2025-03-04 08:10:00     25.0  I5-N     101.5  Traffic Hazard
    >>> folder.cleanup()
    """
    reading = checked(dayfirst=dayfirst, encoding=encoding, sheet=sheet)
    files = find_files(path)
    logs = [file for file in files if formats.DETAILS not in file.name] or files
    rows = pd.concat(_each(logs, _corridor.incidents, reading), ignore_index=True)
    same_number = rows.duplicated("id", keep="last") & rows["id"].notna()
    repeated = rows.duplicated(keep="last") | same_number
    if repeated.any():
        reading.note("repeated reports were counted once", repeated.sum())
    reading.warn()
    return rows.loc[~repeated, LOG_COLUMNS].sort_values("start", kind="stable", ignore_index=True)


def _each(sources: list, read: Callable, reading: Reading, *options: object) -> list:
    """Read the files one at a time. Those whose dates are ambiguous get a second turn."""
    parts: dict[int, object] = {}
    for reading.more_dates in len(sources) > 1, False:
        for number in sorted(set(range(len(sources))).difference(parts)):
            source, counts = sources[number], reading.counts.copy()
            reading.path = source if isinstance(source, Path) else Path("table")
            try:
                parts[number] = read(source, reading, *options)
            except ReadError as error:
                if not (reading.more_dates and isinstance(error, dates.UnknownDayOrder)):
                    cause = message(f"{reading.path}: ", error.cause)
                    raise ReadError(cause, *error.fixes) from error.__cause__
                reading.counts = counts
    return [parts[number] for number in range(len(sources))]

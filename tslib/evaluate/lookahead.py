"""A test for leaks: change the future, and see whether the past changes."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from sklearn.base import clone

from tslib.evaluate._pairs import times_of
from tslib.models import Forecaster
from tslib.prepare import time_step

_Function = Callable[[pd.DataFrame], pd.DataFrame | pd.Series | np.ndarray]


class LookaheadError(AssertionError):
    """A result changed when only the readings after its origin did."""


def check_lookahead(
    subject: Forecaster | _Function,
    table: pd.DataFrame | pd.Series,
    origin: str | pd.Timestamp | None = None,
    horizon: int = 0,
    futures: Sequence[float] = (1e6, 1e-6, np.nan),
) -> None:
    """Raise :class:`LookaheadError` if a forecaster or a function uses readings from the future.

    The readings after an origin are replaced, and all that was worked out up to it must stay the
    same. That is tried again with a gap at the origin, where interpolation would look ahead. A
    pass is evidence, and not proof: the check cannot see data that the subject gets in another way,
    or a setting that was chosen on the test days.

    Parameters
    ----------
    subject : forecaster or function
        A forecaster is copied, and fitted to the rows before the origin. A function takes `table`,
        and returns one table of inputs or forecasts, with no targets. Each row's origin is its
        ``origin`` column, or else its time.
    table : DataFrame or Series
        Readings on a regular clock.
    origin : str or Timestamp, optional
        By default, two rows about three quarters of the way through are tried.
    horizon : int
        For a function that labels its rows by target time, as :func:`~tslib.prepare.lags.embed`
        does: the steps from the origin to the target.
    futures : list of float
        What replaces the future, each in turn. One that the subject refuses with a ``ValueError``
        is passed over, and so is the gap.

    Examples
    --------
    >>> speed = pd.DataFrame({"A": range(8)}, pd.date_range("2025-10-01", periods=8, freq="h"))
    >>> check_lookahead(lambda table: table.rolling(3).mean(), speed)
    >>> try:
    ...     check_lookahead(lambda table: table.rolling(3, center=True).mean(), speed)
    ... except LookaheadError as error:
    ...     print(error)
    with the readings after 2025-10-01 05:00:00 set to 1e+06, 'A' changed from 5.0 to 333336.3...
    """
    lead = getattr(subject, "horizon", horizon) * time_step(table.index)
    measured = table.dropna(how="all").index
    late = 3 * len(measured) // 4
    origins = (
        measured[late - 1 : late + 1] if origin is None else table.index[table.index == origin]
    )
    if origins.empty or origins[-1] == table.index[-1]:
        raise ValueError("the origin must be a row of the table that has other rows after it")
    for moment in origins:
        if callable(subject):
            function = subject
        else:
            function = clone(subject, safe=False).fit(table[table.index < moment]).predict
        _check(function, table.astype(float), moment, lead, futures)


def _check(
    function: _Function,
    table: pd.DataFrame,
    origin: pd.Timestamp,
    lead: pd.Timedelta,
    futures: Sequence[float],
) -> None:
    def made_by_then(readings: pd.DataFrame) -> pd.DataFrame:
        rows = _by_origin(function(readings.copy()), readings.index, lead)
        return rows[rows.index <= origin]

    expected = made_by_then(table)
    if expected[expected.index == origin].select_dtypes(["number", "bool"]).count().sum() == 0:
        raise ValueError(f"nothing is worked out at {origin}, so choose another origin")
    with_gap = table.copy()
    with_gap.loc[origin] = np.nan
    trials = [*((table, value) for value in futures), (with_gap, futures[0])]
    refusals = []
    for readings, value in trials:
        changed = readings.copy()
        changed.loc[changed.index > origin] = value
        try:
            before = expected if readings is table else made_by_then(readings)
            after = made_by_then(changed)
        except ValueError as refusal:
            refusals.append(refusal)
            continue
        if lead and np.isnan(value):  # A row may rightly be dropped for lack of its target.
            before = before[before.index.isin(after.index)]
        if difference := _difference(before, after):
            if _difference(expected, made_by_then(table)):
                raise ValueError("the results differ from one run to the next, so set a seed")
            gap = "" if readings is table else "a gap at the origin, and "
            raise LookaheadError(
                f"with {gap}the readings after {origin} set to {value:g}, {difference}"
            )
    if len(refusals) == len(trials):
        raise ValueError("every changed future was refused, so give other futures") from refusals[0]


def _by_origin(result: object, clock: pd.Index, lead: pd.Timedelta) -> pd.DataFrame:
    if isinstance(result, np.ndarray):  # Such as a scaler's, which keeps the rows in their order.
        result = pd.DataFrame(result, clock)
    if not isinstance(result, pd.DataFrame | pd.Series):
        raise TypeError(f"the function must return one table, not a {type(result).__name__}")
    rows = result.to_frame(result.name or "the result") if result.ndim == 1 else result
    return rows.set_index("origin") if "origin" in rows else rows.set_axis(times_of(rows) - lead)


def _difference(before: pd.DataFrame, after: pd.DataFrame) -> str | None:
    """Put the difference nearest the origin into words. Rounding is none."""
    if not (before.index.equals(after.index) and before.columns.equals(after.columns)):
        return "other rows or columns came back for the times up to then"
    for (name, old), (_, new) in zip(before.items(), after.items(), strict=True):
        if pd.api.types.is_numeric_dtype(old):
            first, second = (column.to_numpy(float, na_value=np.nan) for column in (old, new))
            same = np.isclose(first, second, rtol=1e-9, atol=1e-12, equal_nan=True)
        else:
            same = (old.eq(new) | (old.isna() & new.isna())).to_numpy(bool, na_value=False)
        if not same.all():
            at = np.flatnonzero(~same)[-1]
            return f"{name!r} changed from {old.iloc[at]} to {new.iloc[at]} at {old.index[at]}"
    return None

"""Checking a student's answer to an exercise."""

import copy
import traceback
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

_LONGEST_TEXT = 100
_MOST_ITEMS = 8


def check(
    function: Callable[..., Any],
    cases: Sequence[tuple[tuple[Any, ...], Any, str]],
    *,
    tolerance: float = 1e-6,
) -> None:
    """Try a function on cases with known answers, and print how it did.

    A mistake in `function` is printed and never raised, so that a notebook with unfinished
    exercises still runs from top to bottom. If it raises an error, the report gives the call, the
    line of the student's code, and the error.

    Parameters
    ----------
    function : callable
        The answer to check. It is given copies of the arguments.
    cases : list of (arguments, expected, hint)
        A tuple of arguments, what the function should return for them, and what to say if it
        does not. `expected` is a number, an array, a Series, a DataFrame or a tuple of these.
        Shapes must match, and so must labels where both sides have them. NaN equals NaN.
    tolerance : float, default 1e-6
        The relative and the absolute difference that is allowed.

    Examples
    --------
    >>> cases = [((30, 60), 30, "An hour has 60 minutes."), ((10, 40), 15, "Divide by the speed.")]
    >>> check(lambda miles, mph: 60 * miles / mph, cases)
    Passed: all 2 cases are right.
    >>> def minutes(miles, mph):
    ...     return miles / mph
    >>> check(minutes, cases)
    Not yet: case 1 of 2 is wrong.
      Call:     minutes(30, 60)
      Returned: 0.5
      Expected: 30
      Hint:     An hour has 60 minutes.
    """
    _validate(cases, tolerance)
    name = getattr(function, "__name__", "function")
    for number, case in enumerate(cases, start=1):
        if report := _try_case(function, case, tolerance):
            call = f"{name}({', '.join(map(_abbreviated, case[0]))})"
            print(f"Not yet: case {number} of {len(cases)} is wrong.")
            for heading, text in {"Call": call, **report}.items():
                if text:
                    print(f"  {heading + ':':<10}{text}")
            return
    which = "the one case is" if len(cases) == 1 else f"all {len(cases)} cases are"
    print(f"Passed: {which} right.")


def _validate(cases: Sequence[Any], tolerance: float) -> None:
    if not tolerance >= 0:
        raise ValueError(f"tolerance must be zero or more, not {tolerance}")
    if len(cases) == 0:
        raise ValueError("check needs at least one case: (arguments, expected, hint)")
    for number, case in enumerate(cases, start=1):
        if not (isinstance(case, tuple) and len(case) == 3 and isinstance(case[2], str)):
            raise ValueError(f"case {number} must be a tuple (arguments, expected, hint)")
        if not isinstance(case[0], tuple):
            raise ValueError(f"the arguments of case {number} must be a tuple: write (x,) for one")


def _try_case(function: Callable[..., Any], case: Any, tolerance: float) -> dict[str, str]:
    """What went wrong, under headings. Empty if the case is right."""
    arguments, expected, hint = case
    try:
        answer = function(*copy.deepcopy(arguments))
    except (Exception, SystemExit) as error:
        # The hint is about a wrong value, and would lead away from the error.
        return {"Line": _line_of(error, function), "Raised": f"{type(error).__name__}: {error}"}
    try:
        problem = _difference(answer, expected, tolerance)
    except Exception:  # An answer can be any object, and comparing it can fail in any way.
        problem = "This is not the kind of value that was expected."
    if problem is None:
        return {}
    if answer is None or answer is Ellipsis:
        problem = "The function gives nothing back yet. End it with `return` and your result."
    values = {"Returned": _abbreviated(answer), "Expected": _abbreviated(expected)}
    return values | {"Problem": problem, "Hint": hint}


def _line_of(error: BaseException, function: Callable[..., Any]) -> str:
    """The last line of the student's own code that ran, though the error may be a library's."""
    own = ("__main__", getattr(function, "__module__", None))
    steps = traceback.walk_tb(error.__traceback__)
    own_steps = [(frame, line) for frame, line in steps if frame.f_globals.get("__name__") in own]
    lines = traceback.StackSummary.extract(iter(own_steps))
    return f"{lines[-1].line}    (line {lines[-1].lineno}, in {lines[-1].name})" if lines else ""


def _difference(answer: Any, expected: Any, tolerance: float) -> str | None:
    """None if the two agree. Otherwise a sentence, which is empty if the values say it all."""
    if isinstance(expected, tuple):
        return _difference_in_parts(answer, expected, tolerance)
    found, wanted = np.asarray(answer), np.asarray(expected)
    if found.shape != wanted.shape:
        return f"It is {_shape(found)}, and should be {_shape(wanted)}."
    if isinstance(answer, pd.Series | pd.DataFrame) and isinstance(expected, type(answer)):
        for labels, wanted_labels in zip(answer.axes, expected.axes, strict=True):
            if not labels.equals(wanted_labels):
                return f"Its labels are {_items(labels)}, and should be {_items(wanted_labels)}."
    if wanted.dtype.kind in "biuf":
        if found.dtype.kind == "O":
            found = np.asarray(found.tolist())
        right = np.isclose(found, wanted, rtol=tolerance, atol=tolerance, equal_nan=True)
    else:
        right = np.asarray((found == wanted) | (pd.isna(found) & pd.isna(wanted)))
    if right.all():
        return None
    if wanted.ndim == 0:
        return ""
    first = tuple(np.argwhere(~right)[0].tolist())
    value, wanted_value = _abbreviated(found[first]), _abbreviated(wanted[first])
    return f"The value at position {list(first)} is {value}, and should be {wanted_value}."


def _difference_in_parts(answer: Any, expected: tuple[Any, ...], tolerance: float) -> str | None:
    if not isinstance(answer, tuple | list | np.ndarray) or len(answer) != len(expected):
        return f"It should be a tuple of {len(expected)} values."
    for number, (part, wanted) in enumerate(zip(answer, expected, strict=True), start=1):
        problem = _difference(part, wanted, tolerance)
        if problem is not None:
            return f"Part {number} of {len(expected)} is wrong. {problem}".strip()
    return None


def _shape(values: np.ndarray) -> str:
    return "a single value" if values.ndim == 0 else f"of shape {values.shape}"


def _abbreviated(value: Any) -> str:
    """A value on one short line."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        # item() would turn a time into a number.
        value = np.asarray(value)[()] if value.dtype.kind == "M" else value.item()
    if isinstance(value, float):
        return f"{value:.8g}"
    if isinstance(value, tuple):
        return f"({_items(value)[1:-1]})"
    if isinstance(value, list):
        return _items(value)
    if isinstance(value, pd.Series):
        return f"Series({_items(value.to_numpy())})"
    if isinstance(value, pd.DataFrame):
        return f"<DataFrame of shape {value.shape}>"
    if isinstance(value, np.ndarray):
        if value.ndim > 1 and value.size > 2 * _MOST_ITEMS:
            return f"<array of shape {value.shape}>"
        return f"array({_items(value.tolist())})"
    if callable(value) and hasattr(value, "__name__"):
        return value.__name__
    return _shortened(" ".join(repr(value).split()))


def _items(values: Any) -> str:
    if len(values) <= _MOST_ITEMS:
        shown = [_abbreviated(value) for value in values]
    else:
        shown = [*map(_abbreviated, values[:3]), f"... {len(values) - 3} more"]
    return f"[{_shortened(', '.join(shown))}]"


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."

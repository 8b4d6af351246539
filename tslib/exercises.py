"""Checking a student's answer to an exercise."""

import copy
import reprlib
import traceback
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd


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
    for number, case in enumerate(cases, start=1):
        if report := _try_case(function, case, tolerance):
            call = f"{_brief(function)}({', '.join(map(_brief, case[0]))})"
            print(f"Not yet: case {number} of {len(cases)} is wrong.")
            for heading, text in {"Call": call, **report}.items():
                if text:
                    print(f"  {heading + ':':<10}{text}")
            return
    which = "the one case is" if len(cases) == 1 else f"all {len(cases)} cases are"
    print(f"Passed: {which} right.")


def check_numbers(answers: dict[str, Any], key: dict[str, tuple[float, str]]) -> None:
    """Say whether the numbers that were worked out are right, without giving any of them away.

    Parameters
    ----------
    answers : dict
        The student's number for each name.
    key : dict
        For each name, the right number and a hint. An ``int`` must be matched exactly, and a
        ``float`` to within 1%, which allows for rounding. A number that is still None gets no hint.

    Examples
    --------
    >>> key = {"minutes": (13.33, "An hour has 60 minutes.")}
    >>> check_numbers({"minutes": 0.22}, key)
    Not yet: 'minutes' is 0.22. An hour has 60 minutes.
    >>> check_numbers({"minutes": 13.3}, key)
    Passed: every number is right.
    """
    for name, (expected, hint) in key.items():
        found, share = answers.get(name), 0 if isinstance(expected, int) else 0.01
        if not (isinstance(found, int | float | np.number) and np.isclose(found, expected, share)):
            print(f"Not yet: {name!r}", "is blank." if found is None else f"is {found!r}. {hint}")
            return
    print("Passed: every number is right.")


def _validate(cases: Sequence[Any], tolerance: float) -> None:
    if not tolerance >= 0:
        raise ValueError(f"tolerance must be zero or more, not {tolerance}")
    if len(cases) == 0:
        raise ValueError("check needs at least one case: (arguments, expected, hint)")
    for number, case in enumerate(cases, start=1):
        is_triple = isinstance(case, tuple) and len(case) == 3
        if not (is_triple and isinstance(case[0], tuple) and isinstance(case[2], str)):
            raise ValueError(f"case {number} must be ((x, y), expected, hint); write (x,) for one")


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
    values = {"Returned": _brief(answer), "Expected": _brief(expected)}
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
                return f"Its labels are {_brief(labels)}, and should be {_brief(wanted_labels)}."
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
    value, wanted_value = _brief(found[first]), _brief(wanted[first])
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


class _OnOneLine(reprlib.Repr):
    """Shows arrays and tables as briefly as reprlib shows lists and text."""

    def repr1(self, x: Any, level: int) -> str:
        if isinstance(x, pd.DataFrame):
            return f"<DataFrame of shape {x.shape}>"
        # tolist() would turn a time into a number.
        if isinstance(x, np.ndarray | np.generic | pd.Series | pd.Index) and x.dtype.kind != "M":
            x = x.tolist()
        if isinstance(x, float | np.datetime64):
            return f"{x:.8g}" if isinstance(x, float) else str(x)
        return getattr(x, "__name__", None) or " ".join(super().repr1(x, level).split())


_brief = _OnOneLine().repr

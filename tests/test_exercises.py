"""What a student reads after running an exercise's check."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from tslib.exercises import check, check_numbers

PASSED = "Passed: the one case is right.\n"


@pytest.fixture
def verdict(capsys):
    """What check prints of a function that returns `answer`."""

    def verdict(answer, expected, **options):
        check(lambda: answer, [((), expected, "A hint.")], **options)
        return capsys.readouterr().out

    return verdict


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (0.1 + 0.2, 0.3),
        (np.float32(30), 30),
        (1e9 + 1, 1e9),
        (1e-9, 0),
        (np.inf, np.inf),
        (np.nan, np.nan),
        ([1, np.nan], np.array([1, np.nan])),
        (pd.Series([1, 2], index=["a", "b"]), np.array([1, 2])),
        (pd.Series([1, 2], dtype=object), pd.Series([1.0, 2.0])),
        (pd.DataFrame({"a": [1, 2]}), pd.DataFrame({"a": [1.0, 2.0]})),
        ([1, np.zeros(2)], (1, np.zeros(2))),
        ("queue", "queue"),
    ],
)
def test_right_answers_pass(verdict, answer, expected):
    assert verdict(answer, expected) == PASSED


@pytest.mark.parametrize(
    ("answer", "expected", "words"),
    [
        (30.001, 30, "Returned: 30.001\n  Expected: 30\n"),
        (np.nan, 30, "Returned: nan"),
        (30, np.nan, "Expected: nan"),
        (-np.inf, np.inf, "Returned: -inf"),
        ([1, np.nan], np.array([1, 2]), "position [1] is nan, and should be 2."),
        (np.ones((2, 1)), np.ones(2), "It is of shape (2, 1), and should be of shape (2,)."),
        (1, np.ones(2), "It is a single value, and should be of shape (2,)."),
        (np.ones(1), 1, "It is of shape (1,), and should be a single value."),
        (pd.Series([1], index=["a"]), pd.Series([1], index=["b"]), "labels are ['a'], and"),
        (pd.DataFrame({"a": [1]}), pd.DataFrame({"b": [1]}), "should be ['b']."),
        (1, (1, 2), "It should be a tuple of 2 values."),
        ((1, 3), (1, 2), "Part 2 of 2 is wrong."),
        ("30", 30, "not the kind of value"),
        ([[1], [1, 2]], np.ones(2), "not the kind of value"),
        ("free", "queue", "Returned: 'free'"),
        ("x" * 200, "queue", "Returned: 'xxxxxxxxxxxx...xxxxxxxxxxxxx'\n"),
        (np.datetime64("2025-10-01T08:00", "ns"), "queue", "2025-10-01T08:00"),
    ],
)
def test_wrong_answers_say_what_is_wrong(verdict, answer, expected, words):
    printed = verdict(answer, expected)
    assert printed.startswith("Not yet: case 1 of 1 is wrong.")
    assert words in printed
    assert printed.endswith("Hint:     A hint.\n")


@pytest.mark.parametrize("expected", [0, np.nan, np.ones(2), (1, 2), "queue"], ids=repr)
@pytest.mark.parametrize("answer", [None, ...])
def test_an_unfinished_function_is_told_to_return(verdict, answer, expected):
    assert "gives nothing back yet" in verdict(answer, expected)


def test_tolerance(verdict):
    assert verdict(30.01, 30, tolerance=1e-3) == PASSED
    assert verdict(30.1, 30, tolerance=1e-3).startswith("Not yet")


def test_only_the_first_wrong_case_is_reported(capsys):
    check(abs, [((1,), 1, "First."), ((-2,), -2, "Second."), ((-3,), -3, "Third.")])
    assert capsys.readouterr().out == (
        "Not yet: case 2 of 3 is wrong.\n"
        "  Call:     abs(-2)\n"
        "  Returned: 2\n"
        "  Expected: -2\n"
        "  Hint:     Second.\n"
    )


@pytest.mark.parametrize("error", [ZeroDivisionError("no speed"), SystemExit("no speed")])
def test_an_exception_is_printed_and_not_raised(capsys, error):
    def broken():
        raise error

    check(broken, [((), 1, "A hint.")])
    printed = capsys.readouterr().out
    assert f"Raised:   {type(error).__name__}: no speed" in printed and "hint" not in printed


def test_an_error_shows_the_input_and_the_students_own_line_in_a_notebook():
    cells = [
        "import numpy as np\ndef pair(v):\n    return np.stack([v, v[1:]])",
        "def mean(v):\n    return pair(v).mean()",
        "from tslib.exercises import check\ncheck(mean, [(([3, 4],), 3.5, 'A hint.')])",
    ]
    code = f"from IPython import InteractiveShell as S; [*map(S().run_cell, {cells})]"
    assert subprocess.check_output([sys.executable, "-c", code], encoding="utf-8") == (
        "Not yet: case 1 of 1 is wrong.\n"
        "  Call:     mean([3, 4])\n"
        "  Line:     return np.stack([v, v[1:]])    (line 3, in pair)\n"
        "  Raised:   ValueError: all input arrays must have the same shape\n"
    )


def test_a_function_that_takes_other_arguments_has_no_line_to_show(capsys):
    check(lambda: 1, [((2,), 1, "A hint.")])
    printed = capsys.readouterr().out
    assert "takes 0 positional arguments" in printed and "Line" not in printed


def test_a_student_can_interrupt_an_endless_loop():
    def interrupted():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        check(interrupted, [((), 1, "A hint.")])


def test_a_function_cannot_spoil_the_cases(capsys):
    cases = [(([1, 2],), 2, "A hint.")]
    check(list.pop, cases)
    check(list.pop, cases)
    assert capsys.readouterr().out == 2 * PASSED


def test_long_values_are_cut_short(verdict):
    printed = verdict(np.arange(1000), np.zeros((50, 50)))
    assert "Returned: [0, 1, 2, 3, 4, 5, ...]" in printed
    assert "Expected: [[0, 0, 0, 0, 0, 0, ...], " in printed and len(printed) < 400


@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        ([], {}, "at least one case"),
        ([((1,), 1)], {}, r"case 1 must be \(\(x, y\), expected, hint"),
        ([((1,), 1, "A hint."), (1, 1, "A hint.")], {}, r"case 2 .* write \(x,\)"),
        ([((1,), "A hint.", 1)], {}, "case 1 must be"),
        ([((1,), 1, "A hint.")], {"tolerance": -1}, "tolerance must be zero or more"),
        ([((1,), 1, "A hint.")], {"tolerance": np.nan}, "tolerance must be zero or more"),
    ],
)
def test_an_authors_mistake_is_raised(cases, options, message):
    with pytest.raises(ValueError, match=message):
        check(abs, cases, **options)


@pytest.mark.parametrize(
    ("answer", "expected", "right"),
    [
        (3.24, 3.243, True),
        (1, 0.981, False),
        (np.float32(0.12), 0.12, True),
        (0.1, 0.12, False),
        (171.0, 171, True),
        (172, 171, False),
        (0, 0, True),
        (-10, 10, False),
        *[(odd, 171, False) for odd in (None, "171", [171], np.nan, np.array([171, 171]))],
    ],
)
def test_a_number_may_be_rounded_and_a_count_may_not(capsys, answer, expected, right):
    check_numbers({"rows": answer}, {"rows": (expected, "A hint.")})
    assert capsys.readouterr().out.startswith("Passed" if right else "Not yet: 'rows' is")


def test_a_wrong_number_gets_its_hint_and_not_the_answer(capsys):
    key = {"flow": (720, "First."), "speed": (22.7, "Second.")}
    check_numbers({"flow": 720, "speed": 5}, key)
    assert capsys.readouterr().out == "Not yet: 'speed' is 5. Second.\n"
    check_numbers({"flow": 720, "speed": None}, key)
    assert capsys.readouterr().out == "Not yet: 'speed' is blank.\n"

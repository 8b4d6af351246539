import numpy as np
import pytest

from tslib.studies import verdict

FOR, AGAINST, ACROSS = (1, 3), (-3, -1), (-1, 3)


@pytest.mark.parametrize(
    ("cases", "expected"),
    [
        ([FOR], "Held"),
        ([AGAINST], "Did not hold"),
        ([ACROSS], "Cannot tell"),
        ([(0, 3)], "Cannot tell"),
        ([(-3, 0)], "Did not hold"),
        ([(np.nan, np.nan)], "Cannot tell"),
        ([FOR, FOR], "Held"),
        ([FOR, ACROSS], "Held in part"),
        ([FOR, AGAINST], "Held in part"),
        ([AGAINST, ACROSS], "Did not hold"),
        ([ACROSS, ACROSS], "Cannot tell"),
    ],
)
def test_the_rule(cases, expected):
    assert verdict(*np.transpose(cases)) == expected


def test_a_wide_interval_does_not_show_sameness():
    assert verdict(-0.01, 0.01, threshold=-0.02) == "Held"
    assert verdict(-0.30, 0.30, threshold=-0.02) == "Cannot tell"


def test_each_case_may_have_its_own_threshold():
    assert verdict([1, 5], [2, 6], threshold=[0, 4]) == "Held"
    assert verdict([1, 5], [2, 6], threshold=[4, 0]) == "Held in part"


@pytest.mark.parametrize("arguments", [([], []), (3, 1), (1, 3, np.nan)])
def test_nonsense_gets_no_verdict(arguments):
    with pytest.raises(ValueError, match="a verdict needs"):
        verdict(*arguments)

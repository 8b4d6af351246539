from dataclasses import replace

import numpy as np
import pytest

from tslib import datasets
from tslib.studies import gopi2013


@pytest.mark.parametrize(("name", "days"), [("i5", None), ("london", None), ("i5", 14)])
def test_the_test_days_have_no_say_in_the_links(name, days):
    data, options = datasets.load(name, source="simulated"), {"test_days": days} if days else {}
    speed, start = gopi2013.choose_links(data, **options)
    assert speed.columns.nunique() == 20
    assert len(speed.loc[start:]) == (days or 7) * 288
    data.values.loc[start:, speed.columns] = np.nan
    assert gopi2013.choose_links(data, **options)[0].columns.equals(speed.columns)


@pytest.mark.parametrize("days", [0, 1.5, 30])
def test_an_impossible_test_period_is_refused(days):
    with pytest.raises(ValueError, match="test_days"):
        gopi2013.choose_links(datasets.load("london", source="simulated"), days)


def test_london_is_in_kilometres_an_hour_without_imputed_values():
    data = datasets.load("london", source="simulated")
    speed, _ = gopi2013.choose_links(replace(data, values=data.values * 0 + 0.1))
    assert speed.max().tolist() == pytest.approx([36] * 20)
    assert speed.where(data.imputed).isna().all(axis=None)


def test_other_data_sets_are_refused():
    with pytest.raises(ValueError, match="i5 and london"):
        gopi2013.choose_links(replace(datasets.load("london", "simulated"), name="tollgates"))

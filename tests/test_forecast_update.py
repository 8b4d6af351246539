"""A result takes fresh readings, and a run takes the user's own regressor."""

import numpy as np
import pandas as pd
import pytest
from few_trees import few_trees  # noqa: F401
from sklearn.dummy import DummyRegressor
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import Ridge
from traffic import rush_hours

import tslib
from tslib.models import FastSVR

pytestmark = pytest.mark.usefixtures("few_trees")
TABLE = rush_hours().round(1)


@pytest.mark.parametrize("model", ["auto", "svr", Ridge()], ids=str)
def test_an_update_fits_nothing_and_does_not_depend_on_how_the_rows_arrive(model, monkeypatch):
    first = tslib.forecast(TABLE[:-30], "1h", model=model)
    for kind in HistGradientBoostingRegressor, FastSVR, Ridge:
        monkeypatch.setattr(kind, "fit", None)
    at_once, in_parts = first.update(TABLE[-30:]), first.update(TABLE[-40:-1]).update(TABLE[-1:])
    pd.testing.assert_frame_equal(at_once.forecasts, in_parts.forecasts)
    assert (at_once.forecasts["origin"] == TABLE.index[-1]).all()
    assert at_once.forecasts["forecast"].between(53, 67).all()
    assert at_once.backtest is first.backtest
    # The first result is unchanged, and its own last row tells it nothing new.
    pd.testing.assert_frame_equal(first.update(TABLE[-31:-30]).forecasts, first.forecasts)


def test_an_update_sees_a_queue_a_code_and_a_correction():
    first = tslib.forecast(TABLE[:-1], model="persistence")
    fresh = TABLE[-1:].assign(A=20.0, B=255.0)
    updated = first.update(fresh)
    assert updated.forecasts["forecast"].tolist() == [20, TABLE["B"].iloc[-2]]
    assert "readings of 255" in updated.notes["B"]
    corrected = updated.update(TABLE["B"][-1:])
    assert corrected.forecasts["forecast"].tolist() == [20, TABLE["B"].iloc[-1]]
    assert corrected.faults.empty and not corrected.notes


def test_fresh_files_are_read_with_the_first_run_s_options(tmp_path):
    rows = TABLE.rename_axis("time").melt(var_name="site", value_name="a", ignore_index=False)
    rows = rows.assign(b=rows["a"] / 2).sort_index()
    rows[:-4].to_csv(tmp_path / "old.csv")
    rows[-4:].to_csv(tmp_path / "new.csv")
    options = {"link": "site", "value": "b", "model": "persistence", "start": "2025-10-07"}
    updated = tslib.forecast(tmp_path / "old.csv", **options).update(tmp_path / "new.csv")
    assert updated.forecasts["forecast"].tolist() == (TABLE.iloc[-1] / 2).tolist()


def test_a_single_fresh_row_can_be_a_file_or_a_long_table(tmp_path):
    first, rows = tslib.forecast(TABLE[:-1]), TABLE[-1:].rename_axis("time")
    rows.to_csv(tmp_path / "now.csv")
    long = rows.melt(var_name="link", value_name="speed", ignore_index=False).reset_index()
    for fresh in tmp_path / "now.csv", long:
        pd.testing.assert_frame_equal(first.update(fresh).forecasts, first.update(rows).forecasts)


def test_fresh_times_may_be_in_another_zone():
    table = TABLE.tz_localize("Europe/Berlin")
    first = tslib.forecast(table[:-1])
    one, other = first.update(table[-1:].tz_convert("UTC")), first.update(TABLE[-1:])
    pd.testing.assert_frame_equal(one.forecasts, other.forecasts)
    assert one.forecasts["origin"][0] == table.index[-1]


def test_an_update_keeps_the_local_clock_of_a_pooled_file_with_offsets(tmp_path):
    table = rush_hours(days=28, step="1h").tz_localize("UTC").tz_convert("Europe/Berlin")
    table = table[:"2025-11-02 11:00"].rename_axis("time")  # The clocks have gone back.
    table[:-2].to_csv(tmp_path / "old.csv")
    updated = tslib.forecast(tmp_path / "old.csv", step="2h").update(table[-2:])
    assert set(updated.forecasts["origin"]) == {pd.Timestamp("2025-11-02 10:00")}


def test_fresh_rows_that_do_not_belong_are_refused():
    table, fresh = TABLE[:-1].copy(), TABLE[-1:].copy()
    table.attrs["unit"], fresh.attrs["unit"] = "mph", "km/h"
    first = tslib.forecast(table)
    for rows, words in [
        (TABLE[-1:].assign(C=1.0), "link 'C' was not"),
        (TABLE[-1:].shift(freq="7min"), "in steps of"),
        (TABLE[-1:].shift(freq="365D"), "must follow on"),
        (TABLE[:0], "must follow on"),
        (TABLE[-1:] * np.inf, "infinite"),
        (fresh, "another unit"),
    ]:
        with pytest.raises(ValueError, match=words):
            first.update(rows)


def test_a_regressor_of_one_s_own_gets_a_backtest_intervals_and_a_report(tmp_path):
    table, ridge = TABLE.mask(np.random.default_rng(0).random(TABLE.shape) < 0.05), Ridge()
    result = tslib.forecast(table, "1h", model=ridge, report=tmp_path / "r.html")
    assert set(result.forecasts["model"]) == set(result.scores["model"]) == {"regressor"}
    assert result.summary()["skill"].gt(0.15).all() and not hasattr(ridge, "coef_")
    assert result.summary()["coverage"].between(0.8, 0.98).all()
    assert "regressor for 2" in (tmp_path / "r.html").read_text("utf-8")


def test_a_regressor_that_forecasts_no_change_is_persistence():
    rows = tslib.forecast(TABLE, model=DummyRegressor(strategy="constant", constant=0)).backtest
    np.testing.assert_allclose(rows["forecast"], rows["persistence"])


def test_a_regressor_s_own_error_is_not_blamed_on_the_links():
    with pytest.raises(ValueError, match="alpha") as error:
        tslib.forecast(TABLE, model=Ridge(alpha=-1))
    assert "unusable" not in str(error.value)

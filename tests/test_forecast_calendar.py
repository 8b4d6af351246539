"""What `forecast` knows of the future: holidays, and the user's own inputs."""

from datetime import date

import holidays
import numpy as np
import pandas as pd
import pytest
from few_trees import few_trees  # noqa: F401
from traffic import commuters, expected_counts

import tslib
from tslib.cli import main
from tslib.forecasting._calendar import holiday_dates

quick = pytest.mark.usefixtures("few_trees")
pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")
WEEK = commuters(days=7)
CORPUS_CHRISTI, UNITY_DAY = date(2025, 6, 19), date(2025, 10, 3)


def test_a_holiday_is_forecast_a_day_ahead_from_the_calendar():
    easter = ["2025-04-18", "2025-04-21"]
    table = commuters(days=59, holidays=easter)  # Up to the eve of 1 May.
    result = tslib.forecast(table, "24h", holidays="DE-NW")
    rows = result.forecasts.set_index("time")
    quiet, usual = (expected_counts(rows.index, days) for days in (["2025-05-01"], []))
    assert abs(rows["forecast"] - quiet).mean() < abs(usual - quiet).mean() / 5
    assert "Holidays: those of DE-NW." in repr(result)


@pytest.mark.parametrize(
    ("given", "zone", "has", "lacks", "words"),
    [
        ("DE-NW", "None", CORPUS_CHRISTI, date(2025, 1, 6), "those of DE-NW."),
        ("us", "Europe/Berlin", date(2025, 7, 4), UNITY_DAY, "those of US."),
        (None, "Europe/Berlin", UNITY_DAY, CORPUS_CHRISTI, "DE, going by the time zone"),
        (None, "US/Pacific", date(2026, 11, 26), UNITY_DAY, "US, going by the time zone"),
        (["2025-10-03", pd.Timestamp("2025-12-25")], "UTC", UNITY_DAY, CORPUS_CHRISTI, "of dates"),
        ("DE, 2025-06-19", "UTC", CORPUS_CHRISTI, date(2025, 11, 1), "those of DE."),
        (holidays.country_holidays("DE"), "UTC", UNITY_DAY, CORPUS_CHRISTI, "of dates"),
        (UNITY_DAY, "UTC", UNITY_DAY, CORPUS_CHRISTI, "of dates"),
    ],
)
def test_which_days_are_holidays(given, zone, has, lacks, words):
    dates, said = holiday_dates(given, WEEK, zone)
    assert has in dates and lacks not in dates and words in said


@pytest.mark.parametrize(
    ("given", "zone"), [([], "Europe/Berlin"), ("none", "Europe/Berlin"), (None, "UTC"), (None, "")]
)
def test_no_holidays(given, zone):
    dates, said = holiday_dates(given, WEEK, zone)
    assert dates == [] and said.startswith("No holidays")


@pytest.mark.parametrize("given", ["Atlantis", "DE-XX", "01/05/2025", "2025-13-01", True])
def test_an_unknown_calendar_is_refused(given):
    with pytest.raises(ValueError, match="write it like US, DE-NW or 2025-12-25"):
        tslib.forecast(WEEK, holidays=given)


def bast(path, land):
    lines = ["Zst;Land;Datum;Stunde;KFZ_R1;KFZ_R2"]
    for time, (one, other) in WEEK.astype(int).iterrows():
        lines.append(f"{land}01;{land};{time:%y%m%d};{time.hour + 1:02};{one};{other}")
    path.write_text("\n".join(lines) + "\n", "utf-8")
    return path


@quick
def test_the_file_s_calendar_is_the_default_and_can_be_overruled(tmp_path, capsys):
    command = ["forecast", str(bast(tmp_path / "a.csv", "05")), "--out", str(tmp_path / "f.csv")]
    for flags, words in [
        (["--timezone", "Europe/Berlin"], "Holidays: those of DE-NW, going by the file."),
        (["--holidays", "DE-BY"], "Holidays: those of DE-BY."),
        (["--holidays", "none"], "No holidays were assumed; --holidays names"),
    ]:
        assert main(command + flags) == 0
        assert words in capsys.readouterr().out


def test_roads_in_two_states_share_the_national_holidays(tmp_path):
    files = [bast(tmp_path / f"{land}.csv", land) for land in ("05", "09")]
    table = tslib.read_table(files, link="filename")
    assert table.attrs["holidays"] == ["DE-BY", "DE-NW"]
    assert "those of DE," in holiday_dates(None, table, "")[1]


@pytest.mark.parametrize("options", [{}, {"link": "site", "value": "volume"}])
@pytest.mark.parametrize(
    ("column", "marked", "others", "expected"),
    [
        ("holiday", "Founders' Day", "None", ["2025-03-05"]),
        ("Is holiday", "1", "0", ["2025-03-05"]),
        ("Country", "NL", "NL", ["NL"]),
    ],
)
def test_a_column_gives_the_calendar(column, marked, others, expected, options, tmp_path):
    rows = WEEK.rename_axis("time").melt(var_name="site", value_name="volume", ignore_index=False)
    rows[column] = np.where(rows.index == "2025-03-05 00:00", marked, others)
    rows.to_csv(tmp_path / "in.csv")
    assert tslib.read_table(tmp_path / "in.csv", **options).attrs["holidays"] == expected


@quick
def test_a_daily_table_s_zone_still_gives_its_holidays():
    days = commuters(days=70).resample("D").sum().tz_localize("Europe/Paris")
    assert "those of FR," in repr(tslib.forecast(days))


def with_works():
    """Counts that fall by 40% in spells of six hours, on each link's own plan."""
    table = commuters(days=31)[:"2025-04-02 11:00"]
    spells = np.random.default_rng(0).random((len(table) // 6, 2)) < 0.3
    spells[-1] = [True, False]
    plan = pd.DataFrame(spells.repeat(6, axis=0), table.index, table.columns)
    return (table * (1 - 0.4 * plan))[:-6], plan


def test_planned_works_are_foreseen_on_the_link_that_has_them():
    table, plan = with_works()
    long = plan.rename_axis("time").melt(var_name="link", value_name="works", ignore_index=False)
    result = tslib.forecast(table, "3h", known=long.reset_index())
    rows = result.forecasts.set_index("time")
    expected = expected_counts(rows.index) * np.where(rows["link"] == "A", 0.6, 1)
    np.testing.assert_allclose(rows["forecast"][1::3], expected[1::3], rtol=0.2)
    blind = tslib.forecast(table, "3h")
    assert result.summary().loc[180, "mae"] < 0.7 * blind.summary().loc[180, "mae"]


@quick
def test_known_inputs_come_in_any_shape_and_step(tmp_path):
    table, plan = with_works()
    weather = pd.DataFrame({"rain": np.arange(32.0) % 3}, pd.date_range("2025-03-03", periods=32))
    weather["temperature"] = np.arange(32.0) % 7 - 3
    weather.to_csv(tmp_path / "weather.csv", index_label="date")
    fine = plan.astype(float).resample("15min").ffill()
    known = tslib.forecast(table, known=[tmp_path / "weather.csv", fine])._run.request.known
    assert list(known) == ["rain", "temperature", "table 2 of 2"]
    assert known["temperature"]["2025-03-04"].tolist() == [-2] * 24
    np.testing.assert_array_equal(known["table 2 of 2"], plan)


@quick
def test_a_daily_input_fills_its_day_when_the_clocks_go_forward():
    table = commuters(days=31).tz_localize("UTC").tz_convert("Europe/Berlin")
    days = pd.date_range("2025-03-03", periods=33)
    rain = pd.Series(days.day, days, float, "rain")
    filled = tslib.forecast(table, known=rain)._run.request.known["rain"][table.index]
    assert filled.tolist() == table.index.day.tolist()


@quick
def test_an_update_does_not_take_one_unnamed_table_for_another():
    table, plan = with_works()
    result = tslib.forecast(table[:-1], known=[plan, ~plan])
    with pytest.raises(ValueError, match="'table 1 of 1' was not given"):
        result.update(table[-1:], known=~plan)
    assert len(result.update(table[-1:], known=[plan, ~plan]).forecasts) == 2


@quick
def test_known_inputs_must_reach_the_horizon_also_in_an_update():
    table, plan = with_works()
    with pytest.raises(ValueError, match=r"'works' must .* reach 2025-04-02 06:00"):
        tslib.forecast(table, known=plan["A"].rename("works")[:-6])
    result = tslib.forecast(table[:-1], known=plan["A"].rename("works")[:-6])
    with pytest.raises(ValueError, match="reach 2025-04-02 06:00"):
        result.update(table[-1:])
    with pytest.raises(ValueError, match="'rain' was not given"):
        result.update(table[-1:], known=plan[["A", "B"]].set_axis(["works", "rain"], axis=1))
    updated = result.update(table[-1:], known=plan["A"].rename("works")[-6:-5])
    assert updated.forecasts["time"].tolist() == [plan.index[-6]] * 2

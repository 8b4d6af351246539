"""What `forecast` takes: DataFrames of any shape, single trips, and names that could do harm."""

import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from few_trees import few_trees  # noqa: F401
from traffic import rush_hours

import tslib
from tslib.cli import main
from tslib.data.readers import ReadError

pytestmark = [
    pytest.mark.usefixtures("few_trees"),
    pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning"),
]


def test_a_long_dataframe_is_forecast_as_its_file_is(tmp_path):
    rows = rush_hours(days=4).round(1).rename_axis(index="time", columns="site").stack()
    rows = rows.rename("speed")
    rows.to_csv(tmp_path / "long.csv")
    expected = tslib.forecast(tmp_path / "long.csv", model="profile")
    for given in rows, rows.reset_index(), rows.reset_index("site"):
        result = tslib.forecast(given, model="profile")
        pd.testing.assert_frame_equal(result.forecasts, expected.forecasts)
        assert result.quantity == "speed"
    hourly = tslib.forecast(rows, model="profile", step="1h").forecasts
    assert (hourly["time"] - hourly["origin"] == pd.Timedelta("1h")).all()


def test_days_with_a_zone_are_forecast_and_months_are_not():
    days = rush_hours("A", days=70, step="1D")
    zoned = tslib.forecast(days.tz_localize("Europe/Berlin"), model="persistence")
    assert zoned.forecasts["time"].item() == days.index[-1] + pd.Timedelta(days=1)
    with pytest.raises(ValueError, match="steps of over a week"):
        tslib.forecast(days.set_axis(pd.date_range("2019-01-01", periods=70, freq="MS")))


def trips(heading):
    """Trips of about 40 minutes, two a minute."""
    rng = np.random.default_rng(0)
    seconds = np.unique(rng.integers(0, 4 * 86_400, 11_000))
    starts = pd.Timestamp("2025-03-17") + pd.to_timedelta(seconds, "s")
    return pd.DataFrame({"start": starts, heading: rng.normal(40, 5, len(starts)).round(2)})


def test_no_trip_is_used_before_it_has_ended():
    rows, end = trips("travel_time_minutes"), pd.Timestamp("2025-03-20 11:59:59")
    arrival = rows["start"] + pd.to_timedelta(rows["travel_time_minutes"], "min")
    slower = rows.assign(travel_time_minutes=rows["travel_time_minutes"] + 30 * (arrival > end))
    one, other = (tslib.forecast(x, step="15min", end=end) for x in (rows, slower))
    pd.testing.assert_frame_equal(one.forecasts, other.forecasts)
    pd.testing.assert_frame_equal(one.backtest, other.backtest)

    by_arrival = rows.groupby(arrival.dt.ceil("s").dt.floor("15min"))["travel_time_minutes"].mean()
    tested = one.backtest[:-1]
    np.testing.assert_allclose(tested["persistence"], by_arrival[tested["origin"]])


def test_trips_of_which_none_has_ended_are_refused():
    with pytest.raises(ReadError, match="no value is a usable number"):
        tslib.read_table(trips("travel_time_minutes")[:40], step="5min", arrivals=True)


def test_departures_at_fixed_times_are_trips_too():
    starts = pd.date_range("2025-03-17", periods=100, freq="10min")
    rows = pd.DataFrame(
        {"departure_time": starts, "travel_time_minutes": 25.0 + np.arange(100) % 2}
    )
    table = tslib.read_table(rows, step="10min", arrivals=True)
    assert table.iloc[:2, 0].to_dict() == {starts[2]: 25, starts[3]: 26}


def test_read_table_keeps_the_departures_and_forecast_refuses_them():
    rows = trips("travel_time_minutes")
    table = tslib.read_table(rows, step="15min")
    np.testing.assert_allclose(table, rows.resample("15min", on="start").mean())
    for options in {}, {"step": "1h"}:
        with pytest.raises(ValueError, match="arrivals=True"):
            tslib.forecast(table, **options)
    known = tslib.read_table(rows, step="15min", arrivals=True)
    assert not tslib.forecast(known, model="persistence").skipped


def test_trips_without_a_unit_are_asked_about_unless_they_are_stamped_on_arrival():
    with pytest.raises(ReadError, match="no unit") as question:
        tslib.forecast(trips("travel_time"), step="15min")
    assert question.value.fixes[0] == {"unit": "minutes"}
    assert question.value.fixes[-1] == {"stamp": "end"}
    arrived = trips("travel_time").rename(columns={"start": "arrival_time"})
    assert not tslib.forecast(arrived, step="15min", model="persistence").skipped


NAME = "Elm\x1b[2J\x07\x9b it's"


def test_a_control_character_stays_text(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = rush_hours([NAME, "Oak"], days=4).assign(**{f"{NAME} 2": np.nan})
    table.rename_axis("time").melt(ignore_index=False, var_name="link").to_csv("long.csv")
    assert (
        main(["forecast", "long.csv", "--model", "profile", "--quiet", "--only", NAME + "?"]) == 1
    )
    assert main(["forecast", "long.csv", "--model", "profile", "--quiet"]) == 0
    assert set(pd.read_csv("forecasts.csv")["link"]) == {NAME, "Oak"}
    said = "".join(capsys.readouterr())
    assert "Elm\\x1b[2J" in said and said.replace("\n", "").isprintable()


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash to read the printed command")
def test_a_printed_command_spells_a_control_character_as_the_shell_does(tmp_path, capsys):
    path = tmp_path / "wide.csv"
    rush_hours([f"{NAME} speed", "flow"], days=4).to_csv(path, index_label="time")
    assert main(["forecast", str(path)]) == 1
    said = capsys.readouterr().err.strip()
    assert said.isprintable()
    words = subprocess.check_output(["bash", "-c", f"printf '%s\\n' {said.split('`')[1]}"])
    assert b"Elm\x1b[2J\x07" in words and shlex.quote(str(path)).encode() in words


def test_a_name_that_looks_like_an_option_is_not_made_a_flag(tmp_path, capsys):
    path = tmp_path / "wide.csv"
    rush_hours(days=4).assign(**{"the step=2": np.nan}).to_csv(path, index_label="time")
    out = ["--out", str(tmp_path / "out.csv"), "--quiet", "--model", "profile"]
    assert main(["forecast", str(path), *out]) == 0
    assert "Skipped 'the step=2'" in capsys.readouterr().out

"""A heading can rule a column out. Values can only raise a question, whose first fix is right."""

import shlex
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from reading import follow, report, settled

from tslib.cli import main
from tslib.data.readers import read_table
from tslib.data.readers._3_roles import evidence

pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")

TIMES = pd.date_range("2025-03-17", periods=120, freq="h", name="time")
BUSY = 0.55 - 0.45 * np.cos(2 * np.pi * (TIMES.hour.to_numpy() - 3) / 24)


def counts(seed, peak=900):
    return np.random.default_rng(seed).poisson(peak * BUSY)


def speeds(seed):
    return (68 - 25 * BUSY**4 + np.random.default_rng(seed).normal(0, 2, 120)).round(1)


def wide(**columns):
    return pd.DataFrame(columns, TIMES)


def long(table, link, value):
    return table.melt(var_name=link, value_name=value, ignore_index=False).sort_index(kind="stable")


def assert_holds(table, expected):
    expected = expected.astype(float).rename(columns=str).rename_axis(columns="link")
    assert_frame_equal(table, expected, check_freq=False)


RNG = np.random.default_rng(0)
NOT_LINKS = {
    "zeile": np.arange(1, 121),
    "stunde": TIMES.hour,
    "wochentag": TIMES.day_of_week + 1,
    "kennung": RNG.integers(10**7, 10**8, 120),
    "record_id": RNG.integers(1, 900, 120),
    "zustand": RNG.choice([0, 0, 1, 9], 120),
    "Status": np.ones(120, int),
    "wetter": RNG.choice(["dry", "wet"], 120),
    "Temperature (°F)": speeds(7),
    "temp_C": speeds(7) - 50,
    "rain_1h": RNG.exponential(1, 120).round(2),
    "Wind speed (km/h)": speeds(8),
    "Température extérieure": speeds(7),
    "Latitude": np.full(120, 52.37),
}
# Under these headings, only the values are reason for doubt.
STRAYS = {
    "sira": np.arange(1, 121),
    "saat": TIMES.hour,
    "kimlik": RNG.integers(10**7, 10**8, 120),
    "knoten": np.full(120, 48213),
    "durum": np.ones(120, int),
    "luft": (12 + 8 * BUSY + RNG.normal(0, 1, 120)).round(1),
    "sicaklik": (8 * BUSY - 3 + RNG.normal(0, 1, 120)).round(1),
    "doluluk": (0.2 * BUSY + RNG.normal(0, 0.005, 120)).round(4),
    "yagmur": RNG.exponential(1, 120).round(2) * (RNG.random(120) < 0.3),
}
OCCUPANCY = STRAYS["doluluk"]
ROADS = {
    "counts": wide(Oak=counts(1), Elm=counts(2, 60), Ash=counts(3, 9000)),
    "speeds": wide(Oak=speeds(1), Elm=speeds(2) - 15),
}


@pytest.mark.parametrize("road", ROADS)
def test_a_heading_that_says_what_a_column_is_leaves_it_out(save, road):
    for name, column in NOT_LINKS.items():
        table, notes = report(save(ROADS[road].assign(**{name: column})))
        assert_holds(table, ROADS[road].round(6))
        assert f"left out ({name!r})" in notes


@pytest.mark.parametrize("road", ROADS)
@pytest.mark.parametrize("name", STRAYS)
def test_values_raise_a_question_and_never_remove_a_column(save, road, name):
    path = save(everything := ROADS[road].assign(**{name: STRAYS[name]}))
    assert_holds(follow(path, f"not every column may be a link: '{name}'"), ROADS[road])
    assert_holds(follow(path, name, 1), everything)


def test_a_fix_names_the_one_stray_column_and_not_the_many_links(save):
    network = wide(**{f"Det {n}": counts(n) for n in range(9)})
    path = save(network.assign(luft=STRAYS["luft"]))
    assert_holds(follow(path, r"Try value='\*', ignore=\['luft'\]"), network)


@pytest.mark.parametrize(
    "name",
    ["Snow Hill", "Wind Street", "Bus Lane", "Van Ness", "Upper Street", "ID 17", "RH 12", "Row B"],
)
def test_a_place_that_sounds_like_something_else_is_a_link(save, name):
    table = ROADS["counts"].assign(**{name: counts(5)})
    assert_holds(read_table(save(table)), table)


@pytest.mark.parametrize("word", ["offline", "kaputt"])
def test_a_detector_that_writes_a_word_for_most_of_the_file_is_a_link(save, word):
    table = ROADS["speeds"].assign(Ash=np.where(np.arange(120) < 110, np.nan, speeds(3)))
    assert_holds(read_table(save(table.to_csv(na_rep=word))), table)


def test_a_detector_that_is_offline_throughout_is_a_dead_link(save):
    table = ROADS["speeds"].assign(Ash=np.nan)
    assert_holds(read_table(save(table.to_csv(na_rep="offline"))), table)


def test_what_comes_after_the_end_raises_no_question(save):
    table = ROADS["speeds"].assign(Ash=np.where(TIMES.day < 19, speeds(3), 9000.5))
    assert_holds(read_table(save(table), end="2025-03-18"), table[:"2025-03-18"])


@pytest.mark.parametrize("heading", ["Total", "Razem"])
def test_the_sum_of_the_links_is_no_link(save, heading):
    path = save(ROADS["counts"].assign(**{heading: ROADS["counts"].sum(axis="columns")}))
    assert_holds(follow(path, heading), ROADS["counts"])


def test_nor_is_it_beside_other_strays(save):
    total = ROADS["counts"].sum(axis="columns")
    path = save(ROADS["counts"].assign(Razem=total, luft=STRAYS["luft"]))
    assert_holds(follow(path, "'luft'.*'Razem'"), ROADS["counts"])


def test_nor_is_it_in_a_long_file(save):
    rows = long(ROADS["counts"].assign(Total=ROADS["counts"].sum(axis="columns")), "site", "flow")
    assert_holds(follow(save(rows), "'Total'"), ROADS["counts"].sort_index(axis="columns"))


@pytest.mark.parametrize(
    ("whole", "parts"),
    [
        (["Total"], ["Cars", "Vans", "HGV"]),
        (["Total"], ["Lane 1", "Lane 2"]),
        (["Mean Travel Time"], ["Lower Bound Travel Time", "Upper Bound Travel Time"]),
        (["speed"], ["top_speed", "reference_speed", "Speed p85"]),
        (["Alle_R1", "Alle_R2"], ["Auto_R1", "Auto_R2", "Bus_R1", "Bus_R2"]),
    ],
    ids=lambda names: names[0],
)
def test_the_parts_of_a_whole_are_not_links(save, whole, parts):
    table = wide(**{name: counts(n) for n, name in enumerate(parts + whole)})
    assert_holds(read_table(save(table)), table[whole])
    if "Lane 1" not in parts:  # Beside columns that say nothing, lanes may be links like them.
        assert_holds(settled(save(table.assign(Blatt=1120, Stelle=710))), table[whole])


def test_classes_and_shares_with_no_total_are_asked_about(save):
    names = ["Cars east", "Cars west", "Bikes east", "Speed band 0-20 km/h (%)", "Speed p85"]
    table = wide(**{name: counts(n, 1) for n, name in enumerate(names)})
    assert_holds(follow(save(table), "different quantities"), table[names[:2]])
    assert_holds(read_table(save(table), value=names[3]), table[names[3:4]])  # Zeros are true.


def test_each_direction_of_each_station_is_a_link(save):
    rows = long(wide(**{"7": counts(1), "9": counts(2)}), "site", "north").eval("south = north + 1")
    table = follow(save(rows), "any of 'north', 'south'")
    assert list(table) == ["7-north", "7-south", "9-north", "9-south"]
    assert table["9-south"].tolist() == list(counts(2) + 1)


def test_thousands_of_columns_under_plain_names(save):
    names = ["".join(letters) + "ton" for letters in product("bdfgkpsvwz", repeat=3)] * 3
    table = pd.DataFrame(RNG.normal(60, 5, (48, 3000)).round(1), TIMES[:48], names)
    table.columns += np.repeat(["", "ia", "ville"], 1000)
    assert_holds(read_table(save(table)), table)


@pytest.mark.parametrize(
    "table",
    [
        wide(Oak=speeds(1), dead=np.nan, stuck=65.0, Elm=speeds(2)),
        wide(**{"7001": counts(1), "7002": counts(2, 1), "7003": 0}),
        wide(A=np.arange(120), B=speeds(1)),
        wide(**{"Count Street": counts(1), "Elm": counts(2)}),
        wide(Oak=counts(1), Ramp=counts(2, 1.5).clip(max=4)),
        wide(Oak=speeds(1), Elm=speeds(2).round()),
        wide(Oak=counts(1), Elm=counts(2) * (np.arange(120) < 70)),
        wide(**{"110+04512": speeds(1) / 60, "110P04513": counts(1)}),
        wide(Bridge=counts(1, 1).clip(max=3)),
        wide(Oak=counts(1), Elm=counts(2), Yew=RNG.integers(0, 5, 120)),
        wide(**{"Lane 1": counts(1), "Lane 2": counts(2), "Mill Street": counts(3)}),
    ],
    ids=[
        "dead and stuck",
        "a quiet ramp",
        "lettered",
        "an unlucky name",
        "a named ramp",
        "rounded",
        "closed",
        "long numbers",
        "one quiet link",
        "counts of 0 to 4",
        "lanes beside a street",
    ],
)
def test_odd_links_are_still_links(save, table):
    assert_holds(read_table(save(table)), table)


def test_one_stations_quantities_are_not_links(save):
    columns = {"tratto": 5150, "nome": "Via Finta", "transiti": counts(1), "nodo": 7}
    path = save(wide(**columns, doluluk=OCCUPANCY))
    assert_holds(follow(path, "'tratto'.*'doluluk'"), wide(transiti=counts(1)))


@pytest.mark.parametrize("texts", [["sky"], ["sky", "detail"]])
def test_the_weather_on_repeated_rows_names_no_links(save, texts):
    road = wide(traffic_volume=counts(1))
    rows = pd.concat([road, road[::4]]).assign(wind_speed=RNG.gamma(4, 2, 150).round(1))
    for text in texts:
        rows[text] = [*RNG.choice(["sun", "cloud"], 120), *["mist"] * 30]
    assert_holds(read_table(save(rows)), road)


def test_a_heading_that_tells_no_rows_apart_is_not_believed(save):
    rows = wide(Road=NOT_LINKS["wetter"], flow=counts(1))
    path = save(pd.concat([rows, rows[::4].assign(Road="icy")]))
    assert_holds(follow(path, "'Road' tells apart no rows"), wide(flow=counts(1)))


def test_links_that_are_counted_one_after_another_keep_their_names(save):
    table = read_table(save(wide(Road=np.repeat(["Elm", "Oak"], 60), flow=counts(1))))
    assert table.count().to_dict() == {"Elm": 60, "Oak": 60}


@settings(max_examples=15)
@given(
    names=st.sampled_from([["1", "2"], ["11", "12", "40"], ["Elm", "Oak", "Yew"]]),
    extra=st.sets(st.sampled_from(["id", "kennung", "zeile", "wetter", "knoten"])),
    seed=st.integers(0, 99),
)
def test_the_link_is_found_under_any_heading_in_any_order(tmp_path_factory, names, extra, seed):
    table = wide(**{name: counts(seed + n) for n, name in enumerate(names)})
    rows, rng = long(table, "kreuzung", "Vehicles").reset_index(), np.random.default_rng(seed)
    for name in sorted(extra):
        rows[name] = rng.choice((NOT_LINKS | STRAYS).get(name, NOT_LINKS["kennung"]), len(rows))
    if "id" in extra:
        rows["id"] = rng.permutation(len(rows))
    path = tmp_path_factory.mktemp("long") / "export.csv"
    rows[rng.permutation(rows.columns)].sample(frac=1, random_state=seed).to_csv(path, index=False)
    assert_holds(read_table(path), table)


def test_a_large_file_is_judged_from_all_through_it(save, monkeypatch):
    monkeypatch.setattr(evidence, "_MOST_CELLS", 3000)
    times = pd.date_range("2025-01-01", periods=2500, freq="5min", name="time")
    table = pd.DataFrame(RNG.poisson(50, (2500, 2)), times, ["31", "32"])
    rows = long(table, "kreuzung", "menge").sort_values("kreuzung", kind="stable")
    assert_holds(read_table(save(rows)), table)


FOUR = wide(**{name: counts(n) for n, name in enumerate(["P-1", "P-2", "Q-1", "Q-2"])})


def in_two_columns(first, second):
    rows = long(FOUR, "both", "flow")
    rows[[first, second]] = rows.pop("both").str.split("-", expand=True)
    return rows


@pytest.mark.parametrize("headings", [("ort", "spur"), ("site", "spur"), ("site", "detector")])
def test_two_columns_that_name_the_links_together(save, headings):
    assert_holds(follow(save(in_two_columns(*headings)), f"'{headings[1]}'"), FOUR)


def test_one_refusal_settles_both_the_link_and_the_value(save):
    path = save(in_two_columns("ort", "spur").assign(speed=np.tile(speeds(1), 4)))
    assert_holds(follow(path, "to tell apart .* and the values could be"), FOUR)


def test_trucks_are_not_averaged_with_cars(save):
    rows = in_two_columns("datasource", "tmc_code").rename(columns={"flow": "travel_time_seconds"})
    path = save(rows.rename_axis("measurement_tstamp"))
    assert_holds(follow(path, "differ in 'datasource'.*Try link=[^;]*$"), FOUR)


@pytest.mark.parametrize("options", [{}, {"timezone": "Europe/London"}])
def test_two_rows_for_a_sunday_are_no_clock_change(save, options):
    text = "site,arm,day,count\n" + "".join(
        f"X,{arm},2025-03-{day},{arm * day}\n" for arm in (1, 2) for day in (23, 24)
    )
    table = follow(save(text), "link=", **options)
    assert table.to_dict("list") == {"X-1": [23, 24], "X-2": [46, 48]}


def test_a_column_of_quantities_names_no_links(save):
    rows = long(wide(speed=speeds(1), volume=counts(1)), "what", "reading")
    assert_holds(follow(save(rows), "different quantities", 1), wide(volume=counts(1)))
    table = follow(save(rows.assign(site="S")), "different quantities", link=None, way=0)
    assert table.iloc[:, 0].tolist() == speeds(1).tolist()


@pytest.mark.parametrize(
    "parts",
    [
        {"tag": TIMES.strftime("%Y-%m-%d"), "stunde": TIMES.hour},
        {"tag": TIMES.strftime("%Y-%m-%d"), "saat": TIMES.hour},
        {"tag": TIMES.strftime("%Y-%m-%d"), "sekunde": 3600 * TIMES.hour},
        {"jahr": TIMES.year, "monat": TIMES.month, "t": TIMES.day, "stunde": TIMES.hour},
        {"date": TIMES.strftime("%y%m%d"), "hour": TIMES.hour},
    ],
    ids=lambda parts: " ".join(parts),
)
def test_the_parts_of_a_time_are_no_links(save, parts):
    path = save(pd.DataFrame(parts | {"flow": counts(1)}))
    assert_holds(settled(path), wide(flow=counts(1)))


def test_minutes_in_a_column_of_their_own(save):
    times = pd.date_range("2025-03-17", periods=120, freq="15min")
    parts = {"date": times.date, "hour": times.hour, "minute": times.minute, "flow": counts(1)}
    assert read_table(save(pd.DataFrame(parts))).index.equals(times)


@pytest.mark.parametrize("heading", ["my flow", "-q", "l'été"])
def test_the_printed_command_works(save, tmp_path, capsys, heading):
    rows = in_two_columns("site", "spur").rename(columns={"flow": heading})
    path = save(rows.assign(**{f"{heading} 85": rows[heading] + 0.5}), "my export.csv")
    out = tmp_path / "out.csv"
    given = ["--model", "persistence", "--horizon", "1h", "--out", str(out), "--quiet"]
    assert main(["forecast", str(path), *given]) == 1
    program, *arguments = shlex.split(capsys.readouterr().err.split("`")[1])
    assert (program, main(arguments)) == ("tslib", 0)
    assert pd.read_csv(out).set_index("link")["forecast"].to_dict() == FOUR.iloc[-1].to_dict()


@pytest.mark.parametrize("name", ["i5", "london", "tollgates", "losloop"])
def test_real_links_are_links_under_any_names(save, real, name):
    values = real(name).values.dropna(how="all").iloc[-1500:]
    table = values.iloc[:, np.linspace(0, values.shape[1] - 1, 3, dtype=int)]
    path = save(table.set_axis(["Oak", "Elm", "Ash"], axis="columns").to_parquet())
    assert list(read_table(path)) == ["Oak", "Elm", "Ash"]


def test_a_real_stations_quantities_are_not_links_under_any_names(save, real):
    road = real("incidents")
    station = road.flow.std().idxmax()
    columns = {"Oak": road.flow, "Elm": road.values, "Ash": road.occupancy}
    path = save(
        pd.DataFrame({name: table[station] for name, table in columns.items()}).to_parquet()
    )
    assert follow(path, "another quantity").shape[1] == 1


def test_a_quiet_day_does_not_lose_a_link(save):
    table = wide(Oak=counts(1), Ramp=counts(2, 9) * (TIMES.day != 19))
    table.loc["2025-03-19 09:00", "Ramp"] = 1
    days = [save(rows, f"{day}.csv") for day, rows in table.groupby(TIMES.day)]
    assert_holds(settled(days), table)


@pytest.mark.parametrize("heading", ["route", "messstelle"])
def test_links_that_are_polled_in_turn_are_not_merged(save, heading):
    path = save(wide(**{heading: ["Elm", "Oak", "Yew"] * 40}, speed=speeds(1)))
    table = read_table(path) if heading == "route" else follow(path, "sorted into links")
    assert table.count().to_dict() == {"Elm": 40, "Oak": 40, "Yew": 40}


def test_mileposts_can_name_the_links(save):
    table = wide(**{"1.5": speeds(1), "2.25": speeds(2)})
    assert_holds(read_table(save(long(table, "km", "tempo"))), table)


def test_summer_and_winter_time_name_no_links(save):
    times = pd.date_range("2025-10-26", periods=16, freq="15min", tz="Europe/London")
    rows = {"time": times.tz_localize(None), "zone": times.strftime("%Z"), "flow": range(16)}
    table = read_table(save(pd.DataFrame(rows)), timezone="Europe/London")
    assert table["flow"].tolist() == list(range(16))


def test_a_date_in_three_columns(save):
    path = save("y,m,d,flow\n2025,3,17,5\n2025,3,18,6\n")
    assert read_table(path)["flow"].to_dict() == {TIMES[0]: 5, TIMES[24]: 6}


def test_the_weather_beside_every_link_is_not_their_value(save):
    rows = long(ROADS["counts"], "punt", "aantal").join(wide(luft=STRAYS["luft"]))
    assert_holds(
        follow(save(rows.iloc[:, ::-1]), "any of"), ROADS["counts"].sort_index(axis="columns")
    )

"""A random road, in a random layout and spelling, reads back as itself: at once, or by one fix."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import settled

pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")

NAMES = {
    "streets": ["Elm Road", "Snow Hill", "Mill Lane", "Count Street", "Größe Straße", "Rue Bœuf"],
    "plain": ["Ashby", "Brill", "Corby", "Derry", "Epsom", "Frome"],
    "stations": ["400017", "400231", "401002", "0007", "1201044", "86"],
    "series": [f"Det {n}" for n in range(1, 7)],
    "lanes and streets": ["Lane 1", "Lane 2", "Oak St", "Lane 3", "Bus Lane", "Quay"],
}
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d-%b-%Y", "%Y%m%d"]
EXTRAS = {
    "Temperature (°C)": lambda rng, n: rng.normal(12, 6, n).round(1),
    "rain_mm": lambda rng, n: rng.exponential(1, n).round(1),
    "status": lambda rng, n: "ok",
    "Quality": lambda rng, n: 100,
    "No": lambda rng, n: np.arange(n) + 1,
    "Remarks": lambda rng, n: rng.choice(["", "checked"], n),
}


@st.composite
def roads(draw):
    """Two links are sound. Each of the others may be quiet, dead, late to start or stuck."""
    rng, counted = np.random.default_rng(draw(st.integers(0, 999))), draw(st.booleans())
    start = pd.Timestamp("2025-01-01") + pd.Timedelta(days=draw(st.integers(0, 360)))
    end = start + pd.Timedelta(days=draw(st.integers(3, 4)))
    step = draw(st.sampled_from(["15min", "30min", "1h"]))
    times = pd.date_range(start, end, freq=step, inclusive="left", name="time")
    busy = 0.55 - 0.45 * np.cos(2 * np.pi * (times.hour.to_numpy() - 3) / 24)
    states = draw(st.lists(st.sampled_from(["quiet", "dead", "late", "stuck", "code"]), max_size=4))
    states, table = draw(st.permutations(["sound", "sound", *states])), pd.DataFrame(index=times)
    for name, state in zip(NAMES[draw(st.sampled_from(list(NAMES)))], states, strict=False):
        speeds = (rng.uniform(55, 70) - 25 * busy**4 + rng.normal(0, 2, len(times))).round(1)
        values = rng.poisson(rng.uniform(200, 900) * busy) if counted else speeds
        table[name] = {
            "sound": values,
            "quiet": rng.poisson(1.5 * busy) if counted else values,
            "dead": np.nan,
            "late": np.where(np.arange(len(times)) < 0.8 * len(times), np.nan, values),
            "stuck": np.median(values).round(),
            "code": 0 if counted else 255,
        }[state]
    return table.astype(float), "Volume" if counted else "Speed"


def laid_out(table, heading, layout, date):
    if layout == "times across the top":
        rows = table.melt(var_name="Site", ignore_index=False)
        rows = rows.assign(Date=rows.index.strftime(date), clock=rows.index.strftime("%H:%M"))
        return rows.pivot(index=["Site", "Date"], columns="clock", values="value").reset_index()
    rows = table
    if layout.startswith("long"):
        link = "Site" if layout == "long" else "Messpunkt"
        rows = table.melt(var_name=link, value_name=heading, ignore_index=False)
    return rows.set_axis(rows.index.strftime(f"{date} %H:%M").rename("Time")).reset_index()


@settings(max_examples=60)
@given(
    road=roads(),
    layout=st.sampled_from(["wide", "wide", "long", "long, foreign", "times across the top"]),
    date=st.sampled_from(DATES),
    extras=st.lists(st.sampled_from(list(EXTRAS)), max_size=2, unique=True),
    marks=st.sampled_from([",.", ";,", "\t."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    absent=st.sampled_from(["", "NA", "-", "offline"]),
    title=st.sampled_from(["", "Traffic report\n\n"]),
    newest_first=st.booleans(),
)
def test_reading_gives_the_table_or_a_question_whose_first_fix_does(
    tmp_path_factory, road, layout, date, extras, marks, encoding, absent, title, newest_first
):
    rows = laid_out(*road, layout, date).iloc[:: -1 if newest_first else 1]
    rng = np.random.default_rng(0)
    rows = rows.assign(**{name: EXTRAS[name](rng, len(rows)) for name in extras})
    text = rows.to_csv(index=False, sep=marks[0], decimal=marks[1], na_rep=absent)
    path = tmp_path_factory.mktemp("road") / "export.csv"
    path.write_bytes((title + text).encode(encoding))
    expected = road[0].rename_axis(columns="link")
    pd.testing.assert_frame_equal(settled(path), expected, check_like=True, check_freq=False)

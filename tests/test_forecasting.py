import csv
import os
import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest
from few_trees import few_trees  # noqa: F401
from traffic import commuters, rush_hours

import tslib
from tslib._paths import write_whole
from tslib.data.readers import ReadWarning
from tslib.evaluate import day_bootstrap
from tslib.forecasting import _group, _output, _plan

quick = pytest.mark.usefixtures("few_trees")
STEP = pd.Timedelta("30min")
ODD_NAMES = ["007", "=1+1", "<script>alert(1)</script>", 'Straße, "$\\x$"']


@pytest.fixture(scope="module")
def result():
    return tslib.forecast(rush_hours(days=28), "1h")


def test_every_link_and_step_has_a_forecast_from_the_last_reading(result):
    rows, end = result.forecasts, rush_hours(days=28).index[-1]
    assert list(rows) == ["link", "origin", "time", "forecast", "lower", "upper", "model"]
    assert rows["link"].tolist() == ["A", "A", "B", "B"]
    assert (rows["origin"] == end).all()
    assert rows["time"].tolist() == [end + STEP, end + 2 * STEP] * 2
    assert rows["forecast"].between(55, 65).all()
    assert rows["forecast"].between(rows["lower"], rows["upper"], inclusive="neither").all()


def test_scores_are_those_of_the_last_week_worked_by_hand(result):
    series = rush_hours(days=28)["A"]
    rows = result.backtest.query("link == 'A'").set_index("time")
    assert rows["origin"].iloc[0] == series.index[-7 * 48]
    actual = series.iloc[-7 * 48 + 2 :]
    earlier = {t: series[: t - STEP].at_time(t.time()) for t in actual.index}
    profile = [
        past[(past.index.day_of_week >= 5) == (t.day_of_week >= 5)].mean()
        for t, past in earlier.items()
    ]
    score = result.scores.set_index(["link", "minutes"]).loc["A", 60]
    assert score["persistence"] == pytest.approx((actual - series.shift(2)).abs().mean())
    assert score["profile"] == pytest.approx((actual - profile).abs().mean())
    assert score["mae"] == pytest.approx((actual - rows["forecast"]).abs().mean())
    assert score["coverage"] == pytest.approx(actual.between(rows["lower"], rows["upper"]).mean())
    pooled = (result.backtest["actual"] - result.backtest["forecast"]).pow(2).mean() ** 0.5
    assert result.summary().loc[60, "rmse"] == pytest.approx(pooled)


def test_the_summary_gives_the_skill_at_the_full_horizon_with_its_interval(result):
    def skill(days):
        ours, naive = (days[name] - days["actual"] for name in ("forecast", "persistence"))
        return 1 - ours.abs().sum() / naive.abs().sum()

    value, low, high = day_bootstrap(result.backtest, skill)
    assert value == pytest.approx(result.summary().loc[60, "skill"])
    interval = f"(95% confidence interval: {low:.0%} to {high:.0%})"
    assert f"The gain over persistence, 1 hour ahead, is {value:.0%} {interval}." in str(result)
    one_day = replace(result, backtest=result.backtest.head(10))
    assert "confidence interval" not in str(one_day)


@quick
def test_the_summary_leads_with_the_smaller_gain():
    result = tslib.forecast(commuters(days=14), "24h")
    row, words = result.summary().loc[60], repr(result)
    assert row["gain"] == row["profile_skill"] == pytest.approx(1 - row["mae"] / row["profile"])
    assert row["gain"] < 0.3 < 0.7 < row["skill"]
    assert re.search(rf"1 hour +[\d.]+ +{row['gain']:z.0%} ", words)
    assert words.index("gain over profile, 24 hours ahead") < words.index("over persistence")


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_intervals_hold_their_level(level):
    summary = tslib.forecast(rush_hours("ABCDEFGHIJKL", days=28), "30min", level=level).summary()
    assert summary["coverage"].item() == pytest.approx(level, abs=0.04)


def test_each_link_gets_the_model_that_suits_it():
    table = rush_hours(days=28)
    rng = np.random.default_rng(1)
    table["B"] = np.repeat(rng.uniform(20, 70, 56), 24)  # Long flat runs: nothing beats repeating.
    table["C"] = 40 + 30 * (table.index.hour == 8) + rng.normal(0, 0.01, len(table))
    rows = tslib.forecast(table, "30min").forecasts
    assert rows["model"].tolist() == ["boosting", "persistence", "profile"]
    assert rows["forecast"][1] == table["B"].iloc[-1]


def test_the_test_days_do_not_sway_the_choice():
    table = rush_hours("A", days=28)
    table.iloc[-7 * 48 :, 0] = np.repeat(np.arange(10.0, 24), 24)
    result = tslib.forecast(table, "30min", keep_faults=True)
    assert result.scores["model"].item() == "boosting"
    assert result.summary()["skill"].item() < 0
    assert "A baseline would have done better on 1 of 1" in repr(result)


def test_the_unit_does_not_matter():
    seconds, hours = (tslib.forecast(rush_hours("A") / by, "30min") for by in (1, 3600))
    np.testing.assert_allclose(seconds.forecasts["forecast"], 3600 * hours.forecasts["forecast"])


@quick
def test_only_a_signed_quantity_goes_below_zero():
    counts = rush_hours()
    counts["A"] = np.random.default_rng(0).poisson(0.5, len(counts))
    counts["B"] = counts["A"] - 1
    result = tslib.forecast(counts, "30min", model="svr")
    for rows in (result.forecasts, result.backtest):
        lowest = rows.groupby("link")["lower"].min()
        assert lowest["A"] == 0 and lowest["B"] < 0
    assert list(result.notes) == ["B"]


@pytest.mark.parametrize("model", ["auto", "profile"])
@pytest.mark.parametrize(("end", "noted"), [("12:00", False), ("23:30", True)])
@quick
def test_daytime_data(model, end, noted):
    table = rush_hours("A")
    table = table.between_time("06:00", "20:30").reindex(table.index)[: f"2025-10-17 {end}"]
    result = tslib.forecast(table.assign(stuck=1.0), "1h", model=model)
    assert result.forecasts.notna().all(axis=None)
    assert (result.forecasts["origin"] == table.last_valid_index()).all()
    assert result.backtest["time"].dt.hour.between(6, 20).all()
    assert bool(result.notes) == noted
    if noted and model == "profile":
        assert set(result.forecasts["model"]) == {"persistence"}


@quick
def test_unfit_links_are_named_and_leave_the_rest_alone():
    table = rush_hours("A")
    a = table["A"]
    table = table.assign(
        empty=np.nan,
        stopped=a[:-100],
        flat=50.0,
        new=a[-60:],
        infinite=a.mask(a == a.max(), np.inf),
        late=a[:-6],
    )
    result = tslib.forecast(table, "30min")
    assert {link: why.split(":")[0] for link, why in result.skipped.items()} == {
        "empty": "dead",
        "stopped": "dead",
        "flat": "constant",
        "new": "too short",
        "infinite": "unusable",
    }
    assert all(repr(link) in repr(result) for link in [*result.skipped, "late"])
    assert result.forecasts.set_index("link").loc["late", "model"] == "profile"
    fit_alone = tslib.forecast(table[["A", "late"]], "30min").forecasts
    pd.testing.assert_frame_equal(result.forecasts, fit_alone)


@pytest.mark.parametrize("links", ["AB", "A"], ids=["odd one out", "outnumbered"])
@quick
def test_an_empty_ramp_and_wild_readings_leave_the_other_links_alone(links):
    table, rng = rush_hours(links), np.random.default_rng(0)
    odd = {
        "ramp": rng.poisson(0.1, len(table)),
        "wild": table["A"].mask(rng.random(len(table)) < 0.02, 100 * table["A"]),
    }
    mixed, alone = (tslib.forecast(t, "30min").forecasts for t in (table.assign(**odd), table))
    assert mixed["link"].tolist() == [*links, *odd]
    pd.testing.assert_frame_equal(mixed[: len(links)], alone)


@quick
def test_a_small_table_is_scored_from_every_origin_at_a_long_horizon():
    scores = tslib.forecast(rush_hours("A", days=16, step="1h"), "24h").scores
    assert scores["n"].tolist() == [4 * 24 - steps for steps in range(1, 25)]


@quick
def test_a_new_link_is_tested_on_days_of_its_own():
    table = rush_hours(days=28)
    table.iloc[: -8 * 48, 1] = np.nan
    first = tslib.forecast(table, "30min").backtest.groupby("link")["origin"].min()
    assert first.tolist() == [table.index[-7 * 48], table.index[-2 * 48]]


@pytest.mark.parametrize(
    "table",
    [
        rush_hours("A", days=3, start="2025-10-09", step="15min"),  # Its first Saturday is tested.
        rush_hours("A").mask(np.random.default_rng(0).random((12 * 48, 1)) < 0.5).ffill(limit=1),
        rush_hours("A", days=90, step="1D"),
        rush_hours("A", days=3, step="1min"),
        rush_hours("A", start="2025-10-23").tz_localize("UTC").tz_convert("America/Los_Angeles"),
    ],
    ids=["three days", "gaps", "daily", "minutes", "clock change"],
)
@quick
def test_awkward_tables(table, tmp_path):
    step = table.index[1] - table.index[0]
    result = tslib.forecast(table, step, out=tmp_path / "f.xlsx", report=tmp_path / "r.html")
    assert result.forecasts.notna().all(axis=None)
    assert result.forecasts["time"].item() == table.last_valid_index() + step


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (rush_hours(), {"horizon": "30"}, "such as 30min"),
        (rush_hours(), {"horizon": "-1h"}, "such as 30min"),
        (rush_hours(), {"horizon": "soon"}, "such as 30min"),
        (rush_hours(), {"horizon": "1000D"}, "too short"),
        (rush_hours(), {"level": 90}, "between 0 and 1"),
        (rush_hours(), {"model": "lstm"}, "a regressor or one of"),
        (rush_hours(), {"jobs": 0}, "jobs"),
        (rush_hours(), {"test_days": 0}, "test days"),
        (rush_hours(), {"value": "speed"}, "no column is called 'speed'"),
        (rush_hours(days=2), {}, "no link can be forecast: 'A' is too short"),
        (rush_hours("AA"), {}, "two links are called 'A'"),
        (rush_hours().assign(A="slow", B="fast"), {}, "no column holds numbers"),
        (rush_hours() * np.nan, {}, "no readings"),
        (rush_hours().reset_index(drop=True), {}, "no column holds dates"),
        (rush_hours().iloc[[0, 1, 3]], {}, "not regular"),
    ],
)
def test_bad_arguments(table, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        tslib.forecast(table, **options)


@pytest.mark.parametrize("most_links", [2, 4], ids=["two processes", "two threads"])
def test_two_jobs_give_the_same_numbers(most_links, monkeypatch):
    monkeypatch.setattr(_plan, "MOST_LINKS", most_links)
    one, two = (tslib.forecast(rush_hours("ABCD", days=6), "1h", jobs=jobs) for jobs in (1, 2))
    for part in ("forecasts", "scores", "backtest"):
        pd.testing.assert_frame_equal(getattr(two, part), getattr(one, part), check_exact=True)


def test_groups_are_bounded_and_hold_each_link_once():
    table = pd.concat([rush_hours("A", days=31, step="5min")] * 700, axis="columns")
    table.columns = [str(number) for number in range(700)]
    groups, _ = _plan.plan(table, _plan.Request(6, 0.9, "auto", None))
    assert [len(links) for links, _ in groups] == [234, 233, 233]
    assert [link for links, _ in groups for link in links] == list(table)


@quick
def test_the_summary_names_the_quantity_and_gives_the_coverage_in_queues(tmp_path):
    table = rush_hours("A").rename(columns={"A": "Speed (km/h)"}).rename_axis("time")
    table.assign(link="A").to_csv(tmp_path / "in.csv")
    result = tslib.forecast(tmp_path / "in.csv", "30min", report=tmp_path / "r.html")
    rows = result.backtest
    median = table[table.index < rows["origin"].min()].median().item()
    queues = rows[rows["persistence"] < 0.7 * median]
    held = queues["actual"].between(queues["lower"], queues["upper"]).mean()
    page = (tmp_path / "r.html").read_text("utf-8")
    for words in (" ".join(repr(result).split()), page):
        for part in ("Speed (km/h)", "are in km/h", "In queues", "The gain is the share"):
            assert part in words
        assert f"held {held:.1%} of {len(queues)}," in words


@quick
def test_the_report_opens_with_the_file_the_forecasts_and_what_needs_attention(tmp_path):
    name = "Northbound carriageway between Mill Lane and the ring road"
    table = rush_hours(["A", name, "C"], step="1h").round(1).assign(temperature=9.5)
    table.iloc[-3 * 24 :, 1] += np.random.default_rng(0).normal(0, 20, 3 * 24).clip(-25)
    table.to_csv(tmp_path / "October.csv", index_label="time")
    with pytest.warns(ReadWarning, match="left out"):
        result = tslib.forecast(tmp_path / "October.csv", "24h", report=tmp_path / "r.html")
    assert re.search(r"held only [1-6]?\d%", result.notes[name])
    page = (tmp_path / "r.html").read_text("utf-8").partition("<body>")[2]
    page = re.sub("base64,[^>]+", "", page)
    first = f"<b>{result.forecasts['forecast'][0]:.1f}</b>"
    assert page.index(first) < page.index("What needs")
    parts = ["October.csv", name, "What needs", "held only", "13 hours", "temperature", "<img"]
    assert [page.index(part) for part in parts] == sorted(map(page.index, parts))
    assert "24 hours" in page and "1440" not in page


@quick
def test_names_stay_text(tmp_path):
    table = rush_hours(ODD_NAMES).assign(**{"<i>dead": np.nan})
    out, report = tmp_path / "f.csv", tmp_path / "r.html"
    rows = tslib.forecast(table, "30min", model="persistence", out=out, report=report).forecasts
    with out.open(encoding="utf-8-sig") as file:
        assert [row["link"] for row in csv.DictReader(file)] == ["007", "'=1+1", *ODD_NAMES[2:]]
    for suffix in (".xlsx", ".parquet"):
        out.with_suffix(suffix).write_bytes(_output.encode(rows, suffix))
    cells = openpyxl.load_workbook(out.with_suffix(".xlsx")).active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(x, "s") for x in ODD_NAMES]
    pd.testing.assert_frame_equal(pd.read_parquet(out.with_suffix(".parquet")), rows)

    tags, words = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = words.append
    parser.feed(report.read_text(encoding="utf-8"))
    assert set(ODD_NAMES) <= set(words)
    assert not {"script", "link", "i", "a"} & {tag for tag, _ in tags}
    images = [attributes for tag, attributes in tags if tag == "img"]
    assert len(images) == 4
    assert all(image["src"].startswith("data:image/png") and image["alt"] for image in images)


@pytest.mark.parametrize(("module", "name"), [(_group, "_replay"), (os, "fsync")])
@quick
def test_an_interruption_leaves_the_earlier_file_whole(module, name, tmp_path, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    out = tmp_path / "f.csv"
    out.write_text("earlier", "utf-8")
    monkeypatch.setattr(module, name, interrupt)
    with pytest.raises(KeyboardInterrupt):
        tslib.forecast(rush_hours("A"), "30min", out=out)
    assert out.read_text("utf-8") == "earlier"
    assert list(tmp_path.iterdir()) == [out]


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and POSIX permissions")
def test_rewriting_keeps_a_file_s_permissions_and_links(tmp_path):
    file, link = tmp_path / "f.csv", tmp_path / "latest.csv"
    file.touch(0o600)
    link.symlink_to(file)
    write_whole(link, b"new")
    assert link.is_symlink() and file.read_text("utf-8") == "new"
    assert file.stat().st_mode & 0o777 == 0o600

from importlib import import_module

import pandas as pd
import pytest
from matplotlib.figure import Figure

from replications import __main__ as command
from tslib import studies


@pytest.fixture
def run(tmp_path, monkeypatch):
    (tmp_path / "book/results/figures").mkdir(parents=True)
    monkeypatch.setattr(studies, "book_root", lambda: tmp_path)
    monkeypatch.setattr(command, "RESULTS", tmp_path / "book/results")

    def run(action, values, *options, tables="ab", **figures):
        parts = {
            name: lambda name=name: {name: pd.DataFrame({"x": values}, dtype=float), **figures}
            for name in tables
        }
        monkeypatch.setattr(command, "questions", lambda study: parts)
        return command.main([action, "wu2004", *options])

    return run


@pytest.mark.parametrize("study", command.STUDIES)
def test_each_file_of_a_study_is_a_question_or_its_protocol(study):
    files = {path.stem for path in (command.HERE / study).glob("*.py")}
    questions = set(command.questions(study))
    assert questions == files - {"__init__", "protocol"}
    assert set(import_module(f"replications.{study}").QUICK) <= questions
    assert (command.RESULTS / f"{study}.csv").exists()


def test_a_table_that_no_experiment_makes_fails_the_check_until_it_is_recorded_away(run):
    run("record", [1])
    assert [run(action, [1], tables="a") for action in ("check", "record", "check")] == [1, 0, 0]


def test_check_fails_on_a_changed_missing_or_new_figure(run):
    assert run("record", {"None": 1, "other": 2}) == 0
    assert run("check", {"None": 1.001, "other": 2}) == 0
    for changed in ({"None": 1.1, "other": 2}, {"None": 1}, {"None": 1, "other": 2, "new": 3}):
        assert run("check", changed) == 1


@pytest.mark.parametrize(
    ("others", "now", "status"),
    [
        ([0.047, 0.096], -0.001135, 0),  # What a processor with AVX-512 gives for wu2004.
        ([0.047, 0.096], -0.003, 1),
        ([500, 900], -0.003, 1),
        ([0.001, 0.002], -0.001135, 1),
    ],
    ids=["rounding", "a change", "a change beside counts", "a change among small figures"],
)
def test_a_figure_near_zero_is_judged_beside_its_table(run, others, now, status):
    run("record", [-0.001067, *others])
    assert run("check", [now, *others]) == status


@pytest.mark.parametrize("odd", [float("nan"), float("inf")])
def test_a_figure_that_is_no_number_agrees_only_with_itself(run, odd):
    run("record", [odd, 1])
    assert [run("check", now) for now in ([odd, 1], [1, 1], [odd, odd])] == [0, 1, 1]


def test_recording_one_part_keeps_the_others(run):
    run("record", {"None": 1})
    run("record", {"None": 5}, "--part", "b")
    assert [studies.recorded("wu2004", table).loc["None", "x"] for table in "ab"] == [1, 5]
    with pytest.raises(ValueError, match="has no table 'c'"):
        studies.recorded("wu2004", "c")


def test_a_figure_is_saved_and_its_absence_fails_the_check(run, tmp_path):
    run("record", {"None": 1})
    picture = tmp_path / "book/results/figures/map.png"
    for action, status in ("check", 1), ("record", 0), ("check", 0):
        assert run(action, {"None": 1}, map=Figure()) == status
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_a_figure_that_is_nan_is_recorded_too(run):
    run("record", {"known": 1, "undefined": None})
    assert studies.recorded("wu2004", "a")["x"].isna().to_dict() == {
        "known": False,
        "undefined": True,
    }

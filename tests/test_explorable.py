"""``plot.explorable``, and the form in which a page carries its figure."""

import base64
import json
import sys

import altair as alt
import numpy as np
import pandas as pd
import pytest
from explorable import packed, starting_values

from tslib import plot

MIME = "application/vnd.vegalite.v5+json"
FRAMES = pd.DataFrame({"mph": [20, 20, 40, 40], "miles": [0, 10, 0, 10], "minutes": [0, 30, 0, 15]})


def lines(frames=FRAMES):
    return alt.Chart(frames).mark_line().encode(x="miles", y="minutes")


def chart(frames=FRAMES, value=20, **slider):
    slider = {"min": 20, "max": 40, "step": 20, "name": "Speed (mph)"} | slider
    mph = alt.param(name="mph_is", value=value, bind=alt.binding_range(**slider))
    return lines(frames).transform_filter(alt.datum.mph == mph).add_params(mph)


def output(chart, alt="Two lines."):
    return plot.explorable(chart, alt)._repr_mimebundle_()


def test_a_notebook_gets_the_chart_a_still_and_text():
    shown = output(chart(), alt="Two\n  lines.")
    assert shown[MIME]["datasets"] == {"table-0": FRAMES.to_dict("records")}
    assert base64.b64decode(shown["image/png"]).startswith(b"\x89PNG")
    assert shown["text/plain"] == "<Explorable figure: Two lines.>"


def test_colab_gets_html_which_jupyterlab_must_not(monkeypatch):
    assert "text/html" not in output(chart())
    monkeypatch.setitem(sys.modules, "google.colab", object())
    shown = output(chart())
    assert shown.keys() == {"text/html", "text/plain"} and "Speed (mph)" in shown["text/html"]


def test_the_still_shows_the_starting_frame():
    assert output(chart(value=20))["image/png"] != output(chart(value=40))["image/png"]


def test_output_survives_rounding_noise_and_the_readers_altair_settings():
    """nbval compares a cell's output with that of another run."""
    first = output(chart(FRAMES / [1, 3, 7]))
    with alt.theme.enable("dark"), alt.data_transformers.enable("json"):
        assert output(chart(FRAMES / [1, 3, 7] + 1e-14)) == first


def test_data_are_rounded_to_values_that_a_slider_can_equal():
    values = [0.1 + 0.2, 2e-16, 1 / 3, 1760486400123.0, np.nan, np.inf]
    frames = pd.DataFrame({"mph": [20, 40] * 3, "miles": range(6), "minutes": values})
    rows = output(chart(frames))[MIME]["datasets"]["table-0"]
    assert [row["minutes"] for row in rows] == [0.3, 0, 0.333333, 1760486400123, None, None]


def test_altairs_limit_of_5000_rows_does_not_apply():
    assert len(output(chart(pd.concat([FRAMES] * 1251)))[MIME]["datasets"]["table-0"]) == 5004


def test_a_charts_own_setting_overrules_only_that_of_the_style():
    axis = output(chart().configure_axis(grid=True))[MIME]["config"]["axis"]
    assert axis["grid"] and axis["labelFontSize"] == 12


@pytest.mark.parametrize(
    ("wrong", "error", "message"),
    [
        (FRAMES, TypeError, "not DataFrame"),
        (chart() | lines(), TypeError, "not HConcatChart"),
        (lines(), ValueError, "has no slider"),
        (lines().add_params(alt.param(bind=alt.binding_checkbox())), ValueError, "has no slider"),
        (chart(name=alt.Undefined), ValueError, "has no label"),
        (chart(value=alt.Undefined), ValueError, "has no value to start at"),
        (chart(step=alt.Undefined), ValueError, "needs a min, a max and a step"),
        (chart(step=0), ValueError, "a step above zero"),
        (chart(value=30), ValueError, "cannot stand at 30"),
        (chart(value=60), ValueError, "cannot stand at 60"),
    ],
)
def test_a_chart_that_cannot_be_explored_is_refused(wrong, error, message):
    with pytest.raises(error, match=message):
        plot.explorable(wrong, "Two lines.")


@pytest.mark.parametrize("text", ["", " \n", None])
def test_alt_text_is_required(text):
    with pytest.raises(ValueError, match="alt must say"):
        plot.explorable(chart(), text)


def test_a_missing_package_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    with pytest.raises(ImportError, match=r"need vl_convert.*\[book\] extra"):
        plot.explorable(chart(), "Two lines.")


def test_packing_names_each_column_once_and_cannot_end_its_script_element():
    text = packed({"datasets": {"table-0": [{"x": 1}, {"x": 2, "words": "</script>"}]}})
    assert "<" not in text
    assert json.loads(text)["tables"] == {
        "table-0": {"columns": ["x", "words"], "rows": [[1, None], [2, "</script>"]]}
    }


def test_the_still_is_told_where_its_sliders_stand():
    assert starting_values(chart(name="Speed: ").to_dict()) == "Speed: 20"

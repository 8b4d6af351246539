"""Figures with sliders."""

import base64
import json
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from tslib.plot._style import COLOURS

# JupyterLab's built-in renderer knows no later version of Vega-Lite than 5.
VEGA_LITE_VERSION = "5.21"
VEGA_LITE_MIME = "application/vnd.vegalite.v5+json"
_VEGA_STYLE = tomllib.loads(Path(__file__).with_name("vega.toml").read_text("utf-8"))
_VEGA_STYLE |= {"range": {"category": COLOURS}, "mark": {"color": COLOURS[0]}}


@dataclass(frozen=True)
class _Explorable:
    """What a notebook shows: the chart where it can draw one, and otherwise the still."""

    description: str
    formats: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Explorable figure: {self.description}>"

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, Any]:
        return self.formats | {"text/plain": repr(self)}


def explorable(chart: Any, alt: str) -> _Explorable:
    """Show an Altair chart with sliders, in the book's style. Make it a cell's last expression.

    The sliders need no kernel, so compute every frame beforehand, as rows of the chart's data,
    and let the sliders filter those rows. They need a network only on Colab.

    Parameters
    ----------
    chart : altair.Chart, LayerChart or VConcatChart
        It needs at least one ``altair.param`` bound to an ``altair.binding_range``, whose `name`
        is the slider's label, with a `min`, a `max` and a `step`. Give the chart no width. Its
        data are rounded to six significant digits.
    alt : str
        What the figure shows, for a reader who cannot see it.

    Returns
    -------
    object
        Displays as the chart, or as a still of it where scripts cannot run.

    Examples
    --------
    >>> import altair
    >>> import pandas as pd
    >>> frames = pd.DataFrame(
    ...     [(mph, miles, 60 * miles / mph) for mph in (20, 40, 60) for miles in (0, 10)],
    ...     columns=["mph", "miles", "minutes"],
    ... )
    >>> slider = altair.binding_range(min=20, max=60, step=20, name="Speed (mph)")
    >>> mph = altair.param(value=40, bind=slider)
    >>> line = altair.Chart(frames).mark_line().encode(x="miles", y="minutes")
    >>> chart = line.transform_filter(altair.datum.mph == mph).add_params(mph)
    >>> explorable(chart, alt="Travel time grows with distance.")
    <Explorable figure: Travel time grows with distance.>
    """
    try:
        import altair
        import vl_convert
    except ImportError as error:
        raise ImportError(
            f"explorable figures need {error.name}: install this package with its [book] extra"
        ) from error
    if not isinstance(chart, altair.Chart | altair.LayerChart | altair.VConcatChart):
        wanted = "a single, layered or vertically stacked Altair chart"
        raise TypeError(f"chart must be {wanted}, not {type(chart).__name__}")
    if not isinstance(alt, str) or not alt.strip():
        raise ValueError("alt must say what the figure shows, for a reader who cannot see it")
    with altair.data_transformers.enable("default", max_rows=None), altair.theme.enable("none"):
        spec = chart.to_dict()
    _check_sliders(spec)
    _set_width(spec)
    spec = _with_compact_data(spec)
    spec["$schema"] = "https://vega.github.io/schema/vega-lite/v5.json"
    spec["description"] = " ".join(alt.split())
    spec["usermeta"] = {"embedOptions": {"actions": False}}  # No menu of Vega's own tools.
    spec["config"] = altair.utils.update_nested(_VEGA_STYLE, spec.get("config", {}), copy=True)
    # Colab draws a chart from Altair's HTML, which fetches its scripts. JupyterLab is not offered
    # that, since it would prefer it to the chart that it can draw with no network.
    if "google.colab" in sys.modules:
        return _Explorable(spec["description"], cast(Any, altair.renderers.get())(spec))
    still = vl_convert.vegalite_to_png(
        spec, vl_version=VEGA_LITE_VERSION, scale=2, allowed_base_urls=[]
    )
    formats = {VEGA_LITE_MIME: spec, "image/png": base64.b64encode(still).decode("ascii")}
    return _Explorable(spec["description"], formats)


def use_notebook_sliders() -> None:
    """In JupyterLab, lengthen the sliders of explorable figures and give them the arrow keys.

    Otherwise those keys move to another cell. The chapters' notebooks call this for you.
    """
    from IPython.display import display

    html = Path(__file__).with_name("notebook_sliders.html").read_text("utf-8")
    display({"text/html": html}, raw=True)


def _check_sliders(spec: dict[str, Any]) -> None:
    bound = [param for param in spec.get("params", []) if isinstance(param.get("bind"), dict)]
    sliders = [param for param in bound if param["bind"].get("input") == "range"]
    if not sliders:
        raise ValueError(
            "the chart has no slider: give add_params an altair.param(bind=altair.binding_range())"
        )
    for slider in sliders:
        _check_slider(slider["bind"], slider.get("value"))


def _check_slider(binding: dict[str, Any], value: float | None) -> None:
    name = binding.get("name", "").strip()
    if not name:
        raise ValueError("a slider has no label: give binding_range a name")
    if value is None:
        raise ValueError(f"the slider {name!r} has no value to start at")
    if not {"min", "max", "step"} <= binding.keys() or binding["step"] <= 0:
        raise ValueError(f"the slider {name!r} needs a min, a max and a step above zero")
    low, high, step = binding["min"], binding["max"], binding["step"]
    steps = (value - low) / step
    if not low <= value <= high or abs(steps - round(steps)) > 1e-6:
        raise ValueError(
            f"the slider {name!r} cannot stand at {value}: "
            f"it goes from {low} to {high} in steps of {step}"
        )


def _set_width(spec: dict[str, Any]) -> None:
    """Give every panel one width. The default in the style would miss those with categories."""
    if "vconcat" in spec:
        for panel in spec["vconcat"]:
            _set_width(panel)
    else:
        spec.setdefault("width", _VEGA_STYLE["view"]["continuousWidth"])


def _with_compact_data(spec: dict[str, Any]) -> dict[str, Any]:
    """Round the data, and number the tables: Altair names each by a hash of all its digits."""
    tables, rounded = spec.pop("datasets", {}), {}
    text = json.dumps(spec)
    for number, (name, rows) in enumerate(tables.items()):
        text = text.replace(f'"{name}"', f'"table-{number}"')
        short = json.loads(json.dumps(rows), parse_float=_rounded, parse_constant=lambda _: None)
        rounded[f"table-{number}"] = short
    return json.loads(text) | {"datasets": rounded}


def _rounded(digits: str) -> float:
    if abs(value := float(digits)) >= 1e5:
        return round(value)  # It may be a time stamp, which needs all its digits.
    # Rounding to decimals first turns the 2e-16 that np.arange gives for zero into a slider's 0.
    short = float(f"{round(value, 12):.6g}")
    return int(short) if short.is_integer() else short

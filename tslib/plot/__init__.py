"""The book's figure style, the plots that several chapters draw, and figures with sliders."""

from tslib.plot._charts import forecast_band, space_time
from tslib.plot._explorable import explorable, use_notebook_sliders
from tslib.plot._style import clock_axis, use_style

__all__ = [
    "clock_axis",
    "explorable",
    "forecast_band",
    "space_time",
    "use_notebook_sliders",
    "use_style",
]

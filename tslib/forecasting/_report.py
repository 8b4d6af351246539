"""Filling in ``report.html``: one page, for someone with two minutes and a phone."""

import base64
import io
from html import escape
from pathlib import Path
from string import Template

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm, to_hex
from matplotlib.figure import Figure

from tslib._messages import Fix, as_flags, in_python, parts_of, printable
from tslib.forecasting import _words
from tslib.forecasting._plan import DAY
from tslib.forecasting._result import ForecastResult
from tslib.plot import forecast_band, use_style
from tslib.prepare import time_step, usual

_MOST_PLOTS = 30


def page(result: ForecastResult, table: pd.DataFrame, holidays: list, files: list[Path]) -> str:
    title = files[0].name if files else "Traffic forecasts"
    errors = result.summary("link")["mae"]
    shown = errors.index if len(errors) <= _MOST_PLOTS else errors.nlargest(_MOST_PLOTS).index
    rows = result.forecasts.set_index("link").astype({"origin": str, "time": str})
    return Template(Path(__file__).with_name("report.html").read_text("utf-8")).substitute(
        title=escape(printable(title) + (f" and {len(files) - 1:,} more" if files[1:] else "")),
        opening=escape(" ".join(_words.headline(result))),
        overview=_overview(result, table, usual(table, holidays=holidays)),
        level=f"{100 * result.level:g}",
        remarks=_items(_words.remarks(result) or ["Nothing was found."]),
        verdict=_items(_words.verdict(result)),
        period=escape(_words.period(result)),
        horizons=_html(_words.score_table(result, "minutes")),
        key=escape(_words.key(result)),
        assumed=_items(result.assumed),
        links=_html(_words.score_table(result, "link")),
        plotted="The links with the largest errors are plotted." * (len(shown) < len(errors)),
        plots="".join(_plot(result, table[link]) for link in shown),
        forecasts=_html(_words.formatted(rows)),
    )


def _overview(result: ForecastResult, table: pd.DataFrame, normal: pd.DataFrame) -> str:
    """A row for each link: its next and its furthest forecast, and a strip for its last day."""
    last, floor = max(7, DAY // time_step(table.index)), table.abs().mean() / 10
    share = ((table + floor) / (normal + floor)).tail(last).clip(0.5, 2)
    share = share.groupby(np.arange(len(share)) * 48 // len(share)).mean()
    colours = matplotlib.colormaps["PuOr"].with_extremes(bad="#999999")
    times = result.forecasts["time"].iloc[[0, -1]].unique()
    ends = result.forecasts[result.forecasts["time"].isin(times)]
    figures = ends[["forecast", "lower", "upper"]].map(_words.figure)
    lines = ["<tr><th>Link", *(f"<th>{time:%a %d %b<br>%H:%M}" for time in times)]
    # The links that need attention come first.
    for link in sorted(ends["link"].unique(), key=lambda link: link not in result.notes):
        stops = ",".join(map(to_hex, colours(LogNorm(0.4, 2.5)(share[link].to_numpy()))))
        mark = ' <b class="mark">needs attention</b>' * (link in result.notes)
        lines.append(f"<tr><td><span>{escape(link)}</span>{mark}")
        lines.append(f'<div class="strip" style="background:linear-gradient(90deg,{stops})"></div>')
        for row in figures[ends["link"] == link].to_numpy():
            lines.append("<td><b>{}</b><br><small>{} to {}</small>".format(*row))
    return "".join(lines)


def _items(remarks: list[str]) -> str:
    """List some remarks, with each option spelled for the command and for Python."""

    def spelled(part: str | Fix) -> str:
        if isinstance(part, str):
            return escape(printable(part))
        return f"<code>{escape(as_flags(part))}</code> (in Python, {escape(in_python(part))})"

    return "".join("<li>" + "".join(map(spelled, parts_of(remark))) for remark in remarks)


def _html(table: pd.DataFrame) -> str:
    return table.to_html(index=False, border=0)


def _plot(result: ForecastResult, series: pd.Series) -> str:
    tested = result.backtest[result.backtest["link"] == series.name].set_index("time")
    ahead = result.forecasts[result.forecasts["link"] == series.name]
    day = series[: tested.index[-1]].tail(max(48, DAY // time_step(series.index)))
    with matplotlib.rc_context():
        use_style()
        figure = Figure(figsize=(4.6, 5.2))
        top, bottom = figure.subplots(2)
        forecast_band(ahead, series.tail(3 * len(ahead) + 6), top)
        forecast_band(tested.reindex(day.index), day, bottom)
        top.set_title(f"Forecast ({', '.join(ahead['model'].unique())})")
        bottom.tick_params(axis="x", labelrotation=45)
        bottom.set_title(f"End of the backtest, {_words.furthest(result)} ahead")
        figure.legend(*top.get_legend_handles_labels(), loc="outside lower center", ncols=3)
        figure.savefig(buffer := io.BytesIO(), format="png", metadata={"Software": None})
    name, image = escape(str(series.name)), base64.b64encode(buffer.getvalue()).decode()
    alt = f"Link {name}: the forecast with its interval, and the last day of the backtest"
    return f'<div><h3>{name}</h3><img alt="{alt}" src="data:image/png;base64,{image}"></div>'

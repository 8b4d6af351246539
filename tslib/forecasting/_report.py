"""Showing a run's result as one self-contained page, for someone with two minutes and a phone."""

import base64
import io
from html import escape
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm, to_hex
from matplotlib.figure import Figure

from tslib._messages import as_flags, in_python, parts_of, printable
from tslib.forecasting import _words
from tslib.forecasting._result import ForecastResult
from tslib.plot import forecast_band, use_style
from tslib.prepare import time_step, usual

_MOST_PLOTS = 30
_STYLE = Path(__file__).with_name("report.css").read_text("utf-8")


def page(result: ForecastResult, table: pd.DataFrame, files: list[Path]) -> str:
    title = files[0].name if files else "Traffic forecasts"
    title += f" and {len(files) - 1:,} more" if files[1:] else ""
    *opening, models = _words.headline(result)
    links = result.summary("link")
    shown = links["mae"].nlargest(_MOST_PLOTS).index if len(links) > _MOST_PLOTS else links.index
    rows = result.forecasts.set_index("link").astype({"origin": str, "time": str})
    parts = [
        f"<h1>{escape(title)}</h1><p>{escape(' '.join(opening))}</p>",
        _overview(result, table),
        "<h2>What needs attention</h2>",
        _list(_words.remarks(result, most_names=10) or ["Nothing was found."]),
        f"<h2>How good is it?</h2>{_list(_words.verdict(result))}",
        f"<p>{escape(models)} {escape(_words.period(result))}</p>",
        _table(_words.score_table(result, "minutes")),
        f"<p>{escape(_words.key(result))} MAE is the mean absolute error, and RMSE the root mean "
        "squared error. Coverage is the share of readings that fell inside their interval.</p>",
        f"<h2>What was assumed</h2>{_list(result.assumed)}",
        f"<h2>Each link</h2>{_table(_words.score_table(result, 'link'))}",
        f"<p>The plots show the {len(shown)} links with the largest errors.</p>"
        * (len(shown) < len(links)),
        f'<div class="plots">{"".join(_plot(result, table[link]) for link in shown)}</div>',
        "<details><summary>Every forecast, as a table</summary>",
        f"{_table(_words.formatted(rows))}</details>",
    ]
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head>\n<body>\n"
        + "\n".join(parts)
        + "\n</body></html>\n"
    )


def _overview(result: ForecastResult, table: pd.DataFrame) -> str:
    """A row for each link: its next and its furthest forecast, and a strip for its last day."""
    last = max(7, pd.Timedelta("1D") // time_step(table.index))
    normal, floor = usual(table, holidays=result._run.request.holidays), table.abs().mean() / 10
    share = ((table + floor) / (normal + floor)).tail(last).clip(0.5, 2)
    share = share.groupby(np.arange(len(share)) * 48 // len(share)).mean()
    colours = matplotlib.colormaps["PuOr"].with_extremes(bad="#999999")
    times = result.forecasts["time"].iloc[[0, -1]].unique()
    form = (
        "%a %H:%M" if last > 7 and times[-1] - times[0] < pd.Timedelta("6D") else "%a %d %b %H:%M"
    )
    lines = ["<tr><th>Link</th>", *(f"<th>{time:{form}}</th>" for time in times), "</tr>"]
    groups = dict(list(result.forecasts[result.forecasts["time"].isin(times)].groupby("link")))
    # The links that need attention come first.
    for link in sorted(
        result.forecasts["link"].unique(), key=lambda link: link not in result.notes
    ):
        stops = ",".join(to_hex(c) for c in colours(LogNorm(0.4, 2.5)(share[link].to_numpy())))
        strip = f'<div class="strip" style="background:linear-gradient(90deg,{stops})"></div>'
        mark = ' <b class="mark">needs attention</b>' * (link in result.notes)
        lines.append(f"<tr><td><span>{escape(link)}</span>{mark}{strip}</td>")
        for row in groups[link][["forecast", "lower", "upper"]].map(_words.figure).to_numpy():
            lines.append("<td><b>{}</b><br><small>{} to {}</small></td>".format(*row))
        lines.append("</tr>")
    return (
        f'<div class="box"><table class="overview">{"".join(lines)}</table></div><p><small>Beneath '
        f"each forecast is its {100 * result.level:g}% interval. A strip is the link's last "
        f"{'24 hours' if last > 7 else 'seven readings'}: orange is below what is usual at that "
        "time, purple is above it, and grey is unknown.</small></p>"
    )


def _list(remarks: list[str]) -> str:
    """List some remarks, with each option spelled for Python and for the command."""
    items = ""
    for remark in remarks:
        parts = [
            escape(printable(part))
            if isinstance(part, str)
            else f"<code>{escape(as_flags(part))}</code> (<code>{escape(in_python(part))}</code> in Python)"
            for part in parts_of(remark)
        ]
        items += f"<li>{''.join(parts)}</li>"
    return f"<ul>{items}</ul>"


def _table(table: pd.DataFrame) -> str:
    with pd.option_context("display.max_colwidth", None):
        return f'<div class="box">{table.to_html(index=False, border=0, justify="right")}</div>'


def _plot(result: ForecastResult, series: pd.Series) -> str:
    tested, ahead = (
        rows[rows["link"] == series.name].set_index("time")
        for rows in (result.backtest, result.forecasts)
    )
    day = series[: tested.index[-1]].tail(max(48, pd.Timedelta("1D") // time_step(series.index)))
    buffer = io.BytesIO()
    with matplotlib.rc_context():
        use_style()
        figure = Figure(figsize=(4.2, 4.8))
        top, bottom = figure.subplots(2)
        forecast_band(ahead, series.tail(3 * len(ahead) + 6), top)
        forecast_band(tested.reindex(day.index), day, bottom)
        top.set_title(f"Forecast ({', '.join(ahead['model'].unique())})")
        bottom.set_title(f"End of the backtest, {_words.furthest(result)} ahead")
        figure.legend(*top.get_legend_handles_labels(), loc="outside lower center", ncols=3)
        figure.savefig(buffer, format="png", metadata={"Software": None})
    name, image = escape(str(series.name)), base64.b64encode(buffer.getvalue()).decode()
    alt = f"Link {name}: the forecast with its interval, and the last day of the backtest"
    return f'<div><h3>{name}</h3><img alt="{alt}" src="data:image/png;base64,{image}"></div>'

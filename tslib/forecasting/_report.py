"""Showing a run's result as one self-contained page."""

import base64
import io
from html import escape

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from tslib._messages import as_flags, in_python, parts_of
from tslib.forecasting import _figures
from tslib.forecasting._result import ForecastResult, formatted, headline, key, remarks, verdict
from tslib.plot import use_style

_MOST_PLOTS = 30
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem;
       color: #222; background: white; overflow-wrap: break-word }
table { border-collapse: collapse; display: block; overflow: auto; max-height: 32rem;
        font-size: 90% }
th, td { padding: .2rem .6rem; text-align: right; border-bottom: 1px solid #ddd }
td { white-space: nowrap }
th:first-child, td:first-child { text-align: left }
img { max-width: 100% }
summary { cursor: pointer }
"""


def page(result: ForecastResult, table: pd.DataFrame) -> str:
    links = result.summary("link")
    links.insert(0, "model", result.scores.groupby("link")["model"].first())
    shown = links["mae"].nlargest(_MOST_PLOTS).index if len(links) > _MOST_PLOTS else links.index
    *opening, period = headline(result)
    with matplotlib.rc_context():
        use_style()
        parts = [
            "<h1>Traffic forecasts</h1>",
            _image(_figures.network(result, table), "Every link's latest readings and forecast"),
            "<p>Each row is a link. Red is below the link's median and blue is above it, so a "
            "queue is red for speeds and blue for travel times. Grey is missing.</p>",
            f"<p>{escape(' '.join(opening))}</p>",
            f"<h2>How good is it?</h2><p>{escape(period)}</p>",
            _html(result.summary()),
            f"<p>{escape(' '.join(verdict(result)))}</p>",
            f"<p>{escape(key(result))} MAE is the mean absolute error, and RMSE the root mean "
            "squared error. The profile is the average of earlier days at the same time. Coverage "
            "is the share of readings that fell inside their interval.</p>",
            _image(_figures.by_horizon(result), "Error and coverage against minutes ahead"),
        ]
        if lines := remarks(result):
            items = "".join(f"<li>{escape(line)}</li>" for line in lines)
            parts.append(f"<h2>Links that need a look</h2><ul>{items}</ul>{_flags(result)}")
        parts += ["<h2>Backtest of each link</h2>", _html(links), "<h2>Forecasts</h2>"]
        if len(shown) < len(links):
            parts.append(f"<p>The plots show the {len(shown)} links with the largest errors.</p>")
        for link in shown:
            alt = f"Link {link}: the last day of the backtest, and the forecast with its interval"
            figure = _figures.one_link(result, table[link])
            parts += [f"<h3>{escape(link)}</h3>", _image(figure, alt)]
    rows = result.forecasts.set_index("link").astype({"origin": str, "time": str})
    parts.append(f"<details><summary>Every forecast, as a table</summary>{_html(rows)}</details>")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Traffic forecasts</title><style>{_STYLE}</style></head>\n<body>\n"
        + "\n".join(parts)
        + "\n</body></html>\n"
    )


def _flags(result: ForecastResult) -> str:
    """Spell the options that the remarks name for those who use the command."""
    remarks = [*result.skipped.values(), *result.notes.values()]
    fixes = [part for words in remarks for part in parts_of(words) if isinstance(part, dict)]
    spellings = {escape(in_python(fix)): escape(as_flags(fix)) for fix in fixes if fix}
    pairs = [f"<code>{one}</code> is <code>{other}</code>" for one, other in spellings.items()]
    return f"<p>On the command line, {', and '.join(pairs)}.</p>" if pairs else ""


def _html(table: pd.DataFrame) -> str:
    with pd.option_context("display.max_colwidth", None):
        return formatted(table).to_html(index=False, border=0, escape=True)


def _image(figure: Figure, alt: str) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", metadata={"Software": None})
    encoded = base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{escape(alt)}" src="data:image/png;base64,{encoded}">'
